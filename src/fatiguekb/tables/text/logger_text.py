"""The heads of the text files that catman, LabVIEW, MTS and Campbell loggers write, each known by its first line."""

import re
from collections.abc import Callable
from dataclasses import replace

from fatiguekb.errors import Fault, InputError
from fatiguekb.tables.heading_rows import TIME_UNIT, rows_named
from fatiguekb.tables.layout import DIGITS_FIRST, SAMPLE_ROWS, Layout, Row, column_of, is_datum, is_number
from fatiguekb.tables.settings_rows import floats_of, stated_rate
from fatiguekb.tables.text.dialect import cells_of
from fatiguekb.tables.text.text_head import Head

LABVIEW, MTS = "LabVIEW measurement", "MTS data"


def logger_head(text: str, file: str) -> Head | None:
    """The head of a file that one of these programs wrote, or None for any other."""
    lines = text.split("\n", SAMPLE_ROWS)[:SAMPLE_ROWS]
    first = text.lstrip().lstrip('"')
    return next((read(lines, file) for sign, read in _SIGNATURES.items() if re.match(sign, first)), None)


def _no_data(file: str, kind: str) -> InputError:
    problem = f"The file starts as {kind}, but its headings or its rows of data are missing, so it may be cut off"
    return InputError(Fault(file, "", problem, "Export or copy it again."))


def _is_data(row: Row) -> bool:
    return bool(row) and all(is_datum(cell) or DIGITS_FIRST.match(cell) for cell in row if cell)


def _head(kind: str, lines: list[str], delimiter: str, heading: int, units: Row, start: int, file: str) -> Head:
    """The head of a table whose names are in line `heading`, and whose data start at line `start` or after blanks."""
    rows = [cells_of(line, delimiter) for line in lines]
    start = next((at for at in range(start, len(rows)) if rows[at]), len(rows))
    if start == len(rows):
        raise _no_data(file, kind)
    names = rows[heading]
    data = [row for row in rows[start:] if _is_data([cell for cell in row if cell][:1])]
    units = units + [""] * len(names)
    columns = [column_of(name, units[at], at + 1, file) for at, name in enumerate(names)]
    skipped = (f"{rows_named(1, heading)}, above the table",) if heading else ()
    layout = Layout(columns, list(range(len(names))), heading, start, 0, skipped)
    # These programs never group thousands.
    numbers = "".join(cell for row in data for cell in row if is_number(cell))
    marks = [mark for mark in (".", ",") if mark in numbers]
    head = Head(kind, delimiter, layout, len(names), len(names) + 1, data, lines, by_lines=True)
    return replace(head, mark="," if marks == [","] else "." if marks == ["."] else None)


def _with_note(head: Head, first: int, last: int, what: str) -> Head:
    notes = (*head.layout.skipped, f"{rows_named(first, last)}, {what}") if first <= last else head.layout.skipped
    return replace(head, layout=replace(head.layout, skipped=notes))


def _toa5(lines: list[str], file: str) -> Head:
    top = next(at for at, line in enumerate(lines) if line.strip())
    delimiter = next(iter(re.findall("[,;\t]", lines[top])), ",")
    rows = [cells_of(line, delimiter) for line in lines[top : top + 4]]
    if len(rows) < 4:
        raise _no_data(file, "Campbell TOA5")
    if not rows[1] or len(rows[2]) > len(rows[1]) or any(_is_data(row[:1]) and row[0] for row in rows[1:]):
        problem = "A TOA5 file has rows of names, units and processing here, but these do not line up"
        raise InputError(Fault(file, rows_named(top + 2, top + 4), problem, "Export or copy it again."))
    units = ["" if unit in ("TS", "RN") else unit for unit in rows[2]]
    head = _head("Campbell TOA5", lines, delimiter, top + 1, units, top + 4, file)
    return _with_note(head, top + 4, top + 4, "how the logger processed each channel")


def _mts(lines: list[str], file: str) -> Head:
    """Each section has a title, names and units. Those of the operator's notes have no numbers under them."""
    for delimiter in "\t;,":
        rows = [cells_of(line, delimiter) for line in lines]
        filled = [at for at, row in enumerate(rows) if row]
        for names, units, start in zip(filled[1:], filled[2:], filled[3:], strict=False):
            fits = len(rows[units]) <= len(rows[names]) == len(rows[start]) and not any(map(is_number, rows[units]))
            split = len(rows[names]) > 1 or not re.search("[\t;,]", lines[names])
            if fits and split and _is_data(rows[start]) and not _is_data(rows[names]):
                return _head(MTS, lines, delimiter, names, rows[units], start, file)
    raise _no_data(file, MTS)


