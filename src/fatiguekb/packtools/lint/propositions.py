"""The conditions of a rule in terms that all rules share, and what the rule reads under which of them."""

from collections.abc import Iterable, Iterator, Mapping

from fatiguekb.evaluation.plan import Plan
from fatiguekb.formulas import Formula, tree
from fatiguekb.packtools.lint.logic import Goal, Witness, constant_value, ends_of, fails, holds
from fatiguekb.packtools.lint.pack_faults import amount
from fatiguekb.rules.declarations.terms import PLACEHOLDER
from fatiguekb.rules.pack_format import StatedNotice

ALWAYS = tree.Constant("true")
Guard = tuple[Goal, ...]
# Ends a name that means something inside one rule only.
_OF_RULE = "\0"


def to_engine(plan: Plan, name: str, value: float) -> float:
    scale, offset = plan.conversions.get(name, (1.0, 0.0))
    return (value - offset) / scale


def to_rule(plan: Plan, name: str, value: float) -> float:
    scale, offset = plan.conversions.get(name, (1.0, 0.0))
    return value * scale + offset


def shared_terms(node: tree.Node, plan: Plan) -> tree.Node:
    """A condition inside a rule, with its limits in the engine's units and the rule's own names set apart."""
    match node:
        case tree.Name(name) if name in plan.form.constants:
            return tree.Number(plan.form.constants[name])
        case tree.Name(name) if name in plan.form.where and isinstance(plan.form.where[name].tree, tree.Number):
            return shared_terms(plan.form.where[name].tree, plan)
        case tree.Name(name) if name in plan.locals or name in plan.conversions:
            return tree.Name(f"{name}{_OF_RULE}{plan.entry.id}{_OF_RULE}")
        case tree.Comparison(operator, left, right):
            sides = [shared_terms(left, plan), shared_terms(right, plan)]
            for side, one in enumerate((left, right)):
                limit = constant_value(sides[1 - side]) if isinstance(one, tree.Name) else None
                if isinstance(one, tree.Name) and one.name in plan.conversions and limit is not None:
                    sides[side], sides[1 - side] = one, tree.Number(to_engine(plan, one.name, limit))
                    break
            return tree.Comparison(operator, *sides)
        case tree.Arithmetic(operator, left, right):
            return tree.Arithmetic(operator, shared_terms(left, plan), shared_terms(right, plan))
        case tree.Not(operand) | tree.Negative(operand):
            return type(node)(shared_terms(operand, plan))
        case tree.Logic(word, parts) | tree.Call(word, parts):
            return type(node)(word, tuple(shared_terms(part, plan) for part in parts))
    return node


def row_conditions(plan: Plan) -> list[tree.Node]:
    conditions: list[tree.Node] = []
    for row in plan.form.rows:
        texts = {name: cell for name, cell in row.items() if not isinstance(cell, float)}
        tests = (tree.OneOf(tree.Name(key), (cell,) if isinstance(cell, str) else cell) for key, cell in texts.items())
        conditions.append(tree.Logic("and", tuple(tests)))
    return conditions


def rule_condition(plan: Plan) -> tree.Node:
    """The condition under which the rule holds: its `when` does, and its keyed table has a row."""
    when = plan.rule.when.tree if plan.rule.when else ALWAYS
    return tree.Logic("and", (when, tree.Logic("or", tuple(row_conditions(plan))))) if plan.row_keys else when


def within_ranges(plan: Plan, with_warnings: bool = False) -> list[Goal]:
    """What is sure of the values that reach the rule's branches."""
    return [
        holds(shared_terms(tree.Comparison(operator, tree.Name(limit.of), tree.Number(end)), plan))
        for limit in plan.form.ranges
        if with_warnings or limit.outside != "warn"
        for operator, end in ends_of(limit)
    ]


def branch_conditions(plan: Plan) -> list[tree.Node]:
    return [shared_terms(branch.when.tree, plan) if branch.when else ALWAYS for branch in plan.branches]


