"""One shaft for several methods: the keys of its items that each takes, and the sections at which they are compared."""

from collections.abc import Iterator
from dataclasses import replace

from fatiguekb.cases.case import Document
from fatiguekb.cases.document import entry_at, with_key
from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.rules.method import Method
from fatiguekb.shafts import SHAFT
from fatiguekb.shafts.items import NOTCH, SEGMENT
from fatiguekb.shafts.shaft_case import PLAIN, notch_keys, part_keys, why_unfit
from fatiguekb.shafts.whole_shaft import ShaftCalculation
from fatiguekb.studies.shared_case import SharedCase, takes

_BY_QUANTITY = ("given", "rules")


class SharedShaft(SharedCase):
    """As for one section, and a segment or notch too may hold keys of several methods."""

    def not_taken(self, name: str) -> list[str]:
        return [*super().not_taken(name), *(".".join(map(str, path)) for path in self._foreign(name))]

    def document_for(self, name: str) -> Document:
        document = SharedCase(self.document, list(self.methods.values())).document_for(name)
        for _, table, number, *inner in self._foreign(name):
            items = list(entry_at(document.data, [SHAFT, table]))
            item = replace(document, data=items[int(number) - 1])
            items[int(number) - 1] = with_key(item, ".".join(inner), None).data
            document = with_key(document, f"{SHAFT}.{table}", items)
        return document

    def why_unfit(self, name: str, own: str) -> str:
        return "it checks no round part in bending and torsion" if why_unfit(self.methods[name]) else ""

    def counterpart(self, calculation: Calculation, baseline: Calculation) -> Calculation:
        """The section that governs the baseline."""
        assert isinstance(calculation, ShaftCalculation)
        assert isinstance(baseline, ShaftCalculation)
        names = (baseline.governing.name, baseline.governing.place.name)
        return next(filter(None, map(calculation.section_named, names))).calculation

    def _foreign(self, name: str) -> Iterator[tuple[str, ...]]:
        """The keys of items that only other methods know."""
        own, methods = self.methods[name], [one for one in self.methods.values() if not why_unfit(one)]
        for table in (SEGMENT, NOTCH):
            items = entry_at(self.document.data, [SHAFT, table])
            for number, item in enumerate(items if isinstance(items, list) else (), start=1):
                for path in _paths(item):
                    if not _takes(own, table, path) and any(_takes(one, table, path) for one in methods):
                        yield SHAFT, table, str(number), *path


def _paths(item: object) -> Iterator[tuple[str, ...]]:
    for key, entry in item.items() if isinstance(item, dict) else ():
        yield from ((key, *inner) for inner in _paths(entry)) if key in (*_BY_QUANTITY, PLAIN) else [(key,)]


def _takes(method: Method, table: str, path: tuple[str, ...]) -> bool:
    if len(path) > 1:
        return path[-2] in _BY_QUANTITY and takes(method, ".".join(path[-2:]))
    return path[0] in part_keys(method) or (table == NOTCH and path[0] in notch_keys(method))
