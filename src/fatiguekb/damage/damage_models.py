"""The models by which rules sum or compare the rows of a spectrum. Each reads the analysis of its evaluation."""

import math
from collections.abc import Callable
from functools import cache, partial
from typing import TypeVar

import numpy as np

from fatiguekb.damage.block_sequence import Failure, PivotedLine, manson_sequence, miner_failure, repeated
from fatiguekb.damage.worked_spectrum import SpectrumAnalysis, WorkedBlocks
from fatiguekb.errors import BadValueError, Fault, InputError
from fatiguekb.evaluation.evaluation import Evaluation
from fatiguekb.formulas.compiler import UnavailableError
from fatiguekb.rules.declarations.cycle import Cycle
from fatiguekb.spectra.spectrum import Batch
from fatiguekb.units import convert

# Each trial of a search follows them one by one.
MOST_REPEATED_BLOCKS = 50_000
Declared = TypeVar("Declared")
# The first stride and the precision, in the logarithm of the factor.
_FROM_ONE = (math.log(2), 1e-12)
_FROM_A_GUESS = (3e-3, 1e-5)
# Past these the factor is infinite, or nothing.
_FARTHEST = math.log(1e30)
# Stands in for the logarithm of no damage and of infinite damage.
_OFF_THE_SCALE = 50.0


def _needed(declared: Declared | None) -> Declared:
    if not declared:
        raise BadValueError("[cycle] lacks what it needs. A pack's `worst` list must repeat the inherited one")
    return declared


def _cycle(evaluation: Evaluation) -> Cycle:
    return _needed(evaluation.method.declarations.cycle)


def _analysis(evaluation: Evaluation, of: str = "") -> SpectrumAnalysis:
    """The analysis, once the trace knows what the rows' values of the quantity `of` rest on."""
    analysis = evaluation.analysis
    if not isinstance(analysis, SpectrumAnalysis):
        raise _no_such_spectrum(evaluation)
    if of:
        # A what-if on anything that the rows read must come back here, to be refused, not inherit a stale sum.
        for name in analysis.rules.base.inputs.keys() - evaluation.case.unreadable:
            evaluation.stated(name)
        shared = (name for part in analysis.parts for name in part.rules.shared.get(of, ()))
        for name in (*analysis.spectrum.rests_on, *shared):
            if isinstance(evaluation.step(name).value, float):
                evaluation.known(name)
            evaluation.stated(name)
        if evaluation.on_arrays or evaluation.inputs != analysis.inputs:
            problem = "The damage was summed for the case as it stands, and cannot follow a changed input"
            raise InputError(Fault(evaluation.case.file, "", problem, "Calculate the changed case afresh"))
        for part in analysis.parts:
            if of in part.summary.missing:
                raise UnavailableError(part.summary.missing[of])
    return analysis


def _blocks(evaluation: Evaluation, of: str) -> WorkedBlocks:
    blocks = _analysis(evaluation, _needed(of)).blocks
    if blocks is None:
        raise _no_such_spectrum(evaluation)
    return blocks


def _no_such_spectrum(evaluation: Evaluation) -> UnavailableError:
    cycle = _cycle(evaluation)
    return UnavailableError((cycle.told.form or cycle.flag,))


def cycle_sum(evaluation: Evaluation) -> float:
    return _analysis(evaluation).summary.cycles


def miner_sum(evaluation: Evaluation) -> float:
    """Cycles over life, summed. The life is the one that [cycle] names for the result that the rule provides."""
    cycle, name = _cycle(evaluation), _needed(evaluation.model_plan).rule.provides
    analysis = _analysis(evaluation, _needed(cycle.lives.get(name, cycle.life)))
    return math.fsum(part.summary.sum_of(name) for part in analysis.parts)


def worst_row(evaluation: Evaluation) -> float:
    """The worst value in any row of the answer that the rule provides."""
    plan = _needed(evaluation.model_plan)
    name = plan.rule.provides
    analysis = _analysis(evaluation, name)
    _needed(analysis.summary.worst.get(name))
    return float(convert(analysis.worst(name)[0], plan.quantity.unit, plan.unit_of(name)))


def fullness(evaluation: Evaluation) -> float:
    """The power mean of a quantity over the cycles in which it is highest, as a share of its highest value.

    The rule's `inputs` name that quantity, the power, the passes of the spectrum, and how many cycles to keep.
    """
    name, *others = _needed(evaluation.model_plan).rule.inputs
    analysis, (power, passes, kept) = _analysis(evaluation, name), map(evaluation.__getitem__, others)
    levels, counts = np.empty(0), np.empty(0)
    for batch in analysis.spectrum.again():
        levels = np.append(levels, analysis.values_under(batch, 1.0, 1.0, [name])[name])
        order = np.argsort(-levels, kind="stable")
        counts = np.diff(np.minimum(np.cumsum(np.append(counts, passes * batch.counts)[order]), kept), prepend=0)
        levels, counts = levels[order][counts > 0], counts[counts > 0]
    highest = evaluation[name]
    if not (0 < highest < math.inf and len(levels) and levels[0] > 0):
        return 1.0
    return float(np.sum(counts / kept * (levels / highest) ** power) ** (1 / power))


def open_severity(evaluation: Evaluation) -> float:
    plan, name = _needed(evaluation.model_plan), _cycle(evaluation).severity
    value = _blocks(evaluation, name).values[name][-1]
    return float(convert(value, evaluation.method.quantities[name].unit, plan.unit_of(plan.rule.provides)))


def open_life(evaluation: Evaluation) -> float:
    life = _cycle(evaluation).life
    return float(_blocks(evaluation, life).values[life][-1])


