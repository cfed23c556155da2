"""One case for several methods: which of its keys each takes, and which methods cannot take it at all."""

from collections.abc import Iterator, Mapping, Sequence
from functools import reduce

from fatiguekb.cases.case import Document
from fatiguekb.cases.document import entry_at, with_key
from fatiguekb.cases.reader import SIZE_KEYS, SPECTRUM_KEYS, table_keys
from fatiguekb.cases.study_settings import with_settings
from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.rules.method import Method

_LOAD = "load"
# The keys of these tables are the names of quantities.
_GIVEN, _RULES = "given", "rules"


class SharedCase:
    """A case that may hold keys of several methods. A key that none of them knows stays in, to be refused."""

    def __init__(self, document: Document, methods: Sequence[Method]) -> None:
        self.document = document
        self.methods = {method.name: with_settings(method, document.data) for method in methods}
        tables = {table for method in self.methods.values() for table in table_keys(method)} | {_GIVEN, _RULES}
        self.keys = list(_leaves(document.data, "", tables))

    def not_taken(self, name: str) -> list[str]:
        """The keys that only other methods know. Without one that sizes a load it would be another case."""
        own, methods = self.methods[name], self.methods.values()
        foreign = (key for key in self.keys if not takes(own, key) and any(takes(one, key) for one in methods))
        return [key for key in foreign if not self._sizes_a_load(key)]

    def document_for(self, name: str) -> Document:
        """The case under that method, less the keys that it does not take and the tables that held only those."""
        keys, tables = self.not_taken(name), table_keys(self.methods[name])
        document = reduce(lambda rest, key: with_key(rest, key, None), keys, self.document)
        for table in dict.fromkeys(key.rpartition(".")[0] for key in keys):
            if table not in tables and not entry_at(document.data, table.split(".")):
                document = with_key(document, table, None)
        return with_key(document, "method", name)

    def why_unfit(self, name: str, own: str) -> str:
        """Why a method is for another kind of part than the case's own, or "" if it is not."""
        theirs, stated = _load_tables(self.methods[name]), self.document.data.get(_LOAD)
        if isinstance(stated, dict) and stated:
            lacking = [f"[{_LOAD}.{table}]" for table in stated if table not in theirs]
            return f"it takes no {' or '.join(lacking)}" if lacking else ""
        ours = _load_tables(self.methods[own])
        return f"it takes none of the loads of {own}" if ours and not set(ours) & set(theirs) else ""

    def counterpart(self, calculation: Calculation, baseline: Calculation) -> Calculation:
        """The part of a variant's calculation in which the causes of its differences are looked for."""
        return calculation

    def _sizes_a_load(self, key: str) -> bool:
        parts = key.split(".")
        entry = entry_at(self.document.data, parts)
        is_spectrum = isinstance(entry, dict) and "value" not in entry
        return parts[0] == _LOAD and (is_spectrum or parts[-1] in (*SIZE_KEYS, *SPECTRUM_KEYS, "ratio"))


def takes(method: Method, key: str) -> bool:
    """Whether a case under this method may have the dotted key."""
    table, _, name = key.rpartition(".")
    if table == _GIVEN:
        return name in method.results
    return name in (method.quantities if table == _RULES else table_keys(method).get(table, ()))


def _load_tables(method: Method) -> list[str]:
    return table_keys(method).get(_LOAD, [])


def _leaves(entries: Mapping[str, object], table: str, tables: set[str]) -> Iterator[str]:
    for name, entry in entries.items():
        key = f"{table}.{name}" if table else name
        if key in tables and isinstance(entry, dict) and entry:
            yield from _leaves(entry, key, tables)
        else:
            yield key
