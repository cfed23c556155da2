import math
import re

import numpy as np
import pytest
from drawn_figures import assert_labels_are_clear, drawn, line

from fatiguekb.reports.diagrams import case_figures, sketch
from fatiguekb.reports.diagrams.curve_diagrams import sn_curve
from fatiguekb.reports.diagrams.factors import factors_of
from fatiguekb.reports.diagrams.shown_values import Reading
from fatiguekb.reports.plotting import svg_of
from fatiguekb.reports.section_blocks import PALE
from fatiguekb.workspace import Workspace

WORKSPACE = Workspace()
STEEL = {"family": "steel", "ultimate_strength": "600 MPa", "yield_strength": "450 MPa"}
LINE = {"endurance_limit": "200 MPa", "strength_fraction": 0.9}


def load(amplitude, mean=0, kind="bending"):
    return {kind: {"amplitude": f"{amplitude} MPa", "mean": f"{mean} MPa"}}


def calculated(workspace=WORKSPACE, **tables):
    part = {"diameter": "30 mm", "finish": "machined"}
    plain = {"method": "shigley-11", "material": STEEL, "part": part, "load": load(100, 150), "given": LINE}
    return workspace.calculate(plain | tables)


def figure_of(caption, calculation):
    (found,) = [figure for figure in case_figures(calculation) if figure.caption.startswith(caption)]
    return found


def declared(calculation):
    return calculation.case.method.declarations.diagram


def test_the_sn_curve_joins_the_ultimate_strength_the_1000_cycle_point_and_the_knee():
    calculation = calculated(given=LINE | {"fatigue_strength_at_life": "333 MPa"})
    cycles, stress = sn_curve(Reading(calculation), declared(calculation).sn["part"])
    assert stress == pytest.approx(10 ** np.interp(np.log10(cycles), [0, 3, 6], np.log10([600, 540, 200])))
    assert cycles[0] == 1
    assert cycles[-1] > 1e6


def test_the_case_lies_on_its_sn_line_in_its_own_units():
    (point,) = line(figure_of("S-N", calculated(units="US", load=load(240, 150))), "This case")
    reversed_stress = 240 / (1 - 150 / 600)
    life = 10 ** (3 + 3 * math.log(540 / reversed_stress) / math.log(540 / 200))
    assert point == pytest.approx([life, reversed_stress / 6.894757])


@pytest.mark.parametrize(
    ("criterion", "equation"),
    [
        ("goodman", lambda m, a: a / 200 + m / 600),
        ("gerber", lambda m, a: a / 200 + (m / 600) ** 2),
        ("asme-elliptic", lambda m, a: (a / 200) ** 2 + (m / 450) ** 2),
        ("swt", lambda m, a: np.sqrt((a + m) * a) / 200),
        ("walker", lambda m, a: (a + m) ** 0.2382 * a**0.7618 / 200),
    ],
)
def test_the_envelope_is_the_criterion_and_the_load_line_ends_on_it(criterion, equation):
    for load_line in ("proportional", "constant-mean", "nearest"):
        figure = figure_of("Mean", calculated(analysis={"criterion": criterion, "load_line": load_line}))
        (limit,) = line(figure, "Its limit")
        assert equation(*np.array(drawn(figure).series[0].points).T) == pytest.approx(1)
        assert equation(*limit) == pytest.approx(1, abs=1e-3)


def test_a_compressive_mean_brings_the_left_side_and_pure_torsion_is_in_shear():
    yields = line(figure_of("Mean", calculated(load=load(100, -80))), "Langer")
    assert yields.tolist() == [[-450, 0], [0, 450], [450, 0]]
    figure = figure_of("Mean", calculated(load=load(60, 50, "torsion")))
    assert drawn(figure).x.title == "Mean shear stress, MPa"
    assert line(figure, "Goodman")[-1] == pytest.approx([0.67 * 600, 0])


def test_a_figure_without_its_inputs_is_left_out():
    calculation = calculated(part={}, load={"bending": {}})
    assert [figure.caption[:3] for figure in case_figures(calculation)] == ["S-N"]
    assert sketch(calculation) is None


def test_a_packs_own_factor_has_its_bar(tmp_path):
    (tmp_path / "pack.toml").write_text(PLATING)
    (tmp_path / "plating.toml").write_text(PLATING_RULES)
    calculation = calculated(Workspace(kb=[tmp_path]), method="plated", given={})
    factors = dict(factors_of(calculation, declared(calculation).factors["part"]))
    assert factors["Plating $x$ factor"] == 0.7
    assert 300 * math.prod(factors.values()) == pytest.approx(calculation.values["endurance_limit"])
    assert "Plating $x$ factor" in assert_labels_are_clear(figure_of("From the specimen", calculation))


