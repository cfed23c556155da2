"""Dimension analysis. A rule without `units` must be homogeneous; one with them must declare them all."""

import math
import zlib
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from typing import NamedTuple

from fatiguekb.errors import BadValueError
from fatiguekb.evaluation.plan import Plan
from fatiguekb.formulas import Formula, scalars, tree
from fatiguekb.formulas.compiler import compile_tree
from fatiguekb.packtools.lint.pack_faults import PackFault, Place, place_of, quoted
from fatiguekb.rules.pack_format import Quantity
from fatiguekb.units import conversion, dimension
from fatiguekb.units.expressions import parse_unit

_BASES = {"force": "N", "length": "mm", "time": "s", "temperature": "K", "angle": "rad", "hardness": "HB"}
_DECLARE = "Mend the formula or, if its numbers carry units, declare the rule's `units`"


class Measure(NamedTuple):
    """Powers of the base units, and the logarithm of the unit's size, which tells an hour from a second."""

    powers: tuple[float, ...] = (0.0,) * len(_BASES)
    log_size: float = 0.0

    def times(self, other: "Measure", power: float) -> "Measure":
        powers = tuple(own + power * theirs for own, theirs in zip(self.powers, other.powers, strict=True))
        return Measure(powers, self.log_size + power * other.log_size)

    def same_kind(self, other: "Measure") -> bool:
        return all(abs(own - theirs) < 1e-6 for own, theirs in zip(self.powers, other.powers, strict=True))

    def matches(self, other: "Measure") -> bool:
        return self.same_kind(other) and abs(self.log_size - other.log_size) < 1e-6

    def __str__(self) -> str:
        for unit in ("MPa", "h", "Hz", "N*m", "um", "kN"):
            if self.matches(measure_of(unit)):
                return unit
        used = [(unit, power) for unit, power in zip(_BASES.values(), self.powers, strict=True) if abs(power) > 1e-6]
        text = "*".join(unit if abs(power - 1) < 1e-6 else f"{unit}^{power:.4g}" for unit, power in used)
        size = self.log_size - sum(power * measure_of(unit).log_size for unit, power in used)
        if abs(size) > 1e-6:
            return f"units of {math.exp(min(size, 700)):.4g} {text}".rstrip()
        return text or "a pure number"


PURE = Measure()


@cache
def measure_of(unit: str) -> Measure:
    powers = dimension(unit)
    mass = powers.pop("mass", 0.0)
    powers |= {"force": mass, "length": powers.get("length", 0) - mass, "time": powers.get("time", 0) + 2 * mass}
    return Measure(tuple(powers.get(base, 0.0) for base in _BASES), math.log(parse_unit(unit).size))


class _MismatchError(Exception):
    pass


class _Analysis:
    """The measure of a tree, or None for one that fits any: 0, inf, text or a condition."""

    def __init__(self, units: Mapping[str, str], own: Mapping[str, Formula], numbers_have_units: bool) -> None:
        self.units = units
        self.own = own
        self.numbers_have_units = numbers_have_units
        self._measures: dict[str, Measure | None] = {}
        self._values: dict[str, float] = {}

    def of(self, node: tree.Node) -> Measure | None:
        match node:
            case tree.Number(value):
                return PURE if value else None
            case tree.Constant("pi"):
                return PURE
            case tree.Name(name):
                if name not in self._measures:
                    own = self.own.get(name)
                    self._measures[name] = self.of(own.tree) if own else measure_of(self.units.get(name, ""))
                return self._measures[name]
            case tree.Negative(operand) | tree.Call("abs", (operand,)):
                return self.of(operand)
            case tree.Arithmetic("+" | "-") | tree.Call("min" | "max"):
                return self._common(tree.children(node), "adds" if isinstance(node, tree.Arithmetic) else "compares")
            case tree.Arithmetic("**", base, exponent):
                self._pure(exponent, "an exponent")
                measure = self.of(base)
                return measure if measure is None or measure.matches(PURE) else PURE.times(measure, self._at(exponent))
            case tree.Arithmetic(operator, left, right):
                first, second = self.of(left), self.of(right)
                return first and second and first.times(second, 1 if operator == "*" else -1)
            case tree.Call("sqrt", (operand,)):
                measure = self.of(operand)
                return measure and PURE.times(measure, 0.5)
            case tree.Call(function, (operand,)):
                self._pure(operand, f"the argument of {function}()")
                return PURE
            case tree.Comparison():
                self._common(tree.children(node), "compares")
            case _:
                for child in tree.children(node):
                    self.of(child)
        return None

    def _common(self, nodes: Iterable[tree.Node], verb: str) -> Measure | None:
        if self.numbers_have_units:
            nodes = [node for node in nodes if any(isinstance(part, tree.Name) for part in tree.walk(node))]
        measures = [measure for node in nodes if (measure := self.of(node))]
        for measure in measures[1:]:
            if not measure.matches(measures[0]):
                raise _MismatchError(f"{verb} {measures[0]} and {measure}")
        return measures[0] if measures else None

    def _pure(self, node: tree.Node, what: str) -> None:
        if (measure := self.of(node)) and not measure.matches(PURE):
            raise _MismatchError(f"has {measure} as {what}, which must be a pure number")

    def _at(self, exponent: tree.Node) -> float:
        return float(compile_tree(exponent, scalars.OPERATIONS)(self))  # type: ignore[arg-type]

    def __getitem__(self, name: str) -> float:
        """An odd value for a name in an exponent, so that x ** g * x ** (1 - g) cancels and nothing else does."""
        if name not in self._values:
            odd = 0.2 + 0.6 * zlib.crc32(name.encode()) / 2**32
            self._values[name] = self._at(self.own[name].tree) if name in self.own else odd
        return self._values[name]


