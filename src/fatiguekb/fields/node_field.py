"""The results of a model's rows, gathered piece by piece into one value a node: the worst."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fatiguekb.fields.field_summary import FieldSummary
from fatiguekb.files.text import FilePath
from fatiguekb.tables.models.fe_model import Model
from fatiguekb.tables.models.mesh import Floats
from fatiguekb.tables.table import Chunk


@dataclass(frozen=True)
class Shown:
    """A result that is mapped. `limit` is where it stops being acceptable, if the case says."""

    name: str
    label: str
    unit: str = ""
    higher_is_safe: bool = True
    limit: float | None = None


class NodeField:
    def __init__(self, model: Model, shown: list[Shown], keeps_all: bool = False) -> None:
        self.model, self.shown = model, shown

    def add(
        self,
        chunk: Chunk,
        margin: Floats,
        stress: Floats,
        values: Mapping[str, Floats],
        failed: NDArray[np.bool_],
        refused: NDArray[np.bool_],
    ) -> None:
        pass

    def summary(self) -> FieldSummary:
        return FieldSummary(nodes=0, hot_spots=[], warnings=[])

    def write_vtu(self, path: FilePath) -> None:
        raise NotImplementedError
