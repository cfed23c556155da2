"""One applied rule with its numbers put in, in the units and to the digits that are printed."""

import math
from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from typing import Any

from fatiguekb.evaluation.application import Application
from fatiguekb.formulas import tree
from fatiguekb.formulas.compiler import UnavailableError
from fatiguekb.reports.maths import typeset
from fatiguekb.reports.maths.boxes import Box
from fatiguekb.reports.maths.digits import USUAL, clear_of_halves, enough_digits, evaluate, rounds_to, whole_if_short
from fatiguekb.reports.report import Equation, Text
from fatiguekb.reports.working.outline import without_zeros
from fatiguekb.rules.pack_format import System
from fatiguekb.units import coherent_unit, convert, format_number, shown_unit

_OPPOSITES = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "==": "!=", "!=": "=="}


class Substitution:
    """A formula with its numbers put in. People stated the `typed` names; zero terms of `absent` are left out."""

    def __init__(
        self,
        application: Application,
        system: System,
        symbol_of_quantity: Callable[[str], str],
        typed: Collection[str] = (),
        absent: Collection[str] = (),
    ) -> None:
        self.application = application
        self.plan = plan = application.plan
        self.system = system
        self._symbol_of_quantity = symbol_of_quantity
        self._typed = set(typed) - plan.locals
        self._exact = {*plan.form.constants, *(application.row or ())}
        if len(application.table_rows) == 1:
            self._exact.update(plan.table_columns)
        self._absent = set(absent) - plan.locals
        for name, formula in application.where.items():
            if application.get(name) == 0 and without_zeros(formula.tree, self._absent) is None:
                self._absent.add(name)
        self.comparisons = deciding_comparisons(application)
        self.formula = self._pruned(application.branch.formula.tree) if application.branch.formula else None
        self.definitions: dict[str, tree.Node] = {}  # the rule's own names, each after those it uses
        self._define(check.range.of for check in application.range_checks)
        for node in self._shown():
            self._define(tree.names_in(node))
        used, self.definitions = self.definitions, {}
        as_listed = (*application.where, *plan.table_columns)
        self._define(name for name in as_listed if name in used)
        self.values: dict[str, Any] = dict(application)
        self.result = application.result
        self._printed_unit: Callable[[str, str], str] | None = None  # None: as the rule ran
        if not plan.form.units and self.formula is not None and isinstance(self.result, float):
            for printed_unit in (shown_unit, coherent_unit):
                if self._convert(self.formula, printed_unit):
                    break

    def symbol(self, name: str) -> str:
        if name in self.plan.rule.symbols or name in self.plan.locals:
            return self.plan.rule.symbols.get(name, name)
        return self._symbol_of_quantity(name)

    def unit(self, name: str) -> str:
        """The unit in which the name is substituted."""
        unit = self.plan.form.units.get(name, "") if name in self.plan.locals else self.plan.unit_of(name)
        return self._printed_unit(self.plan.quantities[name].unit, self.system) if self._printed_unit and unit else unit

    def in_printed_unit(self, name: str, value: float) -> float:
        return value if name in self.plan.locals else convert(value, self.plan.unit_of(name), self.unit(name))

    @property
    def quantities(self) -> list[str]:
        """Those whose numbers appear in the printed lines."""
        names = [name for node in self._shown() for name in tree.names_in(node)]
        if self.application.table_rows and self.plan.form.table:
            names.append(self.plan.form.table.columns[0])
        numbers = (name for name in dict.fromkeys(names) if isinstance(self.values.get(name), float))
        return [name for name in numbers if name not in self.plan.locals]

    def equations(self, subject: str, digits: int = USUAL) -> list[Equation]:
        """The rule's own names and then its result. Each has the digits that the lines after it use."""
        needed: dict[str, int] = {}
        definitions, formula, tabled = dict(self.definitions), self.formula, self.plan.table_columns
        # A formula that only names the line above it would print that line's result twice.
        repeated = formula.name if isinstance(formula, tree.Name) else ""
        if repeated in definitions and all(check.range.of != repeated for check in self.application.range_checks):
            formula = definitions.pop(repeated)
        else:
            repeated = ""
        own, unit = self.unit(self.plan.rule.provides), shown_unit(self.plan.quantity.unit, self.system)
        if unit == own:
            last = self._equation(subject, formula, self.result, own, digits, needed, repeated in tabled)
            if self.plan.quantity.type == "cycles":
                last = replace(last, result=typeset.with_unit(last.result, "cycles"))
        else:
            value = convert(self.result, own, unit)
            digits = clear_of_halves(value, digits)
            shown = format_number(value, digits)
            enough = (
                count
                for count in range(digits, 16)
                if rounds_to(convert(float(format_number(self.result, count)), own, unit), digits) == {shown}
            )
            last = self._equation(subject, formula, self.result, own, next(enough, 16), needed, repeated in tabled)
            last = Equation(last.subject, (*last.sides, last.result), typeset.measure(shown, unit))
        equations = [last]
        for name, node in reversed(definitions.items()):
            value, count = evaluate(node, self.values), needed.get(name, USUAL)
            line = self._equation(self.symbol(name), node, value, self.unit(name), count, needed, name in tabled)
            equations.insert(0, line)
        return equations

    def comparison(self, test: tree.Comparison) -> Text:
        """`d = 32 ≤ 51`, or `σ ≥ S (here 326 ≥ 217)`."""
        sign = test.operator
        strictly = {"<=": "<", ">=": ">"}.get(sign, sign)
        # Rounding may not make two different numbers look equal.
        sharp = test._replace(operator=strictly) if evaluate(test._replace(operator=strictly), self.values) else test
        numbers = self._rounded(enough_digits(sharp, self.values, bool, self._typed, self._exact))
        symbolic, substituted = typeset.symbolic(test, self.symbol), typeset.substituted(test, numbers)
        if isinstance(test.left, tree.Name) and not tree.names_in(test.right):
            return symbolic if sign == "==" else typeset.equals(typeset.symbolic(test.left, self.symbol), substituted)
        return (symbolic, " (here ", substituted, ")")

    def _shown(self) -> list[tree.Node]:
        return [*([self.formula] if self.formula else []), *self.definitions.values(), *self.comparisons]

    def _equation(
        self,
        subject: str,
        node: tree.Node | None,
        value: float,
        unit: str,
        digits: int,
        needed: dict[str, int],
        numbers_only: bool = False,
    ) -> Equation:
        left = typeset.symbol(subject).box
        if isinstance(node, tree.Number) or (isinstance(node, tree.Name) and node.name in self._typed | self._exact):
            digits = max(digits, whole_if_short(value))
        digits = clear_of_halves(value, digits)
        printed = format_number(value, digits)
        sides: list[Box] = []
        if node is not None:
            counts = enough_digits(
                node, self.values, lambda redone: rounds_to(redone, digits) == {printed}, self._typed, self._exact
            )
            needed.update({name: max(count, needed.get(name, 0)) for name, count in counts.items()})
            sides += [] if numbers_only else [typeset.symbolic(node, self.symbol)]
            sides += [] if isinstance(node, tree.Name) else [typeset.substituted(node, self._rounded(counts))]
            if not tree.names_in(node):
                sides = sides[:1]
        repeats = (left, typeset.number(printed).box)
        return Equation(left, tuple(side for side in sides if side not in repeats), typeset.measure(printed, unit))

    def _rounded(self, digits: dict[str, int]) -> dict[str, str]:
        return {name: format_number(self.values[name], count) for name, count in digits.items()}

    def _pruned(self, node: tree.Node) -> tree.Node:
        return without_zeros(node, self._absent) or node

    def _define(self, names: Iterable[str]) -> None:
        application = self.application
        for name in names:
            if name in self.definitions or name not in application:
                continue
            if name in application.where and isinstance(application[name], float):
                node = self._pruned(application.where[name].tree)
            elif self.plan.form.table and name in self.plan.table_columns:
                self._define(self.plan.form.table.columns[:1])
                if len(application.table_rows) == 1:
                    continue
                node = self._interpolation(self.plan.form.table.columns, name)
            else:
                continue
            if all(read in application for read in tree.names_in(node)):
                self._define(tree.names_in(node))
                self.definitions[name] = node

    def _interpolation(self, columns: tuple[str, ...], name: str) -> tree.Node:
        (x1, y1), (x2, y2) = (
            (tree.Number(cells[0]), tree.Number(cells[columns.index(name)])) for cells in self.application.table_rows
        )
        share = tree.Arithmetic("/", tree.Arithmetic("-", tree.Name(columns[0]), x1), tree.Arithmetic("-", x2, x1))
        return tree.Arithmetic("+", y1, tree.Arithmetic("*", tree.Arithmetic("-", y2, y1), share))

    def _convert(self, formula: tree.Node, printed_unit: Callable[[str, str], str]) -> bool:
        """Show a rule that names no units in these, provided that it really gives the same answer in them."""

        def converted(name: str, value: Any) -> Any:
            unit = self.plan.unit_of(name) if isinstance(value, float) and name not in self.plan.locals else ""
            return convert(value, unit, printed_unit(self.plan.quantities[name].unit, self.system)) if unit else value

        values = {name: converted(name, value) for name, value in self.values.items()}
        result = converted(self.plan.rule.provides, self.result)
        for name, node in self.definitions.items():
            values[name] = evaluate(node, values)
        limited = [check.range.of for check in self.application.range_checks if check.range.of in self.plan.locals]
        limited += self.plan.form.table.columns[:1] if self.plan.form.table and self.application.table_rows else ()
        if (
            math.isclose(evaluate(formula, values), result, rel_tol=1e-12)
            and all(evaluate(test, values) for test in self.comparisons)
            and all(math.isclose(values[name], self.values[name]) for name in limited)
        ):
            self.values, self.result, self._printed_unit = values, result, printed_unit
        return self._printed_unit is not None


