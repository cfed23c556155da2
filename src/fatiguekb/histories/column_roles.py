"""Tells a table's channels from its times, its record numbers and its remarks."""

import re
from contextlib import suppress
from functools import cached_property
from itertools import pairwise
from typing import Literal

import polars as pl

from fatiguekb.errors import BadValueError, Fault, InputError
from fatiguekb.histories.clock import Clock, forms_of, has_clock, has_date, tidied
from fatiguekb.names import fold
from fatiguekb.tables.column import Column
from fatiguekb.tables.table import Chunk, Table
from fatiguekb.units import dimension

Role = Literal["channel", "time", "record number", "text", "empty"]

_TIMES = ("t", "time", "times", "timestamp", "datetime", "elapsedtime", "seconds", "zeit", "temps", "tiempo")
_LIKE_A_TIME = re.compile(
    r"(?:(?:rel|abs|relative|absolute|elapsed|total|running|test|date|uhr)/?)?(?:t|time|zeit|timestamp|date|datum)"
    r"(?:[/(]?(?:s|ms|us|µs|sec|secs|seconds|minutes|hours|utc)\)?)?|m?secs?|ms|millis(?:econds)?|sekunden|minutes|hours|xvalue"
)
_LIKE_A_NUMBER = re.compile(
    r"(?:record|rec|sample|scan|row|line|point|index|idx)(?:no\.?|nr\.?|number|#)?|no\.?|nr\.?|#"
)
_LIKE_A_SAMPLE = re.compile(r"[-+−(.,#0-9]|(nan|inf|n/a)$", re.IGNORECASE)
_LIKE_A_STAMP = re.compile(r"[0-9]+[-/.: ]\w+[-/.: ]|[0-9]+:")
_FIRST_ROWS = 1000
_FEWEST_COUNTED = 4
_MOST_LISTED = 50


def is_time(column: Column) -> bool:
    """Whether the heading leaves no doubt that the column holds times."""
    if not column.unit:
        return fold(column.name) in _TIMES or fold(column.name) in (f"{name}s" for name in _TIMES)
    try:
        return dimension(column.unit) == {"time": 1}
    except BadValueError:
        return fold(column.name) in _TIMES[1:]


class ColumnRoles:
    """The role of each column: by its heading or, where that cannot decide, by its first rows."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self._clocks = {column.clock for column in table.columns}
        self._cells: dict[int, list[str]] = {}

    def of(self, column: Column) -> Role:
        name = fold(column.name)
        if is_time(column) or column.number in self._clocks:
            return "time"
        cells = self._first_cells(column)
        if cells and not any(cells):
            return "empty"
        if not column.unit and (_LIKE_A_TIME.fullmatch(name) or self._forms(column)):
            return "time"
        if any(cells) and not any(map(_LIKE_A_SAMPLE.match, cells)):
            return "text"
        is_counter = not column.unit and (_LIKE_A_NUMBER.fullmatch(name) or _counts_up(cells))
        return "record number" if is_counter else "channel"

    def only_load(self, named_time: Column | None) -> Column:
        table = self.table
        loads = [column for column in table.columns if (column != named_time if named_time else not is_time(column))]
        # A lone column is the load whatever it is called, and its cells show any fault.
        for others in (("text",), ("time", "record number", "empty")):
            if len(loads) > 1:
                loads = [column for column in loads if self.of(column) not in others] or loads
        if len(loads) == 1:
            return loads[0]
        if not loads:
            raise InputError(Fault(table.place, "", "The table holds only times", "Name the column if it is the load"))
        names = [column.name if table.has_header else str(column.number) for column in loads[:_MOST_LISTED]]
        more = f" and {len(loads) - len(names)} more, which `fatiguekb inspect` lists" * (len(loads) > len(names))
        mend = f"Name its column (`column` in a case, --column for `count`), one of: {', '.join(names)}{more}"
        raise InputError(Fault(table.place, "", "Several columns could be the load", mend))

    def clock_for(self, load: Column, named: Column | None = None) -> Clock | None:
        if load.clock and not named:
            return Clock(self.table.column(load.clock))
        # A logger's channel may run at another rate than its neighbours, unless the file says nothing of rates.
        others = [column for column in self.table.columns if column != load and column.samples == load.samples]
        if named:
            times = [named]
        elif load.samples is not None and load.sample_rate:
            return None
        else:
            times = [column for column in others if is_time(column)]
            times = times or [column for column in others if self.of(column) == "time"]
            times.sort(key=lambda column: not (fold(column.name) in _TIMES or _LIKE_A_TIME.match(fold(column.name))))
        if not times or times[0] == load:
            return None
        time, date = times[0], None
        if not time.unit or self._forms(time):
            days = [column for column in others if self._is_day(column)]
            of_day = [column for column in (times if time not in days else others) if self._is_time_of_day(column)]
            if days and of_day and (time in days or time in of_day):
                time, date = time if time in of_day else of_day[0], days[0]
        return Clock(time, date, named is not None)

    @cached_property
    def _first(self) -> Chunk | None:
        # A logger's channels are all numbers, and reading some of each may mean reading the file.
        if any(column.samples is not None for column in self.table.columns):
            return None
        with suppress(InputError):  # reading in earnest finds the fault, if it matters
            return next(self.table.chunks(_FIRST_ROWS))
        return None

    def _first_cells(self, column: Column) -> list[str]:
        if self._first and column.number not in self._cells:
            self._cells[column.number] = self._first.texts(column)
        return self._cells.get(column.number, [])

    def _stamps(self, column: Column) -> list[str]:
        cells = self._first_cells(column)
        return tidied(pl.Series(cells)).to_list() if cells and _LIKE_A_STAMP.match(cells[0]) else []

    def _forms(self, column: Column) -> list[str]:
        return next(map(forms_of, self._stamps(column)), [])

    def _is_day(self, column: Column) -> bool:
        forms = self._forms(column)
        if not forms or not has_date(forms[0]):
            return False
        return not has_clock(forms[0]) or all(cell.endswith(" 00:00:00") for cell in self._stamps(column))

    def _is_time_of_day(self, column: Column) -> bool:
        return bool(re.fullmatch(r"(?:1899-12-3[01] )?[0-9]{1,2}:[0-9]{2}.*", next(iter(self._stamps(column)), "")))


def _counts_up(cells: list[str]) -> bool:
    if len(cells) < _FEWEST_COUNTED or not all(re.fullmatch(r"[0-9]{1,18}(?:\.0*)?", cell) for cell in cells):
        return False
    return all(second - first == 1 for first, second in pairwise(int(cell.partition(".")[0]) for cell in cells))
