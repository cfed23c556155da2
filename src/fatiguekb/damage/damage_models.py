"""The models that kb/common/damage.toml names. Each reads the analysis that came with its evaluation."""

import math
from functools import partial

from fatiguekb.damage.block_sequence import Failure, PivotedLine, manson_sequence, miner_failure, repeated
from fatiguekb.damage.load_factor import largest_factor
from fatiguekb.damage.running_sums import FATIGUE_FACTOR, LIFE
from fatiguekb.damage.worked_spectrum import SpectrumAnalysis, WorkedBlocks
from fatiguekb.errors import Fault, InputError
from fatiguekb.evaluation.evaluation import Evaluation
from fatiguekb.formulas.compiler import UnavailableError
from fatiguekb.spectra.spectrum import Batch

# Each trial of a search follows them one by one.
MOST_REPEATED_BLOCKS = 50_000


def _analysis(evaluation: Evaluation, of: str = "") -> SpectrumAnalysis:
    """The analysis, once the trace knows what the rows' values of the quantity `of` rest on."""
    analysis = evaluation.analysis
    if not isinstance(analysis, SpectrumAnalysis):
        raise UnavailableError(("spectrum_kind",))
    if of:
        # A what-if on anything that the rows read must come back here, to be refused, not inherit a stale sum.
        for name in analysis.rules.base.inputs.keys() - evaluation.case.unreadable:
            evaluation.stated(name)
        for name in (*analysis.spectrum.rests_on, *analysis.rules.shared.get(of, ())):
            if isinstance(evaluation.step(name).value, float):
                evaluation.known(name)
            evaluation.stated(name)
        if evaluation.on_arrays or evaluation.inputs != analysis.inputs:
            problem = "The damage was summed for the case as it stands, and cannot follow a changed input"
            raise InputError(Fault(evaluation.case.file, "", problem, "Calculate the changed case afresh"))
        if of in analysis.summary.missing:
            raise UnavailableError(analysis.summary.missing[of])
    return analysis


def _blocks(evaluation: Evaluation, of: str) -> WorkedBlocks:
    blocks = _analysis(evaluation, of).blocks
    if blocks is None:
        raise UnavailableError(("spectrum_kind",))
    return blocks


def cycle_sum(evaluation: Evaluation) -> float:
    return _analysis(evaluation).summary.cycles


def miner_sum(evaluation: Evaluation) -> float:
    return _analysis(evaluation, LIFE).summary.damage


def _lowest(name: str, evaluation: Evaluation) -> float:
    return _analysis(evaluation, name).summary.lowest[name].values[name]


def _of_open_block(name: str, evaluation: Evaluation) -> float:
    return float(_blocks(evaluation, name).values[name][-1])


lowest_fatigue_factor = partial(_lowest, FATIGUE_FACTOR)
lowest_yield_factor = partial(_lowest, "yield_safety_factor")
lowest_von_mises_yield_factor = partial(_lowest, "von_mises_yield_safety_factor")
lowest_nominal_yield_factor = partial(_lowest, "nominal_yield_safety_factor")
open_reversed_stress = partial(_of_open_block, "reversed_stress")
open_life = partial(_of_open_block, LIFE)


def _undamaged_line(evaluation: Evaluation) -> PivotedLine:
    knee = evaluation["knee_cycles"] if evaluation["has_knee"] else math.inf
    return PivotedLine(evaluation["pivot_cycles"], evaluation["pivot_strength"], evaluation["sn_exponent"], knee)


def _manson(evaluation: Evaluation) -> tuple[PivotedLine, Failure | None]:
    blocks, line = _blocks(evaluation, LIFE), _undamaged_line(evaluation)
    closed = slice(-1 if evaluation["has_open_block"] else None)
    stresses, lives = blocks.values["reversed_stress"], blocks.values[LIFE]
    return manson_sequence(line, stresses[closed], blocks.batch.counts[closed], lives[closed])


def manson_exponent(evaluation: Evaluation) -> float:
    return _manson(evaluation)[0].exponent


def failure_in_blocks(evaluation: Evaluation) -> Failure | None:
    if evaluation["damage_rule"] == "manson":
        return _manson(evaluation)[1]
    blocks = _blocks(evaluation, LIFE)
    return miner_failure(blocks.batch.counts, blocks.damage, evaluation["damage_limit"])


def cycles_to_failure(evaluation: Evaluation) -> float:
    failure = failure_in_blocks(evaluation)
    return failure.cycles if failure else math.inf


def _on_amplitudes_and_means(load_line: str, factor: float) -> tuple[float, float]:
    return 1.0 if load_line == "constant-amplitude" else factor, 1.0 if load_line == "constant-mean" else factor


def load_factor(evaluation: Evaluation) -> float:
    analysis, line = _analysis(evaluation, LIFE), evaluation["load_line"]
    passes, limit = evaluation["required_repeats"], evaluation["damage_limit"]

    def usage(factor: float, sketch: Batch | None = None) -> float:
        damage = analysis.damage_under(*_on_amplitudes_and_means(line, factor), sketch)
        return float(damage * passes / limit) if damage else 0.0

    sketch = analysis.spectrum.sketch()
    return largest_factor(usage, 0.0 if sketch is None else largest_factor(partial(usage, sketch=sketch)))


def manson_load_factor(evaluation: Evaluation) -> float:
    analysis, batch = _analysis(evaluation, LIFE), _blocks(evaluation, LIFE).batch
    passes, load_line, line = evaluation["required_repeats"], evaluation["load_line"], _undamaged_line(evaluation)
    if (passes - 1) * len(batch) > MOST_REPEATED_BLOCKS:
        problem = f"Manson's rule follows every block of every pass, and these are more than {MOST_REPEATED_BLOCKS}"
        mend = "Use miner, miner-elementary or haibach"
        raise InputError(Fault(evaluation.case.file, "analysis.damage_rule", problem, mend))
    order, counts = repeated(batch.counts, passes)

    def usage(factor: float) -> float:
        values = analysis.values_under(batch, *_on_amplitudes_and_means(load_line, factor), ["reversed_stress", LIFE])
        stresses, lives = values["reversed_stress"], values[LIFE]
        fails = not lives.all() or manson_sequence(line, stresses[order], counts, lives[order])[1]
        return math.inf if fails else 0.0

    return largest_factor(usage)
