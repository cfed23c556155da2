"""A value as typed, or a pint quantity, to a float."""

import math
import numbers
import re
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any

from fatiguekb import limits
from fatiguekb.errors import BadValueError
from fatiguekb.units.conversions import exact_conversion, matching_unit, needed
from fatiguekb.units.expressions import parse_unit
from fatiguekb.units.numerals import Comma, Numeral, split_numeral
from fatiguekb.units.typography import plain, quoted
from fatiguekb.units.unit_table import COUNTED_IN_THOUSANDS, ROUND_IN_THOUSANDS, SPELLINGS

_PLUS_MINUS = re.compile(r"^(?:±|\+/?-) ?")
_HARDNESS_FIRST = re.compile(r"(HBW?|BHN) ?([0-9.,]+)", re.IGNORECASE)
_ROUND_COUNT = re.compile(r"[0-9]{2,3},000")


def read_value(raw: object, unit: str) -> float:
    """`raw` in `unit`. Only where `unit` is "" (or "cycles", for a count) may it be a bare number."""
    return read_one_of(raw, (unit,))[0]


def read_fraction(raw: object) -> float:
    """`99 %` or 0.99 as 0.99. The caller checks the bounds."""
    return read_one_of(raw, ("",))[0]


def read_difference(raw: object, unit: str) -> float:
    """A spread or tolerance in `unit`: 9 °F is 5 °C, and a leading ± is allowed."""
    return read_one_of(raw, (unit,), difference=True)[0]


def read_one_of(raw: object, units: Sequence[str], *, difference: bool = False) -> tuple[float, str]:
    """`raw` in whichever of `units` is of its kind, and that unit."""
    units = tuple(units)
    if isinstance(raw, str):
        if len(raw) > limits.VALUE_LENGTH:
            raise BadValueError(f"The value is longer than {limits.VALUE_LENGTH} characters", f"Give {needed(units)}.")
        return _read_text(raw, units, difference)
    if type(raw) in (int, float) and units == ("",):
        return _finite(raw, units), ""
    typed_unit = ""
    if hasattr(raw, "unit_items") and hasattr(raw, "magnitude"):
        typed_unit = "*".join(f"{name}^{power:g}" for name, power in raw.unit_items()).removesuffix("^1")
        typed_unit = typed_unit.replace("delta_", "") if difference else typed_unit
        raw = raw.magnitude
    number = Fraction(repr(_finite(raw, units)))
    return _converted(number, typed_unit, units, difference, str(raw))


def _finite(raw: Any, units: tuple[str, ...]) -> float:
    if isinstance(raw, bool) or not isinstance(raw, int | float | numbers.Real | Decimal):
        kind = {dict: "a table", type(None): "nothing"}.get(type(raw), f"a {type(raw).__name__}")
        found = str(raw).lower() if isinstance(raw, bool) else kind
        raise BadValueError(f"Found {found} where one value is needed", f"Give {needed(units)}.")
    try:
        number = float(raw)
    except (OverflowError, ValueError):
        raise BadValueError("The number is too large", "Check its digits and exponent.") from None
    if not math.isfinite(number):
        raise BadValueError(f"{number} is not a finite number", f"Give {needed(units)}.")
    return number


@lru_cache(maxsize=4096)
def _read_text(raw: str, units: tuple[str, ...], difference: bool) -> tuple[float, str]:
    text = plain(raw)
    if difference:
        text = _PLUS_MINUS.sub("", text)
    if not text:
        raise BadValueError("The value is empty", f"Give {needed(units)}.")
    if hardness := _HARDNESS_FIRST.fullmatch(text):
        text = f"{hardness[2]} {hardness[1]}"
    numeral, typed_unit = split_numeral(text.lstrip("Øø⌀ ") if "mm" in units else text)
    return _converted(_settled(numeral, typed_unit, units), typed_unit, units, difference, text)


def _settled(numeral: Numeral, typed_unit: str, units: tuple[str, ...]) -> Fraction:
    """The number, using its unit to tell what the mark in `1,250` means."""
    if numeral.with_point is None or numeral.with_comma is None or numeral.with_point == numeral.with_comma:
        return numeral.value("unknown")
    if not typed_unit and _ROUND_COUNT.fullmatch(numeral.digits):
        return numeral.value("thousands")
    is_count = SPELLINGS.get(typed_unit.lower()) == "cycles" or (not typed_unit and units == ("cycles",))
    is_round = numeral.digits.endswith("00")
    if is_count or (is_round and parse_unit(typed_unit) in map(parse_unit, ROUND_IN_THOUSANDS)):
        if is_round and "." in numeral.digits:
            raise numeral.ambiguous()
        return numeral.value("thousands")
    return numeral.value(comma_in(typed_unit))


@lru_cache(maxsize=256)
def comma_in(unit: str) -> Comma:
    """What the comma of `1,250` must be in a value of this unit."""
    parsed = parse_unit(unit)
    if parsed == parse_unit("%"):
        return "decimal"
    small = parsed in map(parse_unit, COUNTED_IN_THOUSANDS)
    return "thousands" if small or SPELLINGS.get(unit.lower()) == "cycles" else "unknown"


def _converted(
    number: Fraction, typed_unit: str, units: tuple[str, ...], difference: bool, text: str
) -> tuple[float, str]:
    if not typed_unit and all(parse_unit(unit).dimension for unit in units):
        raise BadValueError(f"{quoted(text)} has no unit", f'Give {needed(units)}, such as "{text[:30]} {units[0]}".')
    if not typed_unit and units == ("%",):
        raise BadValueError(f"{quoted(text)} has no unit", "Add the % sign.")
    unit = matching_unit(typed_unit, units)
    scale, offset = exact_conversion(typed_unit, unit)
    typed = parse_unit(typed_unit)
    if not typed.dimension and typed.size == 1 and typed_unit.lower() == "r":
        raise BadValueError(f"The unit {quoted(typed_unit)} is not known", f"Give {needed(units)}.")
    if not difference and typed.dimension == (("temperature", 1),) and number * typed.size + typed.zero < 0:
        raise BadValueError(f"{quoted(text)} is below absolute zero", "Check its sign and unit.")
    # One rounding, at the end: 0.3 in is the very float that 7.62 mm is, which matters at the edge of a range.
    if scale != 1:
        number *= scale
    return _finite(number + offset if offset and not difference else number, units), unit
