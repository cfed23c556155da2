"""The answer of a calculation in words, for the terminal and the report alike."""

import math

from fatiguekb.cases.case import Value
from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.rules.schema import Quantity, System
from fatiguekb.units import convert, format_number, pretty_unit, shown_unit

_MOST_DIGITS = 12
_CRITERIA = {"swt": "Smith-Watson-Topper", "asme-elliptic": "ASME-elliptic"}


def shown(value: Value, quantity: Quantity, system: System, digits: int = 4) -> str:
    """A value in the units that the case shows."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str):
        return value
    if math.isinf(value):
        return "infinite"
    if quantity.type == "fraction":
        return f"{format_number(value * 100, 9)} %"
    unit = shown_unit(quantity.unit, system)
    return f"{format_number(convert(value, quantity.unit, unit), digits)} {pretty_unit(unit)}".strip()


def shown_value(calculation: Calculation, name: str) -> str:
    """With more digits where a safety factor would otherwise be rounded up to the required one."""
    value, case = calculation.values[name], calculation.case
    required = calculation.values.get("required_safety_factor", 1.0)
    digits = 4
    if name.endswith("safety_factor") and isinstance(value, float) and isinstance(required, float):
        limits = [limit for limit in (1.0, required) if value < limit and not math.isclose(value, limit)]
        while digits < _MOST_DIGITS and any(float(f"{value:.{digits}g}") >= limit for limit in limits):
            digits += 1
    return shown(value, case.method.quantities[name], case.units, digits)


def headline(calculation: Calculation) -> list[str]:
    """The quantities that answer the case, as its method marks them."""
    answers = calculation.case.method.answers
    return [name for name in answers if name in calculation.steps and name in calculation.needed]


def title_of(calculation: Calculation, name: str) -> str:
    """A material with no knee has no endurance limit, and a result must not say that it has."""
    values = calculation.values
    if name == "endurance_limit" and values.get("has_knee") is False and "endurance_cycles" in values:
        return f"Fatigue strength of the part at {shown_value(calculation, 'endurance_cycles')} cycles"
    return reworded(calculation, calculation.case.method.quantities[name].title)


def reworded(calculation: Calculation, text: str) -> str:
    """A pack's text, with the words that it declares for a case in which some flag is false."""
    for name, quantity in calculation.case.method.quantities.items():
        if quantity.words_if_false and calculation.values.get(name) is False:
            for usual, other in quantity.words_if_false.items():
                text = text.replace(usual, other).replace(usual.capitalize(), other.capitalize())
    return text


def unused_sentence(calculation: Calculation) -> str:
    inputs = calculation.case.inputs
    stated = (f"{key} = {inputs[name].typed}" for name, key in calculation.unused.items())
    return f"Unused, since no answer rests on them: {'; '.join(stated)}." if calculation.unused else ""


def criterion_name(choice: str) -> str:
    return _CRITERIA.get(choice, choice.title())


def margin(calculation: Calculation, name: str) -> float | None:
    """By what share a safety factor exceeds the required one, where the verdict rests on it."""
    factor, required = calculation.values.get(name), calculation.values.get("required_safety_factor")
    if calculation.verdict == "none" or not isinstance(factor, float) or not isinstance(required, float):
        return None
    return 0.0 if math.isclose(factor, required) else factor / required - 1
