import math
import tomllib
from pathlib import Path
from statistics import NormalDist

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import fatiguekb
from fatiguekb.cases.case import Input, Spread
from fatiguekb.studies.scatter.monte_carlo import exact_interval
from fatiguekb.studies.scatter.sampling import draw

PHI = NormalDist().cdf


def spread(mean, deviation, distribution="normal"):
    return {"value": f"{mean} MPa", "deviation": f"{deviation} MPa", "distribution": distribution}


def bar(limit, stress, **analysis):
    return {
        "method": "shigley-11",
        "material": {"family": "steel", "ultimate_strength": "900 MPa", "yield_strength": "800 MPa"},
        "load": {"axial": stress if "blocks" in stress else {"amplitude": stress}},
        "given": {"endurance_limit": limit, "strength_at_1000_cycles": "750 MPa"},
        "analysis": analysis,
    }


def polished(reliability, **material):
    return {
        "method": "norton",
        "material": {"family": "steel", "ultimate_strength": "600 MPa"} | material,
        "part": {"shape": "round", "diameter": "6 mm", "finish": "polished"},
        "service": {"reliability": reliability},
        "load": {"bending": {"amplitude": spread(240, 20)}},
    }


def scatter(case, **options):
    return fatiguekb.run(case, **options).to_dict()["scatter"]


def assert_near(section, exact, mode="fatigue"):
    """Within four standard errors."""
    error = math.sqrt(exact * (1 - exact) / section["samples"])
    assert section["probability_of_failure"][mode]["value"] == pytest.approx(exact, abs=4 * error)


def test_normal_stress_and_strength():
    assert_near(scatter(bar(spread(300, 24), spread(220, 30), samples=1e6)), PHI(-80 / math.hypot(24, 30)))


def test_lognormal_stress_and_strength():
    strength, stress = 1 + (24 / 300) ** 2, 1 + (50 / 200) ** 2
    z = math.log(300 / 200 * math.sqrt(stress / strength)) / math.sqrt(math.log(strength * stress))
    assert_near(scatter(bar(spread(300, 24, "lognormal"), spread(200, 50, "lognormal"), samples=1e6)), PHI(-z))


def test_a_tolerance_is_uniform():
    assert_near(scatter(bar("300 MPa", {"value": "290 MPa", "tolerance": "±20 MPa"})), 0.25)


def test_yield_and_either_are_counted_apart():
    case = bar(spread(300, 20), "280 MPa")
    case["material"]["yield_strength"] = spread(320, 20)
    section = scatter(case)
    assert_near(section, PHI(-1))
    assert_near(section, PHI(-2), "yield")
    assert_near(section, 1 - PHI(1) * PHI(2), "either")


def test_life_percentiles_are_those_of_the_stress():
    lives = scatter(bar("300 MPa", spread(310, 20), samples=400_000))["percentiles"]["life"]
    for share in (1, 10, 50):
        stress = 310 + 20 * NormalDist().inv_cdf(1 - share / 100)
        assert lives[str(share)] == pytest.approx(1e3 * (stress / 750) ** (3 / math.log10(300 / 750)), rel=0.01)
    assert lives["90"] == "inf"


@pytest.mark.parametrize("key", ["fatigue_strength", "ultimate_strength"])
def test_reliability_is_not_counted_twice(key):
    material = {key: spread(300, 24) if key == "fatigue_strength" else spread(600, 48)}
    result = fatiguekb.run(polished("99.9 %", **material))
    section = result.to_dict()["scatter"]
    assert section["probability_of_failure"] == scatter(polished("50 %", **material))["probability_of_failure"]
    assert_near(section, PHI(-60 / math.hypot(24, 20)))
    warned = "scatter-static-strength-only" in [finding.id for finding in result.findings]
    assert warned == (key == "ultimate_strength")
    assert result["reliability_factor"] == pytest.approx(0.753, abs=5e-4)
    assert_near(
        scatter(polished("50 %", **material) | {"given": {"reliability_factor": 0.7}}), PHI(-60 / math.hypot(24, 20))
    )


def test_a_fitted_material_is_sampled_about_its_median_line():
    frozen = Path(__file__).parents[2] / "frozen" / "materials-1.toml"
    name = next(one["name"] for one in tomllib.loads(frozen.read_text("utf-8"))["material"] if "line" in str(list(one)))
    workspace = fatiguekb.Workspace(materials=[frozen])
    sections = []
    for reliability in ("50 %", "90 %"):
        case = polished(reliability) | {"material": {"name": name}}
        case["given"] = {"specimen_endurance_limit": spread(250, 20)}
        result = fatiguekb.run(case, workspace=workspace)
        assert result["uses_design_line"] == (reliability == "90 %")
        sections.append(result.to_dict()["scatter"])
    assert sections[0]["percentiles"] == sections[1]["percentiles"]


