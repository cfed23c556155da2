"""Units and numbers as they are shown."""

import math
import re
from decimal import Decimal

from fatiguekb.units.conversions import convert

_US = {
    "MPa": "kpsi",
    "mm": "in",
    "mm^2": "in^2",
    "mm^3": "in^3",
    "mm^4": "in^4",
    "mm^0.5": "in^0.5",
    "N": "lbf",
    "N*m": "lbf*in",
    "degC": "degF",
}
_SHOWN = {"SI": {"Hz": "rpm"}, "US": _US | {"Hz": "rpm", "kW": "hp"}}
_COHERENT = {"SI": {"N*m": "N*mm"}, "US": _US | {"N": "kip", "N*m": "kip*in", "N*mm": "kip*in", "degC": "degC"}}
_RAISED = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")
_PLAIN_DIGITS = (1e-4, 1e7)


def shown_unit(unit: str, system: str) -> str:
    """The unit in which an engine unit is shown in system `SI` or `US`."""
    return _SHOWN[system].get(unit, unit)


def coherent_unit(unit: str, system: str) -> str:
    """The unit of the set in which a homogeneous formula holds without factors."""
    return _COHERENT[system].get(unit, unit)


def pretty_unit(unit: str) -> str:
    """A unit for a page: `N·m`, `mm²`, `√mm`, `°C`."""
    unit = re.sub(r"([A-Za-z]+)\^0\.5(?![0-9])", r"√\1", unit.replace("**", "^"))
    unit = re.sub(r"\^(-?[0-9]+)(?![.0-9])", lambda power: power[1].translate(_RAISED), unit)
    return re.sub(r"\bdeg([CFR])\b", r"°\1", unit).replace("*", "·")


def format_number(value: float, digits: int = 4) -> str:
    """`value` to `digits` significant digits, without trailing zeros: 0.7359, 123500, 5e8."""
    if not math.isfinite(value):
        return str(float(value))
    if value == 0:
        return "0"
    scientific = f"{value:.{digits - 1}e}"
    mantissa, exponent = scientific.split("e")
    if _PLAIN_DIGITS[0] <= abs(float(scientific)) < _PLAIN_DIGITS[1]:
        return _trimmed(f"{Decimal(scientific):f}")
    return f"{_trimmed(mantissa)}e{int(exponent)}"


def _trimmed(digits: str) -> str:
    return digits.rstrip("0").rstrip(".") if "." in digits else digits


def format_quantity(value: float, unit: str, system: str, digits: int = 4) -> str:
    """A value held in an engine unit, with its unit, in plain ASCII."""
    shown = shown_unit(unit, system)
    if shown != unit:
        value = convert(value, unit, shown)
        if unit == "degC":  # 0 °F comes back from °C as 4e-15
            value = round(value, 10)
    return f"{format_number(value, digits)} {shown}".rstrip()
