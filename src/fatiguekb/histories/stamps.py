"""Dates and times of day written as text: the ways that one could be meant, and reading them so."""

import re

import polars as pl

_CLOCK = r"[0-9]{1,2}:[0-9]{2}(?P<seconds>:[0-9]{2}(?:\.[0-9]+)?)?(?P<half> ?[AP]M)?(?P<zone> ?[+-][0-9]{2}:?[0-9]{2})?"
_DATE = r"(?P<first>[0-9]{1,2}|[0-9]{4})(?P<mark>[-/. ])(?P<month>[0-9]{1,2}|[A-Z]{3})(?P=mark)(?P<last>[0-9]{1,4})"
_STAMP = re.compile(rf"(?:{_DATE}(?: |$))?(?P<clock>{_CLOCK})?", re.IGNORECASE)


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


def joined(dates: pl.Series, times: pl.Series) -> pl.Series:
    """Join dates and times. A workbook gives a date with midnight after it, and a time with a day in 1899 before it."""
    return tidied(dates).str.replace(r" [0-9]+:.*", "") + " " + tidied(times).str.replace(r"^[0-9-]{10} ", "")