def test_an_unsampled_strength_keeps_its_reliability_factor():
    # The ultimate strength scatters, but a tested fatigue strength is not made from it.
    result = fatiguekb.run(polished("99 %", fatigue_strength="300 MPa", ultimate_strength=spread(600, 20)))
    section = result.to_dict()["scatter"]
    assert section["strength"] == "fixed"
    assert_near(section, PHI((240 - 300 * (1 - 0.08 * 2.3263)) / 20))
    assert "scatter-strength-fixed" in [finding.id for finding in result.findings]


def test_impossible_samples_are_counted_and_widen_the_interval():
    result = fatiguekb.run(bar("300 MPa", spread(20, 20)))
    section = result.to_dict()["scatter"]
    (negative,) = section["not_evaluated"]
    assert negative["samples"] + section["evaluated"] == 100_000
    assert negative["samples"] / 100_000 == pytest.approx(PHI(-1), abs=0.005)
    assert section["probability_of_failure"]["fatigue"]["interval"][1] > negative["samples"] / 100_000
    assert "scatter-not-evaluated" in [finding.id for finding in result.findings if finding.level == "warning"]


def test_samples_outside_a_refusing_range_and_warned_samples_are_counted():
    case = polished("50 %") | {
        "method": "shigley-11",
        "service": {"temperature": {"value": "540 degC", "tolerance": "100 K"}},
    }
    section = scatter(case)
    assert 1 - section["evaluated"] / 100_000 == pytest.approx(0.2, abs=0.005)
    warned = {one["id"]: one["samples"] for one in section["warnings"]}
    assert warned["temperature-ratio-temperature-range"] / 100_000 == pytest.approx(0.25, abs=0.005)


def test_blocks_are_sampled_one_by_one():
    section = scatter(bar(spread(300, 20), {"blocks": [{"amplitude": "290 MPa", "cycles": 10}]}, samples=150))
    assert_near(section, PHI(-0.5))


def test_the_seed_alone_decides_the_samples():
    case = bar(spread(300, 24), spread(260, 30), samples=1000, seed=7)
    assert scatter(case) == scatter(case)
    assert scatter(case)["percentiles"] != scatter(case | {"analysis": {"samples": 1000, "seed": 8}})["percentiles"]
    inputs = {name: Input(5.0, "case", spread=Spread(name, 1)) for name in ("normal", "lognormal", "uniform")}
    (whole,), pieces = draw(inputs, 1000, 7), list(draw(dict(reversed(inputs.items())), 1000, 7, chunk=33))
    for name in inputs:
        assert np.array_equal(whole[name], np.concatenate([piece[name] for piece in pieces]))


@given(samples=st.integers(100, 10**6), share=st.floats(0, 1))
def test_the_interval_is_the_exact_binomial_one(samples, share):
    failures = round(samples * share)
    expected = stats.binomtest(failures, samples).proportion_ci(0.95, "exact")
    assert exact_interval(failures, 0, samples) == pytest.approx(list(expected), rel=1e-6, abs=1e-11)


@pytest.mark.parametrize(
    ("analysis", "words"),
    [
        ({"samples": 1e9}, "at most 100000000"),
        ({"samples": 5}, "at least 100"),
        ({"seed": 1.5}, "whole number"),
        ({"seed": -1}, "at least 0"),
        ({"required_safety_factor": {"value": 2, "tolerance": 0.1}}, "cannot scatter"),
    ],
)
def test_bad_settings_are_refused(analysis, words):
    with pytest.raises(fatiguekb.InputError, match=words):
        fatiguekb.run(bar(spread(300, 24), "200 MPa", **analysis))


def on_a_given_line(coefficient, limit, life):
    case = bar(limit, spread(230, 20), design_life=life)
    case["given"] = {"endurance_limit": limit, "sn_coefficient": coefficient, "sn_exponent": -0.1}
    return case


def says_fixed(case):
    return "scatter-strength-fixed" in [finding.id for finding in fatiguekb.run(case).findings]


def test_a_given_line_that_scatters_beside_a_given_limit_is_sampled():
    case, share = on_a_given_line(spread(900, 60), "200 MPa", 1e5), 1e5**-0.1
    assert not says_fixed(case)
    assert_near(scatter(case), PHI(-(900 * share - 230) / math.hypot(60 * share, 20)))


@pytest.mark.parametrize(
    ("coefficient", "limit", "life", "fixed"),
    [
        (spread(900, 60), "200 MPa", 1e8, True),
        ("900 MPa", spread(200, 9), 1e5, True),
        ("900 MPa", spread(200, 9), 1e8, False),
    ],
)
def test_the_strength_is_fixed_unless_what_it_is_read_from_scatters(coefficient, limit, life, fixed):
    assert says_fixed(on_a_given_line(coefficient, limit, life)) == fixed


def test_blocks_read_the_given_line_too():
    case = on_a_given_line(spread(900, 60), "200 MPa", 1e5)
    case["load"]["axial"] = {"blocks": [{"amplitude": "260 MPa", "cycles": 10}]}
    case["analysis"]["samples"] = 100
    assert not says_fixed(case)
