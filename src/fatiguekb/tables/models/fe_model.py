"""A table as the result of a finite-element model: at the step that the user names, with its mesh and sets."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from fatiguekb.files.text import FilePath
from fatiguekb.tables.column import Column
from fatiguekb.tables.models.mesh import Mesh
from fatiguekb.tables.models.model_columns import ModelColumns, model_columns
from fatiguekb.tables.table import Chunk, Table


@dataclass(frozen=True, eq=False)
class Model:
    table: Table
    columns: ModelColumns
    other_end: dict[str, Column] = field(default_factory=dict)
    steps: tuple[str, ...] = ()
    mesh: Mesh | None = None
    remarks: tuple[str, ...] = ()
    warnings: dict[str, str] = field(default_factory=dict)

    def members(self, name: str, chunk: Chunk) -> NDArray[np.bool_]:
        return np.zeros(len(chunk), bool)

    def check_sets(self, names: Sequence[str]) -> None:
        pass

    def place_of(self, chunk: Chunk, row: int) -> str:
        return f"row {chunk.row_numbers[row]}"


def read_model(table: Table, steps: Sequence[str] = (), mesh: FilePath | None = None) -> Model:
    return Model(table, model_columns(table.columns, table.place))
