"""One column of a table as a history, read in pieces, with every sample traceable to its row."""

from collections.abc import Iterator
from contextlib import nullcontext

import numpy as np

from fatiguekb import limits
from fatiguekb.counting.samples import LARGEST_SAMPLE
from fatiguekb.errors import Fault, InputError
from fatiguekb.evaluation.rows import Floats, Positions
from fatiguekb.histories.column_roles import ColumnRoles
from fatiguekb.histories.timing import NO_TIMES, Timing
from fatiguekb.progress import long_work
from fatiguekb.tables.column import Column
from fatiguekb.tables.table import Chunk, Table
from fatiguekb.tables.what_was_read import Reading
from fatiguekb.version import LATEST, Conventions

# Fewer rows than this are read too quickly for a progress bar to be seen.
_QUICK_ROWS = 100_000
MOST_SAMPLES_KEPT = 2_000_000


class RowIndex:
    """The rows of samples, kept as the places where a row is passed over."""

    def __init__(self) -> None:
        self._samples = 0
        # Where the row number less the position changes, as it does after a blank row, and to what.
        self._changes: list[tuple[Positions, Positions]] = []

    def __len__(self) -> int:
        return self._samples

    def add(self, rows: Positions) -> None:
        changes = np.zeros(1, np.int64)
        if rows[-1] - rows[0] >= len(rows):
            changes = np.append(changes, np.flatnonzero(np.diff(rows) > 1) + 1)
        self._changes.append((changes + self._samples, rows[changes] - changes - self._samples))
        self._samples += len(rows)

    def row_of(self, position: int) -> int:
        return int(self.rows_of(np.array([position]))[0])

    def rows_of(self, positions: Positions) -> Positions:
        starts, offsets = (np.concatenate(parts) for parts in zip(*self._changes, strict=True))
        rows: Positions = positions + offsets[np.searchsorted(starts, positions, side="right") - 1]
        return rows


def timing_of(column: Column, of_clock: Timing = NO_TIMES) -> Timing:
    """A channel's times: by its column of times where that gives a duration, else by its sample rate."""
    return of_clock.at_rate(column.sample_rate, "file") if column.sample_rate and not of_clock.span else of_clock


class Channel:
    """A column as a history. `time` names the column of times: True looks for one, and False checks none."""

    def __init__(
        self,
        table: Table,
        column: str | None,
        time: str | bool = True,
        time_unit: str | None = None,
        conventions: Conventions = LATEST,
    ) -> None:
        self.table, self._time_unit = table, time_unit
        # The times of an earlier record passed the check of their day, and no result came from them.
        self._roles, self._checks_times = ColumnRoles(table), time is not False and conventions > Conventions.V0_1
        self._time = table.column(time) if isinstance(time, str) else None
        self.column = self._roles.only_load(self._time) if column is None else table.column(column)
        self.name, self.unit = self.column.name, self.column.unit
        self.timing = timing_of(self.column, NO_TIMES if self._checks_times else Timing("The times are not checked."))
        self.rows = RowIndex()  # as the user sees them, of the samples that have been read
        self._kept: list[Floats] = []

    def reading(self) -> Reading:
        return self.table.reading([self.column])

    def read(self) -> Iterator[Floats]:
        """The samples, in pieces. A short history is read from its file only once."""
        if self._kept:
            yield from self._kept
            return
        kept, length = [], 0
        for samples in self._read():
            length += len(samples)
            if length <= MOST_SAMPLES_KEPT:
                kept.append(samples.copy())
            else:
                kept.clear()
            yield samples
        self._kept = kept

    def _read(self) -> Iterator[Floats]:
        table, rows = self.table, RowIndex()
        clock = self._roles.clock_for(self.column, self._time) if self._checks_times else None
        if self._time_unit and self.timing.column is None:
            if clock is None:
                problem = "time_unit is set, but no column of times is read"
                raise InputError(Fault(table.place, "", problem, "Name the column with `time`, or use sample_rate"))
            clock.set_unit(self._time_unit, table.place)
        total = self.column.samples or table.row_count
        self._check_length(total or 0)
        with nullcontext(None) if total and total < _QUICK_ROWS else long_work("Counting cycles") as advance:
            for chunk in table.chunks(columns=[self.column, *(clock.columns if clock else ())]):
                self._check_length(len(rows) + len(chunk))
                samples = self._samples(chunk)
                if clock:
                    clock.take(chunk)
                    if clock.faults:
                        raise InputError(clock.faults)
                rows.add(chunk.row_numbers)
                self.rows = max(self.rows, rows, key=len)
                yield samples
                if advance:
                    advance(len(rows), total)
        if clock:
            self.timing, self._checks_times = timing_of(self.column, clock.timing()), False

    def row_of(self, position: int) -> int:
        return self.rows.row_of(position)

    def _samples(self, chunk: Chunk) -> Floats:
        samples = chunk.numbers(self.column)
        if max(samples.max(), -samples.min()) > LARGEST_SAMPLE:
            index, mend = int(np.abs(samples).argmax()), "Check the channel for an overload marker"
            raise InputError(chunk.fault(index, self.column, "The sample is too large to count", mend))
        return samples

    def _check_length(self, samples: int) -> None:
        if samples > limits.HISTORY_SAMPLES:
            problem = f"The history is longer than the limit of {limits.HISTORY_SAMPLES} samples"
            raise InputError(Fault(self.table.place, "", problem, "Split it, and add up the damage of the parts"))
