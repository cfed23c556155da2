"""Whether conditions can hold together, by trying every case that they can tell apart.

A text takes each of its choices, and a number each limit it is compared with and a value on either side. Where two
expressions are compared, their difference is such a number. Different quantities count as independent.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from types import EllipsisType
from typing import NamedTuple, cast

from fatiguekb.cases.case import Value
from fatiguekb.formulas import scalars, tree
from fatiguekb.formulas.compiler import Scope, compile_tree
from fatiguekb.rules.pack_format import Quantity, Range

ALWAYS = tree.Constant("true")
_MOST_TRIES = 20_000
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "==": "==", "!=": "!="}
_ANY_OTHER = "any other text"

Setting = Value | EllipsisType | None  # `...` is any value at all, and None an input that is not known
Witness = dict[str, Setting]  # a case: a setting for each variable that matters


class Goal(NamedTuple):
    """A condition and the outcomes allowed for it. None is the outcome of one that lacks an input."""

    condition: tree.Node
    outcomes: tuple[bool | None, ...] = (True,)
    pinned: tuple[str, float] | None = None  # a variable that has this value in this goal alone


def holds(condition: tree.Node) -> Goal:
    return Goal(condition)


def fails(condition: tree.Node) -> Goal:
    return Goal(condition, (False,))


class TangledError(Exception):
    """There are too many cases to try."""


class _UnassignedError(Exception):
    pass


def constant_value(node: tree.Node, constants: Mapping[str, float] | None = None) -> float | None:
    """The value of an expression of numbers and these constants, or None if it reads anything else."""
    scope = constants or {}
    for part in tree.walk(node):
        if isinstance(part, tree.Text | tree.Probe) or (isinstance(part, tree.Name) and part.name not in scope):
            return None
    return float(compile_tree(node, scalars.OPERATIONS)(cast(Scope, scope)))


def written(node: tree.Node, outermost: bool = True) -> str:
    match node:
        case tree.Name(name) | tree.Constant(name):
            return name
        case tree.Number(value):
            return f"{value:.12g}"
        case tree.Negative(operand):
            return f"-{written(operand, False)}"
        case tree.Call(function, arguments):
            return f"{function}({', '.join(map(written, arguments))})"
        case tree.Arithmetic(operator, left, right) | tree.Comparison(operator, left, right):
            text = f"{written(left, False)} {operator} {written(right, False)}"
            return text if outermost else f"({text})"
    return repr(node)


class _Test(NamedTuple):
    """One variable against a limit or a set of values."""

    variable: str
    operator: str
    limit: float | tuple[Value, ...] | None


class _Joined(NamedTuple):
    word: str  # and, or, not
    parts: tuple["_Test | _Joined", ...]


class Puzzle:
    """Finds cases in which some conditions have the outcomes asked for."""

    def __init__(self, conditions: Iterable[tree.Node], quantities: Mapping[str, Quantity]) -> None:
        self._quantities = quantities
        self.limits: dict[str, set[float]] = {}  # by numeric variable
        self._texts: dict[str, dict[str, None]] = {}
        self._may_be_unknown: set[str] = set()
        self._tests = {id(condition): (condition, self._read(condition)) for condition in conditions}
        self._tries = 0

    def limits_of(self, variable: str) -> list[float]:
        return sorted(self.limits.get(variable, ()))

    def numbers_of(self, variable: str) -> list[float]:
        """Each limit of the variable and a value on either side of it, within the quantity's bounds."""
        limits, bounds = self.limits[variable], list(bounds_of(self._quantities.get(variable)))
        marks = sorted({limit for limit in (*limits, *(end for _, end in bounds)) if math.isfinite(limit)}) or [0.0]
        beyond = (marks[0] - (abs(marks[0]) / 2 or 1), marks[-1] + (abs(marks[-1]) / 2 or 1))
        values = {*marks, *beyond, *((low + high) / 2 for low, high in pairwise(marks)), *filter(math.isinf, limits)}
        return [value for value in sorted(values) if is_within(value, bounds)]

    def _settings_of(self, variable: str) -> Sequence[Setting]:
        quantity = self._quantities.get(variable)
        if variable in self.limits:
            return self.numbers_of(variable)
        if variable in self._texts:
            return list(quantity.choices) if quantity and quantity.choices else [*self._texts[variable], _ANY_OTHER]
        return [True, False] if quantity is None or quantity.type == "flag" else [...]

    def solve(self, goals: Sequence[Goal], settled: Witness | None = None) -> Witness | None:
        """A case that meets all the goals, whose conditions must be among those the puzzle was made with."""
        self._tries = 0
        return self._search(goals, settled or {})

    def _search(self, goals: Sequence[Goal], case: Witness) -> Witness | None:
        self._tries += 1
        if self._tries > _MOST_TRIES:
            raise TangledError
        waiting: list[tuple[Goal, str]] = []
        for goal in goals:
            try:
                seen = case | dict([goal.pinned]) if goal.pinned else case
                if _outcome(self._tests[id(goal.condition)][1], seen) not in goal.outcomes:
                    return None
            except _UnassignedError as unassigned:
                waiting.append((goal, unassigned.args[0]))
        if not waiting:
            return case
        variable = waiting[0][1]
        for value in [*self._settings_of(variable), *([None] if variable in self._may_be_unknown else [])]:
            trial = case | {variable: value}
            name = variable.removeprefix("stated(").removesuffix(")")
            if not (trial.get(f"stated({name})") and trial.get(name, ...) is None):
                found = self._search([goal for goal, _ in waiting], trial)
                if found is not None:
                    return found
        return None

    def _read(self, node: tree.Node) -> _Test | _Joined:
        match node:
            case tree.Logic(word, operands):
                return _Joined(word, tuple(map(self._read, operands)))
            case tree.Not(operand):
                return _Joined("not", (self._read(operand),))
            case tree.Constant(name):
                return _Joined("and" if name == "true" else "or", ())
            case tree.Probe("known", name):
                self._may_be_unknown.add(name)
                return _Test(name, "known", None)
            case tree.Probe(_, name):
                return _Test(f"stated({name})", "in", (True,))
            case tree.OneOf(operand, choices):
                self._texts.setdefault(written(operand), {}).update(dict.fromkeys(choices))
                return _Test(written(operand), "in", choices)
            case tree.Comparison(operator, left, right):
                return self._comparison(operator, left, right)
        return _Test(written(node), "in", (True,))

    def _comparison(self, operator: str, left: tree.Node, right: tree.Node) -> _Test | _Joined:
        for one, other in ((left, right), (right, left)):
            match other:
                case tree.Text(text):
                    test: tree.Node = tree.OneOf(one, (text,))
                    return self._read(test if operator == "==" else tree.Not(test))
                case tree.Constant("true" | "false" as word):
                    return self._read(one if (operator == "==") == (word == "true") else tree.Not(one))
        limit = constant_value(right)
        if limit is None and (constant_value(left) is not None or written(left) > written(right)):
            return self._comparison(_MIRRORED[operator], right, left)
        variable = written(left) if limit is not None else f"{written(left, False)} - {written(right, False)}"
        self.limits.setdefault(variable, set()).add(limit or 0.0)
        return _Test(variable, operator, limit or 0.0)


