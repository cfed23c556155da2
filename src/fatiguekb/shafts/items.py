"""Reading one item of a shaft, such as a gear, by the keys and the form that the shaft's pack declares."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property

from fatiguekb.cases.case import Case, Input, Origin, Value
from fatiguekb.cases.typed_values import read_input
from fatiguekb.errors import BadValueError, Fault, InputError
from fatiguekb.evaluation.calculation import Calculation, calculate, fault_of
from fatiguekb.evaluation.evaluation import Evaluation
from fatiguekb.evaluation.working import keys_to_state
from fatiguekb.formulas import Formula
from fatiguekb.formulas.compiler import UnavailableError
from fatiguekb.names import fold, suggestion
from fatiguekb.rules.declarations import FormTable
from fatiguekb.shafts import SHAFT

SEGMENT, BEARING, GEAR, PULLEY, LOAD, NOTCH, STATION, DUTY = TABLES = (
    "segment", "bearing", "gear", "pulley", "load", "notch", "station", "duty",
)  # fmt: skip
# Keys that several kinds of item have.
AT, LENGTH, DIAMETER, KIND, TORQUE, POWER, SPEED = "at", "length", "diameter", "kind", "torque", "power", "speed"
AMENDMENTS = ("given", "waive", "rules")
_BALANCE = ("balance", "balanced")


@dataclass(eq=False)
class Item:
    """An item, or with no `table` the shaft as a whole. Its `case` is one of the shaft's pack."""

    table: str
    number: int
    typed: Mapping[str, object]
    case: Case
    extras: dict[str, object] = field(default_factory=dict)  # the keys that are not the pack's, still as typed
    balances: bool = False  # its torque is whatever balances the others

    @cached_property
    def key(self) -> str:
        return f"{SHAFT}.{self.table}.{self.number}" if self.table else SHAFT

    @cached_property
    def name(self) -> str:
        return self.text("name").strip() or f"{self.table.capitalize()} {self.number}"

    @cached_property
    def evaluation(self) -> Evaluation:
        return Evaluation(self.case, {})

    def names(self, key: str) -> list[str]:
        """The quantities that one of its keys may set."""
        return self.case.method.keyed.get(".".join(filter(None, (SHAFT, self.table, key))), [])

    def get(self, key: str) -> Value | None:
        """What it states under the key, or else the default."""
        names, inputs = self.names(key), self.case.inputs
        for name in names:
            if name in inputs:
                found: Value = inputs[name].value
                return found
        has_default = names and self.case.method.quantities[names[0]].default is not None
        return self.evaluation.get(names[0]) if has_default else None

    def size(self, key: str) -> float:
        return float(self.get(key) or 0.0)

    def text(self, key: str) -> str:
        return str(self.get(key) or "")

    def fault(self, key: str, problem: str, mend: str) -> Fault:
        about = f" ({self.name})" if "name" in self.typed else ""
        return Fault(self.case.file, f"{self.key}.{key}" if key else self.key, problem + about, mend)

    def told(self, facts: Mapping[str, Input | None]) -> Evaluation:
        """An evaluation with these inputs added, and those that are None taken away."""
        inputs = {name: stated for name, stated in {**self.case.inputs, **facts}.items() if stated is not None}
        return Evaluation(replace(self.case, inputs=inputs), {})

    def value(self, name: str, evaluation: Evaluation | None = None) -> float:
        """A result of the pack's rules. One that they cannot give is refused."""
        evaluation = evaluation or self.evaluation
        step = evaluation.step(name)
        if step.missing is not None:
            self.calculated(evaluation)  # which raises what a rule refused
            problem = f"The pack {self.case.method.name} gives no {name}"
            raise InputError(self._own(Fault("", keys_to_state(evaluation, step.missing), problem, "Add this key")))
        return float(step.value)

    def calculated(self, evaluation: Evaluation) -> Calculation:
        try:
            return calculate(Evaluation(evaluation.case, {}))
        except InputError as error:
            raise InputError(map(self._own, error.faults)) from None

    def _own(self, fault: Fault) -> Fault:
        key = re.sub(rf"{SHAFT}\.{self.table}\.(?!\d)", f"{self.key}.", fault.key)
        return replace(fault, file=self.case.file, key=key or self.key)


def fact(value: Value) -> Input:
    """An input that the program found, and nobody typed."""
    return Input(value, "case")


def is_balance(raw: object) -> bool:
    return isinstance(raw, str) and fold(raw) in _BALANCE


def read_into(case: Case, names: list[str], key: str, raw: object, origin: Origin = "case") -> None:
    """Add a typed value to the case's inputs, or what is wrong with it to its faults."""
    try:
        name, stated = read_input(raw, {name: case.method.quantities[name] for name in names}, key, origin)
        if stated.spread:
            raise BadValueError("A whole shaft takes no scatter", "Export a section, and let its inputs scatter")
    except BadValueError as error:
        case.faults.append(error.at(case.file, key))
        case.unreadable.update(names)
        return
    case.inputs[name] = stated


def impossible_values(item: Item) -> Iterator[Fault]:
    evaluation = item.evaluation
    return (fault_of(evaluation, notice) for name in item.case.inputs for notice in evaluation.step(name).notices)


def read_item(table: str, number: int, typed: Mapping[str, object], blank: Case, others: Mapping[str, object]) -> Item:
    """The item, with its faults in its case. `others` are the keys that it may have besides the pack's."""
    method, prefix = blank.method, f"{SHAFT}.{table}"
    case = replace(blank, inputs={flag: fact(True) for flag in method.keyed[prefix]}, faults=[], unreadable=set())
    item = Item(table, number, typed, case)
    form = method.declarations.form.get(prefix) or FormTable()
    for key, raw in typed.items():
        if names := item.names(key):
            if key == TORQUE and is_balance(raw):
                item.balances = True
            else:
                read_into(case, names, f"{item.key}.{key}", raw)
        elif key in others:
            item.extras[key] = raw
        else:
            mend = suggestion(key, [*form.keys, *others], most_listed=40)
            case.faults.append(item.fault(key, f"A {table} has no such key", mend or "Check its spelling"))
    case.faults += impossible_values(item)
    for key, entry in form.keys.items():
        if key in typed and entry.when and _holds(item, entry.when) is False:
            problem = f"This key applies only where {_in_keys(item, entry.when, form.keys)}"
            case.faults.append(item.fault(key, problem, "Remove it, or correct the item's other keys"))
        elif key not in typed and entry.starter == "set" and (entry.when is None or _holds(item, entry.when)):
            case.faults.append(item.fault(key, "This key is missing", f'Add it, like {key} = "{entry.example}"'))
    return item


def _in_keys(item: Item, condition: Formula, keys: Iterable[str]) -> str:
    """The condition in words, with the item's keys in place of the pack's names."""
    typed = {name: key for key in keys for name in item.names(key)}
    text = re.sub(r"\w+", lambda word: typed.get(word[0], word[0]), condition.text)
    text = re.sub(r"(not )?stated\((\w+)\)", r"\2 is \1stated", text)
    return text.replace(" == ", " is ").replace(" != ", " is not ")


def _holds(item: Item, condition: Formula) -> bool | None:
    with suppress(UnavailableError):
        return item.evaluation.holds(condition)
    return None
