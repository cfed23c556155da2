"""Inputs that follow the varied one in proportion: `D/d`, `r/d=0.1`, `load.torsion.mean`."""

from collections.abc import Iterable
from dataclasses import dataclass

from fatiguekb.cases.case import Case
from fatiguekb.errors import BadValueError
from fatiguekb.studies.solve.varied_input import Variable, find_variable
from fatiguekb.units import read_value


@dataclass(frozen=True)
class Hold:
    variable: Variable
    ratio: float  # its value over the varied input's, both in the engine's units


def read_holds(case: Case, varied: Variable, texts: Iterable[str]) -> list[Hold]:
    parts = (part.strip() for text in texts for part in text.split(","))
    waiting = [_read(case, varied, part) for part in parts if part]
    tied = {varied.key: Hold(varied, 1.0)}
    while waiting:
        # One ratio may hang on another, as r/D does on D/d, in whatever order they were typed.
        link = next((link for link in waiting if link[0].key in tied or link[1].key in tied), waiting[0])
        waiting.remove(link)
        top, bottom, ratio = link
        if top.key in tied and bottom.key in tied:
            raise BadValueError(f"The ratio of {top.key} to {bottom.key} is held already", "Hold each input once")
        if bottom.key in tied:
            tied[top.key] = Hold(top, tied[bottom.key].ratio * ratio)
        elif top.key in tied:
            tied[bottom.key] = Hold(bottom, tied[top.key].ratio / ratio)
        else:
            problem = f"Neither {top.key} nor {bottom.key} changes with {varied.key}"
            raise BadValueError(problem, "Leave this ratio out: what is not held keeps its value")
    if nested := [(one, other) for one in tied for other in tied if one.startswith(f"{other}.")]:
        raise BadValueError(f"{nested[0][0]} is part of {nested[0][1]}", "Name only one of the two")
    return list(tied.values())[1:]


def _read(case: Case, varied: Variable, text: str) -> tuple[Variable, Variable, float]:
    names, has_value, typed = text.partition("=")
    first, is_ratio, second = names.partition("/")
    top, bottom = find_variable(case, first), find_variable(case, second) if is_ratio else varied
    if top.key == bottom.key:
        raise BadValueError(f"{top.key} cannot be held in proportion to itself", "Name another input, or a ratio")
    if "degC" in (top.quantity.unit, bottom.quantity.unit):
        raise BadValueError("A ratio with a temperature has no meaning", "Leave it out")
    alike = top.quantity.unit == bottom.quantity.unit
    if has_value:
        if not is_ratio or not alike:
            raise BadValueError(f"{text!r} is not a ratio of two inputs of one kind", "Write it like D/d=1.2")
        ratio = read_value(typed, "")
    elif top.start is None or bottom.start is None:
        mend = "State it" + (f", or give the ratio, like {first}/{second or varied.key}=1.2" if alike else "")
        raise BadValueError(f"The case states no {(top if top.start is None else bottom).key} to hold", mend)
    else:
        ratio = top.start / bottom.start if bottom.start else 0.0
    if not ratio:
        raise BadValueError(f"The ratio of {top.key} to {bottom.key} has a zero in it", "Give both a size")
    return top, bottom, ratio
