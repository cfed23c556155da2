"""A company's table of materials to checked entries."""

import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from fatiguekb.errors import BadValueError, Fault, InputError
from fatiguekb.files.text import file_hash
from fatiguekb.materials.chosen_rows import Cell, ChosenRows, TableOptions, typed_cells
from fatiguekb.materials.import_columns import EXTRA, KEYS, columns_by_key, usual_headings
from fatiguekb.materials.library import size_text
from fatiguekb.materials.loading import checked_material
from fatiguekb.materials.material import Material
from fatiguekb.materials.properties import UNITS, standard_spelling
from fatiguekb.materials.spelling import literal, spell
from fatiguekb.tables.column import Column, split_heading
from fatiguekb.tables.number_cells import is_datum, is_number
from fatiguekb.tables.what_was_read import Reading
from fatiguekb.units.typography import quoted

Row = dict[str, str | float | BadValueError]

_LISTS = ("aliases", "other_designations")
_EMPTY = BadValueError("The cell is empty", "Fill it in, or delete its row")
_DASHES = ("-", "--", "–", "—")
# As specifications give a strength: "≥ 305", "min. 305" or "580 - 720".
_AT_LEAST = re.compile(r"(?:≥|>=?|min\.?) ?([0-9].*)|([0-9][0-9.,]*) ?(?:min\.?|(?:-|–|to|\.\.\.|…) ?[0-9][0-9.,]*)")


@dataclass(frozen=True)
class Imported:
    materials: list[Material]
    warnings: list[str]
    reading: Reading


def import_table(
    path: Path, sheet: str | None = None, source: str | None = None, options: TableOptions | None = None
) -> Imported:
    """Every row as a material, or an InputError that names every bad row. `source` is for rows that state none."""
    options = options or TableOptions(sheet)
    named = (split_heading(key)[0].lower() for key, _ in (*options.naming.maps, *options.naming.sets))
    chosen = ChosenRows(path, options, [*KEYS, *(key for key in named if key.startswith(EXTRA))], usual_headings())
    columns = columns_by_key(chosen)
    if chosen.has_questions:
        raise chosen.refusal()
    cells = {key: _cells(chosen, key, column) for key, column in columns.items()}
    shared: Row = dict(chosen.named.values)
    for key, text in chosen.named.values.items():
        if UNITS.get(key) == "MPa" and is_number(text):
            shared[key] = f"{text} {chosen.named.with_unit(Column(key, key, None)).unit or ''}".strip()
    if not source and "source" not in (*columns, *shared):
        sheet_name = f", sheet {chosen.table.sheet}" if chosen.table.sheet else ""
        source = f"Company table {path.name}{sheet_name} (SHA-256 {file_hash(path)})"
        chosen.warnings.append("The table has no source column, so each entry cites the table itself.")
    shared = ({"source": source} if source else {}) | shared
    rows = [
        shared | {key: cell for key, column in cells.items() if (cell := column[index]) is not None}
        for index in range(len(chosen.rows))
    ]
    _name_by_condition(rows, by_grade="name" not in (*columns, *shared))
    materials = _materials(chosen, columns, rows)
    return Imported(materials, [*chosen.warnings, *chosen.named.unused()], chosen.reading())


def _name_by_condition(rows: list[Row], by_grade: bool) -> None:
    """Where rows share a name, add the condition to it, and then the size. A grade alone always takes its condition."""

    def shared_names() -> set[str]:
        counts = Counter(literal(str(row.get("name"))) for row in rows)
        return {name for name, count in counts.items() if count > 1}

    for row in rows:
        if by_grade and "designation" in row:
            row["name"] = row["designation"]
    shared = shared_names()
    for row in rows:
        name, condition = row.get("name"), row.get("condition")
        if isinstance(name, str) and isinstance(condition, str):
            row.setdefault("designation", name)
            if by_grade or literal(name) in shared:
                row["name"] = f"{name} {condition}"
    shared = shared_names()
    for row in rows:
        if isinstance(name := row.get("name"), str) and literal(name) in shared:
            row.setdefault("designation", name)
            row["name"] = f"{name} {size_text(row.get('size_min'), row.get('size_max'))}".strip()


