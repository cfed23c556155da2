"""The verdict in one sentence, read off the rule that gave it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from fatiguekb.errors import InputError
from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.evaluation.notices import in_sentence
from fatiguekb.evaluation.working import VERDICT, keys_to_state
from fatiguekb.formulas import tree
from fatiguekb.formulas.compiler import UnavailableError
from fatiguekb.reports.headline import shown_value
from fatiguekb.rules.schema import Branch
from fatiguekb.units import format_number


@dataclass(frozen=True)
class _Requirement:
    """The comparison that ends the condition of a failing branch: a quantity, and a quantity or number as its limit."""

    branch: Branch
    name: str
    limit: str | float
    is_least: bool

    def is_known(self, calculation: Calculation) -> bool:
        return all(name in calculation.values for name in (self.name, self.limit) if isinstance(name, str))

    def margin(self, calculation: Calculation) -> float:
        limit = calculation.values[self.limit] if isinstance(self.limit, str) else self.limit
        high, low = map(float, (calculation.values[self.name], limit)[:: 1 if self.is_least else -1])
        return high / low if low else math.inf

    def title(self, calculation: Calculation) -> str:
        return in_sentence(calculation.case.method.quantities[self.name].title.partition(",")[0])

    def figures(self, calculation: Calculation) -> str:
        limit = shown_value(calculation, self.limit) if isinstance(self.limit, str) else format_number(self.limit)
        kind = "a required" if self.is_least else "a limit of"
        return f"{shown_value(calculation, self.name)} against {kind} {limit}"


def verdict_sentence(calculation: Calculation) -> str:
    """Which requirement governs, with its value and limit, and what was not checked."""
    if calculation.verdict == "none":
        if calculation.values.get("has_requirement"):
            return "No verdict: the case has no load of any size."
        if "fatigue_safety_factor" in calculation.not_computed:
            return "No verdict: the case lacks inputs that a fatigue safety factor needs."
        return "No verdict: the case sets no required safety factor or design life."
    requirements = list(_requirements(calculation))
    clauses = [*_reasons(calculation, requirements), *_unchecked(calculation, requirements)]
    if calculation.verdict == "pass" and (count := len(calculation.open_warnings)):
        clauses.append("1 warning is open" if count == 1 else f"{count} warnings are open")
    return f"{calculation.verdict.upper()}: {'; '.join(clauses) or 'as the case states'}."


def _requirements(calculation: Calculation) -> Iterator[_Requirement]:
    application = calculation.steps[VERDICT].application
    for branch in application.plan.branches if application is not None else ():
        if branch.when is None or branch.formula is None or branch.formula.tree != tree.Text("fail"):
            continue
        test = branch.when.tree
        match test.operands[-1] if isinstance(test, tree.Logic) and test.operator == "and" else test:
            case tree.Comparison(sign, tree.Name(name), tree.Name(limit) | tree.Number(limit)) if sign[0] in "<>":
                yield _Requirement(branch, name, limit, sign.startswith("<"))


def _reasons(calculation: Calculation, requirements: list[_Requirement]) -> Iterator[str]:
    application = calculation.steps[VERDICT].application
    if application is None:
        return
    known = [one for one in requirements if one.is_known(calculation)]
    label = application.branch.label
    if calculation.verdict == "pass":
        if tested := [one for one in known if one.name in application]:
            nearest = min(tested, key=lambda one: one.margin(calculation))
            label = f"the {nearest.title(calculation)} governs, {nearest.figures(calculation)}"
        yield from filter(None, [label])
        return
    failed = [one for one in known if _fails(calculation, one)]
    if label and all(one.branch is not application.branch for one in failed):
        yield label
    for one in failed:
        yield f"{one.branch.label or f'the {one.title(calculation)} fails'}, {one.figures(calculation)}"


def _fails(calculation: Calculation, requirement: _Requirement) -> bool:
    assert requirement.branch.when is not None
    evaluation = calculation.evaluation.what_if({})  # so that the trace stays as it is
    try:
        return bool(evaluation.compute(requirement.branch.when))
    except (UnavailableError, InputError):
        return False


def _unchecked(calculation: Calculation, requirements: list[_Requirement]) -> Iterator[str]:
    for one in {one.name: one for one in requirements}.values():
        if missing := calculation.not_computed.get(one.name):
            keys = keys_to_state(calculation.evaluation, missing)
            yield f"the {one.title(calculation)} was not checked, for want of {keys}"