def condition_faults(
    condition: Formula | None, quantities: Mapping[str, Quantity], place: Place
) -> Iterator[PackFault]:
    """Checks a condition outside any rule's units, whose numbers are in the quantities' own."""
    if condition:
        try:
            _Analysis({name: quantities[name].unit for name in condition.names}, {}, True).of(condition.tree)
        except _MismatchError as error:
            yield place.fault("dimension", f"{quoted(condition.text)} {error}", "Compare like with like")


def dimension_faults(plan: Plan) -> Iterator[PackFault]:
    place = place_of(plan)
    yield from condition_faults(plan.rule.when, plan.quantities, place)
    if not plan.form.units:
        yield from _homogeneous(plan, place)
    elif wrong := list(_wrong_units(plan, place)):
        yield from wrong
    else:
        yield from _undeclared(plan, place)
        yield from _mixed_units(plan, place)
        yield from _when_in_other_units(plan, place)


def _homogeneous(plan: Plan, place: Place) -> Iterator[PackFault]:
    form, provides = plan.form, plan.rule.provides
    units = {name: plan.unit_of(name) for name in plan.mentions}
    shared = {name: Formula(repr(value)) for name, value in form.constants.items()} | form.where
    wanted = measure_of(plan.unit_of(provides))
    tasks = [(finding.when, shared, False) for finding in plan.rule.findings]
    tasks += [(Formula(limit.of), shared, False) for limit in form.ranges if limit.of in form.where]
    for branch in plan.branches:
        own = shared | branch.where
        tasks += [(branch.when, shared, False), (branch.formula, own, True)]
        tasks += [(branch.finding.when, own, False)] if branch.finding else []
    for formula, own, is_result in tasks:
        if formula is None:
            continue
        try:
            found = _Analysis(units, own, False).of(formula.tree)
        except _MismatchError as error:
            yield place.fault("dimension", f"{quoted(formula.text)} {error}", _DECLARE)
            continue
        if is_result and found and not found.matches(wanted):
            needed = "a pure number" if wanted.matches(PURE) else f"in {wanted}"
            problem = f"{quoted(formula.text)} gives {found}, but {provides} is {needed}"
            yield place.fault("dimension", problem, _DECLARE)
    if form.table and units.get(key := form.table.columns[0]):
        mend = f'Add units = {{ {key} = "{units[key]}" }}, or the unit it is printed in'
        yield place.fault("dimension", f"The table does not say in which unit it lists {key}", mend)


def _wrong_units(plan: Plan, place: Place) -> Iterator[PackFault]:
    for name, unit in plan.form.units.items():
        is_quantity = name in plan.quantities and name not in plan.locals
        try:
            conversion(unit, plan.quantities[name].unit if is_quantity else unit)
        except BadValueError as error:
            yield place.fault("dimension", f"The unit declared for {name} is wrong: {error.problem}", error.mend)


def _inner_formulas(plan: Plan) -> list[Formula]:
    return [formula for formula in plan.formulas() if formula is not plan.rule.when]


def _undeclared(plan: Plan, place: Place) -> Iterator[PackFault]:
    form = plan.form
    names = [name for formula in _inner_formulas(plan) for name in formula.names]
    names += [*plan.rule.inputs, *(limit.of for limit in form.ranges), *(form.table.columns[:1] if form.table else ())]
    for name in dict.fromkeys([*(name for name in names if name not in plan.locals), plan.rule.provides]):
        if name not in form.units and (unit := plan.quantities[name].unit):
            mend = f'Add {name} = "{unit}" to `units`, or the unit that the fit was made in'
            yield place.fault("dimension", f"The rule declares units, but none for {name}", mend)


def _mixed_units(plan: Plan, place: Place) -> Iterator[PackFault]:
    """Finds two names of different units that meet with no number between them to convert."""
    for formula in _inner_formulas(plan):
        for node in tree.walk(formula.tree):
            operator = node.operator if isinstance(node, tree.Arithmetic) else ""
            if operator not in ("*", "**") and not isinstance(node, tree.Logic):
                met = [part.name for part in tree.children(node) if isinstance(part, tree.Name)]
                met = [name for name in met if name in plan.form.units]
                for name in met[1:]:
                    first, second = (measure_of(plan.form.units[one]) for one in (met[0], name))
                    if not first.matches(second) and (operator != "/" or first.same_kind(second)):
                        pair = " with ".join(f"{one} in {plan.form.units[one]}" for one in (met[0], name))
                        yield place.fault("dimension", f"{quoted(formula.text)} mixes {pair}", "Give both one unit")


def _when_in_other_units(plan: Plan, place: Place) -> Iterator[PackFault]:
    """Finds a limit in the rule's own `when` that seems to be in its `units`, which do not reach there."""
    rule = plan.rule
    if rule.when is None or (rule.SI and rule.US):
        return
    for node in tree.walk(rule.when.tree):
        parts = tree.children(node) if isinstance(node, tree.Comparison) else ()
        if any(isinstance(part, tree.Number) and part.value for part in parts):
            for name in (part.name for part in parts if isinstance(part, tree.Name)):
                if name in plan.form.units and plan.conversions.get(name, (1, 0)) != (1, 0):
                    problem = f"`when` reads {name} in {plan.quantities[name].unit}, not in {plan.form.units[name]}"
                    yield place.fault("dimension", problem, "Move the limit to a branch or a range")
