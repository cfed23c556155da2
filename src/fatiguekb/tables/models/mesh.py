"""The geometry of a model: nodes with their coordinates, cells, and named sets of nodes."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fatiguekb.errors import BadValueError

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]


class Numbering:
    """Finds where numbers stand in a list of them."""

    def __init__(self, numbers: Integers) -> None:
        self._order = np.argsort(numbers, kind="stable")
        self._sorted = numbers[self._order]

    @property
    def repeated(self) -> Integers:
        return np.extract(np.diff(self._sorted) == 0, self._sorted[1:])

    def places_of(self, numbers: Integers) -> Integers:
        """The place of each, or -1 for one that the list lacks."""
        if not len(self._sorted):
            return np.full(numbers.shape, -1)
        at = np.searchsorted(self._sorted, numbers) % len(self._sorted)
        return np.where(self._sorted[at] == numbers, self._order[at], -1)


@dataclass(frozen=True, eq=False)
class CellBlock:
    """Cells of one kind of `cell_kinds`. A row of `points` holds places in the mesh; `numbers` are the file's."""

    kind: str
    points: Integers
    numbers: Integers


@dataclass(frozen=True, eq=False)
class Mesh:
    """`nodes` are the numbers by which the file knows the rows of `points`, and `sets` hold such numbers."""

    nodes: Integers
    points: Floats
    cells: tuple[CellBlock, ...] = ()
    sets: dict[str, Integers] = field(default_factory=dict)

    @cached_property
    def numbering(self) -> Numbering:
        return Numbering(self.nodes)

    @cached_property
    def _cell_numberings(self) -> list[Numbering]:
        return [Numbering(block.numbers) for block in self.cells]

    def nodes_of(self, elements: Integers) -> tuple[Integers, Integers]:
        """For each node of each of these elements: the element's place among them, and the node's in the mesh."""
        owners, places = [np.empty(0, np.int64)], [np.empty(0, np.int64)]
        for block, numbering in zip(self.cells, self._cell_numberings, strict=True):
            found = numbering.places_of(elements)
            owners.append(np.repeat(np.flatnonzero(found >= 0), block.points.shape[1]))
            places.append(block.points[found[found >= 0]].ravel())
        return np.concatenate(owners), np.concatenate(places)

    def cells_by_number(self, kind: str, nodes: Integers, numbers: Integers) -> CellBlock:
        """Cells whose nodes are given by their numbers."""
        places = self.numbering.places_of(nodes)
        if (places < 0).any():
            cell, corner = np.argwhere(places < 0)[0]
            problem = f"Element {numbers[cell]} has node {nodes[cell, corner]}, which the file lacks"
            raise BadValueError(problem, "Copy or export it again")
        return CellBlock(kind, places, numbers)
