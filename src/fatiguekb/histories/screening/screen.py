"""Takes a signal piece by piece past every check, in memory that does not grow with its length."""

from collections.abc import Iterable, Iterator

import numpy as np

from fatiguekb.counting.points import Floats
from fatiguekb.histories.screening.drift import find_drift
from fatiguekb.histories.screening.oddities import Oddity, signal_checks
from fatiguekb.histories.screening.plateaus import LOOK_BACK, Extreme, FlatFinder
from fatiguekb.histories.screening.sample_outline import Outline
from fatiguekb.histories.screening.spikes import SpikeFinder

# Samples are taken in pieces of this one size, so that every file format gives the same sums to the last digit.
PIECE_SAMPLES = 1 << 18


def in_pieces(chunks: Iterable[Floats], size: int) -> Iterator[Floats]:
    left: Floats = np.empty(0)
    for chunk in chunks:
        if len(left):
            left, chunk = np.concatenate([left, chunk[: size - len(left)]]), chunk[size - len(left) :]
            if len(left) < size:
                continue
            yield left
        whole = len(chunk) - len(chunk) % size
        yield from (chunk[start : start + size] for start in range(0, whole, size))
        left = chunk[whole:]
    if len(left):
        yield left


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
