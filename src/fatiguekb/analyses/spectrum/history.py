"""A history as a spectrum: its rainflow cycles, counted as the samples are read."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, Protocol

import numpy as np

from fatiguekb.analyses.counting import Cycles, RainflowCounter
from fatiguekb.analyses.counting.samples import LARGEST_SAMPLE
from fatiguekb.analyses.spectrum.loads import Batch, LoadTable, Spectrum, check_keys
from fatiguekb.analyses.spectrum.sources import NamedFile, named_file, read_multiplier, unit_of_numbers
from fatiguekb.analyses.spectrum.tallies import Outline, RangeMeanMatrix
from fatiguekb.cases.values import read_as, read_text
from fatiguekb.errors import BadValueError
from fatiguekb.evaluation.rows import Floats
from fatiguekb.rules.schema import Quantity
from fatiguekb.units import read_value

# Samples are counted in pieces of this one size, so that every file format gives the same sums to the last digit.
PIECE_SAMPLES = 1 << 18
# A search keeps this many cycles in memory (40 bytes each). Past that it counts the file again for each trial.
MOST_CYCLES_KEPT = 5_000_000

_FILE_KEYS = ("file", "column", "sheet", "encoding", "time")
_KEYS = (*_FILE_KEYS, "values", "unit", "scale", "offset", "multiplier", "repeating")
_EXAMPLE = 'Write history = { file = "load.csv", column = "stress" } or history = { values = [...], unit = "MPa" }'


class Samples(Protocol):
    @property
    def unit(self) -> str | None: ...

    def read(self) -> Iterator[Floats]: ...

    def row_of(self, position: int) -> int: ...


@dataclass(frozen=True)
class _Typed:
    values: Floats
    unit: str | None = None

    def read(self) -> Iterator[Floats]:
        yield self.values

    def row_of(self, position: int) -> int:
        return position + 1


@dataclass(kw_only=True)
class History(Spectrum):
    """A sample times `factor`, plus `offset`, is the load in the engine's `unit`."""

    samples: Samples
    unit: str
    factor: float
    offset: float
    repeating: bool
    outline: Outline = field(default_factory=Outline)
    matrix: RangeMeanMatrix | None = None
    _kept: list[Batch] | None = None
    _cycles: int = 0  # rows of the first count
    _first: float = 0.0  # the load at the first sample

    @property
    def row_word(self) -> str:
        return "row" if self.files else "value"

    def batches(self) -> Iterator[Batch]:
        self.outline, self.matrix = Outline(), None
        self._cycles = 0
        for batch in self._count(self.outline.add):
            self._cycles += len(batch)
            amplitudes, means = batch.loads.values()
            if batch.counts[0] and max(amplitudes.max(), np.abs(means).max()) < LARGEST_SAMPLE:
                self.matrix = self.matrix or RangeMeanMatrix(self._first)
                self.matrix.add(2 * amplitudes, means, batch.counts)
            yield batch

    def again(self) -> Iterator[Batch]:
        if self._cycles > MOST_CYCLES_KEPT:
            return self._count()
        self._kept = self._kept or list(self._count())
        return iter(self._kept)

    def sketch(self) -> Batch | None:
        if self._cycles <= MOST_CYCLES_KEPT or self.matrix is None:
            return None
        ranges, means, counts = self.matrix.cells()
        places = np.arange(len(counts))
        return Batch(dict(zip(self.keys, (ranges / 2, means), strict=True)), counts, places, places)

    def rows_of(self, start: int, end: int) -> list[int]:
        return [self.samples.row_of(start), self.samples.row_of(end)]

    def place(self, start: int, end: int) -> str:
        first, last = self.rows_of(start, end)
        return f"the cycle between {self.row_word}s {first} and {last}" if first != last else "the steady load"

    def _count(self, seen: Callable[[Floats], None] | None = None) -> Iterator[Batch]:
        counter, counted = RainflowCounter(self.repeating), False
        for number, piece in enumerate(_in_pieces(self.samples.read())):
            if number == 0:
                self._first = float(piece[0]) * self.factor + self.offset
            if seen:
                seen(piece)
            if cycles := counter.feed(piece):
                counted = True
                yield self._batch(cycles)
        if cycles := counter.finish():
            yield from (
                self._batch(cycles.select(slice(start, start + PIECE_SAMPLES)))
                for start in range(0, len(cycles), PIECE_SAMPLES)
            )
        elif not counted:
            # A flat history has no cycle, but its one load can still yield or break the part.
            nothing, start = np.zeros(1), np.zeros(1, np.int64)
            yield Batch(dict(zip(self.keys, (nothing, np.full(1, self._first)), strict=True)), nothing, start, start)

    def _batch(self, cycles: Cycles) -> Batch:
        with np.errstate(over="ignore"):  # the rules refuse an infinite load by its rows
            loads = (cycles.ranges * (abs(self.factor) / 2), cycles.means * self.factor + self.offset)
        return Batch(dict(zip(self.keys, loads, strict=True)), cycles.counts, cycles.starts, cycles.ends)


