"""Where a method's rules do not bear out its [cycle], so that a spectrum would get a wrong answer or none."""

from collections.abc import Iterator

import numpy as np

from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.evaluation.evaluation import Evaluation
from fatiguekb.evaluation.notices import Level, Notice, finding_id
from fatiguekb.evaluation.plan import Plans
from fatiguekb.evaluation.rows import in_groups
from fatiguekb.formulas import Formula
from fatiguekb.formulas.masks import Mask
from fatiguekb.rules.declarations import VERDICT
from fatiguekb.rules.declarations.cycle import Cycle
from fatiguekb.rules.method import Method
from fatiguekb.spectra.spectrum import Spectrum

_NONE, _IS_FAIL = Formula("'none'"), Formula(f"{VERDICT} == 'fail'")


def cycle_gaps(method: Method, cycle: Cycle) -> Iterator[Notice]:
    """A refusal for each promise of the declaration that is not kept, and a warning for each answer that it omits."""
    for name in cycle.kept:
        if name not in method.declarations.answer:
            problem = f"[cycle] keeps the worst {name}, and nothing says which way that is safe"
            yield Notice("worst-undeclared", "refuse", name, problem, f"Add [answer.{name}] to the pack")
    for name in method.declarations.governing:
        if _rests_on_one_row(method, cycle, name):
            problem = f"Under blocks or a history, {name} is that of the severest row alone"
            mend = f"Give the pack a rule for it by the model worst-row or miner-sum, for when {cycle.flag} holds"
            level: Level = "refuse" if name in (*cycle.kept, cycle.damage) else "warning"
            yield Notice(finding_id(name, "of-one-row"), level, name, problem, mend)


def verdict_rests_on_one_row(calculation: Calculation, cycle: Cycle) -> bool:
    """Whether the verdict reads a value which only the severest row has given."""
    application = calculation.steps[VERDICT].application if VERDICT in calculation.steps else None
    deciding = [one for one in application.plan.branches if one.formula != _NONE] if application is not None else []
    read = {name for one in deciding if one.when for name in one.when.names} - {cycle.static}
    return any(_rests_on_one_row(calculation.case.method, cycle, name, through_flags=True) for name in read)


def failing_row(calculation: Calculation, cycle: Cycle, spectrum: Spectrum) -> str | None:
    """The place of a row that fails the verdict, where that reads a value which only the severest row has given."""
    whole = calculation.evaluation
    if not verdict_rests_on_one_row(calculation, cycle):
        return None
    sums = {
        name: step.value
        for name, step in calculation.steps.items()
        if step.application is not None and (model := step.application.plan.rule.model)
        if whole.models[model].model.takes_evaluation
    }
    for batch in spectrum.again():
        for group, fails in in_groups(whole, sums | batch.loads, _fails):
            if len(rows := np.arange(len(batch))[group][fails].ravel()):
                return spectrum.place(int(batch.starts[rows[0]]), int(batch.ends[rows[0]]))
    return None


def _fails(evaluation: Evaluation) -> Mask:
    return evaluation.known(VERDICT) and evaluation.compute(_IS_FAIL)


def _rests_on_one_row(method: Method, cycle: Cycle, result: str, through_flags: bool = False) -> bool:
    """Whether the result's numbers come from a load through no model, and through no rule that heeds the spectrum."""
    plans, queue = Plans.of(method, "SI"), [result]
    for name in queue:
        quantity = method.quantities.get(name)
        if quantity and (quantity.is_numeric or through_flags):
            if quantity.is_numeric and quantity.key.startswith("load."):
                return True
            if not any(plan.rule.model or cycle.flag in plan.mentions for plan in plans[name]):
                queue += {read for plan in plans[name] for read in plan.mentions}.difference(queue)
    return False
