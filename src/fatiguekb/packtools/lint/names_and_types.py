"""Unknown names and text values, and formulas that mix text, numbers and conditions."""

import math
from collections.abc import Collection, Iterable, Iterator
from typing import Literal

from fatiguekb import limits
from fatiguekb.cases.typed_values import read_as
from fatiguekb.errors import BadValueError, InputError
from fatiguekb.evaluation.application import FITTED_TO
from fatiguekb.evaluation.plan import Plan
from fatiguekb.formulas import Formula, tree
from fatiguekb.names import suggestion
from fatiguekb.packtools.lint.logic import constant_value
from fatiguekb.packtools.lint.pack_faults import Kind, PackFault, Place, place_of, quoted
from fatiguekb.rules.declarations.terms import PLACEHOLDER
from fatiguekb.rules.knowledge import KnowledgeBase
from fatiguekb.rules.method import Method
from fatiguekb.rules.pack_format import Check, Quantity, StatedNotice
from fatiguekb.units import dimension

Type = Literal["a number", "text", "a condition"]
NUMBER: Type = "a number"
TEXT: Type = "text"
CONDITION: Type = "a condition"
_TYPE_MEND = "Text goes in 'single quotes' and takes only ==, != and in; a condition is a comparison or a flag"


def type_of(quantity: Quantity) -> Type:
    return TEXT if quantity.type == "text" else CONDITION if quantity.type == "flag" else NUMBER


class _Reader:
    """Reads the formulas of one rule, check or quantity, and notes what is wrong with them."""

    def __init__(self, method: Method, place: Place) -> None:
        self.quantities = method.quantities
        self.place = place
        self.faults: list[PackFault] = []
        self.own: dict[str, Formula | None] = {}  # the rule's names in sight; None is a plain number
        self.out_of_sight: Collection[str] = ()
        self._opening: list[str] = []
        self._types: dict[Formula, Type | None] = {}
        self._text = ""

    def note(self, kind: Kind, problem: str, mend: str) -> None:
        self.faults.append(self.place.fault(kind, problem, mend))

    def see(self, own: dict[str, Formula | None]) -> None:
        self.own, self._types = own, {}

    def declared(self, names: Iterable[str], where: str) -> None:
        for name in names:
            if name not in self.quantities:
                mend = suggestion(name, self.quantities) or f"Declare it as [quantity.{name}]"
                self.note("name", f"{where} names {name}, which is not a declared quantity", mend)

    def among_choices(self, name: str, texts: Iterable[str]) -> None:
        choices = self.quantities[name].choices if name in self.quantities else ()
        for text in texts:
            if choices and text not in choices:
                mend = suggestion(text, choices) or f"Add it to the choices of [quantity.{name}]"
                self.note("name", f"{text!r} is not a value of {name}", mend)

    def formula(self, formula: Formula | None, wanted: Type | None) -> Type | None:
        if formula is None:
            return None
        outer, self._text = self._text, formula.text
        if formula not in self._types:
            self._types[formula] = self._type(formula.tree)
        found, self._text = self._types[formula], outer
        if wanted and found not in (wanted, None):
            self.note("type", f"{quoted(formula.text)} is {found} where {wanted} is needed", _TYPE_MEND)
        return found

    def finding(self, finding: StatedNotice) -> None:
        self.formula(finding.when, CONDITION)
        self.declared(PLACEHOLDER.findall(f"{finding.message} {finding.mend}"), f"The text of {finding.id}")

    def name(self, name: str) -> Type | None:
        if name in self._opening:
            chain = " -> ".join([*self._opening[self._opening.index(name) :], name])
            self.note("cycle", f"The names under `where` depend on one another: {chain}", "Break the cycle")
        elif len(self._opening) > limits.FORMULA_DEPTH:
            problem = f"The names under `where` depend on one another more than {limits.FORMULA_DEPTH} deep"
            self.note("cycle", problem, "Make some of them quantities with rules of their own")
        elif name in self.own:
            self._opening.append(name)
            found = self.formula(self.own[name], None) if self.own[name] else NUMBER
            self._opening.pop()
            if found != TEXT:
                return found
            self.note("type", f"{name} under `where` is text", "Only numbers and conditions can be named there")
        elif name in self.quantities:
            return type_of(self.quantities[name])
        elif name in self.out_of_sight:
            mend = "A rule's `when` sees only quantities, and a branch's `where` serves only that branch's formula"
            self.note("name", f"{name} cannot be seen from {quoted(self._text)}", mend)
        else:
            mend = suggestion(name, [*self.own, *self.quantities]) or f"Define it, or write '{name}' if it is text"
            self.note("name", f"{name} is not defined", mend)
        return None

    def _all(self, nodes: Iterable[tree.Node], wanted: Type) -> None:
        for node in nodes:
            if (found := self._type(node)) not in (wanted, None):
                what = f"{node.name} is" if isinstance(node, tree.Name) else "a part is"
                self.note("type", f"In {quoted(self._text)}, {what} {found} where {wanted} is needed", _TYPE_MEND)

    def _type(self, node: tree.Node) -> Type | None:
        match node:
            case tree.Name(name):
                return self.name(name)
            case tree.Text():
                return TEXT
            case tree.Constant("true" | "false"):
                return CONDITION
            case tree.Probe(function, name):
                self.declared([name], f"{function}()")
                return CONDITION
            case tree.Not() | tree.Logic():
                self._all(tree.children(node), CONDITION)
                return CONDITION
            case tree.OneOf(operand, choices):
                self._all([operand], TEXT)
                if isinstance(operand, tree.Name):
                    self.among_choices(operand.name, choices)
                return CONDITION
            case tree.Comparison("==" | "!=", left, right):
                if first := self._type(left):
                    self._all([right], first)
                for one, other in ((left, right), (right, left)):
                    if isinstance(one, tree.Name) and isinstance(other, tree.Text):
                        self.among_choices(one.name, [other.value])
                return CONDITION
        self._all(tree.children(node), NUMBER)
        if _is_no_number(node):
            problem = f"In {quoted(self._text)}, a part made of plain numbers has no finite value"
            self.note("type", problem, "Look for a division by zero, a huge power, or the root of a negative number")
        return CONDITION if isinstance(node, tree.Comparison) else NUMBER


