"""Goes through a file as a calculation would, and tells what it holds. Faults are listed where they can be."""

import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from typing import NamedTuple

import numpy as np
import polars as pl

from fatiguekb.counting.points import Floats
from fatiguekb.counting.samples import LARGEST_SAMPLE
from fatiguekb.errors import BadValueError, Fault, InputError
from fatiguekb.files.text import FilePath
from fatiguekb.histories.channel import RowIndex, timing_of
from fatiguekb.histories.clock import Clock
from fatiguekb.histories.column_roles import ColumnRoles, Role
from fatiguekb.histories.screening.oddities import signal_checks
from fatiguekb.histories.screening.screen import PIECE_SAMPLES, Screen
from fatiguekb.histories.timing import NO_TIMES, Timing
from fatiguekb.names import fold
from fatiguekb.progress import long_work
from fatiguekb.tables.column import Column
from fatiguekb.tables.loggers.readers import Readers
from fatiguekb.tables.models.fe_model import described
from fatiguekb.tables.opening import open_table
from fatiguekb.tables.table import Chunk, Table
from fatiguekb.tables.workbooks.workbook import list_sheets

_MOST_COLUMNS = 1000
_MOST_FAULTS = 3  # of a column
_MOST_STRETCHES = 50
_MOST_EXAMPLES = 5
_MOST_READ_SINGLY = 10_000


@dataclass(frozen=True)
class PointedOut:
    """Spikes, clipping, flat stretches or drift in a channel.

    `rows` are the first and last of each, up to 50. `value` is the sample at the most notable, or the drift.
    """

    kind: str
    message: str
    value: float
    rows: list[tuple[int, int]]


class Sketch(NamedTuple):
    """A channel for a plot: the lowest and highest value about each of these rows."""

    rows: Floats
    lows: Floats
    highs: Floats


@dataclass(frozen=True)
class InspectedColumn:
    """What a column holds. `samples` counts its numbers; `duration` is in seconds and `sample_rate` in Hz."""

    number: int
    name: str
    unit: str | None
    role: Role
    samples: int = 0
    lowest: float | None = None
    lowest_row: int | None = None
    highest: float | None = None
    highest_row: int | None = None
    sample_rate: float | None = None
    duration: float | None = None
    empty: int = 0
    unreadable: int = 0
    examples: list[str] = field(default_factory=list)  # of text
    faults: list[str] = field(default_factory=list)
    findings: list[PointedOut] = field(default_factory=list)
    sketch: Sketch | None = field(default=None, repr=False, compare=False)


@dataclass(frozen=True)
class InspectedTable:
    """A file, or one sheet. `faults` are what a calculation would refuse it for, apart from those of single cells."""

    sheet: str | None
    hidden: bool = False
    format: str = ""
    is_history: bool = False
    rows: int = 0
    first_row: int | None = None
    last_row: int | None = None
    skipped: list[str] = field(default_factory=list)
    times: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    columns: list[InspectedColumn] = field(default_factory=list)
    model: list[str] = field(default_factory=list)  # of finite-element results: the stresses, steps, mesh and sets


@dataclass(frozen=True)
class Inspection:
    """What a file holds. A hidden sheet is among the `tables`, but is read only when it is named."""

    file: str
    tables: list[InspectedTable]

    def to_dict(self) -> dict[str, object]:
        return asdict(self, dict_factory=lambda items: {key: value for key, value in items if key != "sketch"})


