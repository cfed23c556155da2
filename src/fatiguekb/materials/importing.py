"""A company's table of materials to checked entries: which column gives which key, and what each row says."""

import difflib
import re
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path
from typing import get_args

from fatiguekb.errors import BadValueError, Fault, InputError
from fatiguekb.files.text import file_hash
from fatiguekb.materials.chosen_rows import Cell, ChosenRows, TableOptions
from fatiguekb.materials.heading_words import listed, pieces_of, squeezed, words_in
from fatiguekb.materials.library import literal, size_text, spell
from fatiguekb.materials.loading import checked_material
from fatiguekb.materials.material import EQUATION_KEYS, PROVENANCE, UNITS, Family, Material, standard_spelling
from fatiguekb.materials.method_data import method_data
from fatiguekb.names import fold
from fatiguekb.tables.column import Column, split_heading
from fatiguekb.tables.number_cells import is_datum, is_number
from fatiguekb.tables.what_was_read import Reading
from fatiguekb.units import dimension, matching_unit
from fatiguekb.units.conversions import is_of_kind
from fatiguekb.units.typography import quoted

Row = dict[str, str | float | BadValueError]

_LISTS = ("aliases", "other_designations")
_EMPTY = BadValueError("The cell is empty", "Fill it in, or delete its row")
_DASHES = ("-", "--", "–", "—")
# As specifications give a strength: "≥ 305", "min. 305" or "580 - 720".
_AT_LEAST = re.compile(r"(?:≥|>=?|min\.?) ?([0-9].*)|([0-9][0-9.,]*) ?(?:min\.?|(?:-|–|to|\.\.\.|…) ?[0-9][0-9.,]*)")

_NOT_IN_TABLES = (*PROVENANCE, *EQUATION_KEYS, "extra", "test_points", "curve", "since")
TABLE_KEYS = [key for key in Material.model_fields if key not in _NOT_IN_TABLES]
_EXTRA = "extra."
# Under another name than the key, one of these is left out if its unit is in doubt: nothing unsafe follows from that.
_DISPENSABLE = ("elastic_modulus", "compressive_strength", "hardness")


@dataclass(frozen=True)
class ImportResult:
    """The checked materials of a table, what was read, and the file that was written, if any."""

    materials: list[Material]
    reading: Reading
    warnings: list[str]
    output: Path | None = None

    def to_dict(self) -> dict[str, object]:
        """What `fatiguekb materials import --json` prints."""
        return {
            "output": self.output and str(self.output),
            "materials": [material.to_entry() for material in self.materials],
            "warnings": self.warnings,
            "reading": self.reading.to_dict(),
        }


def import_table(path: Path, options: TableOptions, source: str | None = None) -> ImportResult:
    """Every row as a material, or an InputError that names every bad row. `source` is for rows that state none."""
    named = (split_heading(key)[0].lower() for key, _ in (*options.naming.maps, *options.naming.sets))
    chosen = ChosenRows(
        path, options, [*TABLE_KEYS, *(key for key in named if key.startswith(_EXTRA))], _usual_headings()
    )
    columns = _columns_by_key(chosen)
    if chosen.questions:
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
    return ImportResult(materials, chosen.reading(), [*chosen.warnings, *chosen.named.unused()])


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
    if key in UNITS or (key.startswith(_EXTRA) and (column.unit or all(map(is_number, filter(None, texts))))):
        return chosen.typed_cells(column, texts)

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
    entry: dict[str, object] = {key: cell for key, cell in good.items() if not key.startswith(_EXTRA)}
    entry["extra"] = {key.removeprefix(_EXTRA): cell for key, cell in good.items() if key.startswith(_EXTRA)}
    entry |= {key: [name for name in str(good[key]).split(";") if name.strip()] for key in _LISTS if key in good}
    try:
        material = checked_material(entry)
    except InputError as error:
        raise InputError([*faults, *(fault for fault in error.faults if fault.key not in bad)]) from None
    if faults:
        raise InputError(faults)
    return material


def _usual_headings() -> list[str]:
    read = method_data("headings")["import"]["read"]
    return [*TABLE_KEYS, *(heading for headings in read.values() for heading in headings if len(heading) > 2)]


