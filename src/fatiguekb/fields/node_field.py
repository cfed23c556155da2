"""The results of a model's rows, gathered piece by piece into one value a node: the worst."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import cast

import numpy as np
import polars as pl

from fatiguekb.errors import Fault, InputError, sentences
from fatiguekb.fields.bands import bands_for
from fatiguekb.fields.field_summary import FieldSummary, FieldWarning, HotSpot, Mapped, Number
from fatiguekb.fields.hot_spots import MOST_SEARCHED, separate_places
from fatiguekb.fields.model_checks import model_checks
from fatiguekb.fields.node_results import AXES, FAILED, MARGIN, REFUSED, ROW, STRESS, NodeResults, worst_first
from fatiguekb.fields.surface import surface_of
from fatiguekb.fields.views import Scene, views_of
from fatiguekb.files.text import FilePath
from fatiguekb.tables.models.fe_model import Model, place_in_words
from fatiguekb.tables.models.mesh import Flags, Floats, Integers, Mesh
from fatiguekb.tables.models.reshaping import texts_of
from fatiguekb.tables.models.vtu_writer import write_vtu
from fatiguekb.tables.table import Chunk

SINGULARITY, LEFT_OUT = "stress-singularity", "nodes-without-stress"
MOST_ROWS = 1_200_000  # beyond these, a table without a mesh is thinned
_MOST_REFUSED = 10_000


@dataclass(frozen=True)
class Shown:
    """A result that is mapped. `limit` is where it stops being acceptable, if the case says."""

    name: str
    label: str
    unit: str = ""
    higher_is_safe: bool = True
    limit: float | None = None


class NodeField:
    """The first of `shown` colours the picture. With `keeps_all`, which a VTU needs, memory grows with the model."""

    def __init__(self, model: Model, shown: Sequence[Shown], keeps_all: bool = False) -> None:
        self.model, self.shown = model, list(shown)
        self._keeps_all = keeps_all or model.mesh is not None
        self._pieces: list[pl.DataFrame] = []
        self._colours: list[Floats] = []  # of every row that is no longer kept
        self._rows = self._refused = 0
        self._stride = 1

    def add(
        self, chunk: Chunk, margin: Floats, stress: Floats, values: Mapping[str, Floats], failed: Flags, refused: Flags
    ) -> None:
        """The lower a row's `margin`, the worse it is. `stress` is the size of its stress, in MPa."""
        size, columns = len(chunk), self.model.columns
        stress = np.where(refused, np.nan, np.abs(stress))
        own = {
            ROW: chunk.row_numbers,
            MARGIN: np.fmin(margin, np.inf),
            STRESS: stress,
            FAILED: failed,
            REFUSED: refused,
        }
        own |= {f"={one.name}": np.where(refused, np.nan, values.get(one.name, np.nan)) for one in self.shown}
        own |= dict(zip(AXES, self.model.points(chunk).T, strict=True)) if columns.coordinates else {}
        labels = [_compact(chunk.raw(column)).alias(word) for word, column in columns.labels.items()]
        frame = pl.DataFrame({name: np.broadcast_to(array, size) for name, array in own.items()})
        self._pieces.append(frame.with_columns(labels))
        self._rows, self._refused = self._rows + size, self._refused + int(refused.sum())
        if not self._keeps_all and sum(map(len, self._pieces)) > MOST_ROWS:
            self._thin()
        vars(self).pop("_results", None)

    def worst_rows(self, count: int) -> Integers:
        """The numbers of the rows of the hot spots, and then of the worst rows, as many as make up `count`."""
        results = self._results
        spots = results.rows[ROW].to_numpy()[results.worst_row[self._spots()]]
        worst = results.rows[ROW].to_numpy()[worst_first(results.rows)[:count]]
        return np.array(list(dict.fromkeys([*spots, *worst]))[:count], np.int64)

    def correct(self, rows: Integers, margin: Floats, values: Mapping[str, Floats], failed: Flags) -> None:
        """Replace the results of the rows with these numbers by exact ones."""
        own = {f"={one.name}": values[one.name] for one in self.shown if one.name in values}
        exact = pl.DataFrame({ROW: rows, MARGIN: np.fmin(margin, np.inf), FAILED: failed, **own})
        self._pieces = [self._whole().update(exact.cast({ROW: pl.Int64}), on=ROW)]
        vars(self).pop("_results", None)

    def summary(self) -> FieldSummary:
        results, spots, first = self._results, self._spots(), self.shown[0]
        values, stress = results.values(first.name, first.higher_is_safe), results.of_worst(STRESS)
        is_sound = ~results.refused & ~np.isnan(values)
        is_loaded = stress >= model_checks().picture.least_share * (stress[spots[0]] if spots else 0)
        bands = bands_for(values[is_sound & (is_loaded | results.failed)], first.higher_is_safe, first.limit)
        counted, counts = results.counted, np.zeros(len(bands.edges) + 1, np.int64)
        if is_thinned := self._stride > 1:
            counted, own = "rows", [*self._colours, results.rows[f"={first.name}"].to_numpy()]
        for part in own if is_thinned else [values[is_sound]]:
            counts += np.bincount(bands.bands_of(part[~np.isnan(part)]), minlength=len(counts))
        mesh, layout = self.model.mesh, results.layout
        surface = surface_of(mesh) if mesh and mesh.cells else None
        scene = Scene(layout, surface, bands.levels_of(values), results.refused, spots)
        coordinates = () if mesh else self.model.columns.coordinates
        return FieldSummary(
            counted=counted,
            nodes=self._rows if is_thinned else int(results.has_row.sum()),
            rows=self._rows,
            refused=self._refused if is_thinned else int(results.refused.sum()),
            without_result=results.without_result,
            mapped=[cast(Mapped, asdict(one)) for one in self.shown],
            edges=bands.edges,
            counts=counts.tolist(),
            told_apart_by="elements" if layout.groups else "coordinates" if len(layout.located) else "",
            length_unit=coordinates[0].unit or "" if coordinates else "",
            hot_spots=[self._hot_spot(node) for node in spots],
            views=views_of(scene) if len(layout.located) else [],
            remarks=[*self._remarks(), *self._unseen_failures(values)],
            warnings=self._warnings(spots),
        )

    def check_vtu(self, path: FilePath) -> None:
        if self.model.mesh is None and not self.model.columns.coordinates:
            mend = "Export X, Y and Z with the stresses, or name the input deck or list of nodes as --mesh"
            raise InputError(Fault(os.fspath(path), "", "The table has no coordinates to put in a VTU file", mend))

    def write_vtu(self, path: FilePath) -> None:
        """The results as point data. A node that is refused, or has no stress, has NaN for every one of them."""
        self.check_vtu(path)
        assert self._keeps_all
        results = self._results
        assert results.layout.points is not None
        if lost := len(results.has_row) - len(results.layout.located):
            node = int(np.isfinite(results.layout.points).all(axis=1).argmin())
            place = self._place(node) if results.has_row[node] else "a node"
            problem = f"The coordinates of {place}{f' and {lost - 1} more' * (lost > 1)} are not known"
            raise InputError(Fault(os.fspath(path), "", problem, "Export them again, or write a table instead"))
        numbers = np.zeros(len(results.has_row), np.uint8)
        numbers[self._spots()] = np.arange(1, len(self._spots()) + 1)
        values = {
            one.name: np.where(results.refused, np.nan, results.values(one.name, one.higher_is_safe))
            for one in self.shown
        }
        flags = {"fails": results.failed, "refused": results.refused, "no_result": ~results.has_row}
        largest = np.where(results.refused, np.nan, results.largest(STRESS))
        data = {**values, "largest_stress": largest, **flags, "hot_spot": numbers, **results.numbers}
        write_vtu(
            path,
            Mesh(np.empty(0, np.int64), results.layout.points, self.model.mesh.cells if self.model.mesh else ()),
            data,
        )

    def _whole(self) -> pl.DataFrame:
        return pl.concat(self._pieces, how="vertical_relaxed")

    def _thin(self) -> None:
        """Keep the worst rows, some refused ones, and an even sample of the rest."""
        rows = self._whole()
        self._stride = 2 ** math.ceil(math.log2(max(2, 4 * self._rows / MOST_ROWS)))
        # Every so-manieth row of a regular mesh would be a few of its planes, so the numbers are scrambled.
        scrambled = rows[ROW].to_numpy().astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15) >> np.uint64(40)
        is_kept = scrambled % np.uint64(self._stride) == 0
        is_kept[worst_first(rows, min(MOST_SEARCHED, MOST_ROWS // 4))] = True
        is_kept[rows[REFUSED].arg_true().head(_MOST_REFUSED).to_numpy()] = True
        self._colours.append(rows[f"={self.shown[0].name}"].to_numpy()[~is_kept].astype(np.float32))
        self._pieces = [rows.filter(is_kept).rechunk()]

    @cached_property
    def _results(self) -> NodeResults:
        if self._stride > 1 and len(self._pieces) > 1:
            self._thin()
        self._pieces = [self._whole().rechunk()]
        self._found: list[int] | None = None
        return NodeResults(self._pieces[0], self.model)

    def _spots(self) -> list[int]:
        results = self._results
        if self._found is None:
            self._found = separate_places(results.layout, results.order, results.of_worst(STRESS), results.failed)
        return self._found

    def _place(self, node: int) -> str:
        row = self._results.rows.slice(int(self._results.worst_row[node]), 1)
        cells = {word: texts_of(row[word])[0] for word in self.model.columns.labels}
        return place_in_words(cells) or f"row {row[ROW][0]}"

    def _hot_spot(self, node: int) -> HotSpot:
        results, points = self._results, self._results.layout.points
        row = results.rows.row(int(results.worst_row[node]), named=True)
        return HotSpot(
            row=row[ROW],
            place=self._place(node),
            at=(points[node] + 0.0).tolist() if points is not None and np.isfinite(points[node]).all() else None,
            largest_stress=row[STRESS] if math.isfinite(row[STRESS]) else 0.0,
            values={one.name: _number(row[f"={one.name}"]) for one in self.shown},
            fails=row[FAILED],
        )

    def _remarks(self) -> list[str]:
        results = self._results
        if self._stride > 1:
            kept = f"the {MOST_SEARCHED:,} worst rows and 1 in {self._stride} of the others"
            return [f"Every row is checked. The picture and the hot spots are made from {kept}."]
        if results.is_spread:
            return ["A node has the worst result of the elements that meet at it."]
        several = f"Some {results.counted} have several stresses. Each is checked, and the worst counts."
        return [several] * bool(self._rows > results.has_row.sum())

    def _unseen_failures(self, values: Floats) -> list[str]:
        first = self.shown[0]
        if first.limit is None:
            return []
        meets_limit = values >= first.limit if first.higher_is_safe else values <= first.limit
        count = int((meets_limit & self._results.failed).sum())
        return [f"{count:,} of those that meet the limit in the picture fail another requirement."] * bool(count)

    def _warnings(self, spots: list[int]) -> list[FieldWarning]:
        results, check, warnings = self._results, model_checks().singularity, []
        if spots and not results.is_spread:
            stress = results.largest(STRESS)
            around = stress[results.layout.neighbours(spots[0])]
            highest = float(np.fmax.reduce(around, initial=-1))
            if highest >= 0 and stress[spots[0]] > check.times_neighbours * highest:
                ratio = f"{stress[spots[0]] / highest:.3g}" if stress[spots[0]] < 100 * highest else "over 100"
                message = sentences(check.message.format(place=self._place(spots[0]), ratio=ratio), check.mend)
                warnings.append(FieldWarning(id=SINGULARITY, message=message))
        if results.without_result and self.model.mesh:
            first = self.model.mesh.nodes[(results.is_in_use & ~results.has_row).argmax()]
            message = f"The file has no stress for {results.without_result:,} of the mesh's nodes, the first of them "
            warnings.append(FieldWarning(id=LEFT_OUT, message=f"{message}node {first}. They are not checked."))
        return warnings


def _compact(cells: pl.Series) -> pl.Series:
    """Labels as whole numbers where they all are, which take less memory."""
    if cells.dtype.is_integer():
        return cells
    numbers = cells.cast(pl.String).str.strip_chars().cast(pl.Int64, strict=False)
    return texts_of(cells) if numbers.has_nulls() else numbers


def _number(value: float) -> Number:
    return None if math.isnan(value) else value if math.isfinite(value) else "inf" if value > 0 else "-inf"
