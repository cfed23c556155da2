"""Reading a table of S-N test results, which must belong on one line: one material, temperature and notch."""

import re
from collections.abc import Collection
from pathlib import Path

import numpy as np

from fatiguekb.errors import BadValueError, Fault, InputError
from fatiguekb.fitting.amplitudes import STRESS_KEYS, find_size, load_columns, read_amplitudes
from fatiguekb.fitting.lives import LIFE_KEYS, find_lives, read_lives
from fatiguekb.fitting.outcomes import RunoutMarks, read_runouts
from fatiguekb.materials.chosen_rows import ChosenRows, TableOptions, cell_key, distinct, holds_numbers, some_of
from fatiguekb.materials.heading_words import listed, mentions, squeezed
from fatiguekb.materials.method_data import method_data
from fatiguekb.materials.tested_points import Specimen
from fatiguekb.tables.column import Column
from fatiguekb.tables.meaning.load_vocabulary import sure_headings
from fatiguekb.units import read_value
from fatiguekb.units.conversions import is_of_kind
from fatiguekb.units.typography import quoted

_COLUMN_KEYS = (*STRESS_KEYS, *LIFE_KEYS, "outcome")
_SETTABLE = ("mean", "ratio", "outcome")
_SPELLINGS = {"R": "ratio", "maximum": "max", "minimum": "min", "life": "cycles", "runout": "outcome"}
_USUAL_HEADINGS = ("cycles", "life", "cycles to failure", "Nf", "outcome", "result", "status", "stress", "load")


def read_specimens(
    path: Path, options: TableOptions, marks: RunoutMarks, material_keys: Collection[str]
) -> tuple[list[Specimen], ChosenRows]:
    """Every row as a specimen, and the table as read. A refusal names every bad row, or the options that it needs."""
    keys = {key: key for key in (*_COLUMN_KEYS, *material_keys)} | _SPELLINGS
    chosen = ChosenRows(path, options, keys, [*_USUAL_HEADINGS, *sure_headings("amplitude"), *sure_headings("range")])
    _refuse_misplaced_keys(chosen, material_keys)
    lives = find_lives(chosen)
    _check_conditions(chosen)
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
        raise chosen.refusal(sorted(faults, key=lambda fault: int(re.findall(r"[0-9]+", fault.key)[0])))

    _warn_of_groups(chosen)
    if unused := [column.heading for column in chosen.filled(chosen.table.columns)]:
        chosen.skipped.append(f"the column{'s' * (len(unused) > 1)} {some_of(unused, most=len(unused))}")
    tests = zip(chosen.rows.row_numbers, amplitudes, cycles, runouts, strict=True)
    specimens = [Specimen(int(row), float(s), float(n), "runout" if out else "failure") for row, s, n, out in tests]
    chosen.warnings += chosen.named.unused()
    return specimens, chosen


def _refuse_misplaced_keys(chosen: ChosenRows, material_keys: Collection[str]) -> None:
    for key in chosen.named.mapped.keys() - _COLUMN_KEYS:
        problem = f"A fitted material has one {key}, not one for each test"
        raise InputError(Fault("", chosen.option("map"), problem, f"Use {chosen.option('set')}"))
    for key in chosen.named.values.keys() - {*_SETTABLE, *material_keys}:
        problem = f"The tests cannot all have one {key}"
        raise InputError(Fault("", chosen.option("set"), problem, f"Name its column with {chosen.option('map')}"))


def _condition(column: Column) -> str | None:
    """The kind of test condition that a column's heading or unit names."""
    if is_of_kind(column.unit, "degC"):
        return "temperature"
    kinds = ("notch", "temperature", "material")
    return next((kind for kind in kinds if mentions(column.name, listed("conditions", kind))), None)


def _check_conditions(chosen: ChosenRows) -> None:
    """Ask about each condition in which the tests differ, and warn of one that a case would not expect."""
    for column in chosen.filled([*chosen.named.rest, *chosen.named.kept]):
        if not (kind := _condition(column)):
            continue
        values, heading = distinct(chosen.rows.texts(column)), quoted(column.heading)
        chosen.use(column)
        if len(values) == 1:
            if kind != "material" and not _is_ordinary(kind, values[0], column.unit):
                chosen.warnings.append(
                    f"Every test has {quoted(values[0])} under {heading}, but a case takes the line as that of "
                    "smooth specimens at room temperature."
                )
        elif column in chosen.named.kept:
            chosen.warnings.append(f"As asked, tests that differ in {heading} were pooled: {some_of(values)}.")
        else:
            one = chosen.option("where", f"{column.name}={next(filter(None, values))}")
            mend = f"Fit one kind at a time, or add {chosen.named.options(keep=[column])} to pool them"
            chosen.ask(column, f"The tests are of several kinds: {some_of(values)}", one, mend)


def _is_ordinary(kind: str, text: str, unit: str | None) -> bool:
    if {squeezed(text), cell_key(text)} & set(listed("conditions", "ordinary")):
        return True
    low, high = method_data("headings")["conditions"]["room_temperature"]
    try:
        stated = f"{text} {unit or 'degC'}" if text[-1].isdigit() else text
        return kind == "temperature" and bool(low <= read_value(stated, "degC") <= high)
    except BadValueError:
        return False


def _warn_of_groups(chosen: ChosenRows) -> None:
    """Warn of any other column that sorts the tests into a few groups, unless it only numbers the stress levels."""
    read = [chosen.rows.texts(column) for column in chosen.used.values()]
    for column in chosen.filled(chosen.named.rest):
        texts = chosen.rows.texts(column)
        values = distinct(filter(None, texts))
        is_numeric = holds_numbers(chosen.rows, column)
        follows = is_numeric and any(
            len(set(zip(other, texts, strict=True))) == len(set(other)) == len(set(texts)) for other in read
        )
        # A measured value, such as a diameter, repeats now and then without making groups.
        if 1 < len(values) <= sum(map(bool, texts)) / (3 if is_numeric else 2) and not follows:
            chosen.warnings.append(
                f"Tests that differ in {quoted(column.heading)} were pooled: {some_of(values)}. If that matters, "
                f"{chosen.option('where', f'{column.name}={values[0]}')} fits one kind."
            )