def inspect_file(
    path: FilePath,
    column: str | int | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    readers: Readers | None = None,
    first_row: int | None = None,
) -> Inspection:
    def inspected(name: str | int | None) -> InspectedTable:
        wanted = [column] if isinstance(column, str) else []
        table = open_table(path, name, wanted, encoding=encoding, first_row=first_row, readers=readers)
        return _inspect_table(table, table.columns if column is None else [table.column(column)])

    sheets = list_sheets(path)
    if sheet is not None or not sheets:
        found = inspected(sheet)
        hidden = sheets.get(found.sheet or "", False)
        return Inspection(os.fspath(path), [replace(found, hidden=hidden)])
    tables, faults = [], list[Fault]()
    for name, hidden in sheets.items():
        try:
            tables.append(InspectedTable(name, hidden=True) if hidden else inspected(name))
        except InputError as error:
            tables.append(InspectedTable(name, faults=list(map(_in_words, error.faults))))
            faults += error.faults
    if faults and not any(table.columns or (table.hidden and column is None) for table in tables):
        raise InputError(faults)
    return Inspection(os.fspath(path), tables)


def _inspect_table(table: Table, chosen: list[Column]) -> InspectedTable:
    try:
        model = described(table)
    except InputError:  # the same fault is met again, and listed, below
        model = []
    chosen = [table.columns[column.number - 1] for column in chosen]  # with the units that the title states
    roles = ColumnRoles(table)
    left_out = [f"columns {_MOST_COLUMNS + 1} to {len(chosen)}, unless one is named"] * (len(chosen) > _MOST_COLUMNS)
    chosen = chosen[:_MOST_COLUMNS]
    tallies = [_ColumnTally(column, roles.of(column)) for column in chosen]
    # A logger's channels differ in length and in times, so each is read by itself.
    apart = any(column.samples is not None for column in table.columns)
    groups = [[tally] for tally in tallies] if apart else [tallies]
    faults: list[Fault] = []
    for group in groups:
        channel = next((tally.column for tally in group if tally.role in ("channel", "record number")), None)
        clock = roles.clock_for(channel) if channel and not model else None
        try:
            _go_through(table, group, clock)
        except InputError as error:
            (group[0].faults if apart else faults).extend(error.faults)
        else:
            for tally in group:
                tally.timing = timing_of(tally.column, clock.timing() if clock else NO_TIMES)
        faults += clock.faults if clock else ()
    reading = table.reading(chosen)
    if len(table.columns) == 1 and (blank := reading.last_row - reading.first_row + 1 - reading.rows) and reading.rows:
        faults.append(Fault("", "", f"{blank} rows among the values hold none", "A history may not lack a sample"))
    timings = [tally.timing for tally in tallies if tally.role == "channel"]
    is_history = not model and (any(timing != NO_TIMES for timing in timings) or not _lists_things(table))
    has_text = any(tally.role == "text" for tally in tallies)
    times = [timing.about for timing in timings if timing != NO_TIMES or not has_text]
    return InspectedTable(
        table.sheet,
        format=table.format,
        is_history=is_history,
        rows=reading.rows,
        first_row=reading.first_row or None,
        last_row=reading.last_row or None,
        skipped=[*reading.skipped, *left_out],
        times=list(dict.fromkeys(times)) if is_history else [],
        faults=list(dict.fromkeys(map(_in_words, faults))),
        columns=[tally.result(is_history) for tally in tallies],
        model=model,
    )


def _go_through(table: Table, tallies: list["_ColumnTally"], clock: Clock | None) -> None:
    columns, done = [tally.column for tally in tallies], 0
    with long_work("Reading") as advance:
        for chunk in table.chunks(PIECE_SAMPLES, [*columns, *(clock.columns if clock else ())]):
            for tally in tallies:
                tally.add(chunk)
            if clock:
                clock.take(chunk)
            if (done := done + len(chunk)) >= PIECE_SAMPLES:
                advance(done, columns[0].samples or table.row_count)


def _lists_things(table: Table) -> bool:
    """Whether its rows are specimens, materials, nodes or blocks, whose order means nothing."""
    return any(word in fold(column.name) for column in table.columns for word in signal_checks().not_a_history)


def _in_words(fault: Fault) -> str:
    return str(replace(fault, file=""))


