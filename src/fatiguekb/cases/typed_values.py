"""Reading one typed value as the quantity it is meant for."""

import math
from typing import Any

from fatiguekb.cases.case import Distribution, Expectation, Input, Origin, Spread, Value
from fatiguekb.errors import BadValueError
from fatiguekb.names import fold, suggestion
from fatiguekb.rules.pack_format import Quantity
from fatiguekb.units import read_difference, read_fraction, read_one_of, read_value

DEFAULT_TOLERANCE = 0.005
_FLAGS = {"true": True, "yes": True, "false": False, "no": False}
INFINITE = ("inf", "infinite", "infinity", "∞")
_INPUT_KEYS = ("value", "reason", "distribution", "deviation", "tolerance")
_DISTRIBUTIONS: dict[str, Distribution] = {"normal": "normal", "lognormal": "lognormal", "uniform": "uniform"}


def read_as(raw: Any, quantity: Quantity) -> Value:
    if quantity.type in ("number", "cycles"):
        return read_value(raw, quantity.typed_unit)
    if quantity.type == "fraction":
        return read_fraction(raw)
    if quantity.type == "flag":
        if fold(str(raw)) not in _FLAGS:
            raise BadValueError(f"{raw!r} is neither true nor false", "Write true or false, without quotes")
        return _FLAGS[fold(str(raw))]
    if not quantity.choices:
        return read_text(raw)
    return read_choice(raw, quantity.choices, quantity.spellings)


def read_text(raw: Any) -> str:
    if isinstance(raw, (dict, list, bool)):
        raise BadValueError("It must be text", "Write it in double quotes")
    return str(raw)


def read_choice(raw: Any, choices: tuple[str, ...], spellings: dict[str, str] | None = None) -> str:
    """The choice that the text spells, in any case and with any separators."""
    text = read_text(raw)
    if text in choices:
        return text
    folded = fold(text)
    for spelling, choice in [*zip(choices, choices, strict=True), *(spellings or {}).items()]:
        if fold(spelling) == folded:
            return choice
    raise BadValueError(f"{text[:80]!r} is not one of the choices", suggestion(text, choices))


def read_input(raw: Any, quantities: dict[str, Quantity], key: str, origin: Origin) -> tuple[str, Input]:
    """A value or `{ value, reason, ... }`, for whichever of the quantities has the typed unit's dimension."""
    details = _with_value(raw, _INPUT_KEYS)
    typed = details["value"]
    value: Value
    if len(quantities) == 1:
        name = next(iter(quantities))
        value = read_as(typed, quantities[name])
    else:
        by_unit = {quantity.typed_unit: name for name, quantity in quantities.items()}
        value, unit = read_one_of(typed, tuple(by_unit))
        name = by_unit[unit]
    shown = str(typed).lower() if isinstance(typed, bool) else str(typed)
    if len(details) == 1:
        return name, Input(value, origin, key, shown)
    reason = read_text(details.get("reason", ""))
    return name, Input(value, origin, key, shown, reason, spread=_read_spread(details, value, quantities[name]))


def read_expectation(raw: Any, quantity: Quantity) -> Expectation:
    details = _with_value(raw, ("value", "tolerance"))
    tolerance = read_fraction(details.get("tolerance", DEFAULT_TOLERANCE))
    if not 0 <= tolerance < 1:
        raise BadValueError("The tolerance must lie between 0 and 100 %", 'Write it like "2 %"')
    infinite = quantity.type in ("number", "cycles") and fold(str(details["value"])) in INFINITE
    return Expectation(math.inf if infinite else read_as(details["value"], quantity), tolerance)


def _with_value(raw: Any, allowed: tuple[str, ...]) -> dict[str, Any]:
    if not isinstance(raw, dict):
        return {"value": raw}
    for key in raw:
        if key not in allowed:
            raise BadValueError(f"{key!r} is not known inside the braces", suggestion(key, allowed))
    if "value" not in raw:
        raise BadValueError("The braces hold no value", "Add value = ...")
    return raw


def _read_spread(details: dict[str, Any], mean: Value, quantity: Quantity) -> Spread | None:
    sizes = [key for key in ("deviation", "tolerance") if key in details]
    if not sizes and "distribution" not in details:
        return None
    if not isinstance(mean, float):
        raise BadValueError("Only a number can scatter", "Keep just the value")
    usual = "uniform" if sizes == ["tolerance"] else "normal"
    distribution = _DISTRIBUTIONS[read_choice(details.get("distribution", usual), tuple(_DISTRIBUTIONS))]
    if sizes != ["tolerance" if distribution == "uniform" else "deviation"]:
        mend = "Give a normal or lognormal input its standard `deviation`, or give a `tolerance` alone (uniform)"
        raise BadValueError("The scatter is not fully stated", mend)
    raw = details[sizes[0]]
    if isinstance(raw, str) and raw.strip().endswith("%"):
        if quantity.unit == "degC":
            raise BadValueError("A share of a temperature has no meaning", "State the scatter in degrees")
        size = abs(mean) * read_fraction(raw.strip().removeprefix("±").removeprefix("+/-").removeprefix("+-"))
    else:
        size = read_difference(raw, quantity.unit)
    if size < 0 or (distribution == "lognormal" and mean <= 0):
        raise BadValueError(f"The {sizes[0]}, and a lognormal input's value, must be positive", "Check the sign")
    return Spread(distribution, size)
