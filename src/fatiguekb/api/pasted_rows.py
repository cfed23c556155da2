"""Cells that were copied from a spreadsheet, as the rows of a case's blocks or points."""

import tempfile
from dataclasses import replace
from pathlib import Path

from fatiguekb.api.file_uses import UNUSED, Choices, Look, ReadAs, SeenColumn
from fatiguekb.api.table_to_case import Destination, Preview, preview_of
from fatiguekb.cases.case import Document
from fatiguekb.cases.document import entry_at
from fatiguekb.errors import BadValueError, Fault, InputError, sentences
from fatiguekb.materials.chosen_rows import ChosenRows, TableOptions
from fatiguekb.names import fold
from fatiguekb.reports.section_blocks import Table
from fatiguekb.spectra.blocks import LENGTHS
from fatiguekb.tables.column import Column
from fatiguekb.tables.meaning.load_vocabulary import load_heading
from fatiguekb.units.typography import quoted
from fatiguekb.workspace import Workspace

MOST_ROWS = 2000
_MOST_SHOWN, _MOST_FAULTS = 50, 10

Row = dict[str, object]


def look_into_pasted(text: str, place: Destination) -> Look:
    pasted = _read(text, place)
    columns = [
        SeenColumn(str(one.number), one.name, one.unit, " | ".join(pasted.rows.texts(one)[:4]), key=_key(one, place))
        for one in pasted.filled(pasted.table.columns)
    ]
    heading = "the first row holds the headings" if pasted.table.has_header else "with no row of headings"
    skipped = [sentences(f"Skipped: {'; '.join(pasted.table.skipped)}")] if pasted.table.skipped else []
    return Look(columns, [f"Rows of data: {len(pasted.rows)}, {heading}."], skipped)


def pasted_in_case(case: Document, place: Destination, text: str, choices: Choices, workspace: Workspace) -> Preview:
    """The case with these rows, after its own if the option `rows` is `below`. Every column needs a choice."""
    pasted = _read(text, place)
    cells: dict[str, list[object]] = {}
    for column in pasted.filled(pasted.table.columns):
        key, where = choices.columns.get(str(column.number), ReadAs()).key, quoted(column.heading)
        if key in cells:
            raise InputError(Fault("", "", f"Two columns are read as the {key}", "Choose another for one of them"))
        if not key:
            raise InputError(Fault("", "", f"Choose what {where} holds, or that it is not used"))
        if key != UNUSED:
            has_unit = any(one.key == key and one.units == place.units for one in place.columns)
            cells[key] = _values(pasted, column, choices.text("unit") if has_unit else "")
    rows = [
        {key: value for key, value in zip(cells, values, strict=True) if value is not None}
        for values in zip(*cells.values(), strict=True)
    ]
    warnings = _check_blanks(rows, list(cells), list(map(int, pasted.rows.row_numbers)))
    own = entry_at(case.data, place.key.split("."))
    before = list(filter(None, own)) if isinstance(own, list) and choices.text("rows") == "below" else []
    found = preview_of(case, place, [*before, *rows], workspace)
    shown = [[str(row.get(key, "")) for key in cells] for row in rows[:_MOST_SHOWN]]
    caption = f"The first {_MOST_SHOWN} of {len(rows)} rows" * (len(rows) > _MOST_SHOWN)
    table = Table([key.capitalize() for key in cells], shown, caption, "r" * len(cells))
    return replace(found, blocks=[table], warnings=[*warnings, *found.warnings])


def _read(text: str, place: Destination) -> ChosenRows:
    if text.strip().count("\n") > MOST_ROWS:
        raise InputError(Fault("", "", f"This is more than {MOST_ROWS} rows", "Save them as a file, and drop that"))
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "pasted.txt")).write_bytes(text.encode(errors="replace"))
        try:
            return ChosenRows(path, TableOptions(), [], [one.key for one in place.columns])
        except InputError as error:
            raise InputError(replace(fault, file="") for fault in error.faults) from None


def _key(column: Column, place: Destination) -> str:
    """What a heading says beyond doubt."""
    keys, heading = [one.key for one in place.columns], load_heading(column.name, column.unit)
    sure = heading.part if heading and heading.sure and heading.kind in place.key else None
    return next((key for key in keys if key in (fold(column.name), sure)), "")


def _values(pasted: ChosenRows, column: Column, unit: str | None) -> list[object]:
    """A column's cells as a case states them. `unit` is for bare numbers, and None if they lack one that they need."""
    cells, values = pasted.typed_cells(column), list[object]()
    bad = [(at, cell) for at, cell in enumerate(cells) if isinstance(cell, BadValueError)][:_MOST_FAULTS]
    if bad:
        raise InputError(replace(pasted.rows.fault(at, column, one.problem, one.mend), file="") for at, one in bad)
    if unit and column.unit and fold(unit) != fold(column.unit):
        problem = f"The unit is {unit}, but {quoted(column.heading)} is in {column.unit}"
        raise InputError(Fault("", "", problem, "Clear the unit, and give every heading its own"))
    for cell in cells:
        if not isinstance(cell, float):
            values.append(cell)
        elif unit is None:
            raise InputError(Fault("", "", f"The numbers of {quoted(column.heading)} have no unit", "Choose it"))
        else:
            values.append(f"{cell:.15g} {unit}" if unit else int(cell) if cell.is_integer() and cell < 1e15 else cell)
    return values


def _check_blanks(rows: list[Row], keys: list[str], numbers: list[int]) -> list[str]:
    """Refuse an empty cell, which is no zero, unless two others fix the cycle. The last row's length only warns."""
    faults, warnings = [], []
    for number, row in zip(numbers, rows, strict=False):
        for key in (key for key in keys if key not in row):
            if key in LENGTHS and number == numbers[-1]:
                warnings.append(f"The last row has no {key}, so it asks how many remain.")
            elif key in LENGTHS or len(row.keys() - set(LENGTHS)) < 2:
                faults.append(Fault("", f"row {number}", f"The {key} is empty", "Fill it in, or delete its row"))
    if faults:
        raise InputError(faults[:_MOST_FAULTS])
    return warnings
