"""One spectrum at many points: each pair of a point and a cycle through the rules, and what is kept for each point."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fatiguekb.damage.single_load_rules import Worked, damages
from fatiguekb.damage.worked_spectrum import SpectrumAnalysis, scaled_loads
from fatiguekb.evaluation.calculation import Finding, finding_of
from fatiguekb.evaluation.rows import Floats
from fatiguekb.formulas.masks import Mask, settle
from fatiguekb.formulas.scalars import just_below
from fatiguekb.studies.batch.cycle_cells import CycleCells, Flags
from fatiguekb.studies.batch.damage_shortcuts import MOST_EXCESS, Places, along_a_scale, largest_factors
from fatiguekb.studies.batch.outcome import classes_of, rows_by_class

Loads = dict[str, Floats]
Growth = tuple[Floats | float, Floats | float]  # the factors on each point's amplitudes and on its means

_PAIRS_AT_ONCE, _SLICES = 60_000, 24
_MOST_EXACT, _CHECKED = 20, 8
_EXACT_PRECISION, _ROUGH_PRECISION = 1e-10, 1e-3


@dataclass(frozen=True)
class CycleList:
    """Blocks or counted cycles. Those of one load have its size first among `loads`, and then any mean."""

    loads: Loads
    counts: Floats

    def __len__(self) -> int:
        return len(self.counts)

    def take(self, places: Places | slice) -> "CycleList":
        return CycleList({name: values[places] for name, values in self.loads.items()}, self.counts[places])

    @cached_property
    def _falling(self) -> Places:
        return np.argsort(-next(iter(self.loads.values())), kind="stable")

    @cached_property
    def outermost(self) -> "CycleList":
        """Those that no larger cycle passes in its mean, either way, and the smallest. The worst is one of them."""
        return self.take(self._outermost_of(self._falling))

    @cached_property
    def slices(self) -> list[tuple[Places, Places]]:
        """The cycles in slices of like mean: the places of each slice's outermost, and of all of it."""
        by_mean = np.argsort(list(self.loads.values())[-1][self._falling], kind="stable")
        slices = (self._falling[np.sort(ranks)] for ranks in np.array_split(by_mean, min(_SLICES, len(self))))
        return [(self._outermost_of(places), places) for places in slices]

    def _outermost_of(self, order: Places) -> Places:
        kept = np.zeros(len(order), bool)
        kept[[0, -1]] = True
        for means in (sign * one[order] for one in list(self.loads.values())[1:] for sign in (1, -1)):
            kept[1:] |= means[1:] > np.maximum.accumulate(means)[:-1]
        return np.sort(order[kept])

    @cached_property
    def cells(self) -> CycleCells:
        sizes, *means = self.loads.values()
        return CycleCells(sizes, means[0] if means else np.zeros(len(self)), self.counts)


@dataclass(frozen=True)
class PointInputs:
    """What differs from point to point: some quantities, or a factor and a shift on the whole spectrum."""

    numbers: Loads
    stretch: Floats | None = None
    shift: Floats | None = None
    # Points of one shape differ only in their scale, if these are known.
    scales: Floats | None = None
    shapes: Floats | None = None

    def take(self, points: Places | slice) -> "PointInputs":
        others = (None if one is None else one[points] for one in (self.stretch, self.shift, self.scales, self.shapes))
        return PointInputs({name: values[points] for name, values in self.numbers.items()}, *others)

    def loads(self, points: Places, loads: Loads) -> Loads:
        """The inputs of each pair of a point and a cycle's loads."""
        if self.stretch is not None and self.shift is not None:
            (size, *means), stretch = loads, self.stretch[points]
            moved = {name: loads[name] * stretch + self.shift[points] for name in means}
            loads = {size: loads[size] * np.abs(stretch), **moved}
        return {name: values[points] for name, values in self.numbers.items()} | loads


