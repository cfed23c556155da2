"""Finds the peaks and valleys of a history that arrives block by block."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fatiguekb.counting.points import NO_POINTS, Flags, Points, one_point


class ReversalFinder:
    """Finds peaks and valleys, which alternate. The history's ends are among them; a plateau is its first sample."""

    def __init__(self) -> None:
        self.samples_seen = 0
        # The latest level reached: a reversal if the history turns back from it or ends on it.
        self._level = 0.0
        self._level_position = 0
        self._rising: bool | None = None

    def feed(self, block: NDArray[Any]) -> Points:
        """The reversals that a block of one or more samples confirms."""
        values = np.empty(len(block) + 1, np.float64)
        values[0] = self._level if self.samples_seen else block[0]
        values[1:] = block
        offset = self.samples_seen - 1
        self.samples_seen += len(block)

        rising = values[1:] > values[:-1]
        flat = values[1:] == values[:-1]
        if flat.any():
            rising = _carry_across_flats(rising, flat)
            if not len(rising):
                self._level = values[0]
                return NO_POINTS

        # turning[i]: the step from values[i] goes against the step before it.
        turning = np.empty(len(rising), np.bool_)
        turning[0] = bool(rising[0]) != self._rising
        np.not_equal(rising[1:], rising[:-1], out=turning[1:])
        positions = turning.nonzero()[0]
        reversals = Points(values.take(positions, mode="wrap"), positions)
        positions += offset
        if turning[0]:
            positions[0] = self._level_position

        self._level = values[-1]
        self._level_position = offset + len(rising)
        self._rising = bool(rising[-1])
        return reversals

    def finish(self) -> Points:
        """The last reversal. A history that never moved has none."""
        return NO_POINTS if self._rising is None else one_point(self._level, self._level_position)


def _carry_across_flats(rising: Flags, flat: Flags) -> Flags:
    """Give each flat step the direction of the next move. Those at the end have none yet, and are cut off."""
    flats = flat.nonzero()[0]
    run_ends = np.append((flats[1:] - flats[:-1] > 1).nonzero()[0], len(flats) - 1)
    lengths = np.diff(run_ends, prepend=-1)
    rising[flats] = rising.take(flats.take(run_ends) + 1, mode="clip").repeat(lengths)
    return rising[: len(rising) - lengths[-1]] if flat[-1] else rising
