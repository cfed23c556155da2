"""A spectrum worked through the rules for a single load, ready for the rules of cumulative damage."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from fatiguekb.damage.histograms import StressLevels
from fatiguekb.damage.load_factor import scaled_loads
from fatiguekb.damage.running_sums import FATIGUE_FACTOR, LIFE, STATIC_FACTOR, STRESSES, YIELD_FACTORS, Summary
from fatiguekb.damage.single_load_rules import SingleLoadRules, damages
from fatiguekb.errors import Fault, InputError
from fatiguekb.evaluation.evaluation import Evaluation
from fatiguekb.evaluation.rows import Floats
from fatiguekb.formulas.compiler import UnavailableError
from fatiguekb.spectra.spectrum import Batch, Spectrum
from fatiguekb.units import format_number

MOST_BLOCKS_LISTED = 1000
MOST_CYCLES_LISTED = 10


@dataclass(frozen=True)
class WorkedBlocks:
    """Every block, in order, since some rules depend on the order. A history is too long to keep."""

    batch: Batch
    values: dict[str, Floats]
    damage: Floats


class SpectrumAnalysis:
    def __init__(self, whole: Evaluation, spectrum: Spectrum) -> None:
        self.case = whole.case
        self.spectrum = spectrum
        self.rules = SingleLoadRules(whole, spectrum.keys)
        is_history = spectrum.kind == "history"
        self.summary = Summary(spectrum, MOST_CYCLES_LISTED if is_history else MOST_BLOCKS_LISTED)
        self.levels = StressLevels()
        self.blocks: WorkedBlocks | None = None
        wanted = [*STRESSES, LIFE, *YIELD_FACTORS, STATIC_FACTOR]
        if not whole.get("has_design_repeats"):
            wanted.append(FATIGUE_FACTOR)
        for batch in spectrum.batches():
            worked = self.rules.work(batch.loads, wanted, len(batch))
            damage = self.summary.add(batch, worked)
            self.levels.add(worked.values["reversed_stress"], batch.counts)
            if not is_history:
                self.blocks = WorkedBlocks(batch, worked.values, damage)
        # The sums hold for these inputs only. The calculation adds the severest row's loads.
        self.inputs = dict(whole.inputs)

    def damage_under(self, on_amplitudes: float, on_means: float, sketch: Batch | None = None) -> float:
        """The damage of one pass, or of a sketch of it, with the loads multiplied."""
        if sketch is None and on_amplitudes == on_means == 1:
            return self.summary.damage
        return self.damage_of(self.spectrum.again() if sketch is None else [sketch], on_amplitudes, on_means)

    def damage_of(self, batches: Iterable[Batch], on_amplitudes: float = 1.0, on_means: float = 1.0) -> float:
        return math.fsum(
            float(np.sum(damages(batch.counts, self.values_under(batch, on_amplitudes, on_means, [LIFE])[LIFE])))
            for batch in batches
        )

    def values_under(self, batch: Batch, on_amplitudes: float, on_means: float, wanted: list[str]) -> dict[str, Floats]:
        loads = scaled_loads(self.case, batch.loads, on_amplitudes, on_means)
        worked = self.rules.work(loads, wanted, len(batch), checked=False)
        if missing := worked.missing.get(LIFE):
            raise UnavailableError(missing)
        for notice in (*(notice for notice, _ in worked.row_notices), *worked.shared_notices):
            if notice.level == "refuse":
                problem, mend = notice.words(self.case.units)
                trial = format_number(on_means if on_amplitudes == 1 else on_amplitudes)
                raise InputError(Fault(self.case.file, f"at {trial} times the load", problem, mend))
        return worked.values
