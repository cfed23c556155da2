"""Finds where a signal stops moving: clipping at its extremes, and flat stretches anywhere.

Test programmes hold their loads too. They give themselves away by how they get there: in one step, by a straight ramp,
or after peaks that are all alike.
"""

import math
from collections import Counter

import numpy as np

from fatiguekb.counting.points import Flags, Floats, Indices
from fatiguekb.histories.screening.oddities import ClippingCheck, FlatCheck, Oddity, Stretch

# The samples that a check may look back on, also from the start of a piece.
LOOK_BACK = 4096
_MOST_TRIED = 50
_NOISE_OF_ARITHMETIC = 1e-6  # of the range; single precision has about a tenth of this
_STRAIGHT = 1e-3  # of a ramp's height


class Extreme:
    """The highest sample so far or, with a `sign` of -1, the lowest, and how the signal meets it."""

    def __init__(self, sign: int, check: ClippingCheck) -> None:
        self._sign, self._check = sign, check
        self._start_at(-math.inf)

    def _start_at(self, top: float) -> None:
        self._top, self._count = top, 0
        self._next, self._next_count, self._resolution = -math.inf, 0, 0.0
        # For each time it was met: where, the value before, and whether the signal ran into it rather than was led.
        self._touches: list[tuple[Stretch, float, bool]] = []

    @property
    def value(self) -> float:
        return self._sign * self._top

    @property
    def position(self) -> int:
        return self._touches[0][0].first

    def add(self, window: Floats, origin: int, old: int) -> None:
        top = float(window[old:].max() if self._sign > 0 else -window[old:].min())
        if top < self._top:
            return
        if top > self._top:
            self._start_at(top)
        is_met = window[old:] == self.value
        self._count += int(np.count_nonzero(is_met))
        if len(self._touches) >= _MOST_TRIED:
            self._next_count += int(np.count_nonzero(window[old:] == self._sign * self._next))
            return
        window = self._sign * window
        below = float(window[old:].max(where=~is_met, initial=-math.inf))
        if below > self._next:
            self._next, self._next_count = below, 0
        self._next_count += int(np.count_nonzero(window[old:] == self._next))
        firsts, ends = (old + places[:_MOST_TRIED] for places in _runs(is_met))
        if self._count > 1:
            self._resolution = _resolution(window[max(firsts[0] - 1000, 0) : firsts[0] + 1000])
        for first, end in zip(firsts.tolist(), ends.tolist(), strict=True):
            is_held = end - first >= self._check.shortest_hold
            ran_in = is_held and not _is_led(window[: first + 1], self._resolution, self._check.least_steepness)
            stretch = Stretch(origin + first, origin + end - 1, self.value)
            self._touches.append((stretch, float(window[max(first - 1, 0)]), ran_in))

    def clipping(self, samples: int) -> Oddity | None:
        check, touches = self._check, self._touches
        # A load that goes slack rests at zero, and the rounded top of a slow wave is not much commoner than its flanks.
        piled_up = self._count > check.times_next_value * self._next_count
        if not self._top or not (piled_up or self._top - self._next > check.counts_beyond_next * self._resolution):
            return None
        held = [stretch for stretch, _, ran_in in touches if ran_in and stretch.last < samples - 1]
        long = sum(stretch.last - stretch.first + 1 >= check.shortest_hold for stretch, _, _ in touches)
        approaches = len({round(before / self._top / _NOISE_OF_ARITHMETIC, 0) for _, before, _ in touches})
        differing = max(check.fewest_touches, check.share_of_touches_differing * len(touches))
        if 2 * len(held) > long or (piled_up and approaches >= differing and 2 * long < len(touches)):
            return Oddity("clipping", tuple(stretch for stretch, _, _ in touches), self._count, self._count / samples)
        return None


