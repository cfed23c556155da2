"""Moving each lever a little, working the whole case again, and ranking what happens."""

import math
from collections.abc import Mapping
from functools import cache

from fatiguekb.cases.case import Case, Value, pinned
from fatiguekb.damage import calculate_plain
from fatiguekb.errors import BadValueError, InputError
from fatiguekb.evaluation.calculation import Calculation, json_value
from fatiguekb.plugins.hooks import Models
from fatiguekb.studies.payloads import Ranked, Ranking
from fatiguekb.studies.sensitivity.levers import Lever, find_levers

_NUDGE = 0.01  # of a step
_DECIMALS = 5
_SAME_SLOPE = 0.02
_MOST_PINS = 4

Values = Mapping[str, Value]


def add_sensitivity(calculation: Calculation) -> None:
    """Add the ranking to the calculation. The first answer with a finite value decides its order."""
    values, declarations = calculation.values, calculation.case.method.declarations
    answers = [name for name in declarations.ranked if name in values]
    answers = answers or [name for name in declarations.study.ranked_unloaded if name in values]
    moving = [name for name in answers if _is_ordinary(values[name])]
    entries: list[Ranked] = []
    zero, fixed = [], []
    for lever in find_levers(calculation) if moving else ():
        if lever.value == 0 and lever.step == "1 %":
            zero.append(lever.name)
            continue
        effects, side = _effects(calculation, lever, moving)
        if all(effect is None for effect in effects.values()):
            fixed.append(lever.name)
            continue
        entry = Ranked(
            name=lever.name,
            key=lever.key,
            kind="factor" if lever.kind == "factor" else "input",
            value=lever.value,
            unit=lever.unit,
            step=lever.step,
            side=side,
            effect=effects,
        )
        entries.append(entry)

    def size(entry: Ranked) -> list[float]:
        return [-round(abs(entry["effect"][name] or 0), 4) for name in moving]

    calculation.sections["sensitivity"] = Ranking(
        method="Percentage change of each answer for one step up, from its slope at the case's values",
        answers=moving,
        not_ranked={name: json_value(values[name]) for name in answers if name not in moving},
        ranking=sorted(entries, key=size),
        at_zero=zero,
        cannot_move=fixed,
    )


def _is_ordinary(value: Value | None) -> bool:
    return isinstance(value, float) and 0 < value < math.inf


def _values(case: Case, models: Models) -> Values:
    try:
        return calculate_plain(case, models).values
    except InputError:
        return {}


def _effects(calculation: Calculation, lever: Lever, answers: list[str]) -> tuple[dict[str, float | None], str]:
    """For each answer, its change in percent for one step; and `up` or `down` if any had to be taken one-sided."""
    models = calculation.evaluation.models
    case, base = _starting_point(calculation, lever)

    @cache
    def values_at(steps: float) -> Values:
        try:
            return _values(lever.moved(case, steps), models)
        except BadValueError:
            return {}

    def slope(name: str, steps: float) -> float | None:
        before, after = base.get(name), values_at(steps).get(name)
        if not (_is_ordinary(before) and _is_ordinary(after)):
            return None
        return 100 * math.log(float(after or 0) / float(before or 0)) / steps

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
