"""Converting between units, those of strain too, and saying so when they are of different kinds."""

import re
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any, TypeVar, cast

from fatiguekb.errors import BadValueError
from fatiguekb.units.expressions import parse_unit
from fatiguekb.units.typography import plain, quoted
from fatiguekb.units.unit_table import KINDS

Values = TypeVar("Values")

# Units of strain are kept apart from the catalogue, where `µm/m` is a pure number like any other.
MICROSTRAIN = 1e-6
_PREFIXES = {"": 1.0, "u": 1e-6, "micro": 1e-6, "m": 1e-3, "milli": 1e-3, "%": 1e-2, "percent": 1e-2}
_NAMED = re.compile(rf"({'|'.join(_PREFIXES)})(?:strains?|[εϵɛ]|eps|epsilon)|(u)(?:e|st|str)")
_LENGTHS = {"m": 1.0, "mm": 1e-3, "um": 1e-6, "in": 0.0254, "uin": 0.0254e-6}
_STRAIN_WORDS = re.compile(r"strain|dehnung|d[eé]formation|\beps|[εϵ]", re.IGNORECASE)


def dimension(unit: str) -> dict[str, float]:
    """Exponents of mass, length, time, temperature, angle and hardness; those that are zero are left out."""
    return dict(parse_unit(unit).dimension)


def matching_unit(typed_unit: str, units: Sequence[str]) -> str:
    """The first of `units` that measures the same kind of thing as `typed_unit`."""
    typed = parse_unit(typed_unit).dimension
    for unit in units:
        if parse_unit(unit).dimension == typed:
            return unit
    kind = _kind(typed_unit)
    problem = f"{quoted(typed_unit)} is " + (f"the unit of {kind[0]}" if kind else "the wrong kind of unit")
    mend = f"Give {needed(units)}."
    if dict(typed).get("mass") and "kg" in typed_unit.lower() and "kgf" not in typed_unit.lower():
        mend += " A kilogram of force is kgf."
    raise BadValueError(problem if typed_unit.strip() else "There is no unit", mend)


def is_of_kind(typed_unit: str | None, unit: str) -> bool:
    """Whether a unit is given, can be read, and measures what `unit` does."""
    try:
        return bool(typed_unit) and dimension(typed_unit or "") == dimension(unit)
    except BadValueError:
        return False


def needed(units: Sequence[str]) -> str:
    """What to ask for, such as `a length (mm or in)`."""
    kinds = (_kind(unit) or (f"a value in {unit}", "") for unit in units)
    return " or ".join(dict.fromkeys(f"{name} ({offer})" if offer else name for name, offer in kinds))


def _kind(unit: str) -> tuple[str, str] | None:
    wanted = parse_unit(unit).dimension
    return next((kind for example, kind in KINDS.items() if parse_unit(example).dimension == wanted), None)


@lru_cache(maxsize=1024)
def exact_conversion(from_unit: str, to_unit: str) -> tuple[Fraction, Fraction]:
    matching_unit(from_unit, (to_unit,))
    source, target = parse_unit(from_unit), parse_unit(to_unit)
    return source.size / target.size, (source.zero - target.zero) / target.size


@lru_cache(maxsize=1024)
def conversion(from_unit: str, to_unit: str) -> tuple[float, float]:
    """`(scale, offset)`: a value in `to_unit` is `value * scale + offset`."""
    scale, offset = exact_conversion(from_unit, to_unit)
    return float(scale), float(offset)


def convert(value: Values, from_unit: str, to_unit: str) -> Values:
    """A float or an array in another unit. With nothing to convert, the same object comes back."""
    scale, offset = conversion(from_unit, to_unit)
    result: Any = value
    if scale != 1:
        result = result * scale
    return cast(Values, result + offset if offset else result)


def strain_size(unit: str, name: str = "") -> float | None:
    """The strain that one of this unit is, or None if it is no strain. `%` is one only in a column `name`d so."""
    text = re.sub(r"[ _-]", "", plain(unit)).lower()
    if named := _NAMED.fullmatch(text):
        return _PREFIXES[named[2] or named[1]]
    change, _, length = text.partition("/")
    if change in _LENGTHS and length in _LENGTHS and _LENGTHS[change] <= _LENGTHS[length]:
        return float(f"{_LENGTHS[change] / _LENGTHS[length]:.12g}")
    return _PREFIXES["%"] if text == "%" and _STRAIN_WORDS.search(name) else None
