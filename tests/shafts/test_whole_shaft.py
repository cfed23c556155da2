"""A shaft's sections, its verdict, and what is refused."""

import math

import pytest
from shaft_cases import BY_DIN, gear_shaft, plain_shaft

import fatiguekb

REQUIRED = {"analysis.required_safety_factor": 1.2}
DUTY = [
    {"name": "Heavy", "factor": 1.8, "speed": "100 rpm", "share": "20 %"},
    {"name": "Light", "factor": 0.5, "speed": "600 rpm", "share": "80 %"},
]
GROOVE = {"name": "Groove", "at": "200 mm", "kind": "groove", "depth": "2 mm", "radius": "2 mm"}
_RESULTS = {}


def run(changes=()):
    """Each shaft is calculated once, however many tests read it."""
    if repr(changes) not in _RESULTS:
        _RESULTS[repr(changes)] = fatiguekb.run(gear_shaft(changes))
    return _RESULTS[repr(changes)]


def case_of(result, name):
    return result.section(name).calculation.case.document.data


def size(typed):
    return float(typed.split()[0])


def ids(result):
    return [finding.id for finding in result.findings]


def test_the_json_has_the_contracts_keys():
    found = run().to_dict()
    tangential = 3600
    radial, thrust = tangential * math.tan(math.radians(20)) / math.cos(math.radians(15)), 3600 * math.tan(math.pi / 12)
    right = (radial * 100 - thrust * 100) / 260
    first, second = ([one[f"force_{axis}"] for axis in "xyz"] for one in found["shaft"]["bearings"])
    assert first == pytest.approx([thrust, radial - right, -tangential * 160 / 260])
    assert second == pytest.approx([0, right, -tangential * 100 / 260])
    assert {one["name"] for one in found["shaft"]["stations"]} == {"A", "B", "Wheel", "Coupling", "Keyseat", "Seal"}
    assert [one["at"] for one in found["sections"] if one["feature"] != "plain"] == [40, 120, 260]
    lowest = min(found["sections"], key=lambda one: one["values"]["fatigue_safety_factor"]["value"])
    assert (found["verdict"], found["governing"]) == ("none", lowest["name"])


@pytest.mark.parametrize("changes", [BY_DIN, {"method": "norton", "units": "US", "shaft.duty": DUTY}])
def test_every_exported_section_runs_alone_to_the_same_values(changes, tmp_path):
    result = run(changes | {"shaft.notch.2": GROOVE, "shaft.peak_factor": 2, "shaft.torque_ratio": 0.5})
    for number, section in enumerate(result.sections):
        assert fatiguekb.run(section.export(tmp_path / f"{number}.toml")).values == section.values


def test_a_groove_is_checked_at_its_root_and_a_step_on_its_thin_side():
    result = run({"shaft.notch.2": GROOVE, "shaft.segment.3.finish": "ground"})
    groove, step = result.section("Groove"), result.section("Step 2")
    assert (groove["diameter"], groove["large_diameter"], groove["finish"]) == (36, 40, "machined")
    assert (step["diameter"], step["large_diameter"], step["radius"], step["finish"]) == (30, 40, 1, "ground")


@pytest.mark.parametrize("at", ["120 mm", "119.9999 mm", "110 mm", "4.7244 in"])
def test_a_keyseat_at_a_hub_carries_its_torque(at):
    assert case_of(run({"shaft.notch.1.at": at}), "Keyseat")["load"]["torsion"] == {"mean": "360 N*m"}


@pytest.mark.parametrize("keyseat", [{"at": "119 mm"}, {"at": "105 mm", "length": "28 mm"}])
def test_a_keyseat_short_of_its_hubs_middle_has_its_own_moment_and_the_hubs_torque(keyseat):
    result = run({"shaft.notch.1": {"name": "Keyseat", "kind": "keyseat", **keyseat}})
    assert result["Keyseat.moment_amplitude"] == pytest.approx(result["A.radial_force"] * 0.099)
    assert (result["Keyseat.torque_mean"], "notch-beside-hub" in ids(result)) == (360, True)


