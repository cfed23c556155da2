"""A straight line y = A + B x with normal scatter in y, where some y may be known only to exceed a value."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, special, stats

from fatiguekb.errors import BadValueError

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

_NO_SCATTER = 1e-9


@dataclass(frozen=True)
class Linearity:
    """The lack-of-fit test: a straight line is rejected when `f` is above `critical`."""

    f: float
    critical: float


@dataclass(frozen=True)
class Line:
    """A fitted line. `unit_covariance` is the covariance of (A, B) divided by the scatter squared."""

    intercept: float
    slope: float
    scatter: float
    degrees_of_freedom: int
    unit_covariance: Floats

    def at(self, x: Floats) -> Floats:
        return self.intercept + self.slope * x

    def leverage(self, x: Floats) -> Floats:
        """The variance of the line at x, divided by the scatter squared."""
        (aa, ab), (_, bb) = self.unit_covariance
        return np.asarray(aa + 2 * ab * x + bb * x**2)

    def intervals(self, confidence: float) -> tuple[tuple[float, float], tuple[float, float]]:
        """Two-sided confidence intervals of the intercept and of the slope."""
        t = stats.t.ppf((1 + confidence) / 2, self.degrees_of_freedom)
        a, b = map(float, t * self.scatter * np.sqrt(np.diag(self.unit_covariance)))
        return (self.intercept - a, self.intercept + a), (self.slope - b, self.slope + b)

    def band(self, x: Floats, confidence: float) -> Floats:
        """Half the width of the confidence band that holds for the whole line at once."""
        f = stats.f.ppf(confidence, 2, self.degrees_of_freedom)
        return np.asarray(self.scatter * np.sqrt(2 * f * self.leverage(x)))

    def linearity(self, x: Floats, y: Floats, levels: NDArray[np.intp], confidence: float) -> Linearity | None:
        """None when the test cannot be made: it needs three levels, and replicates that differ."""
        groups = [levels == level for level in np.unique(levels)]
        lack = sum(group.sum() * (self.at(x[group]).mean() - y[group].mean()) ** 2 for group in groups)
        pure = sum(((y[group] - y[group].mean()) ** 2).sum() for group in groups)
        if len(groups) < 3 or pure < _NO_SCATTER**2:
            return None
        between, within = len(groups) - 2, len(x) - len(groups)
        return Linearity(float((lack / between) / (pure / within)), float(stats.f.ppf(confidence, between, within)))


def least_squares(x: Floats, y: Floats) -> Line:
    fit = stats.linregress(x, y)
    residuals = y - fit.intercept - fit.slope * x
    degrees = len(x) - 2
    terms = _terms(x)
    scatter = math.sqrt(residuals @ residuals / degrees)
    covariance = np.linalg.inv(terms.T @ terms).astype(np.float64)
    return Line(float(fit.intercept), float(fit.slope), scatter, degrees, covariance)


def maximum_likelihood(x: Floats, y: Floats, censored: Flags) -> Line:
    """The censored fit. Its scatter is scaled by sqrt(r / (r - 2)) for r exact points, as least squares does."""
    start = least_squares(x[~censored], y[~censored])
    residuals = y - start.at(x)
    scale = max(start.scatter, float(residuals[censored].max(initial=0)))
    if scale < _NO_SCATTER:
        return start
    # In the parameters (A/s, B/s, 1/s) the likelihood has one peak; centring and scaling make it easy to climb.
    centre, spread = float(x[~censored].mean()), float(x[~censored].std())
    likelihood = _Likelihood(np.column_stack([-_terms((x - centre) / spread), residuals / scale]), censored)
    found = optimize.minimize(
        likelihood.cost,
        [0.0, 0.0, 1.0],
        jac=likelihood.gradient,
        hess=likelihood.hessian,
        method="trust-exact",
        tol=1e-9,
    ).x
    covariance, gradient = np.linalg.inv(likelihood.hessian(found)), likelihood.gradient(found)
    if not gradient @ covariance @ gradient < 1e-9:
        raise BadValueError("The fit did not converge", "Check the cycles and the outcome of each test")
    to_line = np.array([[1, -centre / spread], [0, 1 / spread]])
    shift, sigma = found[:2] / found[2], scale / found[2]
    intercept, slope = scale * to_line @ shift
    jacobian = to_line @ np.column_stack([np.eye(2), -shift])
    degrees = start.degrees_of_freedom
    return Line(
        start.intercept + float(intercept),
        start.slope + float(slope),
        float(sigma) * math.sqrt((degrees + 2) / degrees),
        degrees,
        jacobian @ covariance @ jacobian.T,
    )


def tolerance_factor(reliability: float, confidence: float, degrees_of_freedom: int, leverage: float) -> float:
    """K such that, with this confidence, this share of the population lies above the estimate less K s."""
    root = math.sqrt(leverage)
    return float(stats.nct.ppf(confidence, degrees_of_freedom, stats.norm.ppf(reliability) / root)) * root


def _terms(x: Floats) -> Floats:
    return np.column_stack([np.ones_like(x), x])


class _Likelihood:
    """The negative log-likelihood. A row times the parameters is that point's residual in standard deviations."""

    def __init__(self, rows: Floats, censored: Flags) -> None:
        self.exact, self.censored = rows[~censored], rows[censored]

    def cost(self, parameters: Floats) -> float:
        if parameters[2] <= 0:
            return math.inf
        z = self.exact @ parameters
        survival = special.log_ndtr(-self.censored @ parameters).sum()
        return float(z @ z / 2 - len(z) * math.log(parameters[2]) - survival)

    def gradient(self, parameters: Floats) -> Floats:
        gradient = self.exact.T @ (self.exact @ parameters) + self.censored.T @ _hazard(self.censored @ parameters)
        gradient[2] -= len(self.exact) / parameters[2]
        return np.asarray(gradient)

    def hessian(self, parameters: Floats) -> Floats:
        z = self.censored @ parameters
        weights = _hazard(z) * (_hazard(z) - z)
        hessian = self.exact.T @ self.exact + (self.censored.T * weights) @ self.censored
        hessian[2, 2] += len(self.exact) / parameters[2] ** 2
        return np.asarray(hessian)


def _hazard(z: Floats) -> Floats:
    """The normal density over the normal survival function, in a form that holds far into both tails."""
    return np.asarray(math.sqrt(2 / math.pi) / special.erfcx(z / math.sqrt(2)))