def _is_no_number(node: tree.Node) -> bool:
    kinds = (tree.Arithmetic, tree.Call, tree.Negative, tree.Number)
    return all(isinstance(part, kinds) for part in tree.walk(node)) and not math.isfinite(constant_value(node) or 0)


def quantity_faults(name: str, method: Method, place: Place) -> list[PackFault]:
    reader, quantity = _Reader(method, place), method.quantities[name]
    reader.formula(quantity.goal, CONDITION)
    reader.formula(quantity.applies, CONDITION)
    if effect := quantity.effect:
        reader.formula(effect.when, CONDITION)
        reader.declared((*effect.results, *effect.given_as), "Its effect")
    if (quantity.cues or quantity.words_if_false) and quantity.type != "flag":
        reader.note("type", "It has cues or words_if_false, but is not a flag", 'Add type = "flag"')
    reader.among_choices(name, quantity.spellings.values())
    try:
        dimension(quantity.unit)
    except BadValueError as error:
        return [*reader.faults, place.fault("dimension", f"Its unit is wrong: {error.problem}", error.mend)]
    if quantity.choices and quantity.type != "text":
        reader.note("type", "It has choices, but is not text", 'Add type = "text"')
    elif quantity.default is not None:
        try:
            read_as(quantity.default, quantity)
        except BadValueError as error:
            reader.note("type", f"Its default is wrong: {error.problem}", error.mend)
    return reader.faults


def formula_faults(formula: Formula, wanted: Type, method: Method, place: Place) -> list[PackFault]:
    reader = _Reader(method, place)
    reader.formula(formula, wanted)
    return reader.faults


def check_faults(check: Check, method: Method, place: Place) -> list[PackFault]:
    reader = _Reader(method, place)
    reader.declared([check.quantity], "`quantity`")
    reader.finding(check)
    return reader.faults


