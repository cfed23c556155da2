"""The language's operations on plain floats. Like numpy, they give inf or NaN where Python would raise."""

import math
import operator
from collections.abc import Callable
from typing import Any

Operations = dict[str, Callable[..., Any]]

# Numbers this close are equal, so that a value on a rule's joint takes the same side whatever unit it was typed in.
ROUNDING = 1e-9


def just_below(limit: float) -> float:
    return limit * (1 - ROUNDING if limit > 0 else 1 + ROUNDING)


def just_above(limit: float) -> float:
    return limit * (1 + ROUNDING if limit > 0 else 1 - ROUNDING)


def _equal(left: Any, right: Any) -> bool:
    if isinstance(right, float):
        return bool(just_below(right) <= left <= just_above(right))
    return bool(left == right)


def _divide(top: float, bottom: float) -> float:
    try:
        return top / bottom
    except ZeroDivisionError:
        return top * math.copysign(math.inf, bottom)


def _power(base: float, exponent: float) -> float:
    try:
        return math.pow(base, exponent)
    except OverflowError:
        return -math.inf if base < 0 and exponent % 2 == 1 else math.inf
    except ValueError:
        return math.inf if base == 0 else math.nan


def _exp(exponent: float) -> float:
    try:
        return math.exp(exponent)
    except OverflowError:
        return math.inf


def _logarithm(function: Callable[[float], float]) -> Callable[[float], float]:
    return lambda number: function(number) if number > 0 else -math.inf if number == 0 else math.nan


def _of_degrees(function: Callable[[float], float]) -> Callable[[float], float]:
    return lambda angle: function(math.radians(angle)) if math.isfinite(angle) else math.nan


def _extreme(function: Callable[..., float]) -> Callable[..., float]:
    # Python's min and max would drop a NaN, and with it the evidence that something went wrong.
    return lambda *numbers: math.nan if any(map(math.isnan, numbers)) else function(numbers)


def _normal_quantile(share: float) -> float:
    from statistics import NormalDist

    if 0 < share < 1:
        return NormalDist().inv_cdf(share)
    return {0.0: -math.inf, 1.0: math.inf}.get(share, math.nan)


def gamma(power: Any, share: str = "", end: Any = 0.0) -> Any:
    """The gamma function of numbers or arrays, or that `share` of it: scipy's normalised incomplete one to `end`."""
    from scipy import special

    return special.gamma(power) * (getattr(special, share)(power, end) if share else 1.0)


OPERATIONS: Operations = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": _divide,
    "**": _power,
    "<": lambda left, right: left < just_below(right),
    "<=": lambda left, right: left <= just_above(right),
    ">": lambda left, right: left > just_above(right),
    ">=": lambda left, right: left >= just_below(right),
    "==": _equal,
    "!=": lambda left, right: not _equal(left, right),
    "in": lambda value, choices: value in choices,
    "abs": abs,
    "acos": lambda cosine: math.acos(cosine) if -1 <= cosine <= 1 else math.nan,
    "cos": lambda angle: math.cos(angle) if math.isfinite(angle) else math.nan,
    "cosd": _of_degrees(math.cos),
    "sind": _of_degrees(math.sin),
    "tand": _of_degrees(math.tan),
    "exp": _exp,
    "gamma": lambda power: float(gamma(power)),
    "lower_gamma": lambda power, end: float(gamma(power, "gammainc", end)),
    "upper_gamma": lambda power, start: float(gamma(power, "gammaincc", start)),
    "ln": _logarithm(math.log),
    "log10": _logarithm(math.log10),
    "max": _extreme(max),
    "min": _extreme(min),
    "normal_quantile": _normal_quantile,
    "sqrt": lambda number: math.sqrt(number) if number >= 0 else math.nan,
}
