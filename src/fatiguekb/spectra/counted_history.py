"""A history as a spectrum: its rainflow cycles, counted as the samples are read."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Protocol

import numpy as np

from fatiguekb.counting import Cycles, RainflowCounter
from fatiguekb.counting.range_mean_matrix import RangeMeanMatrix
from fatiguekb.counting.samples import LARGEST_SAMPLE
from fatiguekb.evaluation.rows import Floats
from fatiguekb.histories.screening import PIECE_SAMPLES, Oddity, Screen, in_pieces
from fatiguekb.histories.screening.sample_outline import Outline
from fatiguekb.histories.timing import Timing
from fatiguekb.spectra.spectrum import Batch, LoadTable, Spectrum
from fatiguekb.tables.what_was_read import Reading
from fatiguekb.units import format_number

# A search keeps this many cycles in memory (40 bytes each). Past that it counts the file again for each trial.
MOST_CYCLES_KEPT = 5_000_000
# Times are rounded, and a logger's clock is never exact.
_RATE_TOLERANCE = 0.02


class Samples(Protocol):
    """A source of samples. `timing` and `reading` hold once they have been read."""

    @property
    def name(self) -> str: ...

    @property
    def unit(self) -> str | None: ...

    @property
    def timing(self) -> Timing: ...

    def read(self) -> Iterator[Floats]: ...

    def row_of(self, position: int) -> int: ...

    def reading(self) -> Reading | None: ...


@dataclass(kw_only=True)
class History(Spectrum):
    """Samples to be counted. One times `factor`, plus `offset`, is the load in the engine's `unit`.

    For a strain, `factor` gives microstrain until `as_stress` has been through it.
    """

    load: LoadTable
    samples: Samples
    unit: str
    factor: float
    offset: float
    is_strain: bool = False
    strain_offset: float = 0.0
    repeating: bool
    repeating_is_stated: bool
    sample_rate: float | None = None  # as the case states it
    screen: Screen = field(init=False, default_factory=Screen)
    matrix: RangeMeanMatrix | None = field(init=False, default=None)
    _kept: list[Batch] | None = field(init=False, default=None)
    _cycles: int = field(init=False, default=0)  # rows of the first count
    _first: float = field(init=False, default=0.0)  # the load at the first sample

    @property
    def row_word(self) -> str:
        return "row" if self.files else "value"

    @property
    def outline(self) -> Outline:
        return self.screen.outline

    @cached_property
    def oddities(self) -> list[Oddity]:
        return self.screen.oddities()

    @property
    def peak(self) -> float:
        """The size of the largest load."""
        return max(abs(end.value * self.factor + self.offset) for end in (self.screen.lowest, self.screen.highest))

    @property
    def timing(self) -> Timing:
        """The file's times, or else those by the case's sample rate, which may not contradict the file."""
        timing, stated = self.samples.timing, self.sample_rate
        if stated is None:
            return timing
        rate = (self.outline.samples - 1) / timing.span if timing.span else timing.sample_rate
        if rate and abs(rate / stated - 1) > _RATE_TOLERANCE:
            problem = f"It is {format_number(stated, 6)} Hz, but the file's own is {format_number(rate, 6)} Hz"
            raise self.load.refusal(problem, "Remove it to go by the file", "sample_rate")
        return timing if rate else timing.at_rate(stated, "case")

    def as_stress(self, per_microstrain: float) -> "History":
        offset = self.offset + self.strain_offset * per_microstrain
        return replace(self, factor=self.factor * per_microstrain, offset=offset, strain_offset=0.0)

    def batches(self) -> Iterator[Batch]:
        self.screen, self.matrix = Screen(), None
        self._cycles = 0
        for cycles in self._count(self.screen.add):
            self._cycles += len(cycles)
            if cycles.counts[0] and max(cycles.ranges.max() / 2, np.abs(cycles.means).max()) < LARGEST_SAMPLE:
                self.matrix = self.matrix or RangeMeanMatrix(self._first)
                self.matrix.add(cycles.ranges, cycles.means, cycles.counts)
            yield self._batch(cycles)
        if reading := self.samples.reading():
            self.readings = [replace(reading, file=name) for name in self.files]

    def closed(self) -> Iterator[Batch]:
        """The cycles of a pass that follows another."""
        return map(self._batch, replace(self, repeating=True)._count())

    def again(self) -> Iterator[Batch]:
        if self._cycles > MOST_CYCLES_KEPT:
            return map(self._batch, self._count())
        self._kept = self._kept or list(map(self._batch, self._count()))
        return iter(self._kept)

    def sketch(self) -> Batch | None:
        if self._cycles <= MOST_CYCLES_KEPT or self.matrix is None:
            return None
        ranges, means, counts = self.matrix.cells()
        places = np.arange(len(counts))
        return self._batch(Cycles(ranges, means, counts, places, places))

    def rows_of(self, start: int, end: int) -> list[int]:
        return [self.samples.row_of(start), self.samples.row_of(end)]

    def place(self, start: int, end: int) -> str:
        first, last = self.rows_of(start, end)
        return f"the cycle between {self.row_word}s {first} and {last}" if first != last else "the steady load"

    def _count(self, seen: Callable[[Floats], None] | None = None) -> Iterator[Cycles]:
        """Count the samples, and give the cycles as loads. `seen` is shown each piece."""
        counter, counted = RainflowCounter(self.repeating), False
        for number, piece in enumerate(in_pieces(self.samples.read(), PIECE_SAMPLES)):
            if number == 0:
                self._first = float(piece[0]) * self.factor + self.offset
            if seen:
                seen(piece)
            if cycles := counter.feed(piece):
                counted = True
                yield self._as_loads(cycles)
        if cycles := counter.finish():
            yield from (
                self._as_loads(cycles.select(slice(start, start + PIECE_SAMPLES)))
                for start in range(0, len(cycles), PIECE_SAMPLES)
            )
        elif not counted:
            # A flat history has no cycle, but its one load can still yield or break the part.
            nothing, start = np.zeros(1), np.zeros(1, np.int64)
            yield Cycles(nothing, np.full(1, self._first), nothing, start, start)

    def _as_loads(self, cycles: Cycles) -> Cycles:
        with np.errstate(over="ignore"):  # the rules refuse an infinite load by its rows
            ranges, means = cycles.ranges * abs(self.factor), cycles.means * self.factor + self.offset
        return replace(cycles, ranges=ranges, means=means)

    def _batch(self, cycles: Cycles) -> Batch:
        loads = self.load.loads(self.unit, cycles.ranges / 2, cycles.means)
        return Batch(loads, cycles.counts, cycles.starts, cycles.ends)