def test_a_keyseat_that_misses_its_hub_is_warned_of_and_a_groove_is_no_joint():
    result = run({"shaft.notch.1.at": "85 mm", "shaft.notch.2": GROOVE | {"at": "140 mm"}})
    (warning,) = result.calculation.open_warnings
    assert (warning.id, "Wheel" in warning.message) == ("notch-off-hub", True)


def test_an_ordinary_shaft_has_no_warning_and_its_twist_no_limit():
    result = run()
    assert (result.calculation.open_warnings, "shaft-twist" in ids(result)) == ([], True)
    assert "twist" not in [one.quantity for one in result.limits]


@pytest.mark.parametrize(
    ("key", "typed", "finding"),
    [
        ("elastic_modulus", "207000 GPa", "modulus-unlikely"),
        ("shear_modulus", "79300 GPa", "shear-modulus-unlikely"),
        ("density", "7.8 kg/m^3", "density-unlikely"),
    ],
)
def test_an_elastic_constant_in_the_wrong_unit_is_warned_of(key, typed, finding):
    assert [one.id for one in run({f"material.{key}": typed}).calculation.open_warnings] == [finding]


def test_a_keyseat_under_thrust_borrows_the_kt_of_bending():
    section = run({"shaft.notch.1.at": "70 mm"}).section("Keyseat")
    assert section["kt_axial"] == section["kt_bending"] == 2.14
    assert "kt-axial-unused" not in ids(run({"shaft.notch.1.at": "70 mm", "shaft.notch.1.given": {"kf_axial": 2}}))


def test_a_fit_that_the_method_lacks_is_checked_by_its_given_factors():
    fit = {"name": "Seat", "at": "120 mm", "kind": "press fit", "given": {"kf_bending": 2.5, "kf_torsion": 1.5}}
    assert run(REQUIRED | {"shaft.notch.1": fit})["Seat.kf_bending"] == 2.5


def test_a_section_with_no_moment_is_a_case_of_its_other_loads_alone():
    end = {"name": "End", "at": "330 mm", "kind": "keyseat"}
    assert list(case_of(run({"shaft.notch.2": end}), "End")["load"]) == ["torsion"]
    pushed = run({"shaft.notch.2": end, "shaft.load.1.force_x": "2 kN", "shaft.peak_factor": 2})
    assert (pushed["End.kt_axial"], pushed["End, peak load.force_mean"]) == (2.14, 4000)


def test_a_limit_on_the_critical_speed_warns_of_a_gear_with_no_mass():
    found = run({"shaft.gear.1.mass": None, "shaft.min_critical_ratio": 2}).calculation.open_warnings
    assert "mass-not-stated" in [one.id for one in found]


def test_the_worst_point_of_a_spread_load_is_found():
    load = {"at": "200 mm", "length": "400 mm", "force_y": "-4 kN"}
    (section,) = fatiguekb.run(plain_shaft("1 m", "40 mm", ["0 m", "1 m"], load=[load])).sections
    assert (section.at, section["moment_amplitude"]) == pytest.approx((320, 3200**2 / (2 * 10) / 1000))


def test_a_section_is_amended_alone():
    changes = {
        "shaft.segment.1.given": {"kt_bending": {"value": 3, "reason": "undercut"}},
        "shaft.segment.2.plain": {"given": {"size_factor": 0.5}},
        "shaft.notch.1.rules": {"kt_torsion": "common/kt-keyseat-torsion-pilkey"},
    }
    result, usual = run(changes), run()
    assert (result["Step 1.kt_bending"], result["Plain length 2.size_factor"]) == (3, 0.5)
    assert result["Keyseat.kt_torsion"] == pytest.approx(1.953 + 0.1434 * 5 - 0.0021 * 25)
    assert result.section("Step 2").values == usual.section("Step 2").values


def test_a_waiver_holds_for_the_whole_shaft_or_for_one_item():
    fast = {"service.speed": "20000 rpm"}
    assert [one.id for one in run(fast).calculation.open_warnings] == ["critical-speed"]
    waived = run(fast | {"waive": {"critical-speed": "balanced", "nothing": "x"}})
    assert not waived.calculation.open_warnings
    assert [one.message for one in waived.findings if one.id == "waiver-unused"] == [
        "No finding matches the waiver of nothing. Check the id, or remove it from [waive]."
    ]
    assert not any(one.id == "waiver-unused" for section in waived.sections for one in section.findings)
    soft = {"material.elastic_modulus": "70 GPa", "shaft.bearing.1.waive": {"bearing-slope": "clearance C3"}}
    assert [bool(one.waived) for one in run(soft).findings if one.id == "bearing-slope"] == [False, True]


