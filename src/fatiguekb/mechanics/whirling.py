"""The lowest natural frequency of a beam with masses on it, as an eigenvalue of its flexibility."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fatiguekb.mechanics.beam import Beam, Floats, flexibility

# The error falls with the fourth power of this, and is about 1e-6.
_BINS_IN_LONGEST_SPAN = 16
_STILL = 1e-14


class Mass(NamedTuple):
    """A mass, spread evenly over `length` about `at`."""

    at: float
    mass: float
    length: float = 0


def lowest_frequency(beam: Beam, masses: Sequence[Mass]) -> float:
    """In turns per unit of time. It is infinite if no mass can move."""
    lumps = np.array([one[:2] for one in masses if one.mass and not one.length]).reshape(-1, 2).T
    spread = _lumped(beam, [one for one in masses if one.mass and one.length])
    points, weights = np.concatenate((lumps, spread), axis=1)
    if not len(points):
        return math.inf
    roots = np.sqrt(weights)
    largest = np.linalg.eigvalsh(roots[:, None] * flexibility(beam, points) * roots)[-1]
    if largest < _STILL * weights.sum() * beam.length**3 / beam.bending_stiffness.max():
        return math.inf
    return 1 / (2 * math.pi * math.sqrt(largest))


def _lumped(beam: Beam, masses: list[Mass]) -> Floats:
    """Places and sizes of two lumps in each bin, which have the first four moments of the mass that is spread in it.

    The bins follow the supports alone, so their number does not grow with that of the segments.
    """
    if not masses:
        return np.zeros((2, 0))
    ends = np.unique([0, *beam.supports, beam.length])
    width = np.diff(ends).max() / _BINS_IN_LONGEST_SPAN
    grids = (np.linspace(a, b, math.ceil((b - a) / width - 1e-9) + 1) for a, b in pairwise(ends))
    bins = np.unique(np.concatenate([ends, *grids]))
    spans = np.clip([(one.at - one.length / 2, one.at + one.length / 2) for one in masses], 0, beam.length)
    cuts = np.unique(np.concatenate((bins, spans.ravel())))
    per_length = np.zeros(len(cuts) - 1)
    for one, (first, last) in zip(masses, np.searchsorted(cuts, spans), strict=True):
        per_length[first:last] += one.mass / one.length
    h = np.diff(cuts)
    x = (cuts[:-1, None] + h[:, None] * (0.5 + np.array([-1, 1]) / math.sqrt(12))).ravel()
    weights = np.repeat(per_length * h / 2, 2)
    x, weights = x[weights > 0], weights[weights > 0]
    _, bin_of = np.unique(np.searchsorted(bins, x), return_inverse=True)
    total = np.bincount(bin_of, weights)
    mean = np.bincount(bin_of, weights * x) / total
    second, third = (np.bincount(bin_of, weights * (x - mean[bin_of]) ** power) / total for power in (2, 3))
    second = np.maximum(second, (1e-12 * width) ** 2)
    skew = third / (2 * second)
    reach = np.sqrt(second + skew**2)
    places = np.clip(np.concatenate((mean + skew - reach, mean + skew + reach)), 0, beam.length)
    return np.array([places, np.concatenate((total * (1 + skew / reach), total * (1 - skew / reach))) / 2])