class FlatFinder:
    def __init__(self, check: FlatCheck) -> None:
        self._check = check
        self._found: list[Stretch] = []
        self._is_open = False  # the last one found runs to the end of what has been seen

    def add(self, window: Floats, steps: Floats, origin: int, old: int) -> None:
        shortest = self._check.shortest
        start = max(old - shortest, 0)  # far enough back to find one that was too short when last seen
        is_still = steps[start:] == 0
        was_open, self._is_open = self._is_open, False
        if not was_open and np.count_nonzero(is_still) < shortest - 1:
            return
        firsts, lasts = (start + places for places in _runs(is_still))
        longest = np.argsort(firsts - lasts, kind="stable")[:_MOST_TRIED]
        for run in sorted({0, *longest.tolist()}):
            first, last = int(firsts[run]), int(lasts[run])
            if was_open and run == 0:
                self._found[-1] = self._found[-1]._replace(last=origin + last)
            elif last - first + 1 >= shortest and last >= old and self._is_odd(window[: first + 1][-LOOK_BACK:]):
                self._found.append(Stretch(origin + first, origin + last, float(window[first])))
            else:
                continue
            self._is_open = last == len(window) - 1

    def finish(self, samples: int, clipped_at: list[float]) -> Oddity | None:
        at_value = Counter(stretch.value for stretch in self._found)
        flats = [one for one in self._found if at_value[one.value] < self._check.rests and one.value not in clipped_at]
        flats.sort(key=lambda stretch: stretch.first - stretch.last)
        share = sum(stretch.last - stretch.first + 1 for stretch in flats) / samples
        return Oddity("flat", tuple(flats), len(flats), share) if flats else None

    def _is_odd(self, approach: Floats) -> bool:
        """Whether a signal that was lively up to the last of these samples has no reason to stop there."""
        check, steps = self._check, np.diff(approach)
        if np.count_nonzero(steps[-check.shortest :]) < check.least_moving * check.shortest:
            return False
        moving = np.flatnonzero(steps[:-1])
        peaks = approach[moving[1:][np.diff(np.sign(steps[moving])) != 0]][-4:]
        value = approach[-1]
        if len(peaks) < 4:
            return False
        if _is_straight(_last_rise(approach * np.sign(steps[-1])), _resolution(approach[-1000:]), check.shortest // 4):
            return False
        tolerance = check.pause_tolerance * np.ptp(peaks)
        is_steady = np.abs(peaks[2:] - peaks[:2]).max() <= tolerance
        return not (is_steady and np.abs(np.array([0, *peaks[2:], peaks[2:].mean()]) - value).min() <= tolerance)


def _runs(mask: Flags) -> tuple[Indices, Indices]:
    """Where each run of true values starts, and the place after its end."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return edges[::2], edges[1::2]


def _resolution(samples: Floats) -> float:
    """The count of the converter, or the last digit written; 0 if the samples are not rounded to one."""
    steps = np.diff(samples)
    sizes = np.abs(np.concatenate([steps, np.diff(steps)]))
    sizes = sizes[sizes > _NOISE_OF_ARITHMETIC * np.abs(samples).max()]
    if not len(sizes):
        return 0.0
    counts = sizes / sizes.min()
    return float(sizes.min()) if np.abs(counts - counts.round()).max() < 0.1 else 0.0


def _last_rise(approach: Floats) -> Floats:
    """The samples that rise without a break to the last, without it: a ramp may end between two samples."""
    breaks = np.flatnonzero(np.diff(approach[-1000:]) <= 0)
    return approach[-1000:][breaks[-1] + 1 if len(breaks) else 0 : -1]


def _is_straight(rise: Floats, resolution: float, fewest: int = 3) -> bool:
    ramp = rise[1:]
    if len(ramp) < fewest:
        return False
    bend = np.abs(ramp - np.linspace(ramp[0], ramp[-1], len(ramp))).max()
    return bool(bend <= max(1.01 * resolution, _STRAIGHT * np.ptp(ramp)))


def _is_led(approach: Floats, resolution: float, least_steepness: float) -> bool:
    """Whether the last of these samples was reached as a programme would: from a hold, by a ramp, or easing in."""
    rise = _last_rise(approach)
    if len(rise) < 4:
        before = approach[: len(approach) - len(rise)][-2:]
        return not len(rise) or len(before) < 2 or before[0] in (before[1], approach[-1])
    steps = np.diff(rise)
    return _is_straight(rise, resolution) or bool(steps[-1] < least_steepness * steps.max())