def test_a_spectrum_shows_its_severest_load():
    blocks = [{"amplitude": "220 MPa", "cycles": 10}, {"amplitude": "400 MPa", "cycles": 1000}]
    (point,) = line(figure_of("S-N", calculated(load={"bending": {"blocks": blocks}})), "Severest load")
    assert point == pytest.approx([10 ** (3 + 3 * math.log(540 / 400) / math.log(540 / 200)), 400])


ALUMINIUM = {"family": "aluminium", "ultimate_strength": "310 MPa"}
CHARTS = [
    {"load": load(0, 0)},
    {"load": load(5000, 9000)},
    {"load": load(570, 0), "analysis": {"design_life": 50}, "units": "US"},
    {"load": load(100, -300), "analysis": {"criterion": "smith-dolan", "load_line": "nearest"}},
    {"load": load(2, 1), "material": ALUMINIUM, "given": {}, "analysis": {"design_life": 1e11, "criterion": "swt"}},
    {"method": "norton", "given": {"kf_bending": 2.5}, "analysis": {"load_line": "constant-amplitude"}},
]


@pytest.mark.parametrize("tables", CHARTS)
def test_labels_of_extreme_charts_neither_collide_nor_clip(tables):
    figures = case_figures(calculated(**tables))
    assert len(figures) >= 2
    for figure in figures:
        assert_labels_are_clear(figure)


ROUND, FLAT = {"diameter": "30 mm"}, {"width": "10 mm", "height": "40 mm"}
BEAM = {"width": "100 mm", "height": "200 mm", "flange_thickness": "12 mm", "web_thickness": "7 mm"}
PARTS = [
    (ROUND, {"kind": "groove", "radius": "2 mm", "large_diameter": "40 mm"}),
    (ROUND, {"kind": "shoulder", "radius": "500 mm", "large_diameter": "180 mm"}),
    (ROUND, {"kind": "hole", "hole_diameter": "6 mm"}),
    (ROUND, {"kind": "sled-runner-keyseat"}),
    (ROUND, {"kind": "ring-groove", "large_diameter": "33 mm"}),
    (ROUND, {"kind": "thread", "thread_form": "cut", "thread_grade": "low"}),
    (ROUND, {"kind": "rounded-shoulder"}),
    (ROUND, {"radius": "1.5 mm"}),
    ({"diameter": "1234 mm", "inner_diameter": "1200 mm"}, {"kind": "keyseat"}),
    (FLAT, {"kind": "hole", "hole_diameter": "12 mm"}),
    (FLAT, {"kind": "groove", "radius": "5 mm", "large_height": "50 mm"}),
    ({"width": "500 mm", "height": "2 mm"}, {"kind": "shoulder", "radius": "0.5 mm", "large_height": "3 mm"}),
    (BEAM | {"shape": "i-beam"}, None),
    (BEAM | {"shape": "i-beam", "bending_axis": "weak"}, None),
    (BEAM | {"shape": "channel"}, None),
    (BEAM | {"shape": "channel", "bending_axis": "weak"}, None),
]


def sketch_of(part, notch):
    loads = load(50) | load(20, kind="axial") | load(10, kind="torsion")
    given = LINE | {f"kf_{kind}": 1.5 for kind in loads}
    return sketch(calculated(part=part, notch=notch, load=loads, given=given))


@pytest.mark.parametrize(("part", "notch"), PARTS)
def test_a_sketch_shows_every_stated_dimension_and_load_clearly(part, notch):
    labels = assert_labels_are_clear(sketch_of(part, notch))
    for size in (part | (notch or {})).values():
        assert not size.endswith("mm") or any(label.endswith(f"= {size}") for label in labels)
    assert {"M", "F", "T"} <= set(labels)


def test_a_sketch_is_to_proportion():
    path = re.search(rf'fill="{PALE}"[^>]* d="([^"]+)', svg_of(sketch_of(*PARTS[0])))[1]
    outline = np.array(re.findall(r"[\d.]+", path), float).reshape(-1, 2)
    heights = abs(outline[:, 1] - (outline[:, 1].max() + outline[:, 1].min()) / 2)
    assert heights.max() / heights.min() == pytest.approx(40 / 30, abs=1e-3)  # the file has hundredths of a point


PLATING = """
format = 1

[pack]
name = "plated"
version = "1.0.0"
title = "Plated parts"
extends = "shigley-11"

"""
PLATING_RULES = """
[quantity.plating_factor]
title = "Plating $x$ factor"
group = "endurance"
default = 0.7

[[rule]]
id = "miscellaneous"
provides = "miscellaneous_factor"
title = "Plating"
source = { work = "mechanics" }
evidence = "derived"
formula = "plating_factor"
"""
