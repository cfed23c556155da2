"""The geometry of a model: nodes with their coordinates, cells, and named sets of nodes."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class CellBlock:
    """Cells of one kind, under meshio's name. A row of `points` holds places in the mesh, in VTK's order."""

    kind: str
    points: Integers


@dataclass(frozen=True, eq=False)
class Mesh:
    """`nodes` are the numbers by which the file knows the rows of `points`, and `sets` hold such numbers."""

    nodes: Integers
    points: Floats
    cells: tuple[CellBlock, ...] = ()
    sets: dict[str, Integers] = field(default_factory=dict)

    @cached_property
    def _order(self) -> Integers:
        return np.argsort(self.nodes, kind="stable")

    def places_of(self, nodes: Integers) -> Integers:
        """The place of each of these nodes, or -1 for one that the mesh lacks."""
        if not len(self.nodes):
            return np.full(nodes.shape, -1)
        places = self._order[np.searchsorted(self.nodes, nodes, sorter=self._order) % len(self.nodes)]
        return np.where(self.nodes[places] == nodes, places, -1)
