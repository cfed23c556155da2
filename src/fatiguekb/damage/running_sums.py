"""What is kept of a spectrum as its batches go by: sums, extremes and the rows worth naming."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fatiguekb.damage.single_load_rules import Worked, damages
from fatiguekb.evaluation.rows import Floats
from fatiguekb.evaluation.trace import Notice
from fatiguekb.spectra.spectrum import Batch, Spectrum

STRESSES = ("stress_amplitude", "mean_stress", "reversed_stress")
LIFE = "counted_life"
YIELD_FACTORS = ("yield_safety_factor", "von_mises_yield_safety_factor", "nominal_yield_safety_factor")
STATIC_FACTOR = "static_safety_factor"
FATIGUE_FACTOR = "fatigue_safety_factor"

Indices = NDArray[np.intp]


@dataclass(frozen=True)
class Row:
    """One block or cycle, with what the rules made of it. A value that could not be had is NaN."""

    start: int
    end: int
    count: float
    loads: dict[str, float]
    values: dict[str, float]
    damage: float

    @property
    def severity(self) -> tuple[float, ...]:
        return (*(float(key) for key in _severity(self.values)), -self.start)


@dataclass
class _Raised:
    notice: Notice  # as worded for the severest row
    row: Row
    rows: int


class Summary:
    """Ties go to the earlier row, so that nothing depends on where the batches were cut."""

    def __init__(self, spectrum: Spectrum, most_listed: int) -> None:
        self.spectrum = spectrum
        self.most_listed = most_listed
        self.rows = 0
        self.missing: dict[str, tuple[str, ...]] = {}
        self.lowest: dict[str, Row] = {}  # by safety factor
        self.most_damaging: list[Row] = []
        self.open_block: Row | None = None
        self.shared_notices: dict[str, Notice] = {}
        self._severest: list[Row] = []
        self._cycles: list[float] = []
        self._damages: list[float] = []
        self._raised: dict[str, _Raised] = {}

    @property
    def cycles(self) -> float:
        return math.fsum(self._cycles)

    @property
    def damage(self) -> float:
        return math.fsum(self._damages)

    @property
    def severest(self) -> Row:
        """A row that breaks the part if there is one, else that of the highest reversed stress."""
        return self._severest[0]

    def add(self, batch: Batch, worked: Worked) -> Floats:
        """Take in a batch, and return the damage of each of its rows."""
        values = worked.values
        damage = damages(batch.counts, values[LIFE])
        if self.spectrum.has_open_block:
            damage[-1] = 0

        def row_at(index: int) -> Row:
            loads, own = ({name: float(column[index]) for name, column in of.items()} for of in (batch.loads, values))
            start, end = int(batch.starts[index]), int(batch.ends[index])
            return Row(start, end, float(batch.counts[index]), loads, own, float(damage[index]))

        if self.spectrum.has_open_block:
            self.open_block = row_at(len(batch) - 1)
        self.rows += len(batch)
        self._cycles.append(float(batch.counts.sum()))
        self._damages.append(float(damage.sum()))
        for name, missing in worked.missing.items():
            self.missing[name] = tuple(dict.fromkeys((*self.missing.get(name, ()), *missing)))
        severest = row_at(_severest_of(batch, values, slice(None)))
        self._severest = [max([*self._severest, severest], key=lambda row: row.severity)]
        for name in values.keys() & {*YIELD_FACTORS, FATIGUE_FACTOR} - worked.missing.keys():
            tied = np.flatnonzero(values[name] == values[name].min())
            rows = (row_at(tied[batch.starts[tied].argmin()]), *filter(None, [self.lowest.get(name)]))
            self.lowest[name] = min(rows, key=lambda row: (row.values[name], row.start))
        self._list(map(row_at, self._candidates(batch, damage, values["reversed_stress"])))
        self.shared_notices |= {notice.id: notice for notice in worked.shared_notices}
        for notice, group in worked.row_notices:
            in_group = np.arange(len(batch))[group]
            affected = in_group if notice.rows is True else in_group[notice.rows]
            index = _severest_of(batch, values, affected)
            self._raise(_for_row(notice, int(np.searchsorted(in_group, index))), row_at(index), len(affected))
        return damage

    def row_notices(self) -> list[tuple[Notice, str]]:
        """Each finding or refusal once, with the place of the severest row that raised it."""
        placed = []
        for _, raised in sorted(self._raised.items()):
            place = self.spectrum.place(raised.row.start, raised.row.end)
            placed.append((raised.notice, place + (f", and {raised.rows - 1} more" if raised.rows > 1 else "")))
        return placed

    def _candidates(self, batch: Batch, damage: Floats, stress: Floats) -> Indices:
        rows = np.arange(len(batch))
        if len(self.most_damaging) == self.most_listed:
            harm, level, _ = _harm(self.most_damaging[-1])
            rows = np.flatnonzero((damage > harm) | ((damage == harm) & (stress >= level)))
        if len(rows) > self.most_listed:
            keys = (batch.starts[rows], -np.nan_to_num(stress[rows]), -np.nan_to_num(damage[rows]))
            rows = rows[np.lexsort(keys)[: self.most_listed]]
        return rows

    def _list(self, rows: Iterable[Row]) -> None:
        self.most_damaging = sorted([*self.most_damaging, *rows], key=_harm, reverse=True)[: self.most_listed]

    def _raise(self, notice: Notice, row: Row, rows: int) -> None:
        raised = self._raised.setdefault(notice.id, _Raised(notice, row, 0))
        raised.rows += rows
        if row.severity > raised.row.severity:
            raised.notice, raised.row = notice, row


def _harm(row: Row) -> tuple[float, float, int]:
    damage, stress = (0.0 if math.isnan(value) else value for value in (row.damage, row.values["reversed_stress"]))
    return damage, stress, -row.start


def _severity(values: dict[str, Any]) -> list[Any]:
    """What rows are ranked by, in order. A row whose stress is unknown comes first, so that the trace says why."""
    breaks, stress = values[LIFE] == 0, values["reversed_stress"]
    peak = np.fmax(values["stress_amplitude"] + np.abs(values["mean_stress"]), 0)
    static = np.fmin(values[STATIC_FACTOR], np.inf)
    return [np.where(breaks, -static, -np.inf), np.fmin(stress, np.inf), peak]


def _severest_of(batch: Batch, values: dict[str, Floats], among: slice | Indices) -> int:
    rows = np.arange(len(batch))[among]
    # Nearly every row drops out here, before the whole ranking is worked out.
    stress = values["reversed_stress"][among]
    rows = rows[~(stress < np.fmax.reduce(stress)) | (values[LIFE][among] == 0)]
    keys = _severity({name: column[rows] for name, column in values.items()})
    return int(rows[np.lexsort((-batch.starts[rows], *reversed(keys)))[-1]])


def _for_row(notice: Notice, index: int) -> Notice:
    values = {
        name: (value if isinstance(value, (float, str, bool)) else value[index], unit)
        for name, (value, unit) in notice.values.items()
    }
    return replace(notice, values=values, rows=True)
