"""What is kept of a spectrum as its batches go by: sums, extremes and the rows worth naming."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from fatiguekb.damage.single_load_rules import Worked, damages
from fatiguekb.evaluation.notices import Notice
from fatiguekb.evaluation.rows import Floats, Positions, Rows
from fatiguekb.rules.declarations import Declarations
from fatiguekb.rules.declarations.cycle import Cycle
from fatiguekb.spectra.spectrum import Batch, Spectrum

Values = TypeVar("Values", float, Floats)


@dataclass(frozen=True)
class Row:
    """One block or cycle, with what the rules made of it. A value that could not be had is NaN."""

    start: int
    end: int
    count: float
    loads: dict[str, float]
    values: dict[str, float]
    damage: float


@dataclass
class _Raised:
    notice: Notice  # as worded for the severest row
    row: Row
    rows: int


class StressLevels:
    """Cycles by severity, in narrow bands of equal ratio."""

    _BANDS_PER_OCTAVE = 64
    _LOWEST_OCTAVE, _OCTAVES = -10, 30

    def __init__(self) -> None:
        self._counts = np.zeros(self._OCTAVES * self._BANDS_PER_OCTAVE)

    def add(self, stresses: Floats, counts: Floats) -> None:
        floor, size = 2.0**self._LOWEST_OCTAVE, len(self._counts)
        bands = (np.log2(np.fmax(stresses, floor)) - self._LOWEST_OCTAVE) * self._BANDS_PER_OCTAVE
        self._counts += np.bincount(np.minimum(bands, size - 1).astype(np.intp), counts, size)

    def falling(self) -> tuple[Floats, Floats]:
        """The middle stress and the cycles of each band in use, from the highest down."""
        used = np.flatnonzero(self._counts)[::-1]
        return 2.0 ** ((used + 0.5) / self._BANDS_PER_OCTAVE + self._LOWEST_OCTAVE), self._counts[used]


class Summary:
    """The sums and the notable rows. Ties go to the earlier, so nothing depends on where the batches were cut."""

    severest: Row  # one that breaks the part if there is one, else that of the worst severity

    def __init__(self, spectrum: Spectrum, cycle: Cycle, declarations: Declarations, most_listed: int) -> None:
        self.spectrum, self.cycle = spectrum, cycle
        self.most_listed = most_listed
        self.rows = 0
        self.missing: dict[str, tuple[str, ...]] = {}
        self.worst: dict[str, Row] = {}  # by answer
        self.most_damaging: list[Row] = []
        self.open_block: Row | None = None
        self.shared_notices: dict[str, Notice] = {}
        self.met: set[str] = set()  # the conditions of `any_row` that some row meets
        drawn = [curve.severity for curve in cycle.curves.values()] or [cycle.severity]
        self.levels = {name: StressLevels() for name in drawn if cycle.chart}
        self._safe_if_higher = {name for name, answer in declarations.answer.items() if answer.safe == "higher"}
        self._cycles: list[float] = []
        self._damages: list[float] = []
        self._sums: dict[str, list[float]] = {name: [] for name in cycle.lives}
        self._raised: dict[str, _Raised] = {}

    @property
    def cycles(self) -> float:
        return math.fsum(self._cycles)

    @property
    def damage(self) -> float:
        return math.fsum(self._damages)

    def sum_of(self, name: str) -> float:
        """One of the further sums that the method declares, or else the damage."""
        return math.fsum(self._sums.get(name, self._damages))

    def add(self, batch: Batch, worked: Worked) -> Floats:
        """Take in a batch, and return the damage of each of its rows."""
        values, cycle = worked.values, self.cycle
        damage = damages(batch.counts, values[cycle.life]) if cycle.life else np.zeros(len(batch))

        def row_at(index: int) -> Row:
            loads, own = ({name: float(column[index]) for name, column in of.items()} for of in (batch.loads, values))
            start, end = int(batch.starts[index]), int(batch.ends[index])
            return Row(start, end, float(batch.counts[index]), loads, own, float(damage[index]))

        if self.spectrum.has_open_block:
            damage[-1] = 0
            self.open_block = row_at(len(batch) - 1)
        self._cycles.append(float(batch.counts.sum()))
        self._damages.append(float(damage.sum()))
        closed = slice(-1 if self.spectrum.has_open_block else None)
        for name, life in cycle.lives.items():
            if life in values:
                self._sums[name].append(float(damages(batch.counts, values[life])[closed].sum()))
        self.met |= {name for name in cycle.any_row.values() if (values[name] == 1).any()}
        for name, missing in worked.missing.items():
            self.missing[name] = tuple(dict.fromkeys((*self.missing.get(name, ()), *missing)))
        severest = row_at(self._severest_of(batch, values, slice(None)))
        self.severest = max(self.severest, severest, key=self._severity) if self.rows else severest
        self.rows += len(batch)
        for name in (values.keys() - worked.missing.keys()).intersection(cycle.kept):
            tied = np.flatnonzero(values[name] == (np.min if name in self._safe_if_higher else np.max)(values[name]))
            rows = (row_at(tied[batch.starts[tied].argmin()]), *filter(None, [self.worst.get(name)]))
            self.worst[name] = max(rows, key=lambda row: (self._badness(row.values, name), -row.start))
        notable = map(row_at, self._candidates(batch, damage, self._badness(values, cycle.severity)))
        self.most_damaging = sorted([*self.most_damaging, *notable], key=self._harm, reverse=True)[: self.most_listed]
        for name in self.levels.keys() & values.keys():
            self.levels[name].add(values[name], batch.counts)
        self.shared_notices |= {notice.id: notice for notice in worked.shared_notices}
        for notice, group in worked.row_notices:
            in_group = np.arange(len(batch))[group]
            affected = in_group if notice.rows is True else in_group[notice.rows]
            index = self._severest_of(batch, values, affected)
            self._raise(_for_row(notice, int(np.searchsorted(in_group, index))), row_at(index), len(affected))
        return damage

    def row_notices(self) -> list[tuple[Notice, str]]:
        """Each finding or refusal once, with the place of the severest row that raised it."""
        placed = []
        for _, raised in sorted(self._raised.items()):
            place = self.spectrum.place(raised.row.start, raised.row.end)
            placed.append((raised.notice, place + (f", and {raised.rows - 1} more" if raised.rows > 1 else "")))
        return placed

    def _candidates(self, batch: Batch, damage: Floats, stress: Floats) -> Positions:
        rows = np.arange(len(batch))
        if len(self.most_damaging) == self.most_listed:
            harm, level, _ = self._harm(self.most_damaging[-1])
            rows = np.flatnonzero((damage > harm) | ((damage == harm) & (stress >= level)))
        if len(rows) > self.most_listed:
            keys = (batch.starts[rows], -np.nan_to_num(stress[rows]), -np.nan_to_num(damage[rows]))
            rows = rows[np.lexsort(keys)[: self.most_listed]]
        return rows

    def _raise(self, notice: Notice, row: Row, rows: int) -> None:
        raised = self._raised.setdefault(notice.id, _Raised(notice, row, 0))
        raised.rows += rows
        if self._severity(row) > self._severity(raised.row):
            raised.notice, raised.row = notice, row

    def _badness(self, values: Mapping[str, Values], name: str) -> Values:
        """A quantity with the sign that makes the higher value the worse."""
        return -values[name] if name in self._safe_if_higher else values[name]

    def _harm(self, row: Row) -> tuple[float, float, int]:
        damage, level = row.damage, self._badness(row.values, self.cycle.severity)
        return 0.0 if math.isnan(damage) else damage, 0.0 if math.isnan(level) else level, -row.start

    def _ranks(self, values: Mapping[str, Values]) -> list[Floats]:
        """What rows are ranked by, in order. A row of unknown severity comes first, so that the trace says why."""
        cycle = self.cycle
        breaks, static = values.get(cycle.life, math.inf) == 0, np.fmin(values.get(cycle.static, 0.0), np.inf)
        peak = np.fmax(values.get(cycle.amplitude, 0.0) + np.abs(values.get(cycle.mean, 0.0)), 0)
        return [np.where(breaks, -static, -np.inf), np.fmin(self._badness(values, cycle.severity), np.inf), peak]

    def _severity(self, row: Row) -> tuple[float, ...]:
        return (*map(float, self._ranks(row.values)), -row.start)

    def _severest_of(self, batch: Batch, values: dict[str, Floats], among: Rows) -> int:
        # Nearly every row drops out here, before the whole ranking is worked out.
        level = self._badness(values, self.cycle.severity)[among]
        breaks = values[self.cycle.life][among] == 0 if self.cycle.life else False
        rows = np.arange(len(batch))[among][~(level < np.fmax.reduce(level)) | breaks]
        keys = self._ranks({name: column[rows] for name, column in values.items()})
        return int(rows[np.lexsort(np.broadcast_arrays(-batch.starts[rows], *reversed(keys)))[-1]])


def _for_row(notice: Notice, index: int) -> Notice:
    values = {
        name: (value if isinstance(value, (float, str, bool)) else value[index], unit)
        for name, (value, unit) in notice.values.items()
    }
    return replace(notice, values=values, rows=True)
