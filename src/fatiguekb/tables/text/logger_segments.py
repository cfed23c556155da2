"""The segments of LabVIEW and MTS files, whose headings say whether the data go on."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from fatiguekb.errors import Fault, InputError
from fatiguekb.names import fold
from fatiguekb.tables.heading_rows import TIME_UNIT
from fatiguekb.tables.layout import Row
from fatiguekb.tables.settings_rows import floats_of
from fatiguekb.tables.text.dialect import cells_of
from fatiguekb.tables.text.interruptions import Interruptions, Line
from fatiguekb.tables.text.logger_text import LABVIEW, MTS, labview_settings
from fatiguekb.tables.text.text_head import Head
from fatiguekb.units.typography import quoted

_APART = "Put each part in a file of its own."
# How far a segment's time of day may stray: alone, and beside an X0 that is true to the sample.
_STAMP_SECONDS, _LOOSE_STAMP_SECONDS = 0.001, 1.0
# A highest and a lowest value, which MTS appends to a test.
_ROWS_OF_EXTREMES = 2


def interruptions_of(file: str, head: Head, needed: Sequence[int], passed_over: set[int]) -> Interruptions:
    kinds: dict[str, type[Interruptions]] = {LABVIEW: _LabviewSegments, MTS: _MtsSections}
    return kinds.get(head.format, Interruptions)(file, head, needed, passed_over)


@dataclass
class _LabviewSegments(Interruptions):
    def __post_init__(self) -> None:
        super().__post_init__()
        above = self.head.lines[: self.head.layout.first_data_row]
        self._settings = labview_settings([cells_of(line, self.head.delimiter) for line in above])

    def judge(self, run: list[Line], closes: bool) -> list[Line]:
        settings = labview_settings([line.cells for line in run])
        if "Channels" not in settings:
            return super().judge(run, closes)
        row = next(line.row for line in run if line.cells)
        self.finish(run[0].row - 1)
        for key in ("X_Value", "Channels", "Y_Unit_Label", "Delta_X"):
            if settings.get(key, self._settings.get(key)) != self._settings.get(key):
                problem = (
                    f"A segment starts here whose {'channels' if key == 'X_Value' else key} differ from the first's"
                )
                raise InputError(Fault(self.file, f"row {row}", problem, _APART))
        for number in self.needed:
            column = self.head.layout.columns[number - 1]
            if column.sample_rate and column.clock is None:
                self._check_goes_on(settings, self.head.layout.places[number - 1], run)
        counts = [int(cell) for cell in settings.get("Samples", [])[1:] if cell.isdecimal() and len(cell) < 13]
        self.head, self.rows_in_segment = replace(self.head, rows=max(counts, default=1)), 0
        self._settings |= settings
        self.note("the heading of a further segment", row)
        return run

    def _check_goes_on(self, settings: dict[str, Row], place: int, run: list[Line]) -> None:
        """With no column of times, only X0 or the time of day shows that samples are missing between segments."""
        typed = self._settings["Delta_X"][place]
        step = floats_of([typed])[0]
        rounding = 5e-7 if re.fullmatch(r"[0-9]+[.,][0-9]{6}", typed) else 1e-6 * step
        lasted, slack = self.rows_in_segment * step, step / 2 + self.rows_in_segment * rounding
        by_x0, by_stamp = (_moved(start(self._settings, place), start(settings, place)) for start in (_x0, _stamp))
        for moved, more in ((by_x0, 0.0), (by_stamp, _LOOSE_STAMP_SECONDS if by_x0 else _STAMP_SECONDS)):
            if moved and abs(moved - lasted) > slack + more:
                gap = f"{abs(moved - lasted):.6g} s"
                problem = f"The segments leave a gap of {gap}" if moved > lasted else f"The segments overlap by {gap}"
                rows = f"between rows {run[0].row - 1} and {run[-1].row + 1}"
                raise InputError(Fault(self.file, rows, problem, f"A missing peak would hide a cycle. {_APART}"))


def _moved(before: float | None, after: float | None) -> float:
    return 0.0 if before is None or after is None else after - before


def _x0(settings: dict[str, Row], place: int) -> float | None:
    return next(iter(floats_of(settings.get("X0", [])[place : place + 1])), None)


def _stamp(settings: dict[str, Row], place: int) -> float | None:
    day, time = ("".join(settings.get(key, [])[place : place + 1]) for key in ("Date", "Time"))
    match = re.fullmatch(r"([0-9]{1,2}:[0-9]{2}:[0-9]{2})(?:[.,]([0-9]+))?", time)
    try:
        start = datetime.strptime(f"{day or '2000/01/01'} {match[1] if match else ''}", "%Y/%m/%d %H:%M:%S")
    except ValueError:
        return None
    return (start - datetime(2000, 1, 1)).total_seconds() + float(f"0.{match[2] or 0}" if match else 0)


@dataclass
class _MtsSections(Interruptions):
    """Each section has a title, then names and units. Those with other names belong to another acquisition."""

    _foreign_rows: int = 0
    _shared: tuple[str, int] | None = None

    def judge(self, run: list[Line], closes: bool) -> list[Line]:
        lines = [line for line in run if line.cells]
        if run[0].cells or (len(lines) < 3 and not closes):
            return super().judge(run, closes)
        if closes:
            self.note("a closing section", lines[0].row)
            return run
        names, units = lines[-2:]
        self.is_foreign = names.cells != self.heading[0]
        if not self.is_foreign:
            super().judge([names, units], False)
            return run
        self.note("a section with other channels", names.row)
        columns = [self.head.layout.columns[number - 1] for number in self.needed]
        shared = [
            one.name
            for one in columns
            if fold(one.heading) in map(fold, names.cells) and not TIME_UNIT.fullmatch(one.unit or "")
        ]
        self._shared = (shared[0], names.row) if shared else None
        return run

    def count_rows(self, rows: int, first_row: int) -> None:
        if self.is_foreign and self._shared:
            self._foreign_rows += rows
            if self._foreign_rows > _ROWS_OF_EXTREMES:
                name, row = self._shared
                problem = f"A second acquisition, with other channels, also holds samples of {quoted(name)}"
                raise InputError(
                    Fault(self.file, f"row {row}", problem, "Write each acquisition to a file of its own.")
                )