class _AsRead(dict[str, Any]):
    """What the rule read, and no more: looking at a calculation must not add to its trace."""

    def __init__(self, application: Application) -> None:
        super().__init__(application)
        self.evaluation = application.evaluation

    def __missing__(self, name: str) -> Any:
        raise UnavailableError((name,))

    def known(self, name: str) -> bool:
        return self.evaluation.held(name) is not None

    def stated(self, name: str) -> bool:
        return self.evaluation.stated(name)


def deciding_comparisons(application: Application) -> list[tree.Comparison]:
    """Each holds: those of the branch taken, and the opposites of those that ruled out an earlier one."""
    scope = _AsRead(application)
    found: list[tree.Comparison] = []
    for branch in application.plan.branches:
        taken = branch is application.branch
        if branch.when is not None:
            found += _reasons(branch.when.tree, taken, scope)
        if taken:
            break
    # "Not equal" and the like tell the reader nothing beside a sharper test of the same two things.
    sharpest = {(test.left, test.right): test for test in found if test.operator != "!="}
    return list(sharpest.values())


def _comes_out(node: tree.Node, outcome: bool, scope: _AsRead) -> bool:
    try:
        return evaluate(node, scope) is outcome
    except UnavailableError:
        return False


def _reasons(node: tree.Node, outcome: bool, scope: _AsRead) -> list[tree.Comparison]:
    if not _comes_out(node, outcome, scope):
        return []
    match node:
        case tree.Not(operand):
            return _reasons(operand, not outcome, scope)
        case tree.Logic(_, operands):
            agreeing = [operand for operand in operands if _comes_out(operand, outcome, scope)]
            all_count = (node.operator == "and") is outcome
            return [test for part in agreeing[: None if all_count else 1] for test in _reasons(part, outcome, scope)]
        case tree.Comparison(sign, left, right) if isinstance(evaluate(left, scope), float):
            sign = sign if outcome else _OPPOSITES[sign]
            return [tree.Comparison("==" if sign == ">=" and right == tree.Constant("inf") else sign, left, right)]
    return []
