"""Finding values that no material can have."""

import math
from collections.abc import Iterator, Mapping

from fatiguekb.errors import BadValueError
from fatiguekb.materials.material import ONCE_EXTRA, PROPERTIES, UNITS, graphite_of, standard_spelling
from fatiguekb.materials.method_data import method_data
from fatiguekb.units import read_fraction, read_value

KeyedError = tuple[str, BadValueError]

_EXPONENTS = ("fatigue_exponent", "line_exponent")
_MAY_BE_ZERO = ("size_min", "line_scatter")
# The first of each pair cannot be above the second.
_ORDERED = (
    ("yield_strength", "ultimate_strength"),
    ("fatigue_strength", "ultimate_strength"),
    ("ultimate_strength", "true_fracture_strength"),
    ("fatigue_strength_deviation", "fatigue_strength"),
    ("size_min", "size_max"),
    ("design_line_coefficient", "line_coefficient"),
    ("tested_cycles_min", "tested_cycles_max"),
    ("tested_amplitude_min", "tested_amplitude_max"),
)
_NEEDS = {
    "fatigue_strength_cycles": ("fatigue_strength",),
    "fatigue_strength_deviation": ("fatigue_strength",),
    "fatigue_coefficient": ("fatigue_exponent",),
    "fatigue_exponent": ("fatigue_coefficient",),
    "line_coefficient": ("line_exponent",),
    "line_exponent": ("line_coefficient",),
    "line_scatter": ("line_coefficient",),
    "design_line_coefficient": ("line_coefficient", "design_line_reliability", "design_line_confidence"),
}
# Unit conversion may leave two equal values a rounding error apart.
_ROUNDING = 1e-9


def value_faults(entry: Mapping[str, object]) -> list[KeyedError]:
    """Everything wrong with the values of one entry, each with its key."""
    faults: list[KeyedError] = []
    numbers: dict[str, float] = {}
    family = standard_spelling(str(entry.get("family")))
    for key in UNITS:
        if entry.get(key) is not None:
            try:
                numbers[key] = read_property(key, entry[key], family)
            except BadValueError as error:
                faults.append((key, error))
    faults += [*_contradictions(entry, numbers), *_graphite_faults(entry, family)]
    return [*faults, *_missing_partners(entry), *_extra_faults(entry)]


def read_property(key: str, raw: object, family: str | None = None) -> float:
    """A property in its unit of `UNITS`, refused if it is impossible or looks like a slip of the unit."""
    unit = UNITS[key]
    number = read_fraction(raw) if unit == "%" else read_value(raw, unit)
    if key in _EXPONENTS:
        if not -1 < number < 0:
            raise BadValueError(f"{raw} is not between -1 and 0", "Give the exponent b of S = a N^b, such as -0.1")
    elif not math.isfinite(number) or number < 0 or (number == 0 and key not in _MAY_BE_ZERO):
        raise BadValueError(f"{raw} is not above zero", "Correct it, or leave it out if it is not known")
    elif unit == "%" and number >= 1:
        raise BadValueError(f"{raw} is not below 100 %", 'Give a value such as "95 %"')
    _refuse_slip(key, raw, number, family)
    return number


def _refuse_slip(key: str, raw: object, number: float, family: str | None) -> None:
    by_family = method_data("limits")["plausible"].get(key)
    if by_family is None:
        return
    low, high = by_family.get(family, by_family["any"])
    if not low <= number <= high:
        span = f"{low:g} to {high:g} {UNITS[key]}".strip()
        subject = family if family in by_family else "a metal"
        raise BadValueError(
            f"{raw} is outside what is plausible for {subject} ({span})", "Check the number and its unit"
        )


def _contradictions(entry: Mapping[str, object], numbers: Mapping[str, float]) -> Iterator[KeyedError]:
    for lower, upper in _ORDERED:
        if lower in numbers and upper in numbers and numbers[lower] > numbers[upper] * (1 + _ROUNDING):
            problem = f"{entry[lower]} is above {upper} ({entry[upper]})"
            yield lower, BadValueError(problem, "Check both values and their units")
    if "ultimate_strength" in numbers:
        for key, least in method_data("limits")["least_share_of_ultimate"].items():
            if numbers.get(key, math.inf) < least * numbers["ultimate_strength"]:
                problem = f"{entry[key]} is under {least:.0%} of ultimate_strength ({entry['ultimate_strength']})"
                yield key, BadValueError(problem, "Check both values and their units")


def _missing_partners(entry: Mapping[str, object]) -> Iterator[KeyedError]:
    for key, partners in _NEEDS.items():
        missing = [partner for partner in partners if entry.get(partner) is None]
        if missing and entry.get(key) is not None:
            yield key, BadValueError(f"It cannot be used without {' and '.join(missing)}", "Add that, or remove this")


def _graphite_faults(entry: Mapping[str, object], family: str) -> Iterator[KeyedError]:
    stated, typed_family = graphite_of(str(entry.get("graphite"))), entry.get("family")
    if stated and typed_family and (family != "cast-iron" or graphite_of(str(typed_family)) not in (None, stated)):
        yield (
            "graphite",
            BadValueError(f"{typed_family} has no {stated} graphite", "Correct the family, or remove this"),
        )


def _extra_faults(entry: Mapping[str, object]) -> Iterator[KeyedError]:
    extra = entry.get("extra")
    for key, value in extra.items() if isinstance(extra, dict) else ():
        if key in PROPERTIES and (key not in ONCE_EXTRA or entry.get(key) is not None):
            yield f"extra.{key}", BadValueError("This is a standard property", "Move it out of the extra table")
        elif not isinstance(value, str | int | float):
            yield f"extra.{key}", BadValueError("This is not one value", "Give text, a number, true or false")
