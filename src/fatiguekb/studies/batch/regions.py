"""Node sets or regions with a material, a finish or other values of their own: a case's [regions.NAME] tables."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from fatiguekb.cases.case import Document
from fatiguekb.cases.document import with_key
from fatiguekb.errors import Fault, InputError
from fatiguekb.evaluation.rows import Floats
from fatiguekb.studies.batch.outcome import classes_of, rows_by_class
from fatiguekb.studies.batch.overrides import Cells, Codes, Entries, Override

REGIONS = "regions"
Members = Callable[[str], NDArray[np.bool_]]  # the rows that lie in the region of a name
_WHOLE = "material"  # a strength of the case's own material must not pass into another
_TABLES = (_WHOLE, "part", "service", "detail", "analysis", "given")
_EXAMPLE = 'Write [regions.NAME] and under it part = { finish = "ground" } or material = { name = "..." }'


class Regions:
    """`document` is the case without its regions, and `entries` has what each of them replaces in it."""

    def __init__(self, document: Document) -> None:
        stated = document.data.get(REGIONS, {})
        if not isinstance(stated, dict):
            raise InputError(Fault(document.file, REGIONS, "It must be a table", _EXAMPLE))
        self.document = with_key(document, REGIONS, None) if REGIONS in document.data else document
        self.entries = {name: dict(_entries(document.file, name, tables)) for name, tables in stated.items()}

    @property
    def remarks(self) -> list[str]:
        own = {name: ", ".join(_in_words(*entry) for entry in one.items()) for name, one in self.entries.items()}
        said = [f"Region {name!r} has {words}." for name, words in own.items()]
        return [*said, "A row in regions that differ is checked as each, and the worst counts."] if said[1:] else said

    def check(self, faults_of: Callable[[Entries], list[Fault]], column_keys: Collection[str]) -> None:
        """Refuse what the case could not hold, and what a column sets too."""
        faults: list[Fault] = []
        for name, entries in self.entries.items():
            faults += (replace(one, key=f"{REGIONS}.{name}.{one.key}") for one in faults_of(entries))
            for key in (key for key in column_keys for own in entries if f"{key}.".startswith(f"{own}.")):
                problem = f"The table sets {key} too"
                faults.append(Fault(self.document.file, f"{REGIONS}.{name}", problem, "Keep one of the two"))
        if faults:
            raise InputError(faults)

    def cells(self, members: Members, size: int, margins: Callable[[Cells, Codes], Floats]) -> Cells:
        """The regions of each row. Where two set one key, `margins` works those rows, and the worse is taken."""
        inside = {name: members(name) for name in self.entries}
        entries: dict[str, Entries] = {}
        codes = np.zeros(size, np.intp)
        for rows in rows_by_class(classes_of(((one, 2) for one in inside.values()), size)[0]):
            ways = self._ways([name for name, one in inside.items() if one[rows[0]]])
            tried = [margins(_cells({label: own}, None), rows) for label, own in ways.items()] if len(ways) > 1 else [0]
            codes[rows] = len(entries) + np.argmin(tried, axis=0)
            entries |= ways
        return _cells(entries, codes)

    def _ways(self, names: list[str]) -> dict[str, Entries]:
        """The different cases that these regions can make together, each with one of them having the last word."""
        ways: dict[str, Entries] = {}
        for name in names:
            order = [name, *(other for other in names if other != name)]
            merged = {key: value for one in reversed(order) for key, value in self.entries[one].items()}
            if merged not in ways.values():
                ways[", ".join(order)] = merged
        return ways or {"": {}}


def _cells(entries: dict[str, Entries], codes: Codes | None) -> Cells:
    return Cells(Override(REGIONS, REGIONS, {}), list(entries), codes, entries=entries)


def _entries(file: str, name: str, tables: object) -> Iterator[tuple[str, object]]:
    if not isinstance(tables, dict) or not tables:
        raise InputError(Fault(file, f"{REGIONS}.{name}", "It must be a table that states something", _EXAMPLE))
    for table, keys in tables.items():
        if table not in _TABLES or not isinstance(keys, dict):
            problem = f"A region may have only its own tables {', '.join(_TABLES)}"
            raise InputError(Fault(file, f"{REGIONS}.{name}.{table}", problem, _EXAMPLE))
        yield from [(table, keys)] if table == _WHOLE else ((f"{table}.{key}", one) for key, one in keys.items())


def _in_words(key: str, value: object) -> str:
    if isinstance(value, dict):
        return ", ".join(_in_words(f"{key}.{inner}", one) for inner, one in value.items())
    return f"{key} = {value}"
