"""Keeping the scatter of the fatigue strength from being counted twice: once sampled, and once by a factor."""

from collections.abc import Collection
from dataclasses import dataclass, field

from fatiguekb.errors import Fault, InputError
from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.version import Conventions

_STRENGTHS = ("endurance_limit", "fatigue_strength_at_life")
_LINE = ("sn_coefficient", "sn_exponent", "strength_at_1000_cycles")
_STRENGTH_UNITS = ("MPa", "HB")
_FACTOR, _RELIABILITY = "reliability_factor", "reliability"
_MEDIAN = 0.5


@dataclass(frozen=True)
class Treatment:
    """`sampled`: the strength scatters about its mean. `fixed`: it stays where the case puts it."""

    strength: str
    through: list[str] = field(default_factory=list)  # the inputs that carry its scatter
    overrides: dict[str, float] = field(default_factory=dict)


def choose_treatment(calculation: Calculation, scattered: Collection[str]) -> Treatment:
    case = calculation.case
    through = [name for name in _strength_chain(calculation) if name in scattered]
    if _FACTOR in scattered and _FACTOR in calculation.needed:
        if through:
            problem = f"It scatters, and so does {through[0]}: the scatter of the strength would count twice"
            raise InputError(Fault(case.file, case.inputs[_FACTOR].key, problem, "Keep one of the two distributions"))
        return Treatment("sampled", [_FACTOR], {_RELIABILITY: _MEDIAN})
    if not through:
        return Treatment("fixed")
    # At 50 % a fitted material uses its median line. The factor is set too, since the case may have given it.
    overrides = {_RELIABILITY: _MEDIAN, _FACTOR: 1.0}
    return Treatment("sampled", through, {name: one for name, one in overrides.items() if name in calculation.steps})


def _strength_chain(calculation: Calculation) -> list[str]:
    """The fatigue strength and the strengths it is made from. One that only sets a factor is not among them."""
    quantities, steps = calculation.case.method.quantities, calculation.steps
    limit, at_life = _STRENGTHS
    chain = [at_life] if at_life in calculation.case.inputs else [limit] if limit in steps else []
    if calculation.case.document.conventions > Conventions.V0_1 and at_life not in calculation.case.inputs:
        chain = _given_line(calculation) or chain
    for name in chain:
        used = calculation.inputs_of(steps[name]) if name in steps else ()
        chain += [read for read in used if quantities[read].unit in _STRENGTH_UNITS and read not in chain]
    return chain


def _given_line(calculation: Calculation) -> list[str]:
    """The given values that place the S-N line, where the strength is read off it and not at the endurance limit."""
    case, (limit, at_life), coefficient = calculation.case, _STRENGTHS, _LINE[0]
    given = [name for name in _LINE if name in case.inputs and name in calculation.needed]
    # With an estimated limit, the reliability factor carries scatter that these values do not.
    if not given or (coefficient not in given and limit not in case.inputs):
        return []
    if case.spectra:
        return [limit, *given]
    step = calculation.steps.get(at_life)
    formula = step.application.branch.formula if step and step.application is not None else None
    if formula is None or set(_LINE).isdisjoint(formula.names):
        return []
    return given if coefficient in given else [limit, *given]
