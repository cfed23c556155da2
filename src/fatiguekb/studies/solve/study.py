"""A case with one input set free. Every trial is the whole case, read and calculated as `run` would."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar

from fatiguekb.cases.case import Case, Document
from fatiguekb.cases.document import entry_at, with_key, with_value
from fatiguekb.cases.reader import SIZE_KEYS, SPECTRUM_KEYS
from fatiguekb.damage import calculate_plain
from fatiguekb.errors import BadValueError, InputError, blaming
from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.names import suggestion
from fatiguekb.plugins.hooks import Models
from fatiguekb.rules.pack_format import Quantity
from fatiguekb.studies.payloads import Held
from fatiguekb.units import convert, read_difference, read_one_of, read_value, shown_unit

LOAD = "load"
_UNSIGNED = ("amplitude", "range")
_VARIED_REASON = "found by varying it"
LOAD_UNITS = ("MPa", "N*m", "N")
_SPREADS = ("deviation", "tolerance")
Read = Callable[[Document], Case]
Ends = tuple[object, object]  # of a range of the input, as typed


@dataclass(frozen=True)
class Variable:
    """`name` is empty for what is no quantity of the method: a multiplier on loads, or a value inside a block."""

    key: str
    name: str
    quantity: Quantity
    start: float | None  # as the case states it, in the engine's unit

    def read(self, raw: object) -> float:
        return read_value(raw, self.quantity.typed_unit)

    def written(self, document: Document, value: float, system: str) -> Document:
        """A copy of the case with this value, at full precision and in the unit that the case shows."""
        parts = self.key.split(".")
        if not self.name and len(parts) <= 2:  # a multiplier
            return with_key(document, self.key, scaled_loads(parts[-1], entry_at(document.data, parts), value))
        unit = shown_unit(self.quantity.unit, system)
        typed: Any = f"{convert(value, self.quantity.unit, unit)!r} {unit}" if unit else value
        if not self.name:
            return with_value(document, self.key, typed)
        earlier = entry_at(document.data, parts)
        details = earlier if isinstance(earlier, dict) else {}
        # The reason that was stated was for another value.
        if "reason" in details or parts[0] == "given":
            details = details | {"reason": _VARIED_REASON}
        return with_key(document, self.key, details | {"value": typed} if details else typed)


@dataclass(frozen=True)
class Hold:
    """An input that follows the varied one in proportion: `D/d`, `r/d=0.1`, `load.torsion.mean`."""

    variable: Variable
    ratio: float  # its value over the varied input's, both in the engine's units


@dataclass(frozen=True)
class Study:
    case: Case
    variable: Variable
    holds: list[Hold]
    read: Read
    models: Models
    is_costly: ClassVar[bool] = False  # each trial is many cases, so a search makes few

    def landmarks(self) -> list[float]:
        """The case's values of the same kind as the input. A valid window often lies between two of them."""
        quantities, unit = self.case.method.quantities, self.variable.quantity.unit
        return [stated.value for name, stated in self.case.inputs.items() if unit and quantities[name].unit == unit]

    def worked(self, calculation: Calculation) -> list[Calculation]:
        """The parts of a trial whose rules must stay within their ranges."""
        return [calculation]

    def document_at(self, value: float) -> Document:
        document = self.variable.written(self.case.document, value, self.case.units)
        for hold in self.holds:
            document = hold.variable.written(document, value * hold.ratio, self.case.units)
        return document

    def calculate_at(self, value: float) -> Calculation:
        return calculate_plain(self.read(self.document_at(value)), self.models)

    def held_at(self, value: float) -> list[Held]:
        return [
            Held(key=one.variable.key, value=value * one.ratio, unit=one.variable.quantity.unit) for one in self.holds
        ]


def open_study(case: Case, read: Read, models: Models, key: str, hold: Iterable[str], example: object) -> Study:
    if case.faults:
        raise InputError(case.faults)
    with blaming(case.file, "--for"):
        variable = find_variable(case, key, example)
    with blaming(case.file, "--hold"):
        return Study(case, variable, read_holds(partial(find_variable, case), variable, hold), read, models)


