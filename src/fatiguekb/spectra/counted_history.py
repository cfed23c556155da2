"""A history as a spectrum: the keys inside `history = { ... }`, and its cycles, counted as the samples are read."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from fatiguekb.cases.typed_values import read_as, read_text
from fatiguekb.counting import Cycles, RainflowCounter
from fatiguekb.counting.range_mean_matrix import RangeMeanMatrix
from fatiguekb.counting.samples import LARGEST_SAMPLE
from fatiguekb.errors import BadValueError, blaming
from fatiguekb.evaluation.rows import Floats
from fatiguekb.histories.screening.oddities import Oddity
from fatiguekb.histories.screening.screen import PIECE_SAMPLES, Outline, Screen
from fatiguekb.histories.timing import NO_TIMES, Timing
from fatiguekb.rules.pack_format import Quantity
from fatiguekb.spectra.spectrum import Batch, LoadTable, NamedFile, Spectrum, check_keys, named_file, unit_of_numbers
from fatiguekb.tables.loggers.stored import in_pieces
from fatiguekb.units import format_number, matching_unit, read_value
from fatiguekb.units.conversions import MICROSTRAIN, strain_size
from fatiguekb.units.numerals import split_numeral
from fatiguekb.units.typography import plain

if TYPE_CHECKING:
    from fatiguekb.histories.channel import Channel

_FILE_KEYS = ("file", "column", "sheet", "encoding", "first_row", "time", "time_unit")
_KEYS = (*_FILE_KEYS, "values", "unit", "scale", "offset", "multiplier", "repeating", "sample_rate")
_EXAMPLE = 'Write history = { file = "load.csv", column = "stress" } or history = { values = [...], unit = "MPa" }'
_STRESS = "MPa"
# A search keeps this many cycles in memory (40 bytes each). Past that it counts the file again for each trial.
MOST_CYCLES_KEPT = 5_000_000
# Times are rounded, and a logger's clock is never exact.
_RATE_TOLERANCE = 0.02


@dataclass(frozen=True)
class _Typed:
    """Samples typed in the case."""

    values: Floats
    name: str = ""
    unit: str | None = None
    timing: Timing = NO_TIMES

    def read(self) -> Iterator[Floats]:
        yield self.values

    def row_of(self, position: int) -> int:
        return position + 1

    def reading(self) -> None:
        return None


# A source of samples. Its `timing` and `reading` hold once they have been read.
Samples: TypeAlias = "_Typed | Channel"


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
            for start in range(0, len(cycles), PIECE_SAMPLES):
                yield self._as_loads(cycles.select(slice(start, start + PIECE_SAMPLES)))
        elif not counted:
            # A flat history has no cycle, but its one load can still yield or break the part.
            nothing, at_start = np.zeros(1), np.zeros(1, np.int64)
            yield Cycles(nothing, np.full(1, self._first), nothing, at_start, at_start)

    def _as_loads(self, cycles: Cycles) -> Cycles:
        with np.errstate(over="ignore"):  # the rules refuse an infinite load by its rows
            ranges, means = cycles.ranges * abs(self.factor), cycles.means * self.factor + self.offset
        return replace(cycles, ranges=ranges, means=means)

    def _batch(self, cycles: Cycles) -> Batch:
        loads = self.load.loads(self.unit, cycles.ranges / 2, cycles.means)
        return Batch(loads, cycles.counts, cycles.starts, cycles.ends)


def read_history(load: LoadTable) -> History:
    entries = load.entries
    if ("file" in entries) == ("values" in entries):
        raise load.refusal("A history needs either a file or its values", _EXAMPLE)
    with blaming(load.case.file, load.key):
        check_keys(entries, _KEYS if "file" in entries else [key for key in _KEYS if key not in _FILE_KEYS])
        scale, time_unit = load.entry("scale", _read_scale), load.entry("time_unit", _read_time_unit)
        typed = load.entry("values", _read_values)
        samples, files = (typed, {}) if typed else _from_file(load, time_unit)
        microstrain = _microstrain(samples, load.entry("unit", read_text), scale) if _STRESS in load.units else None
        if microstrain:
            unit, factor = _STRESS, microstrain
        else:
            unit, factor = unit_of_numbers(load, entries.get("unit"), samples.unit, scale)
    multiplier = load.multiplier
    strain_offset = load.entry("offset", _read_microstrain) if microstrain else None
    repeating = load.entry("repeating", lambda typed: read_as(typed, Quantity(title="", type="flag")))
    sample_rate = load.entry("sample_rate", _read_rate)
    offset = load.entry("offset", lambda typed: read_value(typed, unit)) if strain_offset is None else None
    return History(
        kind="history",
        keys=dict.fromkeys(load.names(unit), load.key),
        notices=load.unused_means(unit),
        files=files,
        load=load,
        samples=samples,
        unit=unit,
        factor=factor * multiplier,
        offset=(offset or 0.0) * multiplier,
        strain_offset=(strain_offset or 0.0) * multiplier,
        is_strain=bool(microstrain),
        repeating=bool(repeating),
        repeating_is_stated=repeating is not None,
        sample_rate=sample_rate,
    )


def _microstrain(samples: Samples, stated: str | None, scale: float | None) -> float | None:
    """The microstrain in one unit of the samples, if they are a strain. With a `scale`, `stated` holds after it."""
    size = strain_size(stated or samples.unit or "", samples.name)
    if size is None:
        if (stated or samples.unit or "").strip() == "%":
            raise BadValueError("Per cent could be of anything", 'If it is a strain, set unit = "% strain"')
        return None
    if stated is None and scale is not None and abs(scale) != 1:
        # Taken as a strain, a scale that was meant to give a stress would be applied twice over.
        problem = f"The column is in {samples.unit}, and nothing says what `scale` turns that into"
        raise BadValueError(problem, 'Add unit = "MPa" or unit = "microstrain", or remove `scale` to use the modulus')
    if stated and samples.unit and scale is None and not math.isclose(strain_size(samples.unit, stated) or 0, size):
        problem = f"The unit is {stated}, but the column is headed {samples.unit}"
        raise BadValueError(problem, "Remove `unit` to use the heading's, or add the `scale` from a sensor's unit")
    return size / MICROSTRAIN * (scale or 1)


def _read_microstrain(typed: object) -> float | None:
    """A typed strain in microstrain, or None for a value that is no strain, such as a stress."""
    numeral, unit = split_numeral(plain(read_text(typed)))
    size = strain_size(unit)
    return size and float(numeral.value("unknown")) * size / MICROSTRAIN


def _read_scale(typed: object) -> float:
    if scale := read_value(typed, ""):
        return scale
    raise BadValueError("A scale of zero would leave no load", "Remove it, or give the factor on every sample")


def _read_rate(typed: object) -> float:
    if (rate := read_value(typed, "Hz")) > 0:
        return rate
    raise BadValueError("It must be above zero", 'Give the samples a second, such as "100 Hz"')


def _read_time_unit(typed: object) -> str:
    matching_unit(read_text(typed), ["s"])
    return read_text(typed)


def _read_values(typed: object) -> _Typed:
    if not isinstance(typed, list) or not typed:
        raise BadValueError("It must be a list of one or more numbers", _EXAMPLE)
    values = np.empty(len(typed))
    for position, item in enumerate(typed):
        try:
            values[position] = read_value(item, "")
        except BadValueError as error:
            mend = "Give plain, finite numbers, and their unit as `unit`"
            raise BadValueError(f"Value {position + 1}: {error.problem}", mend) from None
        if abs(values[position]) > LARGEST_SAMPLE:
            raise BadValueError(f"Value {position + 1} is too large to count", "Check its exponent")
    return _Typed(values)


def _from_file(load: LoadTable, time_unit: str | None) -> tuple[Samples, dict[str, str]]:
    entries = load.entries
    column = read_text(entries["column"]) if "column" in entries else None
    time = entries.get("time", True)
    time = time if isinstance(time, bool) else read_text(time)
    file = named_file(load)
    channel = _channel(file, column, time, time_unit)
    doubts = [one for one in channel.table.skipped if f"the unit of {channel.name.rpartition('/')[2]}," in one]
    if doubts and not channel.unit and "unit" not in entries:
        raise BadValueError(f"The numbers have no unit. Skipped: {doubts[0]}", "Add unit, and scale if they need one")
    return channel, file.files


@lru_cache(maxsize=1)
def _channel(file: NamedFile, column: str | None, time: str | bool, time_unit: str | None) -> "Channel":
    """Open a file's channel. It is kept, since a study asks for the same one hundreds of times."""
    from fatiguekb.histories.channel import Channel

    table = file.open([name for name in (column, time) if isinstance(name, str)])
    return Channel(table, column, time, time_unit, file.conventions)
