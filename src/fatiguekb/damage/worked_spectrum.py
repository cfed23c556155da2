"""A spectrum worked through the rules for a single load, ready to be summed and listed."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, replace
from typing import NamedTuple, TypedDict

import numpy as np

from fatiguekb.cases.case import Case, Input
from fatiguekb.cases.reader import SIZE_KEYS
from fatiguekb.damage.block_sequence import Failure
from fatiguekb.damage.running_sums import Row, Summary
from fatiguekb.damage.single_load_rules import SingleLoadRules, damages
from fatiguekb.errors import Fault, InputError
from fatiguekb.evaluation.calculation import json_value
from fatiguekb.evaluation.evaluation import Evaluation
from fatiguekb.evaluation.notices import in_sentence
from fatiguekb.evaluation.rows import Floats
from fatiguekb.formulas.compiler import UnavailableError
from fatiguekb.rules.declarations.cycle import Cycle
from fatiguekb.spectra.counted_history import History
from fatiguekb.spectra.spectrum import Batch, Form, LoadTable, Spectrum, load_tables
from fatiguekb.tables.what_was_read import ReadingJson
from fatiguekb.units import format_number
from fatiguekb.version import Conventions

MOST_BLOCKS_LISTED = 1000
MOST_CYCLES_LISTED = 10
# An infinite number is a text, and an unknown one is None.
Number = float | str | None
# A row's place and cycles, its values by the names of their quantities, and its `Harm`.
RowJson = dict[str, Number | list[int]]


def optional(evaluation: Evaluation, name: str) -> float | None:
    """The value of a number or flag that a method may leave undeclared, if it has one."""
    return evaluation.get(name) if name else None


@dataclass(frozen=True)
class WorkedBlocks:
    """Every block, in order, since some rules depend on the order. A history is too long to keep."""

    batch: Batch
    values: dict[str, Floats]
    damage: Floats


class SpectrumAnalysis:
    """Every row of a spectrum through the rules, with what the models and the report read of them."""

    def __init__(self, whole: Evaluation, cycle: Cycle, spectrum: Spectrum, idle: Mapping[str, str] | None = None):
        """`idle` has the quantities and keys of a load that is counted apart, and so is absent from these rows."""
        self.case, self.cycle, self.spectrum = whole.case, cycle, spectrum
        idle = idle or (spectrum.beside.keys if spectrum.beside else {})
        absent = {name: Input(0.0, "case", key) for name, key in idle.items()}
        elsewhere = {key.rpartition(".")[0] for key in idle.values()}
        self.curves = [one for one in cycle.curves.values() if whole.get(one.when) and one.key not in elsewhere]
        # Most spectra meet their conditions, and are then gone through only once.
        flags = {name: Input(True, "case", next(iter(spectrum.keys.values()))) for name in cycle.any_row}
        self._work(whole, absent | flags)
        unmet = [name for name, condition in cycle.any_row.items() if condition not in self.summary.met]
        flags |= {name: replace(flags[name], value=False) for name in unmet}
        if any(name in shared for shared in self.rules.shared.values() for name in unmet):
            self._work(whole, absent | flags)
        self.beside: SpectrumAnalysis | None = None
        if beside := spectrum.beside:
            if isinstance(beside, History) and not beside.repeating_is_stated:
                has_passes = bool(optional(whole, cycle.asked.has_passes))
                beside = replace(beside, repeating=spectrum.repeating if isinstance(spectrum, History) else has_passes)
            self.beside = SpectrumAnalysis(whole, cycle, beside, spectrum.keys)
            flags |= {name: self.beside.inputs[name] for name in unmet}
        # The sums hold for these inputs only. The calculation adds the severest row's loads.
        self.inputs: dict[str, Input] = whole.inputs | flags

    def _work(self, whole: Evaluation, stated: Mapping[str, Input]) -> None:
        cycle, spectrum = self.cycle, self.spectrum
        self.rules = SingleLoadRules(whole, cycle, spectrum.keys, stated)
        is_history = spectrum.kind == "history"
        most_listed = MOST_CYCLES_LISTED if is_history else MOST_BLOCKS_LISTED
        self.summary = Summary(spectrum, cycle, whole.method.declarations, most_listed)
        self.blocks: WorkedBlocks | None = None
        wanted = [*cycle.columns, cycle.amplitude, cycle.mean, cycle.severity, cycle.life, *cycle.worst, cycle.static]
        wanted += [name for curve in self.curves for name in (curve.severity, curve.life)]
        wanted += [*cycle.sums.values(), *cycle.any_row.values()]
        if not optional(whole, cycle.asked.has_passes):
            wanted += cycle.worst_without_passes
        for batch in spectrum.batches():
            worked = self.rules.work(batch.loads, filter(None, wanted), len(batch))
            damage = self.summary.add(batch, worked)
            if not is_history:
                self.blocks = WorkedBlocks(batch, worked.values, damage)

    @property
    def parts(self) -> list["SpectrumAnalysis"]:
        """Itself, and that of any load which is counted apart."""
        return [self, *filter(None, [self.beside])]

    def with_load(self, place: str) -> str:
        """A row's place, with its load where the case has two that are counted apart."""
        keys = set(self.spectrum.keys.values())
        return place if len(keys) == len(self.case.spectra) else f"{place} of {' and '.join(sorted(keys))}"

    def worst(self, name: str) -> tuple[float, str]:
        """The worst value of a kept answer in any row of any load, and where that is."""
        rows = [(part.summary.worst[name], part) for part in self.parts if name in part.summary.worst]
        pick = min if self.case.method.safe_way(name) == "higher" else max
        row, part = pick(rows, key=lambda pair: pair[0].values[name])
        return row.values[name], part.with_load(part.spectrum.place(row.start, row.end))

    @property
    def listed(self) -> list[Row]:
        """The rows to list: a history's most damaging first, and blocks in their order, with any open one."""
        summary = self.summary
        if self.blocks is None:
            return summary.most_damaging
        rows = {row.start: row for row in (*summary.most_damaging, summary.open_block) if row}
        return [rows[start] for start in sorted(rows)]

    @property
    def columns(self) -> dict[str, str]:
        """The heading of each quantity to list. Unless declared, they are the loads, the severity and the answers."""
        names = (*self.spectrum.keys, self.cycle.severity, *self.summary.worst)
        usual = {name: one.title for name, one in self.case.method.quantities.items() if name in names}
        own = {curve.severity: curve.heading for curve in self.curves}
        if len(self.curves) > 1:
            own |= {curve.life: f"Life at the {in_sentence(curve.heading)}" for curve in self.curves}
        return (self.cycle.columns | own) or usual

    def share_of(self, row: Row) -> float:
        """A row's share of the damage."""
        return row.damage / total if (total := self.summary.damage) else 0.0

    def damage_of(self, batches: Iterable[Batch], on_amplitudes: float = 1.0, on_means: float = 1.0) -> float:
        """The damage of these rows, with their loads multiplied."""
        life = self.cycle.life
        return math.fsum(
            float(np.sum(damages(batch.counts, self.values_under(batch, on_amplitudes, on_means, [life])[life])))
            for batch in batches
        )

    def values_under(self, batch: Batch, on_amplitudes: float, on_means: float, wanted: list[str]) -> dict[str, Floats]:
        loads = scaled_loads(self.case, self.cycle, batch.loads, on_amplitudes, on_means)
        worked = self.rules.work(loads, wanted, len(batch), checked=False)
        if missing := worked.missing.get(self.cycle.life):
            raise UnavailableError(missing)
        for notice in (*(notice for notice, _ in worked.row_notices), *worked.shared_notices):
            if notice.level == "refuse":
                problem, mend = notice.words(self.case.units)
                trial = format_number(on_means if on_amplitudes == 1 else on_amplitudes)
                raise InputError(Fault(self.case.file, f"at {trial} times the load", problem, mend))
        return worked.values


