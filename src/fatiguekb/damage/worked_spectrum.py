"""A spectrum worked through the rules for a single load, ready for the rules of cumulative damage."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from fatiguekb.damage.load_factor import scaled_loads
from fatiguekb.damage.running_sums import Row, Summary
from fatiguekb.damage.single_load_rules import SingleLoadRules, damages
from fatiguekb.errors import Fault, InputError
from fatiguekb.evaluation.evaluation import Evaluation
from fatiguekb.evaluation.rows import Floats
from fatiguekb.formulas.compiler import UnavailableError
from fatiguekb.rules.declarations.cycle import Cycle
from fatiguekb.spectra.spectrum import Batch, Spectrum
from fatiguekb.units import format_number

MOST_BLOCKS_LISTED = 1000
MOST_CYCLES_LISTED = 10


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

    def __init__(self, whole: Evaluation, cycle: Cycle, spectrum: Spectrum) -> None:
        self.case, self.cycle, self.spectrum = whole.case, cycle, spectrum
        self.rules = SingleLoadRules(whole, cycle, spectrum.keys)
        is_history = spectrum.kind == "history"
        most_listed = MOST_CYCLES_LISTED if is_history else MOST_BLOCKS_LISTED
        self.summary = Summary(spectrum, cycle, whole.method.declarations, most_listed)
        self.blocks: WorkedBlocks | None = None
        wanted = [*cycle.columns, cycle.amplitude, cycle.mean, cycle.severity, cycle.life, *cycle.worst, cycle.static]
        if not optional(whole, cycle.asked.has_passes):
            wanted += cycle.worst_without_passes
        for batch in spectrum.batches():
            worked = self.rules.work(batch.loads, filter(None, wanted), len(batch))
            damage = self.summary.add(batch, worked)
            if not is_history:
                self.blocks = WorkedBlocks(batch, worked.values, damage)
        # The sums hold for these inputs only. The calculation adds the severest row's loads.
        self.inputs = dict(whole.inputs)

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
        return self.cycle.columns or {
            name: one.title for name, one in self.case.method.quantities.items() if name in names
        }

    def share_of(self, row: Row) -> float:
        """A row's share of the damage."""
        return row.damage / total if (total := self.summary.damage) else 0.0

    def damage_under(self, on_amplitudes: float, on_means: float, sketch: Batch | None = None) -> float:
        """The damage of one pass, or of a sketch of it, with the loads multiplied."""
        if sketch is None and on_amplitudes == on_means == 1:
            return self.summary.damage
        return self.damage_of(self.spectrum.again() if sketch is None else [sketch], on_amplitudes, on_means)

    def damage_of(self, batches: Iterable[Batch], on_amplitudes: float = 1.0, on_means: float = 1.0) -> float:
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