def rule_faults(plan: Plan, method: Method) -> list[PackFault]:
    reader, rule, form = _Reader(method, place_of(plan)), plan.rule, plan.form
    reader.out_of_sight = plan.locals
    reader.formula(rule.when, CONDITION)
    cells = [name for row in form.rows for name in row if name not in plan.row_keys]
    shared: dict[str, Formula | None] = {**dict.fromkeys((*form.constants, *plan.table_columns, *cells)), **form.where}
    for branch in plan.branches:
        reader.see(shared)
        reader.formula(branch.when, CONDITION)
        reader.see({**shared, **branch.where})
        reader.formula(branch.formula, type_of(plan.quantity))
        if branch.formula and isinstance(branch.formula.tree, tree.Text):
            reader.among_choices(rule.provides, [branch.formula.tree.value])
        for name in branch.where:
            reader.name(name)
        reader.declared(branch.needs, "`needs`")
        if branch.finding:
            reader.finding(branch.finding)
        reader.among_choices(FITTED_TO, branch.fitted_to or ())
    reader.see(shared)
    reader.among_choices(FITTED_TO, rule.fitted_to)
    for finding in rule.findings:
        reader.finding(finding)
    reader.declared(rule.inputs, "`inputs`")
    for name in (*(limit.of for limit in form.ranges), *(form.table.columns[:1] if form.table else ())):
        if reader.name(name) not in (NUMBER, None):
            reader.note("type", f"{name} is not a number, so it has no range or table", "Use `when` or `rows` for it")
    _read_rows(plan, reader, cells)
    used = _names_in(plan)
    either_form = {name for system in ("SI", "US") for name in _names_in(Plan(plan.entry, method, system))}
    for key, names in (("units", form.units), ("jumps", form.jumps), ("symbols", rule.symbols)):
        for name in names:
            if name not in either_form:
                mend = suggestion(name, used) or "Remove it"
                reader.note("name", f"`{key}` names {name}, which the rule does not use", mend)
    return reader.faults


def _names_in(plan: Plan) -> tuple[str, ...]:
    return (*plan.locals, *plan.mentions, plan.rule.provides)


def _read_rows(plan: Plan, reader: _Reader, cells: list[str]) -> None:
    reader.declared(plan.row_keys, "A row's text")
    keys = [name for name in plan.row_keys if name in plan.quantities]
    for name in keys:
        if type_of(plan.quantities[name]) != TEXT:
            reader.note("type", f"A row gives text for {name}, which is not text", "Only text can pick a row")
    for number, row in enumerate(plan.form.rows, start=1):
        for name in keys:
            cell = row.get(name, ())
            if isinstance(cell, float):
                reader.note("type", f"Row {number} gives a number for {name}", "Put it in quotes")
            else:
                reader.among_choices(name, [cell] if isinstance(cell, str) else cell)
        for name in dict.fromkeys(cells):
            if name not in row and name not in plan.form.constants:
                reader.note("name", f"Row {number} has no {name}", "Give every row the same numbers")


def reference_faults(
    plan: Plan, method: Method, knowledge: KnowledgeBase, models: Collection[str]
) -> Iterator[PackFault]:
    """The other rules, and the model, that a rule names."""
    rule, place = plan.rule, place_of(plan)
    if rule.model and rule.model not in models:
        mend = f"{suggestion(rule.model, models, 0)} `fatiguekb plugins` lists the installed models".strip()
        yield place.fault("name", f"There is no model called {rule.model}", mend)
    for name, rule_id in rule.brings.items():
        try:
            provides = knowledge.rule(rule_id, method)[0].rule.provides
        except BadValueError as error:
            yield place.fault("name", f"`brings`: {error.problem}", error.mend)
        except InputError as error:
            yield place.fault("name", f"`brings`: {rule_id} is in a pack that cannot be read", str(error.faults[0]))
        else:
            if provides != name:
                yield place.fault("name", f"`brings`: {rule_id} provides {provides}, not {name}", f"Write {provides}")
    if rule.compare:
        other = method.find_rule(rule.compare.rule)
        if other is None or other.rule.provides != rule.provides:
            rivals = [name for name, entry in method.rules.items() if entry.rule.provides == rule.provides]
            problem = f"`compare`: {rule.compare.rule} is not a rule for {rule.provides}"
            yield place.fault("name", problem, suggestion(rule.compare.rule, rivals) or "Remove it")
