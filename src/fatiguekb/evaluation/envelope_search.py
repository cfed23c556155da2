"""Numerical searches on the envelope of a mean-stress criterion. The envelope itself comes from the rules."""

from collections.abc import Callable

import numpy as np

from fatiguekb.evaluation.evaluation import Evaluation
from fatiguekb.evaluation.rows import Floats, values_under

_HALVINGS = 70
_COARSE_STEPS = 16
_GOLDEN_STEPS = 36
_GOLDEN = (5**0.5 - 1) / 2


def amplitude_on_envelope(evaluation: Evaluation) -> Floats:
    """The amplitude at which, with the case's mean, the reversed stress equals the fatigue strength."""
    mean, strength = np.broadcast_arrays(np.atleast_1d(evaluation["mean_stress"]), evaluation["design_strength"])
    low, high = np.zeros(len(mean)), strength + np.abs(mean)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        trial = {"stress_amplitude": middle, "mean_stress": mean}
        inside = values_under(evaluation, trial, "reversed_stress") < strength
        low, high = np.where(inside, middle, low), np.where(inside, high, middle)
    return np.asarray((low + high) / 2)


def distance_to_envelope(evaluation: Evaluation) -> Floats:
    """From the load point to the nearest point of the envelope, which is traced by rays from the origin."""
    mean, amplitude, strength = np.broadcast_arrays(
        np.atleast_1d(evaluation["mean_stress"]), evaluation["stress_amplitude"], evaluation["design_strength"]
    )

    def distance(angle: Floats) -> Floats:
        ray_mean, ray_amplitude = strength * np.cos(angle), strength * np.sin(angle)
        ray = {"mean_stress": ray_mean, "stress_amplitude": ray_amplitude, "load_path": "proportional"}
        reach = values_under(evaluation, ray, "fatigue_safety_factor")
        found = np.hypot(reach * ray_mean - mean, reach * ray_amplitude - amplitude)
        return np.where(np.isfinite(reach) | np.isnan(reach), found, np.inf)

    # The envelope has a corner at zero mean, so each side has its own nearest point.
    sides = [_least(distance, start, start + np.pi / 2, len(mean)) for start in (0.0, np.pi / 2)]
    return np.minimum(*sides)


def _least(function: Callable[[Floats], Floats], start: float, end: float, rows: int) -> Floats:
    """Each row's minimum: a coarse scan, then a golden-section search about the best point."""
    grid = np.linspace(start, end, _COARSE_STEPS + 1)
    scan = np.array([function(np.full(rows, angle)) for angle in grid])
    best = scan.argmin(axis=0)
    low, high = grid[np.maximum(best - 1, 0)], grid[np.minimum(best + 1, _COARSE_STEPS)]
    least: Floats = scan.min(axis=0)
    for _ in range(_GOLDEN_STEPS):
        left, right = high - _GOLDEN * (high - low), low + _GOLDEN * (high - low)
        at_left, at_right = function(left), function(right)
        least = np.minimum(least, np.minimum(at_left, at_right))
        keep_left = at_left <= at_right
        low, high = np.where(keep_left, low, left), np.where(keep_left, right, high)
    return least