def _key_spelt(name: str, table: str) -> str | None:
    for key, headings in method_data("headings")["import"][table].items():
        own = {squeezed(heading) for heading in (key, *headings)}
        if own.intersection(pieces_of(name, [*own, *listed("import", "plain")])):
            return str(key)
    return None


def _columns_by_key(chosen: ChosenRows) -> dict[str, Column]:
    """The column of each key: by an option, else by that heading, else by another name. Others are warned of."""
    columns = {key: _with_unit(chosen, key, column) for key, column in chosen.named.mapped.items()}
    exact = {fold(key): key for key in TABLE_KEYS}
    own = {
        one: one.name.lower() if one.name.lower().startswith(_EXTRA) else exact.get(fold(one.name))
        for one in chosen.named.rest
    }
    spelt = {one: _key_by_words(chosen, one) for one, key in own.items() if not key}
    for found in ({one: _key_by_cells(chosen, one, key) for one, key in own.items()}, spelt):
        for key in dict.fromkeys(filter(None, found.values())):
            if key not in columns and key not in chosen.named.values:
                rivals = [one for one in found if found[one] == key]
                columns[key] = _with_unit(chosen, key, _one_of(chosen, key, rivals))
    _find_family(chosen, columns)
    for key, column in columns.items():
        chosen.use(column)
        _check_unit(chosen, key, column)
    given = {*columns, *chosen.named.values}
    for column in chosen.filled(chosen.named.rest):
        if near := _mistyped_key(column, given):
            mend = f"Did you mean {near}? If not, add {chosen.named.options(keep=[column])} to leave it out"
            chosen.ask(chosen.use(column), "This heading is not known", chosen.named.options(map={near: column}), mend)
            given.add(near)
    _ask_for_missing(chosen, given)
    for column in chosen.filled(chosen.table.columns):
        chosen.warnings.append(_left_out(chosen, column, given, own.get(column) or spelt.get(column)))
    return columns


def _key_by_words(chosen: ChosenRows, column: Column) -> str | None:
    key = _key_spelt(column.name, "read")
    if key in _DISPENSABLE and not (is_of_kind(column.unit, UNITS[key]) or (key == "hardness" and not column.unit)):
        return None
    if key in UNITS and not any(text[:1].isdigit() or text[-1:].isdigit() for text in chosen.rows.texts(column)):
        return None
    return key


def _key_by_cells(chosen: ChosenRows, column: Column, key: str | None) -> str | None:
    """The key, but `condition` for a `temper` that holds T6 and the like, as in tables of aluminium."""
    if key == "temper" and any(re.fullmatch(r"[OFW]|[TH][0-9].*", text) for text in chosen.rows.texts(column)):
        return "condition"
    return key


def _one_of(chosen: ChosenRows, key: str, rivals: list[Column]) -> Column:
    """Choose among columns of one key. Of one property in two units, that of the engine is taken."""
    units = [column.unit for column in rivals]
    if len(rivals) > 1 and (key not in UNITS or None in units or len(set(units)) < len(units)) and key != "notes":
        options = chosen.named.options(map={key: rivals[0]})
        chosen.ask(rivals[1], f"An earlier column gives {key} too", options, "Say which to read")
    return min(rivals, key=lambda column: fold(column.unit or "") != fold(UNITS.get(key, "")))


def _with_unit(chosen: ChosenRows, key: str, column: Column) -> Column:
    if column.unit or not chosen.holds_numbers(column):
        return column
    words = {*words_in(column.heading), squeezed(column.heading)}
    if key == "hardness" and words & {"hb", "hbw", "bhn", "brinell", "brinellharte"}:
        return replace(column, unit=UNITS[key])
    return chosen.named.with_unit(column) if UNITS.get(key) == "MPa" else column


def _check_unit(chosen: ChosenRows, key: str, column: Column) -> None:
    """Ask about a unit that is wrong or missing for a whole column: one fault, of its heading, and not one a row."""
    filled = list(filter(None, chosen.rows.texts(column)))
    if key not in UNITS or not filled:
        return
    if column.unit:
        try:
            matching_unit(column.unit, (UNITS[key],))
        except BadValueError as error:
            keep = "" if key == "ultimate_strength" else chosen.named.options(keep=[column])
            chosen.ask(column, error.problem, keep, error.mend)
    elif dimension(UNITS[key]) and all(map(is_number, filled)):
        by_map = chosen.named.options(map={f"{key} [{UNITS[key]}]": column})
        option = chosen.named.options(unit="MPa") if UNITS[key] == "MPa" else by_map
        chosen.ask(column, "The numbers have no unit", option, "State it in the heading")


