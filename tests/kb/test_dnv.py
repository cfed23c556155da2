"""DNV-RP-C203: against its published tables, and the Weibull closed form against a sum of many blocks."""

import numpy as np
import pytest
from detail_cases import between, blocks, constant, dnv, refusal, warnings, weibull
from dnv_design_charts import EXTREME_RANGES, MISPRINTS, REDUCTIONS, SHAPES
from hypothesis import given, settings
from hypothesis import strategies as st

import fatiguekb
from fatiguekb import run

ENVIRONMENTS = ("air", "seawater-protected", "seawater-free")
# Table 2-1: the range at 1e7 cycles in air.
KNEES = {"B1": 106.97, "B2": 93.59, "C": 73.10, "C1": 65.50, "C2": 58.48, "D": 52.63, "E": 46.78, "F": 41.52}
KNEES |= {"F1": 36.84, "F3": 32.75, "G": 29.24, "W1": 26.32, "W2": 23.39, "W3": 21.05, "T": 67.09}


def weibull_damages(environment, curves, shapes, ranges):
    columns = {"detail.curve": curves, "load.direct.weibull.shape": shapes, "load.direct.weibull.range [MPa]": ranges}
    columns = {heading: np.array(column) for heading, column in columns.items()}
    return fatiguekb.batch(dnv(weibull(100), environment=environment), columns)["damage"]


@pytest.mark.parametrize("environment", EXTREME_RANGES)
def test_the_charts_of_extreme_ranges(environment):
    chart = EXTREME_RANGES[environment]
    cells = [(curve, shape, size) for curve, row in chart.items() for shape, size in zip(SHAPES, row, strict=True)]
    curves, shapes, ranges = zip(*cells, strict=True)
    under, over = (weibull_damages(environment, curves, shapes, np.array(ranges) * k) for k in (0.9975, 1.0025))
    assert len(cells) == 112
    assert under.max() < 1 < over.min()


@pytest.mark.parametrize(("environment", "curve"), REDUCTIONS)
def test_the_charts_of_reduction_factors(environment, curve):
    cells = [
        (curve, shape, share * whole, float(usage))
        for usage, row in REDUCTIONS[environment, curve].items()
        for shape, share, whole in zip(SHAPES, row, EXTREME_RANGES[environment][curve], strict=True)
        if (environment, curve, usage, shape) not in MISPRINTS
    ]
    curves, shapes, ranges, usages = zip(*cells, strict=True)
    under, over = (weibull_damages(environment, curves, shapes, np.array(ranges) * k) / usages for k in (0.995, 1.005))
    assert len(cells) >= 95
    assert under.max() < 1 < over.min()


@pytest.mark.parametrize("environment", ENVIRONMENTS[:2])
def test_the_published_ranges_at_ten_million_cycles(environment):
    columns = {"detail.curve": np.array([*KNEES]), "load.direct.range [MPa]": np.array([*KNEES.values()])}
    *lives, tubular = fatiguekb.batch(dnv(constant(1), environment=environment), columns)["life"]
    assert lives == pytest.approx([1e7] * 14, rel=5e-3)
    assert np.log10(tubular) == pytest.approx(7, abs=0.005)  # its intercepts have only two decimals


def test_free_corrosion_takes_two_thirds_of_the_life_at_every_range():
    curves = np.array([*KNEES][2:-1])
    in_air, free = (
        fatiguekb.batch(dnv(constant(size), environment=environment), {"detail.curve": curves})["life"]
        for size, environment in ((200, "air"), (2, "seawater-free"))
    )
    # Both intercepts are rounded to three decimals.
    assert np.log10(free / 100**3) == pytest.approx(np.log10(in_air / 3), abs=0.001)


@pytest.mark.parametrize(("size", "life"), [(28, 3.98162e7), (16, 6.53507e8)])
def test_the_knee_of_a_protected_curve_is_at_one_million(size, life):
    result = run(dnv(constant(size), "F", "seawater-protected", part={"thickness": "40 mm"}))
    assert result["life"] == pytest.approx(life, rel=1e-5)


@pytest.mark.parametrize(
    ("curve", "environment", "factor"),
    [
        ("B1", "air", 1),
        ("C", "air", 2**0.05),
        ("C", "seawater-free", 2**0.15),
        ("E", "air", 2**0.2),
        ("T", "air", (50 / 16) ** 0.25),
    ],
)
def test_the_thickness_effect(curve, environment, factor):
    result = run(dnv(constant(100), curve, environment, part={"thickness": "50 mm"}))
    assert result["direct_design_range"] == pytest.approx(100 * factor)


