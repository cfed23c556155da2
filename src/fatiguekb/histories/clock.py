"""Follows a history's times, be they numbers or stamps: finds where samples are missing, and how long it lasts.

An empty cell or NaN is refused by its row. A time that goes backwards, or a step over 1.5 times the usual one, is
refused with both rows and its length. Where rounding often doubles a step the limit is 2.5 times, and where the first
1000 steps are uneven it is 10 times the longer ones.

Times may be numbers, times of day, or dates with times, in one column or two. Where day and month could be confused,
the order that makes the file run on without a gap is taken. Times that cannot be checked get a note.
"""

import math
import re
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from fatiguekb.errors import BadValueError, Fault, InputError
from fatiguekb.evaluation.rows import Floats
from fatiguekb.histories.timing import Timing, duration_words
from fatiguekb.tables.column import Column
from fatiguekb.tables.table import Chunk
from fatiguekb.units import conversion, format_number
from fatiguekb.units.typography import plain, quoted

_NUMBER = re.compile(r"\s*[-+−]?[0-9]*[.,]?[0-9]*(?:[eEdD][-+]?[0-9]+)?\s*")
_UNIT_IN_NAME = re.compile(r"(?:^(?=m?sec|ms$|minutes|hours)|[ _/(])(s|ms|us|msec|secs?|seconds|minutes|hours)\)?$")
_SHORT_UNITS = {"us": 1e-6, "usec": 1e-6, "ns": 1e-9, "msec": 1e-3, "d": 86_400.0}
_AS_IT_IS = "a number or a typed time"
_STEPS_LEARNED_FROM = 1000
# One missing sample doubles a step, but so does rounding where it happens often. Where steps are uneven anyway, as in
# a list of peaks, only a far longer one tells.
_EVEN_GAP, _ROUNDED_GAP, _UNEVEN_GAP = 1.5, 2.5, 10
_UNEVEN_SHARE, _EVEN_SHARE = 0.02, 0.6
# Where samples share their stamps, the span is out by up to one tick.
_FEWEST_COARSE_TICKS = 50
_MOST_FAULTS = 10
_IF_MEANT = "If the times do not matter, set time = false in the history, or pass --no-time to `count`"
_CLOCK = r"[0-9]{1,2}:[0-9]{2}(?P<seconds>:[0-9]{2}(?:\.[0-9]+)?)?(?P<half> ?[AP]M)?(?P<zone> ?[+-][0-9]{2}:?[0-9]{2})?"
_DATE = r"(?P<first>[0-9]{1,2}|[0-9]{4})(?P<mark>[-/. ])(?P<month>[0-9]{1,2}|[A-Z]{3})(?P=mark)(?P<last>[0-9]{1,4})"
_STAMP = re.compile(rf"(?:{_DATE}(?: |$))?(?P<clock>{_CLOCK})?", re.IGNORECASE)


def seconds_in(column: Column) -> float | None:
    """The size of a column's unit of time, if its heading states one."""
    named = _UNIT_IN_NAME.search(plain(column.name).lower())
    unit = plain(column.unit or (named[1] if named else ""))
    try:
        return _SHORT_UNITS.get(unit) or conversion(unit, "s")[0]
    except BadValueError:
        return None


@dataclass
class _Timeline:
    """The times as read in one form, in seconds where their unit is known."""

    form: str
    seconds: float | None = None  # in one unit of the numbers
    origin: int | None = None  # of stamps, in microseconds
    first: float | None = None
    last: float | None = None
    last_row: int = 0
    longest_step: float | None = None
    is_even: bool = False
    ticks: int = 0  # steps forward
    unreadable: list[Fault] = field(default_factory=list)
    jumps: list[Fault] = field(default_factory=list)
    jumped: float = 0.0


