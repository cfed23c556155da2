"""Which columns of a table file hold the cycles and the stresses of an S-N curve."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from fatiguekb.errors import BadValueError, Fault, InputError, blaming
from fatiguekb.names import fold
from fatiguekb.tables.column import Column
from fatiguekb.tables.meaning.column_options import NamedColumns, Naming
from fatiguekb.tables.meaning.load_vocabulary import load_heading, sure_headings
from fatiguekb.tables.opening import open_table
from fatiguekb.units import convert
from fatiguekb.units.typography import quoted

_MEASURES, _CYCLES, _UNIT = ("range", "amplitude"), "cycles", "MPa"
_OPTIONS = ("map", "unit", "keep", "encoding")
# Whole headings only: reversals, logarithms and thousands are other numbers.
_CYCLE_HEADING = re.compile(
    r"n|nf|nr|(no\.?of|numberof|allowable|load|n,?)?cycles(,?n|\(n\)|tofailure)?|(fatigue)?life(,?n|\(cycles\))?"
    r"|endurance|(last|schwing)spiel(e|zahl)n?|zyklen"
)


class PointColumns(NamedTuple):
    measure: str
    place: str
    rows: list[int]
    cycles: list[float]
    stresses: list[float]
    sentences: tuple[str, ...]


def read_columns(path: Path, entries: Mapping[str, object]) -> PointColumns:
    """The two columns, in cycles and MPa. `entries` are the keys beside `file`."""
    naming = Naming.of(**{key: entries.get(key) for key in _OPTIONS}, place="case")  # type: ignore[arg-type]
    sheet, first_row = entries.get("sheet"), entries.get("first_row")
    if not isinstance(sheet, str | int | None) or not (first_row is None or (type(first_row) is int and first_row > 0)):
        raise BadValueError("sheet is a name or a number, and first_row a row's number", "Check them")
    wanted = naming.wanted([_CYCLES, *(heading for one in _MEASURES for heading in sure_headings(one))])
    table = open_table(path, sheet, wanted, lists_cases=True, encoding=naming.encoding, first_row=first_row)
    named = naming.apply(table.columns, table.place, (_CYCLES, *_MEASURES))
    cycles, stress = _chosen(named)
    stress = named.with_unit(stress)
    # The letter of the cycles, in brackets, reads as newtons.
    cycles = replace(cycles, unit=None) if cycles.unit == "N" else cycles
    chunk = table.whole((cycles, stress))
    with blaming(table.place, f"column {quoted(stress.heading)}"):
        if not stress.unit:
            raise BadValueError("The stresses have no unit", 'Add unit = "MPa" beside `file`, or whichever they are in')
        if naming.unit and not named.unit_is_used and convert(1.0, naming.unit, stress.unit) != 1:
            raise BadValueError(f"The unit is {naming.unit}, but the column is in {stress.unit}", "Remove `unit`")
        stresses = convert(chunk.numbers(stress), stress.unit, _UNIT)
    with blaming(table.place, f"column {quoted(cycles.heading)}"):
        counts = convert(chunk.numbers(cycles), cycles.unit or _CYCLES, _CYCLES)
    unread = [quoted(one.heading) for one in table.columns if one.number not in (cycles.number, stress.number)]
    said = table.reading(map(named.as_read, (cycles, stress))).sentences() + named.unused()
    said += [f"Not read: {', '.join(unread[:20])}."] if unread else []
    rows = chunk.row_numbers.tolist()
    return PointColumns(stress.name, table.place, rows, counts.tolist(), stresses.tolist(), tuple(said))


def _chosen(named: NamedColumns) -> tuple[Column, Column]:
    """The columns of the cycles and of the stress, each named by its key. Nothing is taken on a likeness."""
    found = list(named.mapped.values())
    has_cycles, has_stress = _CYCLES in named.mapped, not named.mapped.keys().isdisjoint(_MEASURES)
    spare = []
    for column in named.rest:
        heading = load_heading(column.name, column.unit)
        if not has_cycles and _CYCLE_HEADING.fullmatch(fold(column.name)):
            found.append(replace(column, name=_CYCLES))
        elif not has_stress and heading and heading.sure and heading.part in _MEASURES:
            found.append(replace(column, name=heading.part))
        elif heading and heading.part in ("mean", "ratio"):
            problem = f"This may be the {heading.part} of each point, and a curve is taken as it stands"
            mend = f"If the curve holds for your load's mean, add {named.options(keep=[column])} beside `file`"
            raise InputError(Fault(named.file, f"column {quoted(column.heading)}", problem, mend))
        else:
            spare.append(column)
    cycles, stresses = ([one for one in found if one.name in keys] for keys in ((_CYCLES,), _MEASURES))
    if len(cycles) == len(stresses) == 1 and cycles[0].number != stresses[0].number:
        return cycles[0], stresses[0]
    if len(stresses) == 1:
        problem, column = "It is not clear which column holds the cycles", (cycles or spare or stresses)[0]
        ways = [named.options(map={_CYCLES: column})]
    else:
        problem = "No one column says that it holds the stress range, or that it holds the amplitude"
        loads = [one for one in spare if load_heading(one.name, one.unit)]
        column = (stresses or loads or spare or cycles)[0 if stresses or loads else -1]
        unit = "" if column.unit or named.naming.unit else f" [{_UNIT}]"
        others = [one for one in spare if one is not column]
        counts = {_CYCLES: others[0]} if others and not cycles else {}
        ways = [named.options(map={**counts, f"{measure}{unit}": column}) for measure in _MEASURES]
    mend = f"{named.listing()} Beside `file`, add {' or '.join(ways)}, with the columns that you mean"
    raise InputError(Fault(named.file, "", problem, mend))
