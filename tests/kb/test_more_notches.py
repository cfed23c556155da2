"""Holes in bent bars and in tubes, welds, and the rules of published solutions, against their sources' figures."""

from math import pi

import pytest
from hand_calculation.product import WORKSPACE, calculated, notices_of

STEEL = {"family": "steel", "ultimate_strength": "600 MPa", "yield_strength": "400 MPa"}
LOADS = {"axial": "10 kN", "bending": "100 N*m", "torsion": "100 N*m"}


def case(part, notch, load="bending", **tables):
    plain = {"method": "shigley-10", "material": STEEL, "part": {"finish": "as-forged"} | part, "notch": notch}
    return plain | {"load": {load: {"amplitude": LOADS[load]}}} | tables


def hole(size):
    return {"kind": "hole", "hole_diameter": f"{size} mm"}


def plate(size, axis="weak", **tables):
    return case({"thickness": "5 mm", "width": "100 mm", "bending_axis": axis}, hole(size), **tables)


def tube(load, size=10, bore=80, **tables):
    return case({"diameter": "100 mm", "inner_diameter": f"{bore} mm"}, hole(size), load, **tables)


def weld(kind, load="axial", finish="as-forged"):
    return case({"diameter": "30 mm", "finish": finish}, {"kind": "weld", "weld_type": kind}, load)


def peak(stated, load="bending"):
    values = WORKSPACE.calculate(stated).values
    return values[f"kt_{load}"] * values[f"nominal_amplitude_{load}"]


@pytest.mark.parametrize("size", [10, 50, 70])
def test_in_its_plane_the_worse_of_the_holes_edge_and_the_outer_fibre_governs(size):
    per_mm = 6 * 100e3 / (5 * (100**3 - size**3))
    assert peak(plate(size, "strong")) == pytest.approx(max(2 * size, 100) * per_mm)


def test_through_the_thickness_the_higher_fit_is_used_and_the_other_shown():
    nominal, width = 6 * 100e3 / (95 * 25), 1 - 1.04 * 0.05 + 1.22 * 0.05**2
    assert peak(plate(5)) == pytest.approx(2.96 * width * nominal, rel=2e-3)
    other = plate(5, rules={"kt_bending": "common/kt-flat-hole-bending-wide-plate"})
    assert peak(other) == pytest.approx(2.24 * width * nominal, rel=3e-3)
    assert notices_of(plate(5))["kt-bending-fits-differ"] == "note"


def test_a_holed_plate_does_not_pass_until_the_case_says_which_way_it_bends():
    load, analysis = {"bending": {"amplitude": "10 MPa"}}, {"required_safety_factor": 1}
    assert (
        calculated(case({"thickness": "5 mm", "width": "100 mm"}, hole(10), analysis=analysis) | {"load": load}) is None
    )


@pytest.mark.parametrize(
    ("load", "printed", "gross_stress"),
    [
        ("axial", 3.16, 10e3 / (pi * (100**2 - 80**2) / 4)),
        ("bending", 2.85, 100e3 / (pi * (100**4 - 80**4) / 3200)),
        ("torsion", 3.76 / 2, 100e3 / (pi * (100**4 - 80**4) / 1600)),
    ],
)
def test_the_peak_in_a_tube_is_the_printed_factor_on_the_gross_section(load, printed, gross_stress):
    assert peak(tube(load), load) == pytest.approx(printed * gross_stress, rel=3e-3)


@pytest.mark.parametrize(("load", "printed"), [("bending", 2.366), ("torsion", 1.75)])
def test_the_net_kt_is_that_of_shigleys_example_6_14(load, printed):
    stated = case({"diameter": "42 mm", "inner_diameter": "34 mm"}, hole(6), load)
    assert calculated(stated).values[f"kt_{load}"] == pytest.approx(printed, rel=0.025)


@pytest.mark.parametrize("load", LOADS)
@pytest.mark.parametrize(
    ("kind", "printed"),
    [("reinforced-butt", 1.2), ("transverse-fillet-toe", 1.5), ("parallel-fillet-end", 2.7), ("sharp-t-butt", 2.0)],
)
def test_a_weld_takes_its_factor_whole_and_still_warns(kind, printed, load):
    calculation = calculated(weld(kind, load))
    assert calculation.values[f"kf_{load}"] == printed
    assert [one.id for one in calculation.findings if "weld" in one.id] == ["welded-joint"]


@pytest.mark.parametrize(
    ("finding", "level", "stated"),
    [
        ("kt-bending-hole-ratio-range", "refuse", plate(31)),
        ("kt-bending-u-range", "warning", plate(4)),
        ("kt-bending-hole-ratio-range", "refuse", tube("bending", size=31)),
        ("kt-axial-bore-ratio-range", "refuse", tube("axial", bore=91)),
        ("kt-torsion-bore-ratio-range", "warning", tube("torsion", bore=85)),
        ("kt-bending-hole-basis", "warning", tube("bending", given={"kt_bending": 2.4})),
        ("weld-finish", "warning", weld("reinforced-butt", finish="machined")),
        ("weld-type-without-weld", "refuse", case({"diameter": "30 mm"}, {"weld_type": "sharp-t-butt"})),
    ],
)
def test_findings(finding, level, stated):
    assert notices_of(stated)[finding] == level


@pytest.mark.parametrize(
    ("line", "mean", "factor"),
    [
        ("constant-amplitude", 200, 1.5),
        ("constant-mean", -200, 2),
        ("proportional", 200, 4 / 3),
        ("constant-mean", 700, 0.5),
    ],
)
def test_yield_along_the_load_line(line, mean, factor):
    stated = {
        "method": "shigley-10",
        "material": STEEL,
        "load": {"axial": {"amplitude": "100 MPa", "mean": f"{mean} MPa"}},
        "analysis": {"load_line": line},
        "rules": {"yield_safety_factor": "common/yield-along-load-line"},
    }
    assert calculated(stated).values["yield_safety_factor"] == pytest.approx(factor)


def test_the_extrapolated_power_law_has_the_default_rules_table():
    rules = WORKSPACE.knowledge.resolved("common").rules
    assert rules["kt-flat-step-bending-extrapolated"].rule.table == rules["kt-flat-step-bending"].rule.table