def find_variable(case: Case, text: str, example: object = None) -> Variable:
    """By key (`part.diameter`), name (`diameter`) or symbol (`d`). The unit of `example` may settle a load's kind."""
    text = text.strip()
    if variable := _multiplier(case, text) or _in_block(case, text):
        return variable
    quantities = case.method.quantities
    if text.endswith(".history.scale") and text.removesuffix(".scale") in case.spectra:
        raise BadValueError("A history is varied by a multiplier", f"Name {text.removesuffix('.history.scale')}")
    names = _names(case, text)
    if not quantities[names[0]].is_numeric:
        raise BadValueError(f"{text} is not a number", f"Name a numeric input{_such_as(case)}")
    name = _one_of(case, names, example)
    quantity, stated = quantities[name], case.inputs.get(name)
    key = stated.key if stated and stated.origin != "material" else quantity.key or f"given.{name}"
    return Variable(key, name, quantity, stated.value if stated else None)


def _multiplier(case: Case, text: str) -> Variable | None:
    parts = text.split(".")
    if parts[0] != LOAD or len(parts) > 2 or not isinstance(entry_at(case.document.data, parts), dict):
        return None
    scaled_loads(parts[-1], entry_at(case.document.data, parts), 1.0)  # refuses now what cannot be multiplied
    loads = f"the {parts[1].replace('_', ' ')} load" if parts[1:] else "every load"
    return Variable(text, "", Quantity(title=f"Multiplier on {loads}", above=0), 1.0)


def _in_block(case: Case, text: str) -> Variable | None:
    """`load.bending.blocks.2.amplitude`, counting from 1."""
    parts = text.split(".")
    blocks = case.spectra.get(".".join(parts[:3]))
    if not isinstance(blocks, list):
        return None
    places = {str(place): block for place, block in enumerate(blocks, start=1) if isinstance(block, dict)}
    if len(parts) != 5 or parts[4] not in (*SIZE_KEYS, "cycles") or parts[4] not in places.get(parts[3], ()):
        mend = f"Name one like {'.'.join(parts[:3])}.1.amplitude, or {'.'.join(parts[:2])} to multiply them all"
        raise BadValueError(f"{text} is not a value that a block states", mend)
    raw, title = places[parts[3]][parts[4]], f"{parts[4].capitalize()} of block {parts[3]}"
    if parts[4] == "cycles":
        return Variable(text, "", Quantity(title=title, type="cycles", above=0), read_value(raw, "cycles"))
    value, unit = read_one_of(raw, LOAD_UNITS)
    return Variable(text, "", Quantity(title=title, unit=unit, minimum=0 if parts[4] in _UNSIGNED else None), value)


def _names(case: Case, text: str) -> list[str]:
    method = case.method
    if text in method.keyed:
        return method.keyed[text]
    settable = {name: one for name, one in method.quantities.items() if one.key or one.role == "result"}
    if (name := text.removeprefix("given.")) in settable:
        return [name]
    by_symbol = [name for name, quantity in settable.items() if text and quantity.symbol == text]
    if len(found := [name for name in by_symbol if name in case.inputs] or by_symbol) == 1:
        return found
    keys = [one.key or f"given.{name}" for name, one in settable.items() if one.is_numeric]
    mend = suggestion(text, keys) or suggestion(text, settable) or f"Name a key of the case{_such_as(case)}"
    raise BadValueError(f"{text[:80]!r} is not an input", mend)


def _such_as(case: Case) -> str:
    keys = (one.key for one in case.inputs.values() if one.origin == "case" and isinstance(one.value, float))
    return next((f", such as {key}" for key in keys), "")


def _one_of(case: Case, names: list[str], example: object) -> str:
    """Of the quantities that share a key, such as a moment and a stress."""
    if found := names if len(names) == 1 else [name for name in names if name in case.inputs]:
        return found[0]
    quantities = case.method.quantities
    by_unit = {quantities[name].typed_unit: name for name in names}
    if example is not None:
        return by_unit[read_one_of(example, tuple(by_unit))[1]]
    table = quantities[names[0]].key.rpartition(".")[0]
    for name, stated in case.inputs.items():
        if stated.key.startswith(f"{table}.") and quantities[name].unit in by_unit:
            return by_unit[quantities[name].unit]
    has_size = any(stated.key.startswith("part.") and quantities[name].unit for name, stated in case.inputs.items())
    return min(names, key=lambda name: (quantities[name].role == "input") != has_size)