class PointSums:
    """For each point, what a single run keeps of its spectrum. `flags` are inputs that all these points share.

    With `may_shorten`, only the outermost cycles are worked at every point, and the sums come by a shortcut.
    `turns` is a flag at whose change the outermost cycles no longer bound the others.
    """

    def __init__(
        self,
        analysis: SpectrumAnalysis,
        cycles: CycleList,
        inputs: PointInputs,
        size: int,
        flags: Mapping[str, bool | str],
        may_shorten: bool,
    ) -> None:
        self.analysis, self.cycles, self.inputs, self.flags = analysis, cycles, inputs, flags
        self.cycle, self.points, self.may_shorten = analysis.cycle, np.arange(size), may_shorten
        self.worst = {name: np.full(size, np.nan) for name in analysis.summary.worst}
        self.severest = {name: np.zeros(size) for name in cycles.loads}
        self.findings: dict[str, tuple[Finding, NDArray[np.bool_]]] = {}
        self.is_refused, self.is_rough = np.zeros(size, bool), np.zeros(size, bool)
        self._static, self._turning = np.full(size, np.inf), np.zeros(size, bool)
        known = analysis.summary.severest.values.keys() - analysis.summary.missing.keys()
        self._wanted = [name for name in analysis.summary.severest.values if name in known]
        lives = known.intersection((self.cycle.life, *self.cycle.lives.values()))
        self._surveyed = {life: np.zeros(size) for life in lives}
        self._sums: dict[str, Floats] = {}
        self._factors: Floats | None = None
        self._turns: str | None = None
        self._others: dict[str, PointSums] = {}

    def under(self, choices: Mapping[str, str]) -> "PointSums":
        """The same points under other choices of the case."""
        if (key := str(choices)) not in self._others:
            stated = {**self.flags, **choices}
            other = PointSums(self.analysis, self.cycles, self.inputs, len(self.points), stated, self.may_shorten)
            other.survey(self._turns)
            self._others[key] = other
        return self._others[key]

    def survey(self, turns: str | None) -> None:
        """Find each point's worst values, its severest cycle and its findings."""
        self._turns = turns
        if not self.may_shorten:
            self._look(self.points, self.cycles, None)
        else:
            self._look(self.points, self.cycles.outermost, turns)
            if turns and self._turning.any():
                self._look_at_turns(np.flatnonzero(self._turning), turns)

    def _look_at_turns(self, points: Places, turns: str) -> None:
        """Look at the outermost cycles of each slice, and at every cycle of a slice within which the flag changes."""
        outermost, whole = zip(*self.cycles.slices, strict=True)
        tried, starts = np.concatenate(outermost), np.cumsum([0, *map(len, outermost[:-1])])
        pieces = self._grid(points, self.cycles.take(tried), [turns])
        flags = np.concatenate([one.values[turns] for _, one in pieces]).reshape(len(points), -1)
        changes = np.minimum.reduceat(flags, starts, axis=1) != np.maximum.reduceat(flags, starts, axis=1)
        for alike in rows_by_class(classes_of(((one, 2) for one in changes.T), len(points))[0]):
            places = np.concatenate([tried, *(whole[at] for at in np.flatnonzero(changes[alike[0]]))])
            self._look(points[alike], self.cycles.take(np.unique(places)), None)

    def meet(self, condition: str) -> NDArray[np.bool_]:
        """The points at which some cycle meets a condition."""
        cycles = self.cycles.outermost if self.may_shorten else self.cycles
        pieces = self._grid(self.points, cycles, [condition])
        return np.concatenate([(one.values[condition].reshape(-1, len(cycles)) == 1).any(1) for _, one in pieces])

    def damage(self, life: str) -> Floats:
        """Each point's sum of cycles over this life."""
        if life not in self._sums:
            sums = self._sums[life] = self._surveyed[life].copy()
            # Where the outermost cycles do nothing no cycle does, and one that breaks the part settles it too.
            if self.may_shorten and len(points := np.flatnonzero((sums > 0) & (sums < np.inf))):
                sums[points] = self._shortened(points, life)
        return self._sums[life]

    def damage_of(self, cycles: CycleList, points: Places, life: str, growth: Growth | None = None) -> Floats:
        return self._damages(cycles, points, life, growth, lambda each: each.sum(1))

    def cycles_to_failure(self, limit: float) -> Floats:
        """Where the running sum of the blocks reaches its limit at each point; infinite if it does not."""
        counts = self.cycles.counts

        def of_rows(each: Floats) -> Floats:
            sums = np.cumsum(each, axis=1)
            reached = sums >= just_below(limit)
            rows, block = np.arange(len(each)), reached.argmax(1)
            with np.errstate(all="ignore"):
                part = np.minimum((limit - np.where(block > 0, sums[rows, block - 1], 0)) / each[rows, block], 1)
            return np.where(reached.any(1), (np.cumsum(counts) - counts)[block] + part * counts[block], np.inf)

        found = np.full(len(self.points), np.inf)
        points = np.flatnonzero(self.damage(self.cycle.life) >= just_below(limit))
        found[points] = self._damages(self.cycles, points, self.cycle.life, None, of_rows)
        return found

    def load_factors(self, allowed: float, grows: Sequence[bool]) -> Floats:
        """The largest factor on each point's load that leaves a pass within the `allowed` damage."""

        def search(points: Places, is_rough: bool = False) -> Floats:
            def usage(places: Places, factors: Floats) -> Floats:
                growth = (factors if grows[0] else 1.0, factors if grows[1] else 1.0)
                if is_rough:
                    return self._by_cells(points[places], self.cycle.life, growth, allowed) / allowed
                return self.damage_of(self.cycles, points[places], self.cycle.life, growth) / allowed

            static = self._static[points]
            first = np.where((static > 0) & (static < np.inf), static / 2, 1)
            return largest_factors(usage, first, _ROUGH_PRECISION if is_rough else _EXACT_PRECISION)

        if self._factors is None:
            self._factors = self._in_proportion(search) if all(grows) else None
        if self._factors is None:
            self._factors = search(self.points, self.may_shorten)
            if self.may_shorten:
                worst = np.argsort(self._factors)[:_MOST_EXACT]
                self.is_rough |= ~np.isin(self.points, worst)
                self._factors[worst] = search(worst)
        return self._factors

    def _in_proportion(self, search: Callable[[Places], Floats]) -> Floats | None:
        """The factors from one search for each shape, if two more bear out that they fall as the scale rises."""
        scales, shapes, factors = self.inputs.scales, self.inputs.shapes, self._static.copy()
        if scales is None or shapes is None:
            return None
        groups = [np.flatnonzero((shapes == shape) & (scales > 0)) for shape in np.unique(shapes[scales > 0])]
        # The first of each three is the point that static failure limits least.
        tried = [
            one[[(factors[one] * scales[one]).argmax(), scales[one].argmax(), scales[one].argmin()]] for one in groups
        ]
        points, places = np.unique(np.array(tried, np.intp), return_inverse=True)
        for group, own, found in zip(groups, tried, search(points)[places].reshape(-1, 3), strict=True):
            factors[group] = np.minimum(found[0] * scales[own[0]] / scales[group], factors[group])
            if not np.allclose(factors[own], found, rtol=1e-7, atol=0):
                return None
        if len(unscaled := np.flatnonzero(~(scales > 0))):
            factors[unscaled] = search(unscaled)
        return factors

    def _shortened(self, points: Places, life: str) -> Floats:
        """The sums by the first shortcut that exact ones bear out: the highest, which are kept, and some others."""
        for shortcut in (self._by_scale, self._by_cells):
            if (sums := shortcut(points, life)) is not None:
                order = np.argsort(-sums)
                spread = order[np.linspace(0, len(order) - 1, _CHECKED).astype(np.intp)]
                tried = np.unique(np.append(order[:_MOST_EXACT], spread))
                exact = self.damage_of(self.cycles, points[tried], life)
                if ((sums[tried] >= exact * (1 - 1e-9)) & (sums[tried] <= exact * (1 + MOST_EXCESS))).all():
                    sums[tried] = exact
                    self.is_rough[np.delete(points, tried)] = True
                    return sums
        return self.damage_of(self.cycles, points, life)

    def _by_scale(self, points: Places, life: str) -> Floats | None:
        if self.inputs.scales is None or self.inputs.shapes is None:
            return None
        sums, shapes = np.zeros(len(points)), self.inputs.shapes[points]
        for shape in np.unique(shapes):
            places = np.flatnonzero(shapes == shape)
            scales = np.maximum(self.inputs.scales[points[places]], np.finfo(float).tiny)
            logs, firsts, same = np.unique(np.log(scales), return_index=True, return_inverse=True)

            def damage(ranks: Places, cycles: Places, ranked: Places = points[places[firsts]]) -> Floats:
                found = []
                for start in range(0, len(ranks), _PAIRS_AT_ONCE):
                    piece = slice(start, start + _PAIRS_AT_ONCE)
                    taken = self.cycles.take(cycles[piece])
                    lives = self._work(ranked[ranks[piece]], taken.loads, [life]).values[life]
                    found.append(damages(taken.counts, lives))
                return np.concatenate(found)

            totals = along_a_scale(logs, len(self.cycles), damage)
            # The last is exact, and no margin may lift a smaller stress above it.
            is_rising = totals.max() <= totals[-1] * (1 + MOST_EXCESS) and self.inputs.stretch is None
            sums[places] = (np.minimum(totals, totals[-1]) if is_rising else totals)[same]
        return sums

    def _by_cells(self, points: Places, life: str, growth: Growth | None = None, limit: float | None = None) -> Floats:
        declared, turns = self.analysis.case.method.declarations.study.points, self._turns
        level = declared.turns_at if declared and turns else None
        # The survey has found each point's least static factor, which is slow to work and is then known to hold.
        static = self.cycle.static if self.cycle.static in self._wanted else ""
        reach = np.broadcast_to(growth[1] / growth[0] if growth else 1.0, len(points))

        def probe(
            places: Places, sizes: Floats, means: Floats, side: Flags | None = None, wider: Floats | None = None
        ) -> Floats:
            found, sizes = np.ones((2, len(places))), sizes if wider is None else sizes + wider * reach[places]
            wanted = [life, *filter(None, [turns, level] if side is None else [])]
            for start in range(0, len(places), _PAIRS_AT_ONCE):
                own = places[piece := slice(start, start + _PAIRS_AT_ONCE)]
                loads = dict(zip(self.cycles.loads, (sizes[piece], means[piece]), strict=False))
                held: dict[str, Mask | Floats] = {static: self._static[points[own]]} if static and not growth else {}
                if turns and side is not None:
                    held[turns], found[1, piece] = settle(side[piece]), 1 - 2 * side[piece]
                values = self._work(points[own], loads, wanted, _of(growth, own), held=held).values
                found[0, piece] = 1 / values[life]
                if turns in values:
                    found[1, piece] = np.where(values[turns] == 1, -1, np.abs(values[level]) if level else 1)
            return found

        return self.cycles.cells.sums(len(points), probe, limit)

    def _damages(
        self, cycles: CycleList, points: Places, life: str, growth: Growth | None, kept: Callable[[Floats], Floats]
    ) -> Floats:
        """What is `kept` of the damages, which have a row for each point and a column for each cycle."""
        pieces = self._grid(points, cycles, [life], growth)
        found = [kept(damages(cycles.counts, one.values[life].reshape(-1, len(cycles)))) for _, one in pieces]
        return np.concatenate(found) if found else np.zeros(0)

    def _look(self, points: Places, cycles: CycleList, turns: str | None) -> None:
        cycle, method = self.cycle, self.analysis.case.method
        for own, worked in self._grid(points, cycles, [*self._wanted, *filter(None, [turns])], checked=True):
            values = {name: column.reshape(len(own), -1) for name, column in worked.values.items()}
            for name, worst in self.worst.items():
                worst[own] = (np.min if method.safe_way(name) == "higher" else np.max)(values[name], axis=1)
            for life, sums in self._surveyed.items():
                sums[own] = damages(cycles.counts, values[life]).sum(1)
            if cycle.static in values:
                self._static[own] = values[cycle.static].min(1)
            if turns:
                self._turning[own] = values[turns].min(1) != values[turns].max(1)
            severest = self.inputs.loads(own, cycles.take(self._severest(values)).loads)
            for name, loads in self.severest.items():
                loads[own] = severest[name]
            self._keep_findings(worked, np.repeat(own, len(cycles)))

    def _severest(self, values: Loads) -> Places:
        """The place of each point's severest cycle, ranked as in a single run."""
        cycle, severity = self.cycle, values.get(self.cycle.severity, np.zeros_like(next(iter(values.values()))))
        answer = self.analysis.case.method.declarations.answer.get(cycle.severity)
        ranks = (
            np.where(values.get(cycle.life, 1) == 0, -np.fmin(values.get(cycle.static, 0), np.inf), -np.inf),
            np.fmin(-severity if answer and answer.safe == "higher" else severity, np.inf),
            np.fmax(values.get(cycle.amplitude, 0) + np.abs(values.get(cycle.mean, 0)), 0),
        )
        leading = np.ones(severity.shape, bool)
        for rank in ranks:
            among = np.where(leading, rank, -np.inf)
            leading &= among == among.max(1, keepdims=True)
        places: Places = leading.argmax(1)
        return places

    def _keep_findings(self, worked: Worked, points: Places) -> None:
        for notice, group in worked.row_notices:
            affected = points[group] if notice.rows is True else points[group][notice.rows]
            if notice.level == "refuse":
                self.is_refused[affected] = True
                continue
            if notice.id not in self.findings:
                finding = finding_of(self.analysis.case, notice, 0 if notice.rows is True else notice.rows.argmax())
                self.findings[notice.id] = finding, np.zeros(len(self.points), bool)
            self.findings[notice.id][1][affected] = True

    def _grid(
        self, points: Places, cycles: CycleList, wanted: list[str], growth: Growth | None = None, checked: bool = False
    ) -> Iterator[tuple[Places, Worked]]:
        """Every cycle at every point, a few points at a time."""
        step = max(_PAIRS_AT_ONCE // len(cycles), 1)
        for start in range(0, len(points), step):
            places = np.arange(start, min(start + step, len(points)))
            pairs, loads = np.repeat(places, len(cycles)), cycles.loads
            loads = {name: np.tile(values, len(places)) for name, values in loads.items()}
            yield points[places], self._work(points[pairs], loads, wanted, _of(growth, pairs), checked)

    def _work(
        self,
        points: Places,
        loads: Loads,
        wanted: list[str],
        growth: Growth | None = None,
        checked: bool = False,
        held: Mapping[str, Mask | Floats] | None = None,
    ) -> Worked:
        own = self.inputs.loads(points, loads)
        grown = scaled_loads(self.analysis.case, self.cycle, own, *growth) if growth else {}
        stated = {**self.flags, **(held or {})}
        return self.analysis.rules.work({**own, **grown, **stated}, wanted, len(points), checked)


def _of(growth: Growth | None, places: Places) -> Growth | None:
    if growth is None:
        return None
    amplitudes, means = (one[places] if isinstance(one, np.ndarray) else one for one in growth)
    return amplitudes, means
