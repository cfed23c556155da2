"""Ranks the inputs and empirical factors by their effect: moves each a little, and works the whole case again.

An effect is the change of an answer, in percent, for one step up, with all that follows worked again by the same rules.
It is the slope at the case's values: a central difference of the answer's logarithm, over a hundredth of a step. For a
large change, use a sweep.

- Temperature: 10 °C (18 °F).
- Reliability: a tenth fewer failures, as from 99 % to 99.1 %.
- Blocks or a history: 1 % on the whole load.
- Everything else: 1 % of its size, so that the effect is the elasticity.

The factors are found in the trace, so those that a pack adds appear too. They are the positive pure numbers that the
answer rests on (Marin factors, Kt, q, Kf, f), and the values for which a rule brings figures of its own, such as the
specimen endurance limit. A method may declare exceptions: DNV's logarithmic intercepts are not moved. Inputs and
factors overlap, so their effects do not add up.

- A jump, the edge of a range or infinite life on one side: the slope on the other side, marked.
- A corner: the steeper of the two slopes, marked.
- An answer that is infinite or zero: no slope; the answer is named under `not_ranked`.
- An input that is zero: named under `at_zero`.
- A factor of exactly 1, or no effect: ranked in the JSON, and only named in the report.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import asdict, dataclass, replace
from functools import cache
from typing import Literal, TypeGuard, cast

from fatiguekb.cases.case import Case, Value, pinned
from fatiguekb.damage import calculate_plain
from fatiguekb.errors import BadValueError, InputError
from fatiguekb.evaluation.calculation import Calculation, json_value
from fatiguekb.evaluation.evaluation import Step
from fatiguekb.evaluation.working import where_to_state
from fatiguekb.formulas import tree
from fatiguekb.plugins.hooks import Models
from fatiguekb.rules.pack_format import Quantity
from fatiguekb.studies.payloads import Ranked, Ranking
from fatiguekb.studies.solve.study import scaled_loads

SECTION = "sensitivity"
_SHARE = 0.01
_DEGREES = 10.0
_SHARE_OF_FAILURES = 0.1
_NUDGE = 0.01  # of a step
_DECIMALS = 5
_SAME_SLOPE = 0.02
_MOST_PINS = 4

Values = Mapping[str, Value]
# For each answer, its change in percent for one step; and `up` or `down` if any had to be taken one-sided.
Effects = tuple[Mapping[str, float | None], str]


@dataclass(frozen=True)
class Lever:
    """The first keys of a `Ranked`. An effect is quoted for one `step`. A spectrum is moved whole, by a multiplier."""

    name: str
    key: str
    kind: Literal["input", "factor"]
    value: float
    unit: str = ""
    step: Literal["1 %", "10 degC", "a tenth fewer failures"] = "1 %"

    @property
    def is_zero(self) -> bool:
        return self.value == 0 and self.step == "1 %"

    def after(self, steps: float) -> float:
        if self.step == "10 degC":
            return self.value + _DEGREES * steps
        if self.step == "a tenth fewer failures":
            return 1 - (1 - self.value) * math.pow(1 - _SHARE_OF_FAILURES, steps)
        return self.value * math.exp(_SHARE * steps)

    def moved(self, case: Case, steps: float) -> Case:
        value = self.after(steps)
        if self.name not in case.spectra:
            return pinned(case, self.name, value)
        scaled = scaled_loads(self.key.rpartition(".")[2], case.spectra[self.key], value)
        return replace(case, spectra=case.spectra | {self.key: scaled}, inputs=dict(case.inputs))


def find_levers(calculation: Calculation) -> Iterator[Lever]:
    """What can be moved: the numbers that a case states, and the empirical ones in its trace."""
    case, declarations = calculation.case, calculation.case.method.declarations
    strength, requirements = declarations.study.strength, declarations.chosen_limits
    for key in case.spectra:
        yield Lever(key, key, "input", 1.0)
    for name, step in calculation.steps.items():
        quantity = case.method.quantities[name]
        if name not in calculation.needed or name in requirements or not isinstance(step.value, float):
            continue
        is_stated = name in case.inputs or (step.origin == "default" and quantity.role == "input")
        if not is_stated and not declarations.study.factors.get(name, _is_empirical(step, quantity)):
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


def add_sensitivity(calculation: Calculation) -> None:
    """Add the ranking to the calculation. The first answer with a finite value decides its order."""
    values, declarations = calculation.values, calculation.case.method.declarations
    answers = [name for name in declarations.ranked if name in values]
    answers = answers or [name for name in declarations.study.ranked_unloaded if name in values]
    moving = [name for name in answers if is_ordinary(values[name])]
    found = {lever: effects_of(calculation, lever, moving) for lever in (find_levers(calculation) if moving else ())}
    calculation.sections[SECTION] = ranking(values, answers, found)


def ranking(values: Values, answers: list[str], found: Mapping[Lever, Effects]) -> Ranking:
    moving = [name for name in answers if is_ordinary(values[name])]
    entries: list[Ranked] = []
    zero, fixed = [], []
    for lever, (effects, side) in found.items():
        if lever.is_zero:
            zero.append(lever.name)
        elif all(effect is None for effect in effects.values()):
            fixed.append(lever.name)
        else:
            entries.append(cast(Ranked, {**asdict(lever), "side": side, "effect": effects}))

    def size(entry: Ranked) -> list[float]:
        return [-round(abs(entry["effect"][name] or 0), 4) for name in moving]

    return Ranking(
        method="Percentage change of each answer for one step up, from its slope at the case's values",
        answers=moving,
        not_ranked={name: json_value(values[name]) for name in answers if name not in moving},
        ranking=sorted(entries, key=size),
        at_zero=zero,
        cannot_move=fixed,
    )


def is_ordinary(value: Value | None) -> TypeGuard[float]:
    return isinstance(value, float) and 0 < value < math.inf


def _values(case: Case, models: Models) -> Values:
    try:
        return calculate_plain(case, models).values
    except InputError:
        return {}


def effects_of(calculation: Calculation, lever: Lever, answers: list[str]) -> Effects:
    if lever.is_zero:
        return {}, "both"
    models = calculation.evaluation.models
    case, base = _starting_point(calculation, lever)

    @cache
    def values_at(steps: float) -> Values:
        try:
            return _values(lever.moved(case, steps), models)
        except BadValueError:
            return {}

    return slopes(base, values_at, answers)


def slopes(base: Values, values_at: Callable[[float], Values], answers: list[str]) -> Effects:
    def slope(name: str, steps: float) -> float | None:
        before, after = base.get(name), values_at(steps).get(name)
        return 100 * math.log(after / before) / steps if is_ordinary(before) and is_ordinary(after) else None

    effects: dict[str, float | None] = {}
    one_sided = "both"
    for name in answers:
        up, down = slope(name, _NUDGE), slope(name, -_NUDGE)
        if up is not None and down is not None and _agree(up, down):
            effects[name] = round((up + down) / 2, _DECIMALS) + 0.0
            continue
        # Across a jump, half the move gives twice the slope. Of two true slopes at a corner, the steeper counts.
        sides = [
            (abs(whole), side, whole)
            for side, whole, half in (("up", up, slope(name, _NUDGE / 2)), ("down", down, slope(name, -_NUDGE / 2)))
            if whole is not None and half is not None and _agree(whole, half)
        ]
        effects[name] = round(max(sides)[2], _DECIMALS) + 0.0 if sides else None
        if sides and one_sided == "both":
            one_sided = max(sides)[1]
    return effects, one_sided


def _agree(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=_SAME_SLOPE, abs_tol=1e-3)


def _starting_point(calculation: Calculation, lever: Lever) -> tuple[Case, Values]:
    """The case to move from. A factor must be stated to move, and values that change merely by that are held."""
    case, values = calculation.case, calculation.values
    if lever.kind != "factor" or lever.name in case.inputs:
        return case, values
    case = lever.moved(case, 0)
    for _ in range(_MOST_PINS):
        found = _values(case, calculation.evaluation.models)
        for name, value in values.items():
            now = found.get(name)
            if isinstance(value, float) and isinstance(now, float) and not math.isclose(value, now):
                case = pinned(case, name, value)
                break
        else:
            return case, found
    return case, {}
