import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from fatiguekb.errors import BadValueError
from fatiguekb.fitting.sn_fit import Specimen, fit_sn

AMPLITUDES = np.repeat([420.0, 380.0, 340.0, 300.0], 4)
MEDIAN = np.log10((AMPLITUDES / 1500) ** -9)


def specimens(amplitudes, cycles, stop=np.inf):
    return [
        Specimen(row, float(amplitude), float(min(life, stop)), "runout" if life > stop else "failure")
        for row, (amplitude, life) in enumerate(zip(amplitudes, cycles, strict=True), start=2)
    ]


def series(seed=0, stop=np.inf):
    return specimens(AMPLITUDES, 10 ** (MEDIAN + 0.2 * np.random.default_rng(seed).standard_normal(16)), stop)


def test_life_is_the_dependent_variable():
    tests = series()
    slope, intercept = np.polyfit(np.log10(AMPLITUDES), np.log10([test.cycles for test in tests]), 1)
    result = fit_sn(tests).to_dict()
    assert result["sn_exponent"] == pytest.approx(1 / slope)
    assert result["sn_coefficient"] == pytest.approx(10 ** (-intercept / slope))
    assert result["method"]["id"] == "least-squares"
    assert result["warnings"] == []


@pytest.mark.parametrize("runouts", [[], [Specimen(99, 100, 1e7, "runout")]])
@pytest.mark.parametrize("digits", [0, 9])
def test_points_on_a_line_give_that_line_and_a_warning(runouts, digits):
    fit = fit_sn([*specimens(AMPLITUDES, np.round(10**MEDIAN, digits)), *runouts])
    assert (fit.coefficient, fit.exponent) == pytest.approx((1500, -1 / 9), rel=1e-5)
    assert "no scatter" in fit.warnings()[0]


@pytest.mark.parametrize(("amplitude", "cycles"), [(100, 1e7), (1, 1e7), (400, 100)])
def test_one_very_low_runout_moves_neither_the_lines_nor_the_tested_range(amplitude, cycles):
    before, after = fit_sn(series()), fit_sn([*series(), Specimen(99, amplitude, cycles, "runout")])
    assert after.method == "maximum-likelihood"
    for name in ("coefficient", "exponent", "design_coefficient", "tested_amplitudes", "tested_cycles"):
        assert getattr(after, name) == pytest.approx(getattr(before, name), rel=1e-4)


@pytest.mark.parametrize(("stop", "most"), [(np.inf, 0.98), (1.5e6, 1)])
def test_the_design_line_keeps_its_confidence_at_the_end_of_the_range(stop, most):
    true_limit = MEDIAN[0] - 0.2 * stats.norm.ppf(0.9)
    fits = [fit_sn(series(seed, stop), 0.9, 0.95) for seed in range(400)]
    safe = [np.log10(AMPLITUDES[0] / fit.design_coefficient) / fit.exponent <= true_limit for fit in fits]
    assert 0.92 <= np.mean(safe) <= most


@pytest.mark.parametrize(
    ("tests", "expected"),
    [
        ([], "Too few points"),
        (specimens([400, 350, 300], [1e4, 1e5, 1e6]), "Too few points"),
        (series(stop=100), "Too few points"),
        (specimens([300, 300, 301, 300], [1e5, 2e5, 1.5e5, 3e5]), "one stress level"),
        (specimens([300] * 4 + [200], [1e5, 2e5, 1.5e5, 3e5, 1e8], stop=1e7), "one stress level"),
        (specimens([200, 250, 300, 350], [1e4, 1e5, 1e6, 1e7]), "does not fall"),
        (specimens([200, 250, 300, 350], [1e5] * 4), "does not fall"),
    ],
)
def test_tests_that_cannot_carry_a_line_are_refused(tests, expected):
    with pytest.raises(BadValueError, match=expected):
        fit_sn(tests)


@pytest.mark.parametrize(
    ("tests", "expected"),
    [
        (series()[::4], "preliminary"),
        (specimens(AMPLITUDES / 1e6, [test.cycles for test in series()]), "check the unit"),
        ([*series(), Specimen(40, 360, 300, "failure")], "Row 40 lies"),
        ([*series(), Specimen(40, 295, 1e8, "runout")], "run-out in row 40"),
        (specimens([400, 400, 350, 350, 300, 300], [1e4, 1.1e4, 2e4, 2.1e4, 5e6, 5.2e6]), "one straight line"),
        (specimens([320, 320, 300, 300], [1e4, 9e5, 3e4, 1e6]), "includes zero"),
    ],
)
def test_doubtful_data_is_warned_of(tests, expected):
    assert expected in " ".join(fit_sn(tests).warnings())


def test_reliability():
    assert "fifth percentile" in fit_sn(series(), reliability=0.99).warnings()[0]
    even = fit_sn(series(), reliability=0.5, confidence=0.5)
    assert even.design_coefficient == pytest.approx(even.coefficient)
    with pytest.raises(BadValueError, match="100 %"):
        fit_sn(series(), reliability=1)


@given(st.integers(0, 10_000), st.floats(0.2, 5), st.floats(5e5, 1e7))
def test_the_fit_scales_with_stress_and_ignores_the_order(seed, scale, stop):
    tests = series(seed, stop)
    fit = fit_sn(tests)
    other = fit_sn([Specimen(one.row, one.amplitude * scale, one.cycles, one.outcome) for one in reversed(tests)])
    assert (other.coefficient, other.exponent) == pytest.approx((fit.coefficient * scale, fit.exponent), rel=1e-5)
    assert fit.design_coefficient < fit.coefficient


@given(st.lists(st.tuples(st.floats(1, 3000), st.floats(1, 1e10)), max_size=12), st.floats(1e3, 1e10))
def test_any_tests_give_finite_numbers_or_a_refusal(points, stop):
    try:
        fit = fit_sn(specimens([point[0] for point in points], [point[1] for point in points], stop))
    except BadValueError:
        return
    assert json.loads(json.dumps(fit.to_dict(), allow_nan=False))["sn_exponent"] < 0