def _materials(chosen: ChosenRows, columns: dict[str, Column], rows: list[Row]) -> list[Material]:
    materials: list[Material] = []
    faults: list[Fault] = []
    first_use: dict[str, int] = {}
    name_column = columns.get("name") or columns.get("designation") or chosen.table.columns[0]
    name_mend = _mend_for_namesakes(chosen, rows)
    for index, (number, row) in enumerate(zip(map(int, chosen.rows.row_numbers), rows, strict=True)):
        name = row.get("name")
        if isinstance(name, str) and (first := first_use.setdefault(literal(name), number)) != number:
            faults.append(chosen.rows.fault(index, name_column, f"Row {first} has this name too", name_mend))
        family = standard_spelling(chosen.named.values.get("family", ""))
        if family and (named := spell(str(name)).families) and family not in named:
            where = chosen.option("where", f"{name_column.name}=*{family}*")
            mend = f"Add {where} or the like to import one family at a time"
            faults.append(chosen.rows.fault(index, name_column, f"This does not seem to be {family}", mend))
            continue
        try:
            materials.append(_material(row))
        except InputError as error:
            for fault in error.faults:
                if fault.key in chosen.named.values:
                    faults.append(Fault("", f"{chosen.option('set')} {fault.key}", fault.problem, fault.mend))
                    continue
                # A table of hardnesses alone has no strength column to blame.
                stand_in = columns.get("hardness") if fault.key == "ultimate_strength" else None
                column = columns.get(fault.key) or stand_in or name_column
                faults.append(chosen.rows.fault(index, column, fault.problem, fault.mend))
        if "ultimate_strength" not in row:
            chosen.warnings.append(f"Row {number} has a hardness but no ultimate strength.")
    if faults:
        raise InputError(faults)
    return materials


def _mend_for_namesakes(chosen: ChosenRows, rows: list[Row]) -> str:
    names = [literal(str(row.get("name"))) for row in rows]
    if not any("condition" in row for row in rows):
        for column in chosen.filled(chosen.named.rest):
            if len(set(zip(names, chosen.rows.texts(column), strict=True))) == len(names):
                return f"Give each its own, or add {chosen.named.options(map={'condition': column})} to tell them apart"
    return f"Give each its own, or add {chosen.option('where', 'COLUMN=VALUE')} to choose rows"


def _cells(chosen: ChosenRows, key: str, column: Column) -> list[Cell]:
    texts = chosen.rows.texts(column)
    if key not in ("name", "source"):
        texts = ["" if text in _DASHES else text for text in texts]
    if key in ("ultimate_strength", "yield_strength"):
        lowest = [match[1] or match[2] if (match := _AT_LEAST.fullmatch(text)) else text for text in texts]
        if lowest != texts:
            chosen.warnings.append(f'Where "{column.heading}" gives a range or a bound, its lower end was taken.')
        texts = lowest
    if key in UNITS or (key.startswith(EXTRA) and (column.unit or all(map(is_number, filter(None, texts))))):
        return typed_cells(chosen.rows, column, texts)

    def text_cell(text: str) -> Cell:
        if key in ("name", "source") and is_datum(text) and not is_number(text):
            return BadValueError(f"{quoted(text)} stands for a missing value", _EMPTY.mend)
        if key in ("name", "designation", "condition"):  # a line break in a cell could not be typed into a case
            return " ".join(text.split())
        return f"{text} {column.unit}" if key == "elongation" and column.unit else text

    return [text_cell(text) if text else None for text in texts]


def _material(row: Row) -> Material:
    """The material of a row. The faults of a refusal are keyed like the row."""
    bad = {key: cell for key, cell in row.items() if isinstance(cell, BadValueError)}
    needed = ("name", "family", "hardness" if "hardness" in row else "ultimate_strength", "source")
    bad |= {key: _EMPTY for key in needed if key not in row}
    faults = [error.at("", key) for key, error in bad.items()]
    good = {key: cell for key, cell in row.items() if key not in bad}
    entry: dict[str, object] = {key: cell for key, cell in good.items() if not key.startswith(EXTRA)}
    entry["extra"] = {key.removeprefix(EXTRA): cell for key, cell in good.items() if key.startswith(EXTRA)}
    entry |= {key: [name for name in str(good[key]).split(";") if name.strip()] for key in _LISTS if key in good}
    try:
        material = checked_material(entry)
    except InputError as error:
        raise InputError([*faults, *(fault for fault in error.faults if fault.key not in bad)]) from None
    if faults:
        raise InputError(faults)
    return material
