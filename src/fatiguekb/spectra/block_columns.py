"""Which column of a table of blocks holds each key of a block."""

from dataclasses import replace

from fatiguekb.errors import Fault, InputError
from fatiguekb.names import fold
from fatiguekb.spectra.blocks import LENGTHS
from fatiguekb.spectra.cycle_parts import PARTS, RATIO
from fatiguekb.spectra.spectrum import LoadTable
from fatiguekb.tables.column import Column
from fatiguekb.tables.meaning.column_options import NamedColumns
from fatiguekb.tables.meaning.load_vocabulary import load_heading, measure_of, sure_headings
from fatiguekb.units.typography import quoted
from fatiguekb.version import Conventions

# These need no judgement, and are all that was known under Conventions.V0_1.
_HEADINGS = {
    "amplitude": ("amplitude", "stress amplitude"),
    "range": ("range", "stress range"),
    "mean": ("mean", "mean stress"),
    "max": ("max", "maximum"),
    "min": ("min", "minimum"),
    "cycles": ("cycles", "count"),
    "share": ("share",),
}
_KEYS = {fold(heading): key for key, headings in _HEADINGS.items() for heading in headings}
_MEND = "Head the columns amplitude and mean (or range, max, min or ratio), and cycles or share"


def usual_headings(conventions: Conventions) -> list[str]:
    own = [heading for headings in _HEADINGS.values() for heading in headings]
    return own if conventions is Conventions.V0_1 else own + [one for part in PARTS for one in sure_headings(part)]


def block_columns(load: LoadTable, named: NamedColumns) -> dict[str, Column]:
    """The column of each key. One that only may be a part of the load is refused: passed over, it could add life."""
    found, faults = dict(named.mapped), []
    unit, judging = load.units[-1], load.case.document.conventions is not Conventions.V0_1
    for column in named.rest:
        key, problem, offers = _KEYS.get(fold(column.name)), "", []
        if judging and not key and (heading := load_heading(column.name, column.unit)):
            if heading.sure and heading.kind in load.table:
                key = heading.part
            elif heading.part:
                problem, offers = f"This may be the {heading.part} of [{load.table}], or may not", [heading.part]
            elif measure_of(column.unit) == "load":
                problem = "This looks like a part of the load, but its heading does not say which"
                offers = [part for part in PARTS[:4] if part not in found]
        if key in found or key in named.values:
            problem = f"The {key} is also " + (f"in column {found[key].number}" if key in found else "set in the case")
        elif key:
            found[key] = replace(column, name=key)
        if problem:
            mend = named.use_or_keep(column, offers, "" if offers == [RATIO] else unit)
            faults.append(Fault(named.file, f"column {quoted(column.heading)}", problem, f"{mend} beside `file`"))
    if faults := faults or _lacking(named, found, unit, judging):
        raise InputError(faults)
    return found


def _lacking(named: NamedColumns, found: dict[str, Column], unit: str, judging: bool) -> list[Fault]:
    keys, taken = {*found, *named.values}, {column.number for column in found.values()}
    spare = [column for column in named.rest if column.number not in taken]
    loads = [column for column in spare if judging and load_heading(column.name, column.unit)]
    # A mean alone is a steady load, unless a column such as `stress` stands beside it.
    lacks_load = keys.isdisjoint(set(PARTS) - ({RATIO, "mean"} if loads else {RATIO}))
    lacks_length = keys.isdisjoint(LENGTHS)
    if not lacks_load and not lacks_length:
        return []
    guesses = {}
    if lacks_load and spare:
        column = (loads or spare)[0]
        guesses["amplitude" if column.unit or named.naming.unit else f"amplitude [{unit}]"] = column
        spare.remove(column)
    if lacks_length and (counts := [column for column in spare if column.unit in (None, "cycles")]):
        guesses["cycles"] = counts[-1]
    mend = f"{_MEND}. {named.listing()}"
    if guesses:
        mend += f" If this is what they hold, add {named.options(map=guesses)} beside `file`"
    return [Fault(named.file, "", f"The table lacks a column for the {'load' if lacks_load else 'cycles'}", mend)]