def scaled_loads(
    case: Case, cycle: Cycle, varying: Mapping[str, Floats], on_amplitudes: Floats | float, on_means: Floats | float
) -> dict[str, Floats | float]:
    """Every load of the case, the steady ones too, with its amplitude and its mean multiplied."""
    loads = {name: stated.value for name, stated in case.inputs.items()} | dict(varying)
    preloads = (name for key, names in case.method.keyed.items() if ".steady." in key for name in names)
    scaled = {name: loads[name] * on_means for name in (cycle.mean, *preloads) if name in loads}
    for table in (LoadTable(case, name, "") for name in load_tables(case.method)):
        ratio = next((loads[name] for name in table.quantities("ratio").values() if name in loads), None)
        for unit in table.units:
            names = {part: table.quantities(part).get(unit, "") for part in SIZE_KEYS}
            stated = {part: loads[name] for part, name in names.items() if name in loads}
            if "max" in stated:
                high, low = stated["max"], stated["min"] if ratio is None else ratio * stated["max"]
                stated = {"range": high - low, "mean": (high + low) / 2}
            if "range" in stated:
                stated["amplitude"] = stated["range"] / 2
            if ratio is not None and "amplitude" in stated and "mean" not in stated:
                stated["mean"] = stated["amplitude"] * (1 + ratio) / (1 - ratio)
            # Stated, a size and a mean come before whatever they would be worked out from.
            factors = {table.size: on_amplitudes, "mean": on_means}
            scaled |= {names[part]: stated[part] * factor for part, factor in factors.items() if part in stated}
    return scaled


