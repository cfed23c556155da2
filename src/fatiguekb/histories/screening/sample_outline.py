"""An outline of a signal that stays the same size however long the signal is."""

import numpy as np

from fatiguekb.counting.points import Floats


class Outline:
    """The lowest sample, the highest and the sum of each stretch of `stride` samples; a short history is kept whole."""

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
