"""A unit as typed (`N/mm²`, `in-lb`, `√mm`) to its exact size and dimension."""

import math
import re
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any, NamedTuple

from fatiguekb import limits
from fatiguekb.errors import BadValueError
from fatiguekb.names import suggestion
from fatiguekb.units import unit_table as catalogue
from fatiguekb.units.typography import plain, quoted

Dimension = tuple[tuple[str, float], ...]
_PREFIXES = {"", "nano", "micro", "milli", "centi", "hecto", "kilo", "mega", "giga"}
_MECHANICAL = {"kilogram": "mass", "meter": "length", "second": "time"}


class Unit(NamedTuple):
    """A value in this unit is `value * size + zero` in SI base units."""

    size: Fraction
    dimension: Dimension
    zero: Fraction = Fraction(0)

    def times(self, other: "Unit", power: float) -> "Unit":
        exponents = dict(self.dimension)
        for name, exponent in other.dimension:
            exponents[name] = exponents.get(name, 0.0) + exponent * power
        size = other.size ** int(power) if power == int(power) else Fraction(float(other.size) ** power)
        return Unit(self.size * size, tuple(sorted(item for item in exponents.items() if item[1])))


ONE = Unit(Fraction(1), ())
_MOST_POWER = 8
_SIZE_RANGE = (1e-60, 1e60)
_SYMBOL = r"""[A-Za-z][A-Za-z_]*|["'%°]"""
_TERM = re.compile(
    rf"""(?P<root>√\ ?|sqrt\ ?)?
    (?: (?P<symbol>{_SYMBOL}) | \((?P<group>(?:[^()]|\([^()]*\))+)\) )
    (?: \ ?\^\ ?(?P<power>-?(?:[0-9]*\.[0-9]{{1,6}}|[0-9])|\(-?[0-9](?:\.[0-9]{{1,6}}|/[1-9])?\))
      | (?P<bare_power>-?[1-4]) )?""",
    re.VERBOSE,
)
_JOINT = re.compile(r"\.? ?(?P<sign>[*/-]|x )? ?")
_REWRITES = [
    (re.compile(pattern, re.IGNORECASE), replacement)
    for pattern, replacement in (
        (r"\*\*", "^"),
        (r"(?:°|\bdeg(?:rees?)?\.?) ?(c|f|k|r|celsius|fahrenheit)\b", r"deg\1"),
        (r" per ", "/"),
        (r"\b(?:sq\.?|square) ?(mm|cm|m|in|inch|ft)\b", r"\1^2"),
        (r"\b(?:pounds?|lbs?)[ -]force\b", "lbf"),
    )
]


@lru_cache(maxsize=1024)
def parse_unit(typed: str) -> Unit:
    if len(typed) > limits.VALUE_LENGTH:
        raise _unreadable(typed)
    if re.match(r"[xX×*÷] ?[01]", typed):
        mend = "Give the numbers in a plain unit. For a history, add the `scale` that leads to a plain `unit`."
        raise BadValueError(f"{quoted(typed)} holds a multiplier, which could be meant either way", mend)
    text = _rewritten(typed)
    unit = _product(text, typed) if text else ONE
    if unit.dimension == (("angle", 1), ("time", -1)):  # one cycle a turn
        return Unit(unit.size / Fraction(math.tau), (("time", -1.0),))
    return unit


def _rewritten(typed: str) -> str:
    text = plain(typed)
    text = catalogue.IDIOMS.get(text.lower(), text)
    for pattern, replacement in _REWRITES:
        text = pattern.sub(replacement, text)
    return text