def _outcome(test: _Test | _Joined, case: Witness) -> bool | None:
    if isinstance(test, _Test):
        if test.variable not in case:
            raise _UnassignedError(test.variable)
        value = case[test.variable]
        if test.operator == "known":
            return value is not None
        return None if value is None else bool(scalars.OPERATIONS[test.operator](value, test.limit))
    if test.word == "not":
        outcome = _outcome(test.parts[0], case)
        return None if outcome is None else not outcome
    decisive, undecided, waiting = test.word == "or", False, None
    for part in test.parts:
        try:
            outcome = _outcome(part, case)
        except _UnassignedError as error:
            waiting = waiting or error
            continue
        if outcome is decisive:
            return decisive
        undecided = undecided or outcome is None
    if waiting:
        raise waiting
    return None if undecided else not decisive


def bounds_of(quantity: Quantity | None) -> Iterator[tuple[str, float]]:
    """The comparisons that every value of the quantity passes."""
    if quantity:
        ends = {">": quantity.above, ">=": quantity.minimum, "<=": quantity.maximum, "<": quantity.below}
        yield from ((operator, end) for operator, end in ends.items() if end is not None)


def is_within(value: float, bounds: Iterable[tuple[str, float]]) -> bool:
    return all(scalars.OPERATIONS[test](value, end) for test, end in bounds)


def ends_of(limit: Range) -> list[tuple[str, float]]:
    """The comparisons that a value within the range passes."""
    return [(operator, end) for operator, end in ((">=", limit.min), ("<=", limit.max)) if end is not None]
