"""The columns of one load: which keys of the case they replace, and the cycle that they fix together."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fatiguekb.cases.case import Case, Document
from fatiguekb.cases.document import entry_at, with_key
from fatiguekb.cases.reader import SPECTRUM_KEYS
from fatiguekb.errors import BadValueError, Fault, InputError
from fatiguekb.spectra.cycle_parts import PARTS, RATIO, solve_cycles
from fatiguekb.studies.batch.overrides import EMPTY, FILL_IN, UNSTATED, Cells, Override
from fatiguekb.tables.meaning.column_options import NamedColumns

# The pairs by which a case may state a cycle.
_FORMS = (
    ("amplitude", "mean"),
    ("max", "min"),
    ("range", "mean"),
    ("amplitude", RATIO),
    ("range", RATIO),
    ("max", RATIO),
)
# A column replaces its own key in the case, and these.
_STANDS_FOR = {
    "amplitude": ("range",),
    "range": ("amplitude",),
    "mean": (RATIO,),
    "min": (RATIO,),
    RATIO: ("mean", "min"),
}


@dataclass(frozen=True)
class LoadColumns:
    """`derived` are the keys that are worked out from `stated`, where a case could not take those as they are."""

    table: str
    stated: list[Override]
    derived: list[Override]

    @property
    def overrides(self) -> list[Override]:
        return self.derived or self.stated

    def fit(self, document: Document, place: str) -> tuple[Document, list[str]]:
        """The case without what these columns replace, and remarks on what stays. Half a replacement is refused."""
        own = [one.part for one in self.overrides]
        entries = entry_at(document.data, self.table.split("."))
        others = [part for part in (*PARTS, *SPECTRUM_KEYS) if isinstance(entries, dict) and part in entries]
        others = [part for part in others if part not in own]
        gone = [part for part in others if part in PARTS and (len(own) > 1 or part in _STANDS_FOR.get(own[0], ()))]
        left = [part for part in others if part not in gone]
        if left and not any({*own, *left} == set(form) for form in _FORMS):
            raise InputError(self._rival(own, others, place))
        for part in gone:
            document = with_key(document, f"{self.table}.{part}", None)
        remarks = [f"The case's {self.table}.{part} has no column, so it holds for every row." for part in left]
        if self.derived:
            sources = ", ".join(one.part for one in self.stated)
            remarks.append(f"The {' and '.join(own)} of [{self.table}] are worked out from its {sources}.")
        return document, remarks

    def _rival(self, own: list[str], rivals: list[str], place: str) -> Fault:
        problem = f"The case states [{self.table}] by {' and '.join(rivals)}, which this column cannot replace"
        both = " and ".join(f"{self.table}.{part}" for part in next(form for form in _FORMS if own[0] in form))
        mend = f"Give columns for both {both}, or state that load in the same way in the case"
        if rivals[-1] in SPECTRUM_KEYS:
            mend = f"Remove {rivals[-1]} from the case, or remove the column"
        return Fault(place, f"column {self.stated[0].heading!r}", problem, mend)

    def cells(self, read: list[Cells]) -> list[Cells]:
        """The cells of `overrides`, from those of `stated`. An empty cell is no zero: the others must fix the cycle."""
        if self.derived:
            return self._solved(read)
        for cells in read:
            if cells.blanks is not None:
                cells.refuse(cells.blanks == EMPTY, BadValueError("The cell is empty", f"{FILL_IN}. No load is 0"))
        return read

    def _solved(self, read: list[Cells]) -> list[Cells]:
        parts = {cells.override.part: cells.numbers for cells in read if cells.numbers is not None}
        size = len(next(iter(parts.values())))
        cycles = solve_cycles(parts if len(self.derived) > 1 else parts | {"mean": np.zeros(size)})
        found = [Cells(one, [one.name], numbers=getattr(cycles, one.part)) for one in self.derived]
        first = found[0]
        unstated = np.all([np.zeros(size, bool) if one.blanks is None else one.blanks == UNSTATED for one in read], 0)
        for cells in read:
            for code, error in enumerate(cells.errors):
                problem = f"Column {cells.override.heading!r}: {error.problem}"
                first.refuse(np.asarray(cells.error_codes == code), BadValueError(problem, error.mend))
        headings = ", ".join(repr(one.heading) for one in self.stated)
        problem = f"The load is stated in two ways that do not agree, in {headings}"
        first.refuse(cycles.disagreeing, BadValueError(problem, "Correct the row"))
        problem = f"The cells of {headings} do not fix the cycle"
        first.refuse(np.isnan(cycles.amplitude) & ~unstated, BadValueError(problem, "Fill in two that do"))
        for cells in found if unstated.any() else ():
            cells.blanks = unstated.astype(np.int8) * np.int8(UNSTATED)
        return found


def load_columns(overrides: Sequence[Override], case: Case, named: NamedColumns) -> list[LoadColumns]:
    tables = dict.fromkeys(one.table for one in overrides if one.part)
    stated = {table: [one for one in overrides if one.part and one.table == table] for table in tables}
    return [LoadColumns(table, own, _derived(own, case, named)) for table, own in stated.items()]


def _derived(stated: list[Override], case: Case, named: NamedColumns) -> list[Override]:
    parts, method = {one.part for one in stated}, case.method
    if any(parts <= set(form) for form in _FORMS):
        return []
    sized = [(one, one.quantities[one.name].unit if one.name else "") for one in stated if one.part != RATIO]
    unit = sized[0][1]
    derived = []
    for part in ("amplitude",) if parts == {"amplitude", "range"} else ("amplitude", "mean"):
        key = f"{stated[0].table}.{part}"
        quantities = {name: one for name in method.keyed.get(key, ()) if (one := method.quantities[name]).unit == unit}
        odd = next((one for one, own in sized if not own or own != unit), None if quantities else stated[-1])
        if odd is not None:
            problem = f"The load is stated in two ways ({', '.join(sorted(parts))}) that are not in units of one kind"
            mend = named.use_or_keep(odd.column, ()) if odd.column else "Remove one of them"
            raise InputError(Fault(named.file, f"column {odd.heading!r}", problem, f"Give each its unit. {mend}"))
        name = next(iter(quantities))
        derived.append(replace(stated[0], key=key, quantities=quantities, unit="", name=name, scale=1.0, offset=0.0))
    return derived
