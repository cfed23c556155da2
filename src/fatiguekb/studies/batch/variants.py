"""The cases behind a batch: the one given, with a row's cells in place of its own keys."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Protocol

from fatiguekb.cases.case import Case, Document
from fatiguekb.cases.document import entry_at, with_key, with_value
from fatiguekb.cases.reader import MATERIAL_NAME
from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.plugins.hooks import ProvidedModel
from fatiguekb.studies.batch.override_cells import EMPTY, UNSTATED, Cells


class CaseReader(Protocol):
    """A workspace."""

    def read(self, source: Document) -> Case: ...
    def models_for(self, case: Case) -> Mapping[str, ProvidedModel]: ...
    def calculate(self, source: Document) -> Calculation: ...


def material_remarks(document: Document, keys: Collection[str]) -> list[str]:
    table = entry_at(document.data, ["material"])
    fixed = [f"material.{key}" for key in table] if MATERIAL_NAME in keys and isinstance(table, dict) else []
    return [f"The case's {key} overrides the library for every material." for key in fixed if key not in keys]


def document_for(
    document: Document, columns: Sequence[Cells], row: int, typed: Callable[[Cells, int], str] = Cells.typed
) -> Document:
    """A blank cell takes its key out of the case. An emptied table goes too, but only if a cell says `none`."""
    for cells in columns:
        document = with_value(document, cells.override.key, None if cells.blank(row) else typed(cells, row))
    for table in {cells.override.table for cells in columns if cells.blank(row) == UNSTATED}:
        if entry_at(document.data, table.split(".")) == {}:
            document = with_key(document, table, None)
    return document


def empty_keys(columns: Sequence[Cells], row: int) -> list[str]:
    return [cells.override.key for cells in columns if cells.blank(row) == EMPTY]
