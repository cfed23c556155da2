"""A company's pack that knows nothing of the tested curves, weld factors or newer notches still works beside them."""

import pytest

import fatiguekb

PACK = """
format = 1
pack = { name = "acme", version = "1.0.0", title = "Acme", extends = "shigley-11" }
work.acme = { citation = "Acme design standard" }

[[rule]]
id = "strength-at-life"
provides = "fatigue_strength_at_life"
title = "The line, less a tenth"
source = { work = "acme" }
evidence = "single-source"
formula = "0.9 * sn_coefficient * design_life ** sn_exponent"

[[rule]]
id = "kt-holed-bar"
provides = "kt_bending"
title = "Our Kt of a holed bar in bending"
source = { work = "acme" }
evidence = "single-source"
when = "notch_type == 'flat-hole'"
formula = "2"
"""
SET_ASIDE = "fatigue-strength-at-life-rule-set-aside"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("acme")
    (folder / "pack.toml").write_text(PACK, encoding="utf-8")
    return folder


@pytest.fixture(scope="module")
def workspace(folder):
    return fatiguekb.Workspace(kb=[folder])


def link(material, method="acme", **tables):
    case = {"method": method, "material": {"name": material}, "part": {"finish": "polished"}}
    return case | {"load": {"axial": {"amplitude": "100 MPa"}}, "analysis": {"design_life": 1e5}} | tables


@pytest.mark.parametrize(("material", "share"), [("AISI 1050 CD", 0.9), ("7075-T6 sheet Kt 2", 1)])
def test_a_house_rule_applies_to_an_estimate_and_gives_way_to_a_curve_with_a_warning(workspace, material, share):
    ours, book = (workspace.calculate(link(material, method)) for method in ("acme", "shigley-11"))
    assert ours.values["fatigue_safety_factor"] == pytest.approx(share * book.values["fatigue_safety_factor"])
    warned = [one.message for one in ours.open_warnings if one.id == SET_ASIDE]
    assert ["acme/strength-at-life is not used" in message for message in warned] == [True] * (share == 1)


def test_a_house_rule_that_filled_a_gap_keeps_its_place(workspace):
    part = {"shape": "rectangle", "width": "10 mm", "height": "50 mm", "finish": "machined"}
    notch, load = {"kind": "hole", "hole_diameter": "10 mm"}, {"bending": {"amplitude": "200 N*m"}}
    calculation = workspace.calculate(link("AISI 1050 CD", part=part, notch=notch, load=load))
    assert calculation.values["kt_bending"] == 2
    assert not [one for one in calculation.findings if "set-aside" in one.id]


def test_the_pack_passes_the_check(folder):
    assert not fatiguekb.check_rules(folder).faults