class Harm(NamedTuple):
    """What a row does under a method that has a life."""

    life: float
    damage: float
    damage_share: float


class SpectrumJson(TypedDict, total=False):
    kind: Form
    cycles: float
    severest: str
    lowest: dict[str, str]  # where each kept answer is worst
    read: list[ReadingJson]
    beside: "SpectrumJson"  # of a load that is counted apart
    # Of a history:
    times: dict[str, str | float | None]
    repeating_is_stated: bool
    samples: int
    repeating: bool
    most_damaging: list[RowJson]
    # Of blocks:
    block_count: int
    failed_block: int | None
    blocks: list[RowJson]


def listing(analysis: SpectrumAnalysis, failure: Failure | None) -> SpectrumJson:
    """The `spectrum` part of the JSON result, which stays small however long the spectrum is."""
    spectrum, summary = analysis.spectrum, analysis.summary
    listed = SpectrumJson(
        kind=spectrum.kind,
        cycles=summary.cycles,
        severest=spectrum.place(summary.severest.start, summary.severest.end),
        lowest={name: analysis.worst(name)[1] for name in sorted(summary.worst)},
    )
    if analysis.case.document.conventions > Conventions.V0_1:
        listed["read"] = [reading.to_dict() for reading in spectrum.readings]
        if isinstance(spectrum, History):
            listed |= SpectrumJson(times=asdict(spectrum.timing), repeating_is_stated=spectrum.repeating_is_stated)
    if analysis.beside:
        listed["beside"] = listing(analysis.beside, None)
    rows = _rows(analysis)
    if isinstance(spectrum, History):
        return listed | SpectrumJson(samples=spectrum.outline.samples, repeating=spectrum.repeating, most_damaging=rows)
    failed = int(analysis.blocks.batch.starts[failure.index]) + 1 if failure and analysis.blocks else None
    return listed | SpectrumJson(block_count=summary.rows, failed_block=failed, blocks=rows)


def _rows(analysis: SpectrumAnalysis) -> list[RowJson]:
    spectrum, cycle, columns = analysis.spectrum, analysis.cycle, analysis.columns
    answers = [name for name in cycle.kept if name in analysis.case.method.declarations.governing]
    rows = []
    for row in analysis.listed:
        is_open = row is analysis.summary.open_block
        count, damage, share = (math.nan,) * 3 if is_open else (row.count, row.damage, analysis.share_of(row))
        numbers = {"cycles": count} | row.loads | {name: row.values[name] for name in columns if name in row.values}
        if cycle.life:
            numbers |= Harm(row.values[cycle.life], damage, share)._asdict()
        numbers |= {name: row.values[name] for name in answers if name in row.values}
        if isinstance(spectrum, History):
            place: RowJson = {"rows": spectrum.rows_of(row.start, row.end)}
        else:
            place = {"block": row.start + 1}
        rows.append(place | {name: None if math.isnan(value) else json_value(value) for name, value in numbers.items()})
    return rows
