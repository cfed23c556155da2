"""The damage-equivalent range of counted cycles."""

import math

import numpy as np

from fatiguekb.counting.cycles import Cycles


class EquivalentRange:
    """The one range that does, in so many `cycles`, the Miner damage of all those added, on a line of this `slope`.

    That is (Σ n range^slope / cycles)^(1 / slope): no knee, and no correction for the mean.
    """

    def __init__(self, slope: float, cycles: float) -> None:
        self.slope, self.cycles = slope, cycles
        # Ranges are summed as shares of the largest, so that no power overflows.
        self._largest = self._sum = 0.0

    def add(self, counted: Cycles) -> None:
        if len(counted):
            largest = max(self._largest, float(counted.ranges.max()))
            self._sum *= (self._largest / largest) ** self.slope
            self._sum += float(np.sum(counted.counts * (counted.ranges / largest) ** self.slope))
            self._largest = largest

    @property
    def value(self) -> float:
        try:
            return self._largest * math.pow(self._sum / self.cycles, 1 / self.slope)
        except OverflowError:
            return math.inf
