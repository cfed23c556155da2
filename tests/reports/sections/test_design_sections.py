import re
from pathlib import Path

import pytest

import fatiguekb
from fatiguekb.api import design
from fatiguekb.reports.plotting import svg_of
from fatiguekb.reports.section_blocks import Figure
from fatiguekb.reports.sections import analysis_sections

EXAMPLES = Path(__file__).parents[3] / "examples"
BAR = {
    "method": "shigley-11",
    "material": {"family": "steel", "ultimate_strength": "500 MPa"},
    "given": {"endurance_limit": "200 MPa"},
}


def shown(result):
    """The words of the sections, once their figures have been drawn."""
    blocks = [block for section in analysis_sections(result.calculation) for block in section.blocks]
    for block in blocks:
        if isinstance(block, Figure):
            svg_of(block)
    return " ".join(block for block in blocks if isinstance(block, str))


@pytest.mark.parametrize(
    ("name", "words"), [("sensitivity", "elasticity"), ("scatter", "The reliability factor is 1 in the samples")]
)
def test_the_examples_state_their_method(name, words):
    assert words in shown(fatiguekb.run(EXAMPLES / f"{name}-shaft.toml"))


def test_the_printed_solution_is_rounded_to_the_safe_side():
    # 200 / 3 is 66.6666..., and 66.667 would miss the target.
    solution = design.solve(BAR, "load.axial.amplitude", "fatigue_safety_factor=3")
    assert "= 66.666 MPa" in shown(solution)


def test_a_jump_is_told():
    assert re.search(
        "jumps here from 1000000 to infinite", shown(design.solve(BAR, "load.axial.amplitude", "life=2e6"))
    )


@pytest.mark.parametrize("stress", [0, 50, 900])
def test_no_load_endless_life_and_no_life_can_all_be_drawn(stress):
    load = {"axial": {"amplitude": {"value": f"{stress} MPa", "tolerance": "1 %"}}}
    words = shown(design.sensitivity(BAR | {"load": load, "analysis": {"samples": 100}}))
    assert "has no slope to rank" in words
    assert "is not sampled" in words
