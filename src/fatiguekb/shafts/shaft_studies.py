"""Solve, sweep and sensitivity on a shaft. Every trial is the whole shaft, read and calculated afresh."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from typing import ClassVar

from fatiguekb.cases.case import Document
from fatiguekb.errors import BadValueError, InputError, blaming
from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.names import fold, suggestion
from fatiguekb.plugins.hooks import Models
from fatiguekb.shafts import SHAFT
from fatiguekb.shafts.geometry import BORE_KEY, FILLET
from fatiguekb.shafts.items import DIAMETER, NOTCH, Item
from fatiguekb.shafts.shaft_case import Shaft, read_like, read_shaft
from fatiguekb.shafts.whole_shaft import ShaftCalculation, calculate_shaft
from fatiguekb.studies.sensitivity import (
    SECTION,
    Effects,
    Lever,
    Values,
    effects_of,
    find_levers,
    is_ordinary,
    ranking,
    slopes,
)
from fatiguekb.studies.solve.study import LOAD, Study, Variable, find_variable, read_holds
from fatiguekb.units import read_value

_ALL_LOADS, _ALL_DIAMETERS = f"{SHAFT}.application_factor", f"{SHAFT}.diameter_scale"
_OTHER_NAMES = {LOAD: _ALL_LOADS, "diameters": _ALL_DIAMETERS, f"{SHAFT}.diameters": _ALL_DIAMETERS}
# A percentage of these means nothing, or one of them cannot move alone, or it moves the verdict and no answer.
_NO_LEVERS = ("at", "torque", "power", "mesh_angle", "pull_angle", "share", "teeth", "module", "torque_ratio")
_SEGMENT_LEVERS = (DIAMETER, BORE_KEY, FILLET)


def _calculated(shaft: Shaft, document: Document, models: Models) -> ShaftCalculation:
    return calculate_shaft(read_shaft(read_like(shaft.shared, document), shaft.pack), models)


@dataclass(frozen=True)
class ShaftStudy(Study):
    shaft: Shaft
    is_costly: ClassVar[bool] = True

    def calculate_at(self, value: float) -> Calculation:
        return _calculated(self.shaft, self.document_at(value), self.models)

    def landmarks(self) -> list[float]:
        """A diameter's answer jumps where it passes another segment's, since a step then changes sides."""
        is_diameter = self.variable.key.endswith(f".{DIAMETER}")
        return [item.size(DIAMETER) for item in self.shaft.items["segment"] if is_diameter]

    def worked(self, calculation: Calculation) -> list[Calculation]:
        assert isinstance(calculation, ShaftCalculation)
        return [one.calculation for one in calculation.checked if one.demand.is_loaded]


def open_shaft_study(shaft: Shaft, models: Models, key: str, hold: Iterable[str], example: object) -> ShaftStudy:
    find = partial(_variable, shaft)
    with blaming(shaft.case.file, "--for"):
        variable = find(key, example)
    with blaming(shaft.case.file, "--hold"):
        holds = read_holds(find, variable, hold)
    return ShaftStudy(shaft.case, variable, holds, partial(read_like, shaft.shared), models, shaft)


def _variable(shaft: Shaft, text: str, example: object = None) -> Variable:
    """By key (`shaft.segment.2.diameter`), by an item's name (`Wheel.at`), or what the sections share."""
    text = _OTHER_NAMES.get(text.strip(), text.strip())
    owner, _, last = text.rpartition(".")
    items = [shaft.whole, *(item for some in shaft.items.values() for item in some)]
    for item in items:
        called = (item.key, item.name, item.text("step_name")) if item.table else (SHAFT,)
        if owner and fold(owner.replace("[", ".").replace("]", "")) in map(fold, called):
            return _of_item(shaft, item, last)
    if names := [name for name in shaft.pack.keyed.get(text, ()) if shaft.pack.quantities[name].is_numeric]:
        name = next((name for name in names if name in shaft.whole.case.inputs), names[0])
        return Variable(text, name, shaft.pack.quantities[name], shaft.whole.evaluation.get(name))
    mend = (
        f"Name one like {SHAFT}.segment.2.diameter or {SHAFT}.segment.1.fillet; `diameters` or `load` scales them all"
    )
    if text.startswith(SHAFT):
        raise BadValueError(f"{text[:80]!r} is not an input of this shaft", mend)
    variable = find_variable(shaft.shared, text, example)
    if variable.key.startswith((f"{NOTCH}.", f"{LOAD}.")) or variable.key.endswith((f".{DIAMETER}", f".{BORE_KEY}")):
        raise BadValueError(f"A shaft has no one {variable.key}", mend)
    return variable