def reads_of(node: tree.Node, guard: Guard, plan: Plan | None = None) -> Iterator[tuple[str, Guard]]:
    """Each name whose value is asked for, and when. `and` and `or` stop once settled; stated() asks for nothing."""
    match node:
        case tree.Name(name) | tree.Probe("known", name):
            yield name, guard
        case tree.Logic(word, operands):
            for operand in operands:
                yield from reads_of(operand, guard, plan)
                guard += (Goal(shared_terms(operand, plan) if plan else operand, (word == "and", None)),)
        case _:
            for child in tree.children(node):
                yield from reads_of(child, guard, plan)


def reachable(names: Iterable[str], links: Mapping[str, Iterable[str]]) -> list[str]:
    """These names and all that their links lead to, the nearest first."""
    found = list(dict.fromkeys(names))
    for name in found:
        found += (linked for linked in links.get(name, ()) if linked not in found)
    return found


def rule_reads(plan: Plan) -> Iterator[tuple[str, Guard]]:
    """Every quantity and table column that the rule may read, each with the conditions under which it does."""
    form, condition = plan.form, rule_condition(plan)
    looked_up = dict.fromkeys(plan.table_columns, tree.Name(form.table.columns[0])) if form.table else {}

    def opened(reads: Iterable[tuple[str, Guard]], where: Mapping[str, Formula]) -> Iterator[tuple[str, Guard]]:
        sources = looked_up | {name: formula.tree for name, formula in where.items()}
        pending, seen = list(reads), set()
        for name, guard in pending:
            if name not in where and (name in looked_up or name not in plan.locals):
                yield name, guard
            if name in sources and (name, id(guard)) not in seen:
                seen.add((name, id(guard)))
                pending += reads_of(sources[name], guard, plan)

    def said(finding: StatedNotice, guard: Guard) -> Iterator[tuple[str, Guard]]:
        if finding.when:
            yield from reads_of(finding.when.tree, guard, plan)
            guard += (holds(shared_terms(finding.when.tree, plan)),)
        yield from ((name, guard) for name in PLACEHOLDER.findall(finding.message + finding.mend))

    yield from reads_of(condition, ())
    guard: Guard = (holds(condition),)
    yield from opened([(name, guard) for name in (*(limit.of for limit in form.ranges), *plan.rule.inputs)], form.where)
    for finding in plan.rule.findings:
        yield from opened(said(finding, guard), form.where)
    for branch, when in zip(plan.branches, branch_conditions(plan), strict=True):
        if branch.when:
            yield from opened(reads_of(branch.when.tree, guard, plan), form.where)
        taken = (*guard, holds(when))
        if branch.formula:
            yield from opened(reads_of(branch.formula.tree, taken, plan), form.where | branch.where)
        if branch.finding:
            yield from opened(said(branch.finding, taken), form.where | branch.where)
        guard += (fails(when),)


def shown_variable(variable: str, value: float, plan: Plan, in_rule_units: bool) -> tuple[str, str]:
    """A numeric variable and its value, as the pack writes them."""
    name = "".join(variable.split(_OF_RULE)[::2])
    if variable not in plan.quantities:
        return name, amount(value, plan.form.units.get(name, ""))
    if in_rule_units:
        return name, amount(to_rule(plan, name, value), plan.unit_of(name))
    return name, amount(value, plan.quantities[name].unit)


def in_words(witness: Witness, plan: Plan, in_rule_units: bool = False) -> str:
    """A case, to follow a verb: `when finish = 'ground' and diameter = 8 mm`."""
    parts = []
    for variable, value in witness.items():
        name = "".join(variable.split(_OF_RULE)[::2])
        if isinstance(value, float):
            parts.append(" = ".join(shown_variable(variable, value, plan, in_rule_units)))
        elif isinstance(value, str):
            parts.append(f"{name} = {value!r}")
        elif isinstance(value, bool):
            parts.append(name if value else f"not {name}")
        else:
            parts.append(f"{name} is {'not ' * (value is None)}known")
    return f"when {' and '.join(parts)}" if parts else "in every case"
