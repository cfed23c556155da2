"""Finds drift: a mean that moves steadily one way through the record, and takes the peaks and valleys with it."""

import numpy as np

from fatiguekb.counting.points import Floats
from fatiguekb.histories.screening.oddities import DriftCheck, Oddity, Stretch
from fatiguekb.histories.screening.sample_outline import Outline


def find_drift(outline: Outline, check: DriftCheck) -> Oddity | None:
    lows, highs, means = _parts(outline, check.parts)
    along = np.linspace(0, 1, len(means))
    if not np.ptp(means) or not abs(np.corrcoef(along, means)[0, 1]) >= check.least_correlation:
        return None
    # Medians, so that a spike moves nothing.
    half = len(means) // 2
    shift, *followers = (float(np.median(one[half:] - one[:-half])) * 2 for one in (means, lows, highs))
    usual_range = float(np.median(highs - lows)) - abs(shift) / check.parts
    share = abs(shift) / (abs(shift) + usual_range)
    if not share >= check.least_share_of_range or min(one / shift for one in followers) < check.least_following:
        return None
    levels = np.add(*_parts(outline, 4 * check.parts)[:2]) / 2
    kept = np.abs(np.diff(levels)) < check.stairs_tolerance * abs(shift) / len(levels)
    is_ramp = usual_range <= check.stairs_tolerance * abs(shift) / check.parts
    if is_ramp or kept.mean() >= check.stairs or np.abs(np.diff(means)).max() > check.largest_step * abs(shift):
        return None
    return Oddity("drift", (Stretch(0, outline.samples - 1, shift),), 1, share)


def _parts(outline: Outline, count: int) -> tuple[Floats, Floats, Floats]:
    """The lowest, the highest and the mean of each of so many equal parts."""
    cuts = np.unique(np.arange(count) * len(outline.lows) // count)
    sizes = np.diff(cuts * outline.stride, append=outline.samples)
    means = np.add.reduceat(outline.sums, cuts) / sizes
    return np.minimum.reduceat(outline.lows, cuts), np.maximum.reduceat(outline.highs, cuts), means