def _of_item(shaft: Shaft, item: Item, last: str) -> Variable:
    key, method = f"{item.key}.{last}", shaft.shared.method
    if names := item.names(last):
        name = next((name for name in names if name in item.case.inputs), names[0])
        quantity, start = shaft.pack.quantities[name], item.get(last)
        title = shaft.case.method.quantities[key].title
    elif last in item.extras and (names := method.keyed.get(f"{NOTCH}.{last}") or method.keyed.get(f"part.{last}", [])):
        name, quantity, raw = "", method.quantities[names[0]], item.extras[last]
        typed = raw.get("value") if isinstance(raw, dict) else raw
        start, title = (
            quantity.is_numeric and read_value(typed, quantity.typed_unit),
            f"{quantity.title} of {item.name}",
        )
    else:
        raise BadValueError(f"{item.key} has no {last[:80]}", suggestion(last, item.typed))
    if not quantity.is_numeric:
        raise BadValueError(f"{key} is not a number", "Name a numeric input")
    quantity = quantity.model_copy(update={"title": title})
    return Variable(key, "" if item.table else name, quantity, start if isinstance(start, float) else None)


def add_shaft_sensitivity(calculation: ShaftCalculation) -> None:
    """Rank the shaft's own inputs with all of it recomputed, and the rest at the section that has each answer."""
    shaft, values = calculation.shaft, calculation.values
    own = [name for name in shaft.case.method.answers if name in shaft.pack.declarations.answer][:2]
    answers = [name for name in (*shaft.case.method.declarations.ranked, *own) if name in values]
    moving = [name for name in answers if is_ordinary(values[name])]
    found: dict[Lever, Effects] = {}
    for variable in _levers(shaft) if moving else ():
        lever = Lever(variable.key, variable.key, "input", variable.start or 0.0, variable.quantity.unit)
        found[lever] = slopes(values, cache(partial(_moved, calculation, variable, lever)), moving)
    at_sections: dict[str, tuple[Lever, Effects]] = {}
    for section in dict.fromkeys(calculation.worst[name] for name in moving if name in calculation.worst):
        held, part = [name for name in moving if calculation.worst.get(name) is section], section.calculation
        for lever in find_levers(part):
            is_own = lever.key in shaft.pack.keyed or lever.key in section.place.lengths or lever.key.startswith(LOAD)
            if not is_own and not lever.key.endswith((f".{DIAMETER}", f".{BORE_KEY}")):
                effects, side = effects_of(part, lever, held)
                first, (earlier, sided) = at_sections.get(lever.name, (lever, (dict.fromkeys(moving, 0.0), "both")))
                at_sections[lever.name] = first, ({**earlier, **effects}, sided if side == "both" else side)
    calculation.sections[SECTION] = ranking(values, answers, found | dict(at_sections.values()))


def _levers(shaft: Shaft) -> Iterator[Variable]:
    keys = [_ALL_LOADS, _ALL_DIAMETERS]
    whole = shaft.whole.evaluation
    keys += (one.key for name, one in shaft.pack.quantities.items() if one.goal and one.key and whole.held(name))
    for item in (shaft.whole, *(item for some in shaft.items.values() for item in some)):
        for stated in item.case.inputs.values():
            last = stated.key.rpartition(".")[2]
            is_lever = last in _SEGMENT_LEVERS if item.table == "segment" else last not in _NO_LEVERS
            if is_lever and isinstance(stated.value, float) and stated.origin == "case" and stated.value:
                keys += [] if last.startswith(("max_", "min_")) else [stated.key]
    return (_variable(shaft, key) for key in dict.fromkeys(keys))


def _moved(calculation: ShaftCalculation, variable: Variable, lever: Lever, steps: float) -> Values:
    case = calculation.case
    try:
        document = variable.written(case.document, lever.after(steps), case.units)
        return _calculated(calculation.shaft, document, calculation.checker.models).values
    except InputError:
        return {}
