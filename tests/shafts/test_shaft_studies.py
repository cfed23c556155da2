"""Solve, sweep, sensitivity, compare, explain and the starter, on a shaft."""

import math

import pytest
from printed_reports import leave_out_pictures
from shaft_cases import BY_DIN, gear_shaft, plain_shaft

import fatiguekb

BAR = plain_shaft("1 m", "40 mm", ["0 m", "1 m"], load=[{"name": "Mid", "at": "0.5 m", "force_y": "2 kN"}])
SAG = 2000 * 1000**3 / (48 * 207e3 * math.pi * 40**4 / 64)


def test_solve_scales_the_diameters_or_the_loads():
    found = fatiguekb.solve(BAR, "diameters", "largest_deflection=0.5 mm", between=(1, 1.5))
    assert found.value == pytest.approx((SAG / 0.5) ** 0.25)
    assert found["Mid.deflection"] <= 0.5
    assert found.drawing.segments[0].diameter == pytest.approx(40 * found.value)
    found = fatiguekb.solve(BAR, "load", "yield_safety_factor=2", between=(3, 4))
    assert found.value == pytest.approx(580 * math.pi * 40**3 / 32e6)


def test_solve_sizes_a_segment():
    found = fatiguekb.solve(BAR, "shaft.segment.1.diameter", "Mid.deflection=1 mm", between=("40 mm", "50 mm"))
    assert found.value == pytest.approx(40 * SAG**0.25)


def test_solve_sizes_a_fillet():
    segments = [{"length": "0.5 m", "diameter": "40 mm", "fillet": "1 mm"}, {"length": "0.5 m", "diameter": "48 mm"}]
    case = BAR | {"shaft": BAR["shaft"] | {"segment": segments}}
    found = fatiguekb.solve(case, "shaft.segment.1.fillet", "fatigue_safety_factor=1.7", between=("1 mm", "6 mm"))
    assert found.governing["radius"] == pytest.approx(found.value)
    assert fatiguekb.run(found.governing.calculation.case.document.data)["fatigue_safety_factor"] == pytest.approx(1.7)


@pytest.mark.parametrize("key", ["part.diameter", "shaft.segment.2.diameter", "shaft.bearing.1.kind", "Mid.colour"])
def test_solve_refuses_what_the_shaft_has_not(key):
    with pytest.raises(fatiguekb.InputError, match="--for"):
        fatiguekb.solve(BAR, key, "life=1e6")


def test_a_sweep_moves_a_load_and_keeps_the_points_that_are_refused():
    swept = fatiguekb.sweep(BAR, "Mid.at", "0.25 m", "1.25 m", 3, show="A.radial_force")
    assert swept["A.radial_force"] == [pytest.approx(1500), pytest.approx(500), None]
    assert "off the shaft" in swept.points[-1].refusal


def test_sensitivity_finds_the_powers_of_the_diameter():
    ranking = {one["key"]: one["effect"] for one in fatiguekb.sensitivity(BAR).to_dict()["sensitivity"]["ranking"]}
    effects = ranking["shaft.segment.1.diameter"]
    found = [effects[name] for name in ("yield_safety_factor", "largest_deflection", "critical_speed")]
    assert found == pytest.approx([3, -4, 1], abs=1e-3)
    assert ranking["material.yield_strength"]["yield_safety_factor"] == pytest.approx(1, abs=1e-3)


def test_compare_gives_each_method_the_keys_that_it_knows(monkeypatch):
    leave_out_pictures(monkeypatch)
    changes = {"shaft.segment.1.finish": "ground", "shaft.segment.1.roughness": "3 um", "shaft.notch.1.keys": 2}
    both = gear_shaft(changes | {"material.steel_group": "structural", "part.roughness": "6.3 um"})
    comparison = fatiguekb.compare(both)
    alone = fatiguekb.run(gear_shaft({"method": "norton", "shaft.segment.1.finish": "ground"}))
    assert comparison.methods["norton"].values == alone.values
    assert "shaft.notch.1.keys" in comparison.methods["norton"].not_used
    assert "surface_factor" in [cause.quantity for cause in comparison.methods["norton"].causes]
    assert comparison.methods["din-743-2012"].calculation.section_named("Keyseat").calculation.values["keys"] == 2
    assert "aisc-360-22" in comparison.left_out
    assert "Step 2" in comparison.to_html()


def test_explain_follows_a_rule_and_refuses_the_beams_own_values():
    assert fatiguekb.explain(gear_shaft(), "wheel.radial_force").rule == "fatiguekb-shaft/helical-radial-force"
    assert fatiguekb.explain(BAR, "life").place == "Plain length 1"
    with pytest.raises(fatiguekb.InputError, match="beam's equations"):
        fatiguekb.explain(BAR, "critical_speed")


def test_a_batch_is_refused():
    with pytest.raises(fatiguekb.InputError, match="whole shaft"):
        fatiguekb.batch(BAR, {"part.diameter [mm]": [30, 40]})


@pytest.mark.parametrize("method", ["shigley-11", BY_DIN["method"]])
def test_the_starter_passes_as_it_is_written(method, tmp_path):
    result = fatiguekb.run(fatiguekb.new(tmp_path / "shaft.toml", method=method, shaft=True))
    assert (result.verdict, result.calculation.open_warnings) == ("pass", [])
