"""Finds spikes: a few samples that leap out of a signal and straight back."""

import numpy as np

from fatiguekb.counting.points import Flags, Floats, Indices
from fatiguekb.histories.screening.oddities import Oddity, SpikeCheck, Stretch

# Of the leaps in a piece, the largest so many are looked at: fewer once spikes have proved to be common.
_MOST_TRIED, _TRIED_IF_COMMON = 200, 10
_MOST_KEPT = 200
# A leap is a step of this many times the mean step of its block, which spares nearly all of any noise.
_BLOCK, _TIMES_MEAN_STEP = 128, 5


class SpikeFinder:
    def __init__(self, check: SpikeCheck) -> None:
        self._check = check
        self._found: list[tuple[float, bool, Stretch]] = []  # its jump, whether all around it is level, and where
        self._done = 0  # the position up to which steps have been looked at

    def add(self, window: Floats, steps: Floats, origin: int) -> None:
        """Look for spikes in a window. Its end waits for the next, which shows what follows it."""
        self._search(window, steps, origin, len(steps) - self._check.surroundings)

    def finish(self, tail: Floats, origin: int, span: float) -> Oddity | None:
        self._search(tail, np.abs(np.diff(tail)), origin, len(tail) - 1)
        found = [one for one in self._found if one[0] >= self._check.least_share_of_range * span]
        are_pulses = sum(level for _, level, _ in found) >= self._check.pulses
        spikes = tuple(stretch for _, level, stretch in found if not (level and are_pulses))
        return Oddity("spike", spikes, len(spikes)) if spikes else None

    def _search(self, window: Floats, steps: Floats, origin: int, end: int) -> None:
        start = self._done - origin
        if end <= start:
            return
        self._done = origin + end
        # The last block takes in the odd steps, so that none is too short to have a usual step.
        cuts = np.arange(0, max(len(steps) - _BLOCK, 0) + 1, _BLOCK)
        limits = _TIMES_MEAN_STEP * np.add.reduceat(steps, cuts) / np.diff(cuts, append=len(steps))
        leaps = start + np.flatnonzero(steps[start:end] > limits.min())
        leaps = leaps[steps[leaps] > limits[np.minimum(leaps // _BLOCK, len(cuts) - 1)]]
        tried = _MOST_TRIED if len(self._found) < _MOST_KEPT else _TRIED_IF_COMMON
        leaps = np.sort(leaps[np.argsort(-steps[leaps], kind="stable")[:tried]])
        starts = leaps[self._stand_alone(window, leaps + 1)] + 1
        taken = max((stretch.last for _, _, stretch in self._found), default=-2) - origin
        # A record's first sample has no step into it.
        for first in [0] * int(origin == start == 0 and 0 in leaps) + starts.tolist():
            widths = range(1, self._check.widest + 1) if first > taken + 1 else ()
            if spike := next(filter(None, (self._spike(window, first, width) for width in widths)), None):
                jump, level, (_, taken, value) = spike
                self._found.append((jump, level, Stretch(origin + first, origin + taken, value)))
        self._found = sorted(self._found, key=lambda one: -one[0])[:_MOST_KEPT]

    def _stand_alone(self, window: Floats, firsts: Indices) -> Flags:
        """A quick test of many at once: the widest spike from each place must outreach the samples nearby."""
        check = self._check
        offsets = np.arange(-check.nearby, check.widest + check.nearby)
        places = firsts[:, None] + offsets
        is_core = (offsets >= 0) & (offsets < check.widest)
        places = np.where((places < len(window)) | is_core, places, firsts[:, None] - 1)
        around = window[np.clip(places, 0, len(window) - 1)]
        distances = np.abs(around - np.sort(around[:, ~is_core])[:, check.nearby, None])
        steps = np.abs(np.diff(around))
        at_core = is_core[1:] | is_core[:-1]
        by_distance: Flags = distances[:, is_core].max(axis=1) > check.times_nearby * distances[:, ~is_core].max(axis=1)
        by_step: Flags = steps[:, at_core].max(axis=1) > check.times_nearby * steps[:, ~at_core].max(axis=1)
        return by_distance | by_step

    def _spike(self, window: Floats, first: int, width: int) -> tuple[float, bool, Stretch] | None:
        check, end = self._check, first + width
        before, after = window[max(first - check.surroundings, 0) : first], window[end : end + check.surroundings]
        others, edges = np.concatenate([before, after]), np.concatenate([before[-1:], after[:1]])
        if end > len(window) or len(others) < 2 * check.nearby:
            return None
        value = float(max(window[first:end], key=lambda sample: abs(2 * sample - edges[0] - edges[-1])))
        jump = float(np.abs(value - edges).min())
        # A load may well start from nothing, and end so.
        if abs(edges[0] - edges[-1]) > jump / 2 or (len(edges) == 1 and value == 0):
            return None
        near = before[-check.nearby :], after[: check.nearby]

        def stands_out(size: float, nearby: Floats, usual: Floats, times: float) -> bool:
            tops_nearby = bool(size > check.times_nearby * nearby.max())
            return tops_nearby and size > times * _quantile(usual, check.usual_quantile)

        middle = _quantile(others, 1 / 2)
        distances = np.abs(np.concatenate(near) - middle), np.abs(others - middle)
        steps = _steps(*near), _steps(before, after)
        if stands_out(abs(value - middle), *distances, check.times_usual_distance) or stands_out(
            jump, *steps, check.times_usual_step
        ):
            is_level = not _quantile(steps[1], 1 / 2) and not steps[0].any()
            return None if is_level and len(edges) == 1 else (jump, is_level, Stretch(first, end - 1, value))
        return None


def _quantile(values: Floats, share: float) -> float:
    """A quantile, many times quicker than numpy's, for so few values."""
    return float(np.sort(values)[round(share * (len(values) - 1))])


def _steps(before: Floats, after: Floats) -> Floats:
    steps: Floats = np.abs(np.concatenate([np.diff(before), np.diff(after)]))
    return steps
