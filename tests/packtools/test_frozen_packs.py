"""Packs of format 1 stay readable, and the format's page names every key."""

import tomllib
from pathlib import Path

import pytest
from other_method_cases import JOINT
from sample_cases import refusal, shaft

from fatiguekb.formulas import tree
from fatiguekb.packtools.known_answers import agreements
from fatiguekb.packtools.lint.checker import review_packs
from fatiguekb.plugins.hooks import Model, ProvidedModel
from fatiguekb.rules import pack_format as schema
from fatiguekb.rules.pack import find_packs
from fatiguekb.studies.requested import calculate_case
from fatiguekb.workspace import Workspace

ROOT = Path(__file__).parents[2]
FROZEN = ROOT / "tests" / "frozen" / "packs-1"
LATER = FROZEN.with_name("packs-0.2")
ROD = FROZEN / "sample" / "examples" / "rod.toml"
PARTS = [part for part in vars(schema).values() if isinstance(part, type) and issubclass(part, schema.Strict)]
KEYS = sorted({key for part in PARTS for key in part.model_fields} | {"for_each"})


def keys_in(data):
    if isinstance(data, dict):
        return set(data).union(*map(keys_in, data.values()))
    return set().union(*map(keys_in, data)) if isinstance(data, list) else set()


def test_the_sample_gives_its_known_answers():
    calculation = Workspace(kb=FROZEN).calculate(ROD)
    assert [row.passed for row in agreements(calculation)] == [True] * 3
    assert {finding.id for finding in calculation.findings} == {"peened", "finite", "size-factor-fits-differ"}
    assert "unused" not in calculation.values


def test_a_chosen_rule_brings_its_model():
    case = tomllib.loads(ROD.read_text()) | {"rules": {"size_factor": "sample/size-factor-stepped"}}
    models = {"sample-model": ProvidedModel(Model("sample-model", lambda diameter: diameter / 20), "a test")}
    calculation = calculate_case(Workspace(kb=FROZEN).read(case), models)
    assert calculation.values["limit"] == pytest.approx(0.75 * 1.27 * 0.9 * 300, rel=1e-5)


def test_the_later_keys_do_what_they_did():
    case = tomllib.loads(ROD.read_text()) | {"method": "sample-later", "given": {"limit": "300 MPa"}}
    workspace = Workspace(kb=[FROZEN, LATER])
    for title, warns in (("Crane hook", True), ("Rod with no hook", False)):
        raised = {finding.id for finding in workspace.calculate(case | {"title": title}).findings}
        assert "survival-bypassed" in raised
        assert ("hook" in raised) == warns


def test_a_frozen_pack_drops_a_key_ranks_its_rules_and_shows_another_unit():
    workspace = Workspace(kb=[FROZEN, LATER])
    for coat, factor in (("0.05 mm", 0.9), ("0.2 mm", 0.7)):
        calculation = workspace.calculate(shaft(method="sample-coated", part__coat=coat))
        assert calculation.values["miscellaneous_factor"] == factor
        assert calculation.values["unity"] == pytest.approx(1)
    assert workspace.knowledge.method("sample-coated").quantities["coat"].unit_in("SI") == "µm"
    assert "temper" in refusal(shaft(method="sample-coated", material__temper="annealed"), kb=[FROZEN, LATER])


def test_the_frozen_declarations_sum_blocks():
    blocks = [{"range": "100 MPa", "cycles": 1e6}, {"range": "80 MPa", "cycles": 1e6}]
    calculation = Workspace(kb=[FROZEN, LATER]).calculate(JOINT | {"load": {"axial": {"blocks": blocks}}})
    assert calculation.values["usage"] == pytest.approx(0.5 * (100 / 80) ** 3 + 0.5)


def test_the_sample_has_no_faults():
    assert review_packs(find_packs(FROZEN), [], ["sample-model"]).faults == []


def test_the_sample_uses_every_key_and_function():
    packs = find_packs(FROZEN) + find_packs(LATER)
    assert set(KEYS) - keys_in([list(pack.documents.values()) for pack in packs]) == set()
    text = "".join(path.read_text("utf-8") for folder in (FROZEN, LATER) for path in folder.glob("*/*.toml"))
    assert [name for name in (*tree.FUNCTIONS, *tree.PROBES) if f"{name}(" not in text] == []


@pytest.mark.parametrize("word", [*KEYS, *tree.FUNCTIONS, *tree.PROBES])
def test_the_format_page_names(word):
    page = "".join((ROOT / "docs" / name).read_text("utf-8") for name in ("rule-format.md", "reference/pack-format.md"))
    assert any(form in page for form in (f"`{word}`", f"`{word}(", f"{word} = ", f"[rule.{word}]"))