def test_an_unstated_thickness_warns_where_it_matters():
    assert [warnings(run(dnv(constant(90), curve, part={}))) for curve in ("D", "B1")] == [
        {"thickness-unstated"},
        set(),
    ]


@pytest.mark.parametrize(
    ("state", "high", "low", "printed"),
    [
        ("unwelded", 75, -25, 90),
        ("unwelded", 50, -50, 80),
        ("unwelded", -10, -110, 0),
        ("stress-relieved", 50, -50, 90),
        ("stress-relieved", -10, -110, 80),
        ("as-welded", -10, -110, 100),
    ],
)
def test_the_compressive_part(state, high, low, printed):
    assert run(dnv(between(high, low), "B1", detail={"state": state}))["direct_design_range"] == pytest.approx(printed)


@pytest.mark.parametrize("load", [constant(90), blocks((90, 10)), weibull(150, 1, 1e4)])
def test_the_design_fatigue_factor_divides_the_limit_and_leaves_the_damage(load):
    cycles = 0.4 * run(dnv(load))["life"]
    two, three = (run(dnv(load, analysis={"design_life": cycles, "design_fatigue_factor": dff})) for dff in (2, 3))
    assert [one["design_damage"] for one in (two, three)] == pytest.approx([0.4, 0.4])
    assert (two.verdict, three.verdict) == ("pass", "fail")


@pytest.mark.parametrize("cycles", [1e5, 1e8])
def test_the_allowable_range_uses_up_the_allowed_damage(cycles):
    more = {"analysis": {"design_life": cycles, "design_fatigue_factor": 3}, "part": {"thickness": "40 mm"}}
    allowed = run(dnv(constant(50), **more))["allowable_range"]
    assert run(dnv(constant(allowed), **more))["design_damage"] == pytest.approx(1 / 3)


def test_solving_the_chart_example():
    analysis = {"design_life": 1.25e8, "design_fatigue_factor": 2}
    case = dnv(weibull(100, 0.97), "F3", analysis=analysis, part={"thickness": "35 mm"})
    solution = fatiguekb.solve(case, "load.direct.weibull.range", {"design_damage": 0.5})
    assert solution.value == pytest.approx(127.454, rel=1e-4)


def test_a_bolt_in_shear():
    assert run(dnv({}, "bolt-shear") | {"load": {"shear": constant(100)}})["life"] == pytest.approx(2e6, rel=1e-3)


@pytest.mark.parametrize(
    ("case", "words"),
    [
        (dnv(constant(50), "F2"), "F1, F3"),
        (dnv(constant(50), service={}), '"seawater-protected"'),
        (dnv(constant(50), analysis={"design_fatigue_factor": 0.5}), "not the usage factor"),
        (dnv(constant(50), material={"yield_strength": "1100 MPa"}), "under 960 MPa"),
        (dnv({"weibull": {"range": "90 MPa", "shape": 1}}), "lacks its cycles"),
        (dnv(weibull(90) | constant(50)), "in another way too"),
        (dnv(weibull(90) | blocks((50, 5))), "in another way too"),
        (dnv({}) | {"load": {"direct": constant(5), "shear": constant(5)}}, "principal stress"),
    ],
)
def test_a_refusal_names_the_mend(case, words):
    assert words in refusal(case)


@settings(max_examples=20)
@given(
    size=st.integers(40, 600),
    shape=st.floats(0.6, 2),
    curve=st.sampled_from([*KNEES]),
    environment=st.sampled_from(ENVIRONMENTS),
)
def test_the_closed_form_is_the_sum_over_the_distribution(size, shape, curve, environment):
    exponents = np.linspace(0, 60, 6001)
    middles = size * ((exponents[1:] + exponents[:-1]) / 2 / np.log(1e8)) ** (1 / shape)
    lives = fatiguekb.batch(dnv(constant(1), curve, environment), {"load.direct.range [MPa]": middles})["life"]
    expected = np.sum(-1e8 * np.diff(np.exp(-exponents)) / lives)
    assert run(dnv(weibull(size, shape), curve, environment))["damage"] == pytest.approx(expected, rel=1e-3)