def _in_pieces(chunks: Iterator[Floats]) -> Iterator[Floats]:
    left: Floats = np.empty(0)
    for chunk in chunks:
        joined = np.concatenate([left, chunk]) if len(left) else chunk
        whole = len(joined) - len(joined) % PIECE_SAMPLES
        yield from (joined[start : start + PIECE_SAMPLES] for start in range(0, whole, PIECE_SAMPLES))
        left = joined[whole:]
    if len(left):
        yield left


def read_history(load: LoadTable) -> History:
    raw = load.case.spectra[load.key]
    entries = {"file": raw} if isinstance(raw, str) else raw
    if not isinstance(entries, dict) or ("file" in entries) == ("values" in entries):
        raise load.refusal("A history needs either a file or its values", _EXAMPLE)

    def entry(key: str, read: Callable[[Any], Any], absent: Any) -> Any:
        try:
            return read(entries[key]) if key in entries else absent
        except BadValueError as error:
            raise load.refusal(error.problem, error.mend, key) from None

    try:
        check_keys(entries, _KEYS if "file" in entries else [key for key in _KEYS if key not in _FILE_KEYS])
        scale = entry("scale", _read_scale, None)
        samples, files = _from_file(load, entries) if "file" in entries else (entry("values", _read_values, None), {})
        unit, factor = unit_of_numbers(load, entries.get("unit"), samples.unit, scale)
    except BadValueError as error:
        raise load.refusal(error.problem, error.mend) from None
    multiplier = read_multiplier(load, entries)
    return History(
        kind="history",
        keys={load.quantities(part)[unit]: load.key for part in ("amplitude", "mean")},
        files=files,
        samples=samples,
        unit=unit,
        factor=factor * multiplier,
        offset=entry("offset", lambda typed: read_value(typed, unit), 0.0) * multiplier,
        repeating=entry("repeating", lambda typed: read_as(typed, Quantity(title="", type="flag")), False),
    )


def _read_scale(typed: Any) -> float:
    if scale := read_value(typed, ""):
        return scale
    raise BadValueError("A scale of zero would leave no load", "Remove it, or give the factor on every sample")


def _read_values(typed: Any) -> _Typed:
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


def _from_file(load: LoadTable, entries: dict[str, Any]) -> tuple[Samples, dict[str, str]]:
    column = read_text(entries["column"]) if "column" in entries else None
    time = entries.get("time", True)
    time = time if isinstance(time, bool) else read_text(time)
    file = named_file(load, entries)
    return _channel(file, column, time), file.files


@lru_cache(maxsize=1)
def _channel(file: NamedFile, column: str | None, time: str | bool) -> Samples:
    """Kept, since a solve, a sweep, a batch or a scatter run asks for the same one hundreds of times."""
    from fatiguekb.analyses.spectrum.channel import Channel

    return Channel(file.open([name for name in (column, time) if isinstance(name, str)]), column, time)