def test_notches_too_close_are_warned_of():
    assert "notches-too-close" in ids(run({"shaft.notch.2": GROOVE | {"at": "257 mm"}}))
    assert "notches-too-close" in ids(run({"shaft.notch.1.length": "155 mm"}))
    assert "notches-too-close" not in ids(run({"shaft.notch.2": GROOVE}))


def test_a_reversing_torque_takes_the_worse_bending_of_its_two_ways():
    forwards, backwards = run(), run({"shaft.gear.1.torque": "-360 N*m", "shaft.load.1.torque": "360 N*m"})
    loads = case_of(run({"shaft.torque_ratio": -1}), "Step 2")["load"]
    moments = [one.section("Step 2")["moment_amplitude"] for one in (forwards, backwards)]
    assert moments[0] < moments[1] == size(loads["bending"]["amplitude"])
    assert loads["torsion"] == {"amplitude": "360 N*m"}
    assert case_of(run({"shaft.torque_ratio": 0}), "Step 2")["load"]["torsion"] == dict.fromkeys(
        ("amplitude", "mean"), "180 N*m"
    )


@pytest.mark.parametrize("method", [{}, BY_DIN])
def test_a_peak_lowers_the_yield_factor_alone(method):
    usual, peaked = run(method | REQUIRED), run(method | REQUIRED | {"shaft.peak_factor": 8})
    assert peaked["fatigue_safety_factor"] == usual["fatigue_safety_factor"]
    assert peaked["yield_safety_factor"] <= usual["yield_safety_factor"] / 5
    assert (usual.verdict, peaked.verdict) == ("pass", "fail")


def test_din_takes_the_largest_diameter_for_the_heat_treatment():
    assert {one["heat_treated_diameter"] for one in run(BY_DIN).sections} == {40}


def test_a_duty_cycle_counts_turns_not_time():
    result = run({"shaft.duty": DUTY, "shaft.application_factor": 1.4})
    alone = run({"shaft.application_factor": 1.4 * 1.8}).section("Keyseat")
    turns = 0.2 * 100 / (0.2 * 100 + 0.8 * 600)
    assert result["Keyseat.life"] == pytest.approx(alone["life"] / turns)
    assert result["Keyseat.life_hours"] == pytest.approx(alone["life"] / (60 * 100) / 0.2)


def test_hours_give_the_damage_and_a_point_may_set_its_own_power():
    power = {"wheel": f"{900 * 2 * math.pi * 100 / 60_000} kW"}
    duty = [{"speed": "100 rpm", "hours": "2 h", "power": power}, {"factor": 0.1, "hours": "500 h"}]
    result = run({"shaft.duty": duty, "shaft.load.1.torque": "balance"})
    assert result["Keyseat.damage"] == pytest.approx(12_000 / run({"shaft.application_factor": 2.5})["Keyseat.life"])


def test_power_follows_the_rotation():
    changes = {"shaft.gear.1.torque": None, "shaft.gear.1.power": "18 kW", "shaft.load.1.torque": "balance"}
    torque = 18_000 / (2 * math.pi * 8)
    assert run(changes).loads[0].torque == pytest.approx(torque)
    assert run(changes | {"shaft.rotation": "negative"}).loads[0].torque == pytest.approx(-torque)


def test_an_opposed_pair_shares_out_the_thrust_by_its_way():
    pair = {"shaft.bearing.1.thrust_towards": "right", "shaft.bearing.2.thrust_towards": "left"}
    assert [bool(one.force_x) for one in run(pair).bearings] == [False, True]
    assert [bool(one.force_x) for one in run(pair | {"shaft.gear.1.hand": "left"}).bearings] == [True, False]


