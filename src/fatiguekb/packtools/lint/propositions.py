"""The conditions of a rule in terms that all rules share."""

from fatiguekb.evaluation.plan import Plan
from fatiguekb.formulas import tree
from fatiguekb.packtools.lint.logic import ALWAYS, constant_value

# Ends a name that means something inside one rule only.
OF_RULE = "\0"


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
            return tree.Name(f"{name}{OF_RULE}{plan.entry.id}{OF_RULE}")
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


def branch_conditions(plan: Plan) -> list[tree.Node]:
    return [shared_terms(branch.when.tree, plan) if branch.when else ALWAYS for branch in plan.branches]