def _find_family(chosen: ChosenRows, columns: dict[str, Column]) -> None:
    """Take a column of nothing but families as the family, under whatever heading: even `Material`, beside a grade."""
    if "family" in columns or "family" in chosen.named.values:
        return
    taken = {column.number for key, column in columns.items() if key != "name" or "designation" not in columns}
    for column in chosen.filled(chosen.named.rest):
        if column.number not in taken and {*map(standard_spelling, chosen.rows.texts(column))} <= {*get_args(Family)}:
            columns["family"] = column
            if columns.get("name") == column:
                del columns["name"]
            return


def _mistyped_key(column: Column, given: set[str]) -> str | None:
    """The key that a heading misses by a letter or two. A whole word more makes it another property."""
    name = fold(column.name)
    alike = {fold(key): key for key in TABLE_KEYS if key not in given and abs(len(fold(key)) - len(name)) <= 2}
    near = difflib.get_close_matches(name, alike, n=1, cutoff=0.8)
    return alike[near[0]] if near and near[0] != name and not _key_spelt(column.name, "offered") else None


def _ask_for_missing(chosen: ChosenRows, given: set[str]) -> None:
    rest = chosen.filled(chosen.named.rest)
    if not given & {"name", "designation"}:
        # Names come first in a table, and few rows share one.
        likely = next((one for one in rest if 3 * len(set(chosen.rows.texts(one))) > len(chosen.rows)), None)
        key = "designation" if "condition" in given else "name"
        options = chosen.named.options(map={key: chosen.use(likely)}) if likely else ""
        chosen.ask(None, "There is no column name", options)
        rest = chosen.filled(rest)
    if "family" not in given:
        mend = f"Map the column that gives it, or set one for all rows: {', '.join(get_args(Family))}"
        options = chosen.named.options(set={"family": _likely_family(chosen)})
        chosen.ask(None, "There is no column family", options, mend)
    if not given & {"ultimate_strength", "hardness"}:
        strengths = [column for column in rest if _may_be_tensile(chosen, column)]
        unit = "" if not strengths or strengths[0].unit else " [MPa]"
        options = chosen.named.options(map={f"ultimate_strength{unit}": strengths[0]}) if strengths else ""
        chosen.ask(None, "There is no column ultimate_strength", options, "It is the tensile strength")


def _likely_family(chosen: ChosenRows) -> str:
    """The family to show in a refusal: one that the file's or the sheet's name mentions, if any."""
    about = squeezed(f"{Path(chosen.table.file).stem} {chosen.table.sheet or ''}")
    hints: dict[str, str] = method_data("headings")["import"]["family_hints"]
    return next((family for hint, family in hints.items() if hint in about), "steel")


def _may_be_tensile(chosen: ChosenRows, column: Column) -> bool:
    is_other = any(word in squeezed(column.name) for word in listed("import", "not_tensile"))
    is_stress = is_of_kind(column.unit, UNITS["ultimate_strength"]) or not column.unit
    is_known = _key_spelt(column.name, "read") or _key_spelt(column.name, "offered")
    return is_stress and chosen.holds_numbers(column) and not (is_other or is_known)


def _left_out(chosen: ChosenRows, column: Column, given: set[str], key: str | None) -> str:
    start = f'The column "{column.heading}" was left out'
    if column in chosen.named.kept:
        return f"{start}, as asked."
    if key:
        return f"{start}: {key} is given by {'an option' if key in chosen.named.values else 'another column'}."
    key = _key_spelt(column.name, "offered") or _key_spelt(column.name, "read")
    if key and key not in given and (key not in UNITS or not column.unit or is_of_kind(column.unit, UNITS[key])):
        unit = f" [{UNITS[key]}]" if key in UNITS and not column.unit else ""
        what = "the fully reversed strength of smooth specimens" if key == "fatigue_strength" else f"the {key}"
        return f"{start}. Add {chosen.named.options(map={key + unit: column})} if it is {what}."
    own_key = _EXTRA + ("_".join(words_in(column.name)) or "value")
    return f"{start}. Add {chosen.named.options(map={own_key: column})} to keep it."