def test_a_guide_value_warns_and_a_stated_limit_decides():
    soft = REQUIRED | {"material.elastic_modulus": "70 GPa", "service.speed": "15000 rpm"}
    assert run(soft).verdict == "pass"
    assert {"bearing-slope", "gear-slope", "critical-speed"} <= set(ids(run(soft)))
    limits = (
        ("shaft.bearing.1.max_slope", "0.01 deg", "1 deg"),
        ("shaft.station.1.max_deflection", "1 um", "1 mm"),
        ("shaft.max_deflection", "0.01 mm", "1 mm"),
        ("shaft.max_twist", "0.1 deg", "3 deg"),
        ("shaft.min_critical_ratio", 5, 0.2),
    )
    assert [run(soft | {key: tight}).verdict for key, tight, _ in limits] == ["fail"] * 5
    assert run(soft | {key: loose for key, _, loose in limits}).verdict == "pass"


def test_a_limit_that_is_met_does_not_pass_a_shaft_that_breaks_or_is_unchecked():
    limit = {"shaft.max_deflection": "10 mm"}
    assert run(limit | {"shaft.application_factor": 3}).verdict == "fail"
    assert run(limit | {"part.finish": None}).verdict == "none"


def test_a_shaft_with_no_load_does_not_pass():
    assert run(BY_DIN | {"shaft.gear.1.torque": "0 N*m", "shaft.load.1.torque": "balance"}).verdict == "none"


def test_a_section_that_lacks_an_input_hides_the_shafts_answer():
    result = run({"shaft.notch.1.kind": "sled-runner-keyseat", "shaft.notch.1.radius": "1 mm"})
    assert "fatigue_safety_factor" in result.not_computed
    assert "section-unchecked" in ids(result)


def test_what_is_stated_in_vain_is_listed():
    found = run({"shaft.segment.3.fillet": "1 mm", "shaft.rotation": "negative"}).to_dict()
    assert list(found["unused"]) == ["shaft.segment.3.fillet", "shaft.rotation"]


def test_the_curves_jump_at_the_gear_and_the_drawing_names_its_items():
    result = run()
    assert [torque for x, torque in zip(result.curves.x, result.curves.torque, strict=True) if x == 120] == [0, 360]
    assert max(result.curves.moment) == pytest.approx(result["Wheel.moment"])
    wheel = next(mark for mark in result.drawing.marks if mark.name == "Wheel")
    assert (wheel.key, wheel.diameter, wheel.shaft_diameter) == ("shaft.gear.1", 200, 40)


def test_a_companys_pack_sets_its_own_guide_values(tmp_path):
    (tmp_path / "pack.toml").write_text(
        '[pack]\nname = "ours"\nversion = "1.0.0"\ntitle = "Ours"\nextends = "fatiguekb-shaft"\nmethod = false\n'
        '[[rule]]\nid = "critical-ratio"\nprovides = "guide_critical_ratio"\ntitle = "Far below"\n'
        'source = { work = "mechanics" }\nevidence = "derived"\nformula = "500"\n'
    )
    assert "critical-speed" in ids(fatiguekb.run(gear_shaft({"shaft.pack": "ours"}), kb=tmp_path))


def test_a_method_that_has_a_table_called_shaft_keeps_it(tmp_path):
    (tmp_path / "pack.toml").write_text(
        '[pack]\nname = "ours"\nversion = "1.0.0"\ntitle = "Ours"\nextends = "shigley-11"\n'
        '[quantity.overhang]\ntitle = "Overhang"\nunit = "mm"\nrole = "input"\nkey = "shaft.overhang"\n'
    )
    assert fatiguekb.run(gear_shaft({"method": "ours", "shaft": {"overhang": "5 mm"}}), kb=tmp_path)["overhang"] == 5


