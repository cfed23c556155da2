"""The rows of a model grouped by node, with each node's worst."""

from functools import cached_property

import numpy as np
import polars as pl

from fatiguekb.errors import Fault, InputError
from fatiguekb.fields.hot_spots import Layout
from fatiguekb.tables.models.fe_model import Model, whole_numbers
from fatiguekb.tables.models.mesh import Flags, Floats, Integers, Mesh

# The columns of the rows. Those of `ModelColumns.labels` stand beside them, and a result's is its name after `=`.
ROW, MARGIN, STRESS, FAILED, REFUSED = "#row", "#margin", "#stress", "#failed", "#refused"
AXES = ("#x", "#y", "#z")
_NODE, _ELEMENT, _PART = "node", "element", "in"


def worst_first(rows: pl.DataFrame, most: int | None = None) -> Integers:
    """The places of the rows that are not refused: failing ones first, then by the margin, then by the stress."""
    keys = [~pl.col(FAILED), pl.col(MARGIN), -pl.col(STRESS).fill_nan(0), pl.col("index")]
    sound = rows.lazy().select(FAILED, MARGIN, STRESS, REFUSED).with_row_index().filter(~pl.col(REFUSED))
    ordered = sound.sort(keys) if most is None else sound.bottom_k(most, by=keys)
    return ordered.select("index").collect().to_series().to_numpy().astype(np.int64)


class NodeResults:
    """A node is one of the mesh, or else what has the same number, part and coordinates.

    The rows of elements count for each of their nodes if there is a mesh, and else stand for places themselves.
    """

    def __init__(self, rows: pl.DataFrame, model: Model) -> None:
        self.rows, self._model = rows, model
        self.is_spread = model.mesh is not None and _NODE not in rows
        self.counted = "nodes" if _NODE in rows or model.mesh else "elements" if _ELEMENT in rows else "points"
        # Pairs of a row and a node that it counts for.
        self._row, self._node, self.layout = self._in_mesh(model.mesh) if model.mesh else self._by_labels()
        size = len(model.mesh.nodes) if model.mesh else int(self._node.max(initial=-1)) + 1
        order = worst_first(rows)
        rank = np.full(rows.height, len(order))
        rank[order] = np.arange(len(order))
        node_rank = np.full(size, len(order))
        np.minimum.at(node_rank, self._node, rank[self._row])
        self.has_row = np.bincount(self._node, minlength=size) > 0
        self._is_sound = node_rank < len(order)
        # The place of each node's worst row; of one that has only refused rows, any of those.
        self.worst_row = np.zeros(size, np.int64)
        self.worst_row[self._node] = self._row
        self.worst_row[self._is_sound] = order[node_rank[self._is_sound]]
        self.order = np.argsort(node_rank, kind="stable")[: int(self._is_sound.sum())]
        self.refused, self.failed = self._any(REFUSED), self._any(FAILED)

    @cached_property
    def is_in_use(self) -> Flags:
        """Which nodes should have a stress: those of elements. A mere list of nodes has others too."""
        is_used = self.has_row.copy()
        for block in self._model.mesh.cells if self._model.mesh else ():
            is_used[block.points] |= block.kind != "vertex"
        return is_used

    @property
    def without_result(self) -> int:
        return int((self.is_in_use & ~self.has_row).sum())

    @property
    def numbers(self) -> dict[str, Integers]:
        """The number by which the file knows each, under `node` or `element`."""
        if self._model.mesh:
            return {_NODE: self._model.mesh.nodes}
        word = next((word for word in (_NODE, _ELEMENT) if word in self.rows), None)
        return {word: whole_numbers(self.rows[word])[self.worst_row]} if word else {}

    def of_worst(self, column: str) -> Floats:
        return np.where(self._is_sound, self.rows[column].to_numpy()[self.worst_row], np.nan)

    def largest(self, column: str, sign: int = 1) -> Floats:
        found = np.full(len(self.has_row), np.nan)
        np.fmax.at(found, self._node, sign * self.rows[column].to_numpy()[self._row])
        return np.asarray(sign * found)

    def values(self, name: str, higher_is_safe: bool) -> Floats:
        """The least safe value of a result at each node, whichever row has it."""
        return self.largest(f"={name}", -1 if higher_is_safe else 1)

    def _any(self, column: str) -> Flags:
        return np.bincount(self._node[self.rows[column].to_numpy()[self._row]], minlength=len(self.has_row)) > 0

    def _in_mesh(self, mesh: Mesh) -> tuple[Integers, Integers, Layout]:
        rows, place, word = self.rows, self._model.table.place, _ELEMENT if self.is_spread else _NODE
        numbers = whole_numbers(rows[word])
        if self.is_spread:
            row, node = mesh.nodes_of(numbers)
        else:
            node = mesh.numbering.places_of(numbers)
            row, node = np.flatnonzero(node >= 0), node[node >= 0]
        if len(lost := np.flatnonzero(np.bincount(row, minlength=rows.height) == 0)):
            problem = f"The mesh has no {word} {rows[word][int(lost[0])]}"
            mend = "Check that the mesh is that of these results, and the whole of it"
            raise InputError(Fault(place, f"row {rows[ROW][int(lost[0])]}", problem, mend))
        if _PART in rows and rows.select(word, _PART).n_unique() > rows[word].n_unique():
            problem = f"Several parts have the same {word} numbers, so the mesh cannot be matched to them"
            raise InputError(Fault(place, "", problem, "Leave out --mesh, and export the coordinates instead"))
        groups = [block.points for block in mesh.cells if block.points.shape[1] > 1]
        return row, node, Layout(mesh.points, groups or self._elements(node))

    def _by_labels(self) -> tuple[Integers, Integers, Layout]:
        rows = self.rows
        labels = [_NODE, _PART] if _NODE in rows else [_ELEMENT, _PART] if AXES[0] not in rows else []
        keys = [name for name in (*labels, *AXES) if name in rows]
        node = _grouped(rows, keys) if keys and keys != [_PART] else np.arange(rows.height)
        points = None
        if AXES[0] in rows:
            points = np.empty((int(node.max(initial=-1)) + 1, 3))
            points[node] = rows.select(AXES).to_numpy()
        return np.arange(rows.height), node, Layout(points, self._elements(node))

    def _elements(self, node: Integers) -> list[Integers]:
        """The nodes of each element, where the rows name both."""
        if _NODE not in self.rows or _ELEMENT not in self.rows or self.rows[_ELEMENT].has_nulls():
            return []
        element = _grouped(self.rows, [name for name in (_ELEMENT, _PART) if name in self.rows])
        element, node = np.divmod(np.unique(element * (int(node.max()) + 1) + node), int(node.max()) + 1)
        sizes = np.bincount(element)
        return [node[sizes[element] == size].reshape(-1, size) for size in np.unique(sizes).tolist() if size > 1]


def _grouped(rows: pl.DataFrame, keys: list[str]) -> Integers:
    """A number from 0 for each row, the same where these columns are, in order of appearance."""
    firsts = rows.select(keys).with_row_index().select(pl.col("index").first().over(keys)).to_series().to_numpy()
    return np.asarray(np.cumsum(firsts == np.arange(len(firsts)))[firsts] - 1)
