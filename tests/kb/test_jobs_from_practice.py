"""Jobs typed as an engineer would, each with a value worked by hand."""

import re

import pytest
from sample_cases import faults_of, finding_ids, shaft

import fatiguekb
from fatiguekb.reports.headline import verdict_sentence

AXLE = {
    "method": "shigley-11",
    "material": {"name": "AISI 1045 CD"},
    "part": {"shape": "round", "diameter": "25 mm", "finish": "machined"},
    "analysis": {"required_safety_factor": 1.5},
}
LINK = {
    "method": "shigley-11",
    "material": {"name": "6061-T6"},
    "notch": {"kind": "hole", "hole_diameter": "5 mm"},
    "load": {"axial": {"max": "6 kN", "min": "0 kN"}},
    "analysis": {"design_life": 2e6, "required_safety_factor": 1.5},
}


def sentence(case):
    return verdict_sentence(fatiguekb.run(case).calculation)


def axle(**bending):
    return fatiguekb.run(AXLE | {"load": {"bending": bending}})


def test_a_moment_that_is_fixed_in_space_reverses_whole():
    moment = {"max": "450 Nm", "min": "300 Nm"}
    assert "rotating-with-mean-bending" in finding_ids(axle(**moment))
    turning, fixed = (axle(**moment, fixed_in_space=flag) for flag in (False, True))
    assert (turning.verdict, turning.findings) == ("pass", [])
    assert turning["fatigue_safety_factor"] == pytest.approx(1.604, abs=5e-4)
    assert fixed.verdict == "fail"
    assert fixed["fatigue_safety_factor"] == pytest.approx(0.708, abs=5e-4)


def test_so_does_each_block():
    blocks = [{"amplitude": "200 Nm", "cycles": 100}, {"max": "450 Nm", "min": "300 Nm", "cycles": 1000}]
    assert "rotating-with-mean-bending" in finding_ids(axle(blocks=blocks))
    reversed_blocks = [blocks[0], {"amplitude": "450 Nm", "cycles": 1000}]
    assert axle(blocks=blocks, fixed_in_space=True)["damage"] == pytest.approx(axle(blocks=reversed_blocks)["damage"])


def test_a_history_on_a_rotating_part_must_turn_with_it():
    history = {"values": [100, 200, 100, 180], "unit": "MPa"}
    assert "rotating-with-mean-bending" in finding_ids(axle(history=history))
    assert "rotating-with-mean-bending" not in finding_ids(axle(history=history, fixed_in_space=False))
    (fault,) = faults_of(AXLE | {"load": {"bending": {"history": history, "fixed_in_space": True}}})
    assert fault.key == "load.bending.fixed_in_space"


@pytest.mark.parametrize("typed", ["20000 h", "20 000 hours", "1200000 min", "7.2e7 s"])
def test_a_design_life_may_be_a_time(typed):
    result = fatiguekb.run(shaft(service__speed="480 rpm", analysis__design_life=typed))
    assert result["design_life"] == pytest.approx(5.76e8)
    assert result.verdict == "fail"


@pytest.mark.parametrize("line", ["proportional", "constant-mean"])
@pytest.mark.parametrize("torque", [{"range": "80 MPa", "ratio": 0.2}, {"max": "100 MPa", "ratio": 0.2}])
def test_a_ratio_beside_blocks_scales_as_its_extremes_do(line, torque):
    def factor(torsion):
        load = {"bending": {"blocks": [{"amplitude": "100 MPa", "cycles": 1000}]}, "torsion": torsion}
        case = shaft(load=load, service__speed="1 Hz", analysis={"design_life": "10 h", "load_line": line})
        return fatiguekb.run(case)["fatigue_safety_factor"]

    assert factor(torque) == pytest.approx(factor({"max": "100 MPa", "min": "20 MPa"}))


def test_a_plate_may_be_typed_as_on_its_drawing():
    turned = fatiguekb.run(LINK | {"part": {"width": "40 mm", "height": "6 mm", "finish": "machined"}})
    drawn = fatiguekb.run(LINK | {"part": {"width": "40 mm", "thickness": "6 mm", "finish": "machined"}})
    assert "section-probably-turned" in finding_ids(turned)
    assert "section-probably-turned" not in finding_ids(drawn)
    assert drawn["fatigue_safety_factor"] == pytest.approx(3.147, abs=5e-4)


def test_a_preloaded_bolt_is_sent_to_its_own_method():
    thread = {"kind": "thread", "thread_form": "rolled", "thread_grade": "8.8"}
    result = fatiguekb.run(shaft(notch=thread, load={"axial": {"min": "38 kN", "max": "42 kN"}}))
    assert "VDI 2230" in next(one.message for one in result.findings if one.id == "preloaded-bolt")


@pytest.mark.parametrize(("name", "warned"), [("ASTM A536 80-55-06 (as cast)", True), ("ASTM A48 class 60", False)])
def test_a_ductile_iron_of_the_library_does_not_get_grey_irons_q_unwarned(name, warned):
    assert ("q-bending-of-grey-iron" in finding_ids(fatiguekb.run(shaft(material={"name": name})))) == warned


def test_the_verdict_names_what_governs_and_what_was_not_checked():
    given = {"endurance_limit": "200 MPa"}
    case = {"method": "norton", "material": shaft()["material"], "given": given, "analysis": AXLE["analysis"]}

    def loaded(amplitude, mean):
        return case | {"load": {"axial": {"amplitude": f"{amplitude} MPa", "mean": f"{mean} MPa"}}}

    assert sentence(loaded(100, 0)) == "PASS: the fatigue safety factor governs, 2 against a required 1.5."
    assert sentence(loaded(40, -250)) == "PASS: the yield safety factor governs, 2 against a required 1.5."
    assert sentence(loaded(160, -304)) == (
        "FAIL: the fatigue factor is too low, 1.25 against a required 1.5; "
        "the yield factor is too low, 1.25 against a required 1.5."
    )
    unknown = loaded(100, 0) | {"material": {"family": "steel", "ultimate_strength": "690 MPa"}}
    assert "; the yield safety factor was not checked, for want of material.yield_strength;" in sentence(unknown)


@pytest.mark.parametrize("method", ["shigley-11", "shigley-10", "norton"])
@pytest.mark.parametrize("load", [{"amplitude": "60 MPa"}, {"blocks": [{"amplitude": "60 MPa", "cycles": 1e5}]}])
def test_a_report_on_aluminium_speaks_of_no_endurance_limit(method, load):
    page = fatiguekb.run(shaft(method=method, material=LINK["material"], load={"bending": load})).to_html()
    shown = re.sub(r"<script.*?</script>", "", page, flags=re.DOTALL)
    assert re.findall(r".{0,60}endurance limit.{0,20}", shown, flags=re.IGNORECASE) == []