def _undamaged_line(evaluation: Evaluation) -> PivotedLine:
    line = _needed(_cycle(evaluation).manson)
    knee = evaluation[line.knee_life] if evaluation[line.is_kneed] else math.inf
    return PivotedLine(evaluation[line.pivot_life], evaluation[line.pivot_stress], evaluation[line.exponent], knee)


def _manson(evaluation: Evaluation) -> tuple[PivotedLine, Failure | None]:
    cycle = _cycle(evaluation)
    blocks, line = _blocks(evaluation, cycle.life), _undamaged_line(evaluation)
    closed = slice(-1 if cycle.told.open_block and evaluation[cycle.told.open_block] else None)
    stresses, lives = blocks.values[cycle.severity], blocks.values[cycle.life]
    return manson_sequence(line, stresses[closed], blocks.batch.counts[closed], lives[closed])


def manson_exponent(evaluation: Evaluation) -> float:
    return _manson(evaluation)[0].exponent


def failure_in_blocks(evaluation: Evaluation) -> Failure | None:
    cycle = _cycle(evaluation)
    if cycle.manson and evaluation[cycle.manson.chosen_by] == cycle.manson.choice:
        return _manson(evaluation)[1]
    blocks = _blocks(evaluation, cycle.life)
    counts, damage = blocks.batch.counts, blocks.damage
    if beside := _analysis(evaluation).beside:  # its damage is spread evenly over the pass
        damage = damage + beside.summary.damage * counts / counts.sum()
    return miner_failure(counts, damage, evaluation[_needed(cycle.asked.limit)])


def cycles_to_failure(evaluation: Evaluation) -> float:
    failure = failure_in_blocks(evaluation)
    return failure.cycles if failure else math.inf


def _growth(evaluation: Evaluation) -> Callable[[float], tuple[float, float]]:
    """From a factor on the load to the factors on its amplitudes and on its means."""
    asked = _cycle(evaluation).asked
    amplitudes, means = (not grows or evaluation.holds(grows) for grows in (asked.amplitudes_grow, asked.means_grow))
    return lambda factor: (factor if amplitudes else 1.0, factor if means else 1.0)


def load_factor(evaluation: Evaluation) -> float:
    """The largest factor on the load at which the required passes stay within the damage limit."""
    cycle = _cycle(evaluation)
    analysis, grown = _analysis(evaluation, _needed(cycle.life)), _growth(evaluation)
    if cycle.any_row or analysis.beside:
        raise BadValueError("it cannot follow a condition on the whole spectrum, nor a load that is counted apart")
    passes, limit = evaluation[_needed(cycle.asked.passes)], evaluation[_needed(cycle.asked.limit)]

    def usage(factor: float, sketch: Batch | None = None) -> float:
        if sketch is None and grown(factor) == (1, 1):
            damage = analysis.summary.damage
        else:
            damage = analysis.damage_of(analysis.spectrum.again() if sketch is None else [sketch], *grown(factor))
        return float(damage * passes / limit) if damage else 0.0

    sketch = analysis.spectrum.sketch()
    return largest_factor(usage, 0.0 if sketch is None else largest_factor(partial(usage, sketch=sketch)))


def manson_load_factor(evaluation: Evaluation) -> float:
    """The largest factor on the load at which the part outlasts the required passes by Manson's rule."""
    cycle = _cycle(evaluation)
    analysis, batch = _analysis(evaluation), _blocks(evaluation, cycle.life).batch
    passes, grown, line = evaluation[_needed(cycle.asked.passes)], _growth(evaluation), _undamaged_line(evaluation)
    if (passes - 1) * len(batch) > MOST_REPEATED_BLOCKS:
        manson = _needed(cycle.manson)
        chooser = evaluation.method.quantities[manson.chosen_by]
        others = " or ".join(choice for choice in chooser.choices if choice != manson.choice)
        problem = f"Manson's rule follows every block of every pass, and these are more than {MOST_REPEATED_BLOCKS}"
        raise InputError(Fault(evaluation.case.file, chooser.key, problem, f"Use {others or 'fewer passes'}"))
    order, counts = repeated(batch.counts, passes)

    def usage(factor: float) -> float:
        stresses, lives = analysis.values_under(batch, *grown(factor), [cycle.severity, cycle.life]).values()
        fails = not lives.all() or manson_sequence(line, stresses[order], counts, lives[order])[1]
        return math.inf if fails else 0.0

    return largest_factor(usage)


def largest_factor(usage: Callable[[float], float], guess: float = 0.0) -> float:
    """The largest factor at which `usage`, which rises with it and may jump, is at most 1.

    A `guess` is for a usage that is slow to work out: the search starts there, and ends a few digits sooner.
    """
    from scipy.optimize import brentq

    safe = -math.inf

    @cache
    def excess(log_factor: float) -> float:
        nonlocal safe
        used = usage(math.exp(log_factor))
        if used <= 1:
            safe = max(safe, log_factor)
        return max(min(math.log(used), _OFF_THE_SCALE), -_OFF_THE_SCALE) if used else -_OFF_THE_SCALE

    is_guessed = 0 < guess < math.inf
    near, stride, precision = (math.log(guess), *_FROM_A_GUESS) if is_guessed else (0.0, *_FROM_ONE)
    is_safe = excess(near) <= 0
    while (excess(far := near + (stride if is_safe else -stride)) <= 0) == is_safe:
        if abs(far) > _FARTHEST:
            return math.inf if is_safe else 0.0
        near, stride = far, 2 * stride
    # At a jump the root itself may lie on either side, so the answer is the best trial that was safe.
    brentq(excess, near, far, xtol=precision, maxiter=500)
    return math.exp(safe)