@pytest.mark.parametrize(
    ("changes", "key", "words"),
    [
        ({"shaft.load.1.torque": "-350 N*m"}, "shaft.gear.1.torque, shaft.load.1.torque", "do not balance"),
        ({"shaft.load.1.torque": "balance", "shaft.gear.1.torque": "balance"}, "shaft.load.1.torque", "too"),
        ({"shaft.bearing.2": None}, "shaft.bearing", "at least two"),
        ({"shaft.bearing.2.at": "20.001 mm"}, "shaft.bearing.2.at", "same place"),
        ({"shaft.bearing.1.thrust": None}, "shaft.bearing", "No bearing takes the thrust"),
        ({"shaft.bearing.2.thrust": True}, "shaft.bearing.2.thrust", "opposed pair"),
        ({"shaft.station.1.at": "351 mm"}, "shaft.station.1.at", "off the shaft"),
        ({"shaft.load.1.length": "50 mm"}, "shaft.load.1.length", "reaches off"),
        ({"shaft.segment.1.fillet": None}, "shaft.segment.1.fillet", "no fillet"),
        ({"shaft.segment.2.fillet": "95 mm"}, "shaft.segment.2.fillet", "longer than its segment"),
        ({"shaft.segment.1.inner_diameter": "30 mm"}, "shaft.segment.1.inner_diameter", "no wall"),
        ({"shaft.segment.1.length": "-4 mm"}, "shaft.segment.1.length", "impossible"),
        ({"shaft.station.1.name": "wheel"}, "shaft.station.1.name", "Two things"),
        ({"shaft.gear.1.torque": None, "shaft.gear.1.power": "9 kW", "service": None}, "shaft.gear.1.power", "speed"),
        ({"shaft.gear.1.power": "9 kW"}, "shaft.gear.1.power", "both"),
        ({"material.family": "cast-iron"}, "material.elastic_modulus", "cast-iron"),
        ({"shaft.gear.1.pitch_diameter": 200}, "shaft.gear.1.pitch_diameter", "no unit"),
        ({"shaft.gear.1.hand": None}, "shaft.gear.1.hand", "missing"),
        ({"shaft.gear.1.kind": "spur", "shaft.gear.1.hand": None}, "shaft.gear.1.helix_angle", "kind is 'helical'"),
        ({"shaft.duty": [{"share": 1, "hours": "1 h"}]}, "shaft.duty.1.share", "where hours is not stated"),
        ({"shaft.gear.1.pitchdiameter": "1 mm"}, "shaft.gear.1.pitchdiameter", "pitch_diameter"),
        ({"shaft.gear.1.mesh_angle": None, "shaft.load.1.force_y": "1 kN"}, "shaft.gear.1.mesh_angle", "direction"),
        ({"shaft.gear": {"at": "1 mm"}}, "shaft.gear", "list of tables"),
        ({"shaft.gravity": "y"}, "shaft.gravity", "sign"),
        ({"shaft.gears": []}, "shaft.gears", "gear"),
        ({"shaft.notch.1.kind": "groove"}, "shaft.notch.1.depth", "root"),
        ({"shaft.notch.1.kind": "press-fit"}, "shaft.notch.1.kind", "given"),
        ({"shaft.notch.1.radius": "sharp"}, "shaft.notch.1.radius", "Keyseat"),
        ({"shaft.segment.1.given": {"kt": 2}}, "shaft.segment.1.given.kt", "Step 1"),
        ({"shaft.segment.3.given": {"kt_bending": 2}}, "shaft.segment.3.given", "there is none"),
        ({"given.kf_bending": 1.5}, "given.kf_bending", "one notch"),
        ({"shaft.notch.2": GROOVE | {"large_diameter": "42 mm"}}, "shaft.notch.2.large_diameter", "40 mm"),
        ({"shaft.segment.2.diameter": "1e200 mm"}, "shaft", "too large"),
        ({"shaft.duty": DUTY[:1]}, "shaft.duty", "add up to 20 %"),
        ({"shaft.min_critical_ratio": 2, "service": None}, "shaft.min_critical_ratio", "speed"),
        ({"load.bending.amplitude": "5 N*m"}, "load", "shaft.load"),
        ({"part.diameter": "5 mm"}, "part.diameter", "segments"),
        ({"part.finish": None} | REQUIRED, "part.finish", "Add part.finish"),
        ({"shaft.segment.1.diameter": {"value": "30 mm", "tolerance": "1 %"}}, "shaft.segment.1.diameter", "scatter"),
        ({"method": "aisc-360-22", "part": None, "material": None, "service": None}, "method", "cannot check"),
    ],
)
def test_bad_input_names_the_item_and_the_mend(changes, key, words):
    with pytest.raises(fatiguekb.InputError) as refusal:
        run(changes)
    (fault,) = refusal.value.faults
    assert (fault.key, words in str(fault), bool(fault.mend)) == (key, True, True)
