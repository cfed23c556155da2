"""Takes a signal piece by piece past every check, in memory that does not grow with its length."""

import numpy as np

from fatiguekb.counting.points import Floats
from fatiguekb.histories.screening.oddities import DriftCheck, Oddity, Stretch, signal_checks
from fatiguekb.histories.screening.plateaus import LOOK_BACK, Extreme, FlatFinder
from fatiguekb.histories.screening.spikes import SpikeFinder

# Samples are taken in pieces of this one size, so that every file format gives the same sums to the last digit.
PIECE_SAMPLES = 1 << 18


class Outline:
    """A signal in a fixed size: the lowest, highest and sum of each `stride` samples. A short one is kept whole."""

    _MOST_STRETCHES = 1024
    _JOINS = (np.minimum, np.maximum, np.add)

    def __init__(self) -> None:
        self.samples = 0
        self.stride = 1
        self.lows: Floats = np.empty(0)
        self.highs: Floats = np.empty(0)
        self.sums: Floats = np.empty(0)

    @property
    def middles(self) -> Floats:
        """The position of the middle of each stretch."""
        return np.arange(len(self.lows), dtype=float) * self.stride + (self.stride - 1) / 2

    def add(self, samples: Floats) -> None:
        kept = [self.lows, self.highs, self.sums]
        while self.samples + len(samples) > self.stride * self._MOST_STRETCHES:
            pairs = np.arange(0, len(kept[0]), 2)
            kept = [join.reduceat(values, pairs) for join, values in zip(self._JOINS, kept, strict=True)]
            self.stride *= 2
        whole, begun = divmod(self.samples, self.stride)
        cuts = np.maximum(np.arange(-begun, len(samples), self.stride), 0)
        for place, join in enumerate(self._JOINS):
            new = join.reduceat(samples, cuts)
            if begun:
                new[0] = join(new[0], kept[place][-1])
            kept[place] = np.concatenate([kept[place][:whole], new])
        self.lows, self.highs, self.sums = kept
        self.samples += len(samples)


class Screen:
    def __init__(self) -> None:
        self._checks = checks = signal_checks()
        self.outline = Outline()
        self.lowest, self.highest = Extreme(-1, checks.clipping), Extreme(1, checks.clipping)
        self._spikes, self._flats = SpikeFinder(checks.spike), FlatFinder(checks.flat)
        self._tail: Floats = np.empty(0)
        self._moves = self._reversals = 0  # in the start of each piece

    @np.errstate(over="ignore", invalid="ignore")
    def add(self, piece: Floats) -> None:
        old, window = len(self._tail), np.concatenate([self._tail, piece])
        origin = self.outline.samples - old
        steps = np.diff(window)
        np.abs(steps, out=steps)
        self.outline.add(piece)
        self._spikes.add(window, steps, origin)
        self._flats.add(window, steps, origin, old)
        for extreme in (self.lowest, self.highest):
            extreme.add(window, origin, old)
        signs = np.sign(np.diff(piece[:LOOK_BACK]))
        signs = signs[signs != 0]
        self._moves += len(piece[:LOOK_BACK]) - 1
        self._reversals += int(np.count_nonzero(signs[1:] != signs[:-1]))
        self._tail = window[-LOOK_BACK:].copy()

    @np.errstate(all="ignore")
    def oddities(self) -> list[Oddity]:
        """All that the checks found, once every piece is in."""
        samples, checks = self.outline.samples, self._checks
        if samples < checks.fewest_samples or self._reversals > checks.peak_list_reversals * self._moves:
            return []
        span = self.highest.value - self.lowest.value
        clipped = list(filter(None, (extreme.clipping(samples) for extreme in (self.highest, self.lowest))))
        has_cycles = self._reversals >= checks.drift.fewest_reversals or samples > LOOK_BACK
        found = (
            self._spikes.finish(self._tail, samples - len(self._tail), span),
            *clipped,
            self._flats.finish(samples, [one.stretches[0].value for one in clipped]),
            find_drift(self.outline, checks.drift) if has_cycles else None,
        )
        return [one for one in found if one]


def find_drift(outline: Outline, check: DriftCheck) -> Oddity | None:
    """Find a mean that moves steadily one way through the record, and takes the peaks and valleys with it."""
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