class Clock:
    """Follows a column of times. Where day and month could be confused it tries both, and the file shows which holds.

    Times of a form that cannot be read are a fault if the column was named, and go unchecked if it was guessed.
    """

    def __init__(self, column: Column, date: Column | None = None, is_named: bool = False) -> None:
        self.column, self._date, self._is_named = column, date, is_named
        self.columns = [*filter(None, [date]), column]
        self._lines: list[_Timeline] | None = None
        self._samples = 0
        self._seconds = seconds_in(column)

    def set_unit(self, unit: str, place: str) -> None:
        """Set the unit of times that are numbers, where their heading has none."""
        seconds = conversion(unit, "s")[0]
        if self._seconds not in (None, seconds):
            problem = f"time_unit is {unit}, but the times are headed {quoted(self.column.heading)}"
            raise InputError(Fault(place, "", problem, "Remove it to use the heading's"))
        self._seconds = seconds

    @property
    def faults(self) -> list[Fault]:
        """The faults of the times, in the reading of them that has the least wrong with it."""
        line = min(self._lines or (), key=lambda one: (len(one.unreadable), one.jumped), default=None)
        return [*line.jumps, *line.unreadable][:_MOST_FAULTS] if line else []

    def timing(self) -> Timing:
        """What the times come to, once every row is in."""
        name = " and ".join(column.name for column in self.columns)
        place = f"The times in {' and '.join(quoted(column.name) for column in self.columns)}"
        if self.faults:
            return Timing(f"{place} do not run on without a break.", name, checked=True)
        sound = [line for line in self._lines or () if not (line.jumps or line.unreadable)]
        spans = {(line.last or 0) - (line.first or 0) for line in sound}
        if len(spans) != 1 or (self._samples > 1 and not max(spans)):
            why = "their form is not known" if not spans else "day and month cannot be told apart"
            return Timing(f"{place} are not checked for gaps: {'they never change' if spans == {0} else why}.", name)
        line, span = sound[0], float(f"{spans.pop():.12g}")
        if line.seconds is None or not span:
            return Timing(f"{place} have no gap, but no unit, so they give no duration.", name, checked=True)
        if line.ticks < min(_FEWEST_COARSE_TICKS, (self._samples - 1) * 2 / 3):
            return Timing(f"{place} have no gap, but are too coarse to give a duration.", name, checked=True)
        rate = float(f"{(self._samples - 1) / span:.9g}") if line.is_even else None
        steps = f"at {format_number(rate, 6)} Hz" if rate else "in uneven steps"
        return Timing(f"{place} have no gap, and span {duration_words(span)} {steps}.", name, True, span, rate)

    def take(self, chunk: Chunk) -> None:
        cells = chunk.raw(self.column)
        if self._date:
            cells = _date_and_time(chunk.raw(self._date), cells)
        if self._lines is None:
            self._lines = [_Timeline(form) for form in self._forms(cells)]
        if self._lines and self._lines[0].form != _AS_IT_IS and not self._date:
            cells = tidied(cells)
        self._samples += len(chunk)
        for line in self._lines:
            try:
                self._follow(line, chunk, self._times(line, chunk, cells))
            except InputError as error:
                line.unreadable, line.last = [*line.unreadable, *error.faults][:_MOST_FAULTS], None

    def _forms(self, cells: pl.Series) -> list[str]:
        """How the times may be written, going by the first."""
        if cells.dtype == pl.String and (first := cells[0] or "") and not _NUMBER.fullmatch(first):
            stamp = tidied(cells.head(1))
            forms = [form for form in forms_of(stamp[0]) if read_stamps(stamp, form)[0] is not None]
            return forms or ["%H:%M:%S"] * self._is_named
        is_empty = cells.dtype == pl.String and not (cells.str.strip_chars() != "").any()
        return [] if is_empty and not self._is_named else [_AS_IT_IS]

    def _times(self, line: _Timeline, chunk: Chunk, cells: pl.Series) -> Floats:
        if line.form != _AS_IT_IS:
            cells = read_stamps(cells, line.form)
        if not cells.dtype.is_temporal():
            line.seconds = self._seconds
            numbers = chunk.numbers(self.column)
            return numbers if line.seconds in (None, 1) else numbers * (line.seconds or 1)
        if cells.null_count():
            index = int(cells.is_null().arg_max() or 0)
            raise InputError(chunk.fault(index, self.column, "The time is missing or cannot be read", _IF_MEANT))
        if cells.dtype == pl.Time:
            micro = cells.to_physical() // 1000
        else:
            micro = cells.dt.total_microseconds() if cells.dtype == pl.Duration else cells.dt.epoch("us")
        line.seconds, line.origin = 1.0, micro[0] if line.origin is None else line.origin
        times: Floats = (micro - line.origin).to_numpy() / 1e6
        if cells.dtype == pl.Time:
            # A time of day starts again at midnight.
            return np.unwrap(np.append(times[0] if line.last is None else line.last, times), period=86_400)[1:]
        return times

    def _follow(self, line: _Timeline, chunk: Chunk, times: Floats) -> None:
        steps = np.diff(times, prepend=times[0] if line.last is None else line.last)
        if line.longest_step is None and len(steps) > 1:
            line.longest_step, line.is_even = _longest_step(steps[1:])
        longest: float | Floats = line.longest_step or math.inf
        if chunk.raw(self.column).dtype == pl.Float32:
            # Late in a long record, single precision cannot hold the step exactly.
            longest = longest + np.abs(times) * float(np.finfo(np.float32).eps)
        wrong = np.flatnonzero((steps < 0) | (steps > longest))
        line.ticks += int(np.count_nonzero(steps))
        line.jumped += float(np.abs(steps[wrong]).sum())
        for index in wrong[: _MOST_FAULTS - len(line.jumps)]:
            step, before = abs(float(steps[index])), chunk.row_numbers[index - 1] if index else line.last_row
            length = format_number(step, 7) if line.seconds is None else duration_words(step)
            problem, mend = f"The time jumps by {length}, so samples are missing", "A missing peak would hide a cycle"
            if steps[index] < 0:
                problem, mend = f"The time goes backwards by {length}", "Sort the rows by time"
            key = f"between row {before} and row {chunk.row_numbers[index]}, column {quoted(self.column.heading)}"
            line.jumps.append(Fault(chunk.table.place, key, problem, mend if line.jumps else f"{mend}. {_IF_MEANT}"))
        line.first = float(times[0]) if line.first is None else line.first
        line.last, line.last_row = float(times[-1]), int(chunk.row_numbers[-1])


