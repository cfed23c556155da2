"""Keeping the scatter of the fatigue strength from being counted twice: once sampled, and once by a factor."""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Literal

from fatiguekb.errors import Fault, InputError
from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.rules.declarations import Strength
from fatiguekb.version import Conventions

_MEDIAN = 0.5


@dataclass(frozen=True)
class Treatment:
    """`sampled`: the strength scatters about its mean. `fixed`: it stays put. None: the method declares no strength."""

    strength: Literal["sampled", "fixed"] | None
    through: list[str] = field(default_factory=list)  # the inputs that carry its scatter
    overrides: dict[str, float] = field(default_factory=dict)


def choose_treatment(calculation: Calculation, scattered: Collection[str]) -> Treatment:
    case = calculation.case
    if (strength := case.method.declarations.study.strength) is None:
        return Treatment(None)
    through = [name for name in _strength_chain(calculation, strength) if name in scattered]
    factor, median = strength.factor, {strength.reliability: _MEDIAN} if strength.reliability else {}
    if factor and factor in scattered and factor in calculation.needed:
        if through:
            problem = f"It scatters, and so does {through[0]}: the scatter of the strength would count twice"
            raise InputError(Fault(case.file, case.inputs[factor].key, problem, "Keep one of the two distributions"))
        return Treatment("sampled", [factor], median)
    if not through:
        return Treatment("fixed")
    # At 50 % a fitted material uses its median line. The factor is set too, since the case may have given it.
    overrides = median | ({factor: 1.0} if factor else {})
    return Treatment("sampled", through, {name: one for name, one in overrides.items() if name in calculation.steps})


def _strength_chain(calculation: Calculation, strength: Strength) -> list[str]:
    """The fatigue strength and the strengths it is made from. One that only sets a factor is not among them."""
    case, steps = calculation.case, calculation.steps
    chain = [name for name in [strength.at_life] if name and name in case.inputs]
    if not chain and case.document.conventions > Conventions.V0_1:
        chain = _given_line(calculation, strength)
    chain = chain or [name for name in [strength.limit] if name and name in steps]
    quantities = case.method.quantities
    units = {quantities[name].unit for name in (strength.limit, strength.at_life, *strength.static) if name}
    for name in chain:
        used = calculation.inputs_of(steps[name]) if name in steps else ()
        chain += [read for read in used if quantities[read].unit in units and read not in chain]
    return chain


def _given_line(calculation: Calculation, strength: Strength) -> list[str]:
    """The given values that place the S-N line, where the strength is read off it and not at its limit."""
    case, line = calculation.case, list(filter(None, (strength.coefficient, *strength.line)))
    given = [name for name in line if name in case.inputs and name in calculation.needed]
    # With an estimated limit, the strength's factor carries scatter that these values do not.
    if not given or (strength.coefficient not in given and strength.limit not in case.inputs):
        return []
    with_limit = list(filter(None, (strength.limit, *given)))
    if case.spectra:
        return with_limit
    step = calculation.steps.get(strength.at_life or "")
    formula = step.application.branch.formula if step and step.application is not None else None
    if formula is None or set(line).isdisjoint(formula.names):
        return []
    return given if strength.coefficient in given else with_limit
