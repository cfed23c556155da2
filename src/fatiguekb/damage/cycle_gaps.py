"""Where a method's rules do not bear out its [cycle], so that a spectrum would get a wrong answer or none."""

from collections.abc import Iterator

from fatiguekb.evaluation.notices import Level, Notice, finding_id
from fatiguekb.evaluation.plan import Plans
from fatiguekb.rules.declarations.cycle import Cycle
from fatiguekb.rules.method import Method


def cycle_gaps(method: Method, cycle: Cycle) -> Iterator[Notice]:
    """A refusal for each promise of the declaration that is not kept, and a warning for each answer that it omits."""
    answers = method.declarations.answer
    for name in cycle.kept:
        if name not in answers:
            problem = f"[cycle] keeps the worst {name}, and nothing says which way that is safe"
            yield Notice("worst-undeclared", "refuse", name, problem, f"Add [answer.{name}] to the pack")
    for name in method.declarations.governing:
        if _rests_on_one_row(method, cycle, name):
            problem = f"Under blocks or a history, {name} is that of the severest row alone"
            mend = f"Give the pack a rule for it by the model worst-row or miner-sum, for when {cycle.flag} holds"
            level: Level = "refuse" if name in (*cycle.kept, cycle.damage) else "warning"
            yield Notice(finding_id(name, "of-one-row"), level, name, problem, mend)


def _rests_on_one_row(method: Method, cycle: Cycle, answer: str) -> bool:
    """Whether the answer's numbers come from a load through no model, and through no rule that heeds the spectrum."""
    plans, queue = Plans.of(method, "SI"), [answer]
    for name in queue:
        quantity = method.quantities.get(name)
        if quantity and quantity.is_numeric:
            if quantity.key.startswith("load."):
                return True
            if not any(plan.rule.model or cycle.flag in plan.mentions for plan in plans[name]):
                queue += {read for plan in plans[name] for read in plan.mentions}.difference(queue)
    return False