def _product(text: str, typed: str) -> Unit:
    reciprocal = re.match(r"1? ?/ ?", text)
    position, dividing = (reciprocal.end(), True) if reciprocal else (0, False)
    total = ONE
    while True:
        term = _TERM.match(text, position)
        if not term:
            raise _unreadable(typed)
        unit = _symbol(term["symbol"]) if term["symbol"] else _product(term["group"].strip(), typed)
        power = float(Fraction((term["power"] or term["bare_power"] or "1").strip("()")))
        power *= (0.5 if term["root"] else 1) * (-1 if dividing else 1)
        if not 0 < abs(power) <= _MOST_POWER or (power != 1 and term["symbol"] == "%"):
            raise _unreadable(typed)
        total = total.times(unit, power)
        if not _SIZE_RANGE[0] < total.size < _SIZE_RANGE[1]:
            raise _unreadable(typed)
        if text[term.end() :] in ("", "."):
            # Only a temperature standing alone is a point on a scale; in a product it is a step.
            return unit if position == 0 and power == 1 else total
        joint = _JOINT.match(text, term.end())
        if not joint or not (joint[0] or text[joint.end()] == "√") or term["symbol"] == "%":
            raise _unreadable(typed)
        if dividing and joint["sign"] != "/":
            raise BadValueError(f"The unit {quoted(typed)} can be read two ways", "Put brackets round the divisor.")
        position, dividing = joint.end(), joint["sign"] == "/"
        if text[position:].startswith("%"):
            raise _unreadable(typed)


@lru_cache(maxsize=512)
def _symbol(symbol: str) -> Unit:
    if symbol in catalogue.BASE_DIMENSIONS:
        name = catalogue.BASE_DIMENSIONS[symbol]
        return Unit(Fraction(1), ((name, 1.0),) if name else ())
    if symbol in catalogue.DEFINITIONS:
        factor, terms = catalogue.DEFINITIONS[symbol]
        base = parse_unit(terms)
        return Unit(Fraction(factor) * base.size, base.dimension, catalogue.ZERO_POINTS.get(symbol, Fraction(0)))
    if meaning := catalogue.SPELLINGS.get(symbol.lower()):
        return _product(meaning, symbol)
    hint = catalogue.HINTS.get(symbol.lower())
    if not hint and (found := _rare_unit(symbol)):
        return found
    raise BadValueError(f"The unit {quoted(symbol)} is not known", hint or suggestion(symbol, catalogue.DEFINITIONS))


def _unreadable(typed: str) -> BadValueError:
    return BadValueError(f"{quoted(typed)} cannot be read as a unit", "Write units like MPa, N*m, N/mm^2 or degC.")


def is_everyday_unit(text: str) -> bool:
    """Whether `text` is a unit made of catalogue symbols. It is quick, so it can be asked of any heading."""
    if not 0 < len(text) <= 40:
        return False
    rewritten = _rewritten(text)
    for symbol in re.findall(_SYMBOL, rewritten.replace("sqrt", "")):
        if symbol.lower() not in catalogue.SPELLINGS and symbol not in catalogue.CASE_DECIDES:
            return False
    try:
        parse_unit(text)
    except BadValueError:
        return False
    return bool(rewritten)


def same_unit(first: str | None, second: str | None) -> bool:
    if first and second and is_everyday_unit(first) and is_everyday_unit(second):
        return parse_unit(first) == parse_unit(second)
    return first == second


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def _rare_unit(symbol: str) -> Unit | None:
    """A unit from pint, which is slow to load. It finds one in many a typing slip, so only the likely ones count."""
    import pint

    registry = _registry()
    try:
        prefix, name, _ = registry.parse_unit_name(symbol)[0]
        one, two = (registry.Quantity(number, prefix + name).to_base_units() for number in (1.0, 2.0))
    except (pint.PintError, IndexError, ValueError):
        return None
    bases = dict(one.unit_items())
    proportional = abs(two.magnitude / one.magnitude - 2) < 1e-12
    if prefix not in _PREFIXES or not proportional or not bases or not bases.keys() <= _MECHANICAL.keys():
        return None
    # Of the short symbols only those of power and energy are wanted: `nm`, `pc` and `au` are slips here.
    if len(symbol) < 4 and name not in ("watt", "joule", "gram", "horsepower", "standard_atmosphere", "year", "liter"):
        return None
    if not 1e-12 < one.magnitude < 1e12:
        return None
    powers = sorted((_MECHANICAL[base], float(power)) for base, power in bases.items())
    return Unit(Fraction(one.magnitude), tuple(powers))