def _longest_step(steps: Floats) -> tuple[float | None, bool]:
    """The longest step that is no gap, and whether the steps are even. Several samples may share a coarse stamp."""
    steps = steps[steps > 0][:_STEPS_LEARNED_FROM]
    if not len(steps):
        return None, False
    usual = float(np.sort(steps)[(len(steps) - 1) // 2])
    if np.count_nonzero(steps > _EVEN_GAP * usual) <= max(2, _UNEVEN_SHARE * len(steps)):
        return _EVEN_GAP * usual, bool(steps.min() > usual / _EVEN_GAP)
    long = steps > _ROUNDED_GAP * usual
    if np.mean(np.isclose(steps, usual, rtol=0.1, atol=0)) >= _EVEN_SHARE and not (long[1:] & long[:-1]).any():
        return _ROUNDED_GAP * usual, True
    return _UNEVEN_GAP * float(np.quantile(steps, 1 - _UNEVEN_SHARE, method="lower")), False


def tidied(cells: pl.Series) -> pl.Series:
    """A stamp with a space between date and time, a decimal point, and no mark for universal time."""
    cells = cells.cast(pl.String).str.strip_chars().str.replace(r"([0-9])(?:T|_|,? +)([0-9]+:)", "$1 $2")
    return cells.str.replace(r" ?(?:Z|UTC)$", "").str.replace(",", ".", literal=True)


def forms_of(cell: str) -> list[str]:
    """The formats that a tidied cell could have: several where day and month could be confused, none if no stamp."""
    match = _STAMP.fullmatch(cell)
    # Alone, 09:10 could be hours and minutes, or minutes and seconds.
    if not match or not (match["first"] or match["seconds"]):
        return []
    clock = ""
    if match["clock"]:
        clock = ("%I" if match["half"] else "%H") + (":%M:%S%.f" if match["seconds"] else ":%M")
        clock += " %p" * bool(match["half"]) + " %z" * bool(match["zone"])
    if not match["first"]:
        return [clock]
    month, year = "%b" if match["month"].isalpha() else "%m", "%Y" if len(match["last"]) == 4 else "%y"
    orders = [("%d", month, year)]
    if len(match["first"]) == 4:
        orders = [("%Y", month, "%d")]
    elif month == "%m" and match["mark"] != ".":
        orders += [(month, "%d", year), *[("%y", month, "%d")] * (year == "%y")]
    return [f"{match['mark'].join(order)} {clock}".strip() for order in orders]


def has_date(form: str) -> bool:
    return "%d" in form


def has_clock(form: str) -> bool:
    return "%M" in form


def read_stamps(cells: pl.Series, form: str) -> pl.Series:
    """Read tidied cells in one form, giving null where a cell does not have it."""
    if not has_date(form):
        return cells.str.to_time(form, strict=False)
    return cells.str.to_datetime(form, strict=False, time_unit="us")


def _date_and_time(dates: pl.Series, times: pl.Series) -> pl.Series:
    """Join dates and times. A workbook gives a date with midnight after it, and a time with a day in 1899 before it."""
    return tidied(dates).str.replace(r" [0-9]+:.*", "") + " " + tidied(times).str.replace(r"^[0-9-]{10} ", "")