def read_holds(find: Callable[[str], Variable], varied: Variable, texts: Iterable[str]) -> list[Hold]:
    parts = (part.strip() for text in texts for part in text.split(","))
    waiting = [_read_ratio(find, varied, part) for part in parts if part]
    tied = {varied.key: Hold(varied, 1.0)}
    while waiting:
        # One ratio may hang on another, as r/D does on D/d, in whatever order they were typed.
        link = next((link for link in waiting if link[0].key in tied or link[1].key in tied), waiting[0])
        waiting.remove(link)
        top, bottom, ratio = link
        if top.key in tied and bottom.key in tied:
            raise BadValueError(f"The ratio of {top.key} to {bottom.key} is held already", "Hold each input once")
        if bottom.key in tied:
            tied[top.key] = Hold(top, tied[bottom.key].ratio * ratio)
        elif top.key in tied:
            tied[bottom.key] = Hold(bottom, tied[top.key].ratio / ratio)
        else:
            problem = f"Neither {top.key} nor {bottom.key} changes with {varied.key}"
            raise BadValueError(problem, "Leave this ratio out: what is not held keeps its value")
    if nested := [(one, other) for one in tied for other in tied if one.startswith(f"{other}.")]:
        raise BadValueError(f"{nested[0][0]} is part of {nested[0][1]}", "Name only one of the two")
    return list(tied.values())[1:]


def _read_ratio(find: Callable[[str], Variable], varied: Variable, text: str) -> tuple[Variable, Variable, float]:
    names, has_value, typed = text.partition("=")
    first, is_ratio, second = names.partition("/")
    top, bottom = find(first), find(second) if is_ratio else varied
    if top.key == bottom.key:
        raise BadValueError(f"{top.key} cannot be held in proportion to itself", "Name another input, or a ratio")
    if "degC" in (top.quantity.unit, bottom.quantity.unit):
        raise BadValueError("A ratio with a temperature has no meaning", "Leave it out")
    alike = top.quantity.unit == bottom.quantity.unit
    if has_value:
        if not is_ratio or not alike:
            raise BadValueError(f"{text!r} is not a ratio of two inputs of one kind", "Write it like D/d=1.2")
        ratio = read_value(typed, "")
    elif top.start is None or bottom.start is None:
        mend = "State it" + (f", or give the ratio, like {first}/{second or varied.key}=1.2" if alike else "")
        raise BadValueError(f"The case states no {(top if top.start is None else bottom).key} to hold", mend)
    else:
        ratio = top.start / bottom.start if bottom.start else 0.0
    if not ratio:
        raise BadValueError(f"The ratio of {top.key} to {bottom.key} has a zero in it", "Give both a size")
    return top, bottom, ratio


def scaled_loads(key: str, raw: Any, factor: float) -> Any:
    """A copy of the entry with that key, be it [load] or anything in it, with every load multiplied."""
    if key in (*SIZE_KEYS, "peak"):
        return _scaled_size(raw, factor)
    if isinstance(raw, list):
        return [scaled_loads("", block, factor) for block in raw]
    if key in SPECTRUM_KEYS and isinstance(raw, (str, dict)):
        entries = {"file": raw} if isinstance(raw, str) else raw
        return entries | {"multiplier": read_value(entries.get("multiplier", 1), "") * factor}
    if not isinstance(raw, dict):
        return raw
    return {name: scaled_loads(name, entry, factor) for name, entry in raw.items()}


def _scaled_size(raw: Any, factor: float) -> Any:
    value, unit = read_one_of(raw.get("value") if isinstance(raw, dict) else raw, LOAD_UNITS)
    typed = f"{value * factor!r} {unit}"
    if not isinstance(raw, dict):
        return typed
    # A multiplied load scatters in proportion. A scatter in percent does so as it stands.
    spreads = [key for key in _SPREADS if key in raw and not str(raw[key]).strip().endswith("%")]
    return raw | {"value": typed} | {key: f"{read_difference(raw[key], unit) * factor!r} {unit}" for key in spreads}


def numeric_result(case: Case, name: str) -> Quantity:
    quantities = case.method.quantities
    known = [result for result in case.method.results if quantities[result].is_numeric]
    is_of_a_point = "." in name and name in quantities and quantities[name].role == "result"  # such as A.slope
    if name not in known and not (is_of_a_point and quantities[name].is_numeric):
        guess = "" if name in quantities else suggestion(name, known)
        mend = guess or f"Name one such as {example_result(case)}"
        raise BadValueError(f"{name[:80]!r} is not a numeric result", mend)
    return quantities[name]


def example_result(case: Case) -> str:
    """A result of the case's method, for a message to name."""
    return next(iter((*case.method.declarations.ranked, *case.method.results)), "QUANTITY")


def refusal_words(error: InputError) -> str:
    """The causes without the file's name or the mends, to stand beside one trial."""
    return " ".join(dict.fromkeys(f"{fault.problem.rstrip('.')}." for fault in error.faults))
