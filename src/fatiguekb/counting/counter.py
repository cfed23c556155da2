"""Counts a history, whole or chunk by chunk."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fatiguekb.counting.cycles import HALF, Cycles, CycleTable
from fatiguekb.counting.points import Points, join, one_point
from fatiguekb.counting.residue import Residue
from fatiguekb.counting.reversals import ReversalFinder
from fatiguekb.counting.samples import checked_samples

BLOCK_SAMPLES = 131_072
# Rows set aside before the number of cycles is known. Those never written take address space but no memory.
MOST_ROWS_RESERVED = 1 << 24


def rainflow(samples: ArrayLike, repeating: bool = False) -> Cycles:
    """Count the cycles of a history to ASTM E1049.

    Ranges that never close are half cycles. With `repeating`, the history is one pass of a load that starts again
    where it ends, and every cycle is whole. Anything but a row of finite numbers raises `InputError`.
    """
    return RainflowCounter(repeating)._count(checked_samples(samples, 0), last=True)


class RainflowCounter:
    """Counts a history too long to hold, remembering only the reversals still open.

    What `feed` and `finish` return adds up to the cycles of `rainflow`, positions included, wherever the cuts fall.
    """

    def __init__(self, repeating: bool = False) -> None:
        self._repeating = repeating
        self._finder = ReversalFinder()
        self._residue = Residue(repeating)
        self._finished = False

    def feed(self, chunk: ArrayLike) -> Cycles:
        """The cycles that these next samples complete. A refused chunk leaves the counter as it was."""
        return self._count(checked_samples(chunk, self._finder.samples_seen), last=False)

    def finish(self) -> Cycles:
        """End the history, and return the cycles not yet given."""
        return self._count(np.empty(0), last=True)

    def _count(self, samples: NDArray[Any], last: bool) -> Cycles:
        if self._finished:
            raise RuntimeError("This count is finished. Make a new RainflowCounter for another history.")
        self._finished = last
        table = CycleTable(min(len(samples) + (len(self._residue) + 1 if last else 0), MOST_ROWS_RESERVED))
        self._residue.extend(_reversals(self._finder, samples, last), table)
        if last:
            still_open = self._residue.drain()
            if self._repeating:
                return _close_round(still_open, table)
            table.add(still_open[:-1], still_open[1:], HALF)
        return table.finish()


def _reversals(finder: ReversalFinder, samples: NDArray[Any], last: bool) -> Iterator[Points]:
    for start in range(0, len(samples), BLOCK_SAMPLES):
        yield finder.feed(samples[start : start + BLOCK_SAMPLES])
    if last:
        yield finder.finish()


def _close_round(still_open: Points, table: CycleTable) -> Cycles:
    """Count the residue of a repeating history from its largest peak round to that peak again."""
    if not still_open:
        return table.finish()
    peak = int(still_open.values.argmax())
    # With a bottomless valley in front, no real range holds the starting point, so all close as whole cycles.
    lap = join((one_point(-np.inf, 0), still_open[peak:], still_open[: peak + 1]))
    first_row = len(table)
    # Where the end meets the start, either may prove to be no reversal, so they are found afresh.
    turns = _reversals(ReversalFinder(), lap.values, last=True)
    Residue(repeating=False).extend((lap.take(run.positions) for run in turns), table)
    cycles = table.finish()
    starts, ends = cycles.starts[first_row:], cycles.ends[first_row:]
    starts[:], ends[:] = np.minimum(starts, ends), np.maximum(starts, ends)
    return cycles
