"""Reading a table of S-N test results."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fatiguekb.errors import Fault, InputError
from fatiguekb.fitting.amplitudes import STRESS_KEYS, find_size, load_columns, read_amplitudes
from fatiguekb.fitting.lives import LIFE_KEYS, find_lives, read_lives
from fatiguekb.fitting.outcomes import RunoutMarks, read_runouts
from fatiguekb.fitting.pooling import check_conditions, warn_of_groups
from fatiguekb.materials.chosen_rows import ChosenRows, TableOptions, some_of
from fatiguekb.materials.tested_points import Specimen
from fatiguekb.tables.load_headings import sure_headings
from fatiguekb.tables.what_was_read import Reading

_COLUMN_KEYS = (*STRESS_KEYS, *LIFE_KEYS, "outcome")
_SETTABLE = ("mean", "ratio", "outcome")
_SPELLINGS = {"R": "ratio", "maximum": "max", "minimum": "min", "life": "cycles", "runout": "outcome"}
_USUAL_HEADINGS = ("cycles", "life", "cycles to failure", "Nf", "outcome", "result", "status", "stress", "load")


@dataclass(frozen=True)
class SpecimenTable:
    """`selection` says which rows were chosen, and `stated` holds the keys of the material that --set gave."""

    specimens: list[Specimen]
    reading: Reading
    warnings: list[str]
    selection: list[str]
    stated: dict[str, str]


def read_specimens(
    path: Path, options: TableOptions, marks: RunoutMarks, material_keys: Collection[str] = ()
) -> SpecimenTable:
    """Every row as a specimen; or an InputError that names every bad row, or the options that the table needs."""
    keys = {key: key for key in (*_COLUMN_KEYS, *material_keys)} | _SPELLINGS
    chosen = ChosenRows(path, options, keys, [*_USUAL_HEADINGS, *sure_headings("amplitude"), *sure_headings("range")])
    _refuse_misplaced_keys(chosen, material_keys)
    lives = find_lives(chosen)
    check_conditions(chosen)
    loads = load_columns(chosen)
    size = find_size(chosen, loads)
    if not (lives and size):
        raise chosen.refusal()
    # Notes beside or under the tests make rows that hold no test.
    filled = zip(chosen.rows.texts(size.column), chosen.rows.texts(lives[0]), strict=True)
    if any(is_test := list(map(any, filled))):
        chosen.keep_rows(is_test, "with neither a stress nor a life")

    faults: list[Fault] = []
    cycles, exceeded = read_lives(chosen, *lives, faults)
    amplitudes = read_amplitudes(chosen, size, loads, faults)
    runouts = read_runouts(chosen, cycles, exceeded, marks, faults)
    for column, values in ((size.column, amplitudes), (lives[0], cycles)):
        for index in map(int, np.flatnonzero((values <= 0) | np.isinf(values))):
            problem = f"{chosen.rows.texts(column)[index]} is {'too large' if values[index] > 0 else 'not above zero'}"
            faults.append(chosen.rows.fault(index, column, problem, "Correct the cell, or delete its row"))
    if faults or chosen.has_questions:
        raise chosen.refusal(sorted(faults, key=_row_of))

    warn_of_groups(chosen)
    if unused := [column.heading for column in chosen.filled(chosen.table.columns)]:
        chosen.skipped.append(f"the column{'s' * (len(unused) > 1)} {some_of(unused, most=len(unused))}")
    tests = zip(chosen.rows.row_numbers, amplitudes, cycles, runouts, strict=True)
    specimens = [Specimen(int(row), float(s), float(n), "runout" if out else "failure") for row, s, n, out in tests]
    stated = {key: text for key, text in chosen.named.values.items() if key in material_keys}
    warnings = [*chosen.warnings, *chosen.named.unused()]
    return SpecimenTable(specimens, chosen.reading(), warnings, chosen.selection, stated)


def _refuse_misplaced_keys(chosen: ChosenRows, material_keys: Collection[str]) -> None:
    for key in chosen.named.mapped.keys() - _COLUMN_KEYS:
        problem = f"A fitted material has one {key}, not one for each test"
        raise InputError(Fault("", chosen.option("map"), problem, f"Use {chosen.option('set')}"))
    for key in chosen.named.values.keys() - {*_SETTABLE, *material_keys}:
        problem = f"The tests cannot all have one {key}"
        raise InputError(Fault("", chosen.option("set"), problem, f"Name its column with {chosen.option('map')}"))


def _row_of(fault: Fault) -> int:
    return int(re.findall(r"[0-9]+", fault.key)[0])
