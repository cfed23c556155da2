"""What a case can be sized for, and a solution as values to write back into it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal

from fatiguekb.api.design import Solution
from fatiguekb.api.result import Result
from fatiguekb.cases.case import Case
from fatiguekb.reports.headline import limit_of, title_of
from fatiguekb.shafts import SHAFT
from fatiguekb.shafts.recognising import is_whole_shaft
from fatiguekb.studies.solve.study import LOAD
from fatiguekb.units import format_quantity

_LONG_NUMBER = re.compile(r"^-?\d+\.\d{6,}(?:e[-+]?\d+)?")
_DIGITS, _HELD_DIGITS = 5, 6


@dataclass(frozen=True)
class SizedInput:
    """A key that `solve` can vary. `companions` are the keys, with titles, that could keep in proportion."""

    key: str
    title: str
    companions: dict[str, str]


@dataclass(frozen=True)
class SizingTarget:
    name: str
    title: str
    limit: str  # what the case requires of it, as it would be typed


@dataclass(frozen=True)
class SizingOffers:
    inputs: list[SizedInput]
    targets: list[SizingTarget]


def sizing_offers(result: Result) -> SizingOffers:
    """The numbers that a case states, and its numeric answers with the governing ones first."""
    calculation = result.calculation
    case, declared = calculation.case, calculation.case.method.declarations
    names = dict.fromkeys((*declared.ranked, *declared.governing, *case.method.answers))
    targets = []
    for name in sorted(names, key=lambda name: name not in declared.governing):
        if isinstance(calculation.values.get(name), float) and name not in case.inputs:
            limit, unit = limit_of(calculation, name), case.method.quantities[name].unit
            typed = "" if limit is None else format_quantity(limit, unit, case.units, 9)
            targets.append(SizingTarget(name, title_of(calculation, name), typed))
    if not is_whole_shaft(calculation):
        return SizingOffers(list(_stated(case)), targets)
    inputs = [SizedInput(f"{SHAFT}.diameter_scale", "Scale of every diameter", {})]
    inputs.append(SizedInput(f"{SHAFT}.application_factor", "Multiplier on every load", {}))
    for item in (item for items in calculation.shaft.items.values() for item in items):
        for name, stated in item.case.inputs.items():
            if isinstance(stated.value, float) and stated.typed and ".max_" not in stated.key:  # no limit
                key = f"{item.key}.{stated.key.rpartition('.')[2]}"
                inputs.append(SizedInput(key, f"{item.name}: {item.case.method.quantities[name].title}", {}))
    return SizingOffers(inputs, targets)


def _stated(case: Case) -> Iterator[SizedInput]:
    stated = {
        one.key: case.method.quantities[name]
        for name, one in case.inputs.items()
        if isinstance(one.value, float) and one.typed and one.origin != "material"
    }
    has_load = isinstance(case.document.data.get(LOAD), dict)
    sizes = [key for key, quantity in stated.items() if quantity.unit == "mm"]
    for key in sizes:
        yield SizedInput(key, stated[key].title, {other: stated[other].title for other in sizes if other != key})
    if has_load:
        yield SizedInput(LOAD, "Multiplier on every load", {})
    yield from (SizedInput(key, quantity.title, {}) for key, quantity in stated.items() if key not in sizes)


def solved_entries(solution: Solution) -> dict[str, object]:
    """The solved key and those held with it, as a case would state them. The first is rounded to its safe side."""
    section, data = solution.calculation.sections["solve"], solution.calculation.case.document.data
    is_above, is_multiplier = section["safe_side"] == "above", not section["unit"] and section["for"].startswith(LOAD)

    def entry(key: str) -> object:
        found: object = data
        for part in key.split("."):
            found = (
                found[int(part) - 1]
                if isinstance(found, list)
                else found.get(part)
                if isinstance(found, dict)
                else None
            )
        return found

    def short(value: object, is_solved: bool) -> object:
        if isinstance(value, dict):
            return {key: short(inner, is_solved) for key, inner in value.items()}
        if isinstance(value, list):
            return [short(inner, is_solved) for inner in value]
        if not isinstance(value, float | str) or not (match := _LONG_NUMBER.match(str(value))):
            return value
        upwards = is_above != (is_multiplier and match[0].startswith("-"))
        way = (ROUND_CEILING if upwards else ROUND_FLOOR) if is_solved else ROUND_HALF_EVEN
        number = Context(_DIGITS if is_solved else _HELD_DIGITS, way).create_decimal(Decimal(match[0])).normalize()
        return float(number) if isinstance(value, float) else f"{number:f}{value[match.end() :]}"

    held = {one["key"]: short(entry(one["key"]), False) for one in section["held"]}
    return {section["for"]: short(entry(section["for"]), True), **held}
