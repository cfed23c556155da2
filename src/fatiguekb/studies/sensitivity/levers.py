"""What can be moved: the numbers that a case states, and the empirical ones in its trace."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

from fatiguekb.cases.case import Case, pinned
from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.evaluation.evaluation import Step
from fatiguekb.evaluation.working import where_to_state
from fatiguekb.formulas import tree
from fatiguekb.rules.pack_format import Quantity
from fatiguekb.studies.solve.load_scaling import scaled_loads

_SHARE = 0.01
_DEGREES = 10.0
_SHARE_OF_FAILURES = 0.1


@dataclass(frozen=True)
class Lever:
    """`step` is the move that an effect is quoted for. A spectrum is moved whole, by a multiplier."""

    name: str
    key: str
    kind: Literal["input", "factor", "spectrum"]
    value: float
    unit: str = ""
    step: Literal["1 %", "10 degC", "a tenth fewer failures"] = "1 %"

    def moved(self, case: Case, steps: float) -> Case:
        if self.step == "10 degC":
            value = self.value + _DEGREES * steps
        elif self.step == "a tenth fewer failures":
            value = 1 - (1 - self.value) * (1 - _SHARE_OF_FAILURES) ** steps
        else:
            value = self.value * math.exp(_SHARE * steps)
        if self.kind != "spectrum":
            return pinned(case, self.name, value)
        scaled = scaled_loads(self.key.rpartition(".")[2], case.spectra[self.key], value)
        return replace(case, spectra=case.spectra | {self.key: scaled}, inputs=dict(case.inputs))


def find_levers(calculation: Calculation) -> Iterator[Lever]:
    case, declarations = calculation.case, calculation.case.method.declarations
    strength, requirements = declarations.study.strength, declarations.chosen_limits
    for key in case.spectra:
        yield Lever(key, key, "spectrum", 1.0)
    for name, step in calculation.steps.items():
        quantity = case.method.quantities[name]
        if name not in calculation.needed or name in requirements or not isinstance(step.value, float):
            continue
        is_stated = name in case.inputs or (step.origin == "default" and quantity.role == "input")
        if not is_stated and not _is_empirical(step, quantity):
            continue
        lever = Lever(name, where_to_state(calculation.evaluation, name), "input", step.value, quantity.unit)
        if not is_stated or not (quantity.key or quantity.role == "input"):
            lever = replace(lever, kind="factor")
        if quantity.unit == "degC":
            lever = replace(lever, step="10 degC")
        elif strength and name == strength.reliability:
            lever = replace(lever, step="a tenth fewer failures")
        yield lever


def _is_empirical(step: Step, quantity: Quantity) -> bool:
    """A positive pure number, or a value for which a rule that is not mere mechanics brings figures of its own."""
    if quantity.role != "result" or quantity.headline is not None or quantity.may_be_infinite or step.value <= 0:
        return False
    application = step.application
    if application is None:
        return step.origin == "default"
    formula = application.branch.formula
    if formula is not None and isinstance(formula.tree, tree.Name) and formula.tree.name in application.plan.quantities:
        return False  # another quantity under a second name
    if quantity.type == "number" and not quantity.unit:
        return True
    if quantity.goal or (application.branch.evidence or application.plan.rule.evidence) == "derived":
        return False
    has_figures = formula is None or any(isinstance(node, tree.Number) for node in tree.walk(formula.tree))
    return has_figures or any(name not in application.plan.quantities for name in application)