def _catman(lines: list[str], file: str) -> Head:
    stated = {
        match[1]: (at, int(match[2]))
        for at, line in enumerate(lines[:30])
        if (match := re.match(r"([A-Z]+): *([0-9]{1,12})\b", line))
    }
    after = max((at for at, _ in stated.values()), default=0) + 1
    heading = next((at for at in range(after, len(lines) - 2) if lines[at].strip("\t;, ")), None)
    if heading is None or not stated:
        raise _no_data(file, "catman ASCII")
    declared = chr(stated.get("SEPARATOR", (0, 9))[1] % 128)
    delimiter = next((sign for sign in (declared, *"\t;") if sign in lines[heading] and sign not in ' "'), "\t")
    rows = [cells_of(line, delimiter) for line in lines]
    # The channels' settings, some of them bare numbers, end at a blank line.
    blank = next(
        (at for at in range(heading + 2, min(len(rows) - 1, heading + 80)) if not rows[at] and any(rows[at:])), None
    )
    numbers = next(
        (at for at in range(heading + 2, len(rows)) if rows[at] and all(is_datum(cell) for cell in rows[at] if cell)),
        len(rows),
    )
    end = (
        blank
        if blank is not None and (blank < numbers or not all(map(_is_data, rows[numbers:blank])) or blank - numbers < 3)
        else numbers
    )
    head = _head("catman ASCII", lines, delimiter, heading, rows[heading + 1], end, file)
    if stated.get("CHANNELS", (0, head.width))[1] != head.width:
        problem = f"The file declares {stated['CHANNELS'][1]} channels but names {head.width}"
        raise InputError(Fault(file, f"row {heading + 1}", problem, "Export it again."))
    settings = rows[heading + 2 : end]
    rates = [stated_rate(row[at] for row in settings if at < len(row)) for at in range(head.width)]
    columns = head.layout.columns
    clocks = [column for column in columns if TIME_UNIT.fullmatch(column.unit or "")]
    timed = []
    for column, rate in zip(columns, rates, strict=True):
        own = [clock.number for clock in clocks if rates[clock.number - 1] == rate and column not in clocks]
        timed.append(
            replace(
                column,
                sample_rate=rate,
                clock=max((at for at in own if at < column.number), default=next(iter(own), None)),
            )
        )
    declared_rows = stated["MAXLINES"][1] if "MAXLINES" in stated else None
    head = replace(head, layout=replace(head.layout, columns=timed), rows=declared_rows, ragged=len(set(rates)) > 1)
    return _with_note(head, heading + 3, end, "the channels' settings")


def labview_settings(rows: list[Row]) -> dict[str, Row]:
    """A segment's heading by key. Each value is in the place of its channel's column, or of that channel's times."""
    keys = [row[0] if row else "" for row in rows]
    start = max((at for at, key in enumerate(keys) if key == "Channels"), default=0)
    return {row[0]: row for row in rows[start:] if row}


def _labview(lines: list[str], file: str) -> Head:
    delimiter = "," if any(re.match(r"Separator\WComma", line) for line in lines[:12]) else "\t"
    delimiter = next(iter(re.findall("[\t;,]", lines[0])), delimiter)
    rows = [cells_of(line, delimiter) for line in lines]
    heading = next((at for at, row in enumerate(rows) if row[:1] == ["X_Value"]), None)
    if heading is None:
        raise _no_data(file, f"a {LABVIEW}")
    settings, names = labview_settings(rows[:heading]), rows[heading]
    head = _head(LABVIEW, lines, delimiter, heading, [], heading + 1, file)

    def stated(key: str, place: int) -> str:
        return "".join(settings.get(key, [])[place : place + 1])

    def filled(place: int) -> Row:
        return [row[place] for row in head.data if place < len(row) and row[place]]

    is_remark = [at == len(names) - 1 and name == "Comment" for at, name in enumerate(names)]
    places = [at for at, name in enumerate(names) if filled(at) or not (name == "X_Value" or is_remark[at])]
    columns, clock, times = [], None, list[float]()
    for number, place in enumerate(places, 1):
        channel = place + (names[place] == "X_Value")
        is_timed = stated("X_Dimension", channel) in ("", "Time")
        if names[place] == "X_Value":
            unit = stated("X_Unit_Label", channel) or ("s" if is_timed else "")
            columns.append(column_of("X_Value", "s" if is_timed and unit.startswith("Time") else unit, number, file))
            clock, times = number if is_timed else None, floats_of(filled(place)[:2])
            continue
        step = next(iter(floats_of([stated("Delta_X", place)])), 0)
        # Where a program times its own samples, Delta_X is left at 1 and only the column of times is true.
        agrees = len(times) < 2 or abs(times[1] - times[0] - step) < 0.05 * step
        rate = float(f"{1 / step:.12g}") if step > 0 and is_timed and agrees else None
        column = column_of(names[place], stated("Y_Unit_Label", place), number, file)
        columns.append(column if is_remark[place] else replace(column, sample_rate=rate, clock=clock))
    counts = {int(cell) for cell in settings.get("Samples", [])[1:] if cell.isdecimal() and len(cell) < 13}
    layout = replace(head.layout, columns=columns, places=places)
    return replace(head, layout=layout, rows=max(counts, default=None), ragged=len(counts - {0}) > 1)


_SIGNATURES: dict[str, Callable[[list[str], str], Head]] = {
    "HBM_CATMAN_DATAFILE": _catman,
    "LabVIEW Measurement[\t;, ]*\n(?=Writer_Version)": _labview,
    r"MTS793\|": _mts,
    r'TOA5"?[,;\t]': _toa5,
}