class _ColumnTally:
    def __init__(self, column: Column, role: Role) -> None:
        self.column, self.role = column, role
        self.timing: Timing = NO_TIMES
        self.faults: list[Fault] = []
        self._screen, self._rows = Screen(), RowIndex()
        self._examples: dict[str, None] = {}
        self._empty = self._unreadable = self._first_empty = 0

    def add(self, chunk: Chunk) -> None:
        cells = chunk.raw(self.column)
        is_empty = (cells.str.strip_chars() == "").fill_null(True) if cells.dtype == pl.String else cells.is_null()
        self._empty += int(is_empty.sum())
        if self._empty and not self._first_empty:
            self._first_empty = int(chunk.row_numbers[is_empty.arg_max() or 0])
        if not self._examples:
            self._examples = dict.fromkeys(filter(None, (str(cell).strip() for cell in cells.drop_nulls().head(200))))
        if self.role == "text" or (self.role == "time" and self._unreadable > len(self._rows)):
            return
        values = self._numbers(chunk)
        is_sound = np.abs(values) <= LARGEST_SAMPLE
        self._unreadable += len(chunk) - int(is_sound.sum()) - int(is_empty.sum())
        if is_sound.any():
            self._screen.add(values[is_sound])
            self._rows.add(chunk.row_numbers[is_sound])

    def _numbers(self, chunk: Chunk) -> Floats:
        """A column's numbers, with NaN where a cell holds none."""
        try:
            return chunk.numbers(self.column, allow_empty=True)
        except InputError as error:
            self.faults = [*self.faults, *error.faults][:_MOST_FAULTS]
        cells = chunk.raw(self.column)
        if cells.dtype != pl.String:
            return cells.cast(pl.Float64).to_numpy() if cells.dtype.is_numeric() else np.full(len(chunk), np.nan)
        reader = chunk.table.number_reader(self.column)
        values: Floats = reader.read(cells).to_numpy(writable=True)
        for index in np.flatnonzero(np.isnan(values))[:_MOST_READ_SINGLY].tolist():
            with suppress(BadValueError):
                values[index] = reader.read_cell(cells[index] or "")
        return values

    def result(self, is_history: bool) -> InspectedColumn:
        column, screen, rows = self.column, self._screen, self._rows
        found = InspectedColumn(column.number, column.name, column.unit, self.role, empty=self._empty)
        if self.role == "text" or (self._unreadable > len(rows) and (self.role == "time" or not len(rows))):
            role: Role = "time" if self.role == "time" else "text"
            return replace(found, role=role, examples=list(self._examples)[:_MOST_EXAMPLES])
        found = replace(found, samples=len(rows), unreadable=self._unreadable, faults=list(map(_in_words, self.faults)))
        if not len(rows):
            return found
        low, high = screen.lowest, screen.highest
        found = replace(found, lowest=low.value, lowest_row=rows.row_of(low.position))
        found = replace(found, highest=high.value, highest_row=rows.row_of(high.position))
        if self.role not in ("channel", "empty"):
            return found
        outline = screen.outline
        middles = rows.rows_of(np.minimum(outline.middles, outline.samples - 1).astype(np.int64))
        found = replace(found, role="channel", sketch=Sketch(middles.astype(float), outline.lows, outline.highs))
        if not is_history:
            return found
        if self._empty:
            cells = "The cell is empty" if self._empty == 1 else f"The first of {self._empty} empty cells"
            found.faults.append(str(Fault("", f"row {self._first_empty}, column '{column.heading}'", cells)))
        rate = self.timing.sample_rate
        duration = self.timing.span or (rate and (len(rows) + self._empty + self._unreadable - 1) / rate)
        return replace(found, sample_rate=rate, duration=duration, findings=list(self._pointed_out()))

    def _pointed_out(self) -> Iterator[PointedOut]:
        row_of = self._rows.row_of
        for oddity in self._screen.oddities():
            rows = sorted((row_of(first), row_of(last)) for first, last, _ in oddity.stretches[:_MOST_STRETCHES])
            yield PointedOut(oddity.kind, oddity.message(row_of, self.column.unit), oddity.stretches[0].value, rows)
