import numpy as np
import pytest
from scipy import optimize, stats

from fatiguekb.fitting.regression import least_squares, maximum_likelihood, tolerance_factor

# Example 1 of ASTM E739: plastic strain amplitude and cycles.
X = np.log10([0.01636, 0.01609, 0.00675, 0.00682, 0.00179, 0.00160, 0.00165, 0.00053, 0.00054])
Y = np.log10([168, 200, 1000, 1180, 4730, 8035, 5254, 28617, 32650])


def test_astm_e739_example():
    line = least_squares(X, Y)
    assert (line.intercept, line.slope, line.scatter) == pytest.approx((-0.24474, -1.45144, 0.10581), abs=1e-5)
    intercept, slope = line.intervals(0.95)
    assert (*intercept, *slope) == pytest.approx((-0.6435, 0.1540, -1.6055, -1.2974), abs=1e-4)
    at = np.log10([0.01])
    assert (line.at(at)[0], line.band(at, 0.95)[0]) == pytest.approx((2.65814, 0.15215), abs=1e-5)
    test = line.linearity(X, Y, np.array([1, 1, 2, 2, 3, 3, 3, 4, 4]), 0.95)
    assert (test.f, test.critical) == pytest.approx((3.62, 5.79), abs=0.005)


@pytest.mark.parametrize(
    ("count", "reliability", "confidence", "factor"),
    [(10, 0.90, 0.95, 2.355), (20, 0.90, 0.95, 1.926), (10, 0.99, 0.95, 3.981), (40, 0.90, 0.99, 1.9017)],
)
def test_for_one_sample_the_tolerance_factor_is_the_published_one(count, reliability, confidence, factor):
    assert tolerance_factor(reliability, confidence, count - 1, 1 / count) == pytest.approx(factor, abs=5e-4)


def test_with_nothing_censored_maximum_likelihood_is_least_squares():
    plain, likely = least_squares(X, Y), maximum_likelihood(X, Y, np.zeros(len(X), dtype=bool))
    assert (likely.slope, likely.scatter) == pytest.approx((plain.slope, plain.scatter))
    assert likely.unit_covariance == pytest.approx(plain.unit_covariance)


@pytest.mark.parametrize("seed", range(4))
def test_the_censored_fit_against_a_direct_search_of_the_likelihood(seed):
    x = np.log10(np.repeat([420, 380, 340, 300], 5))
    y = 28.6 - 9 * x + 0.2 * np.random.default_rng(seed).standard_normal(len(x))
    censored, y = y > 6.1, np.minimum(y, 6.1)

    def cost(parameters):
        life = stats.norm(parameters[0] + parameters[1] * (x - 2.55), abs(parameters[2]))
        return -np.where(censored, life.logsf(y), life.logpdf(y)).sum()

    centre, slope, sigma = optimize.minimize(cost, [5.6, -9, 0.2], method="Nelder-Mead", tol=1e-8).x
    line, failures = maximum_likelihood(x, y, censored), (~censored).sum()
    assert censored.any()
    assert (line.intercept + 2.55 * line.slope, line.slope) == pytest.approx((centre, slope), rel=1e-5)
    assert line.scatter == pytest.approx(sigma * np.sqrt(failures / (failures - 2)), rel=1e-5)
