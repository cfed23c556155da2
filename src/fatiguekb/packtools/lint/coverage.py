"""What rules cover: gaps and overlaps among rules, branches and rows, and ranges that contradict or fall short."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations, permutations, product

from fatiguekb.evaluation.plan import Plan
from fatiguekb.formulas import scalars, tree
from fatiguekb.packtools.lint.circular_rules import rule_reads
from fatiguekb.packtools.lint.logic import ALWAYS, Goal, Puzzle, bounds_of, ends_of, fails, holds
from fatiguekb.packtools.lint.pack_faults import PackFault, Place, amount, in_words, place_of, quoted, shown_variable
from fatiguekb.packtools.lint.propositions import branch_conditions, row_conditions, rule_condition, shared_terms
from fatiguekb.rules.pack_format import Quantity

_MOST_CORNER_NAMES = 6


def rival_faults(plans: Sequence[Plan]) -> Iterator[PackFault]:
    """Finds gaps and overlaps among one quantity's rules. A text with no rule is no gap: it is just not computed."""
    provides, quantity = plans[0].rule.provides, plans[0].quantity
    conditions = {plan: rule_condition(plan) for plan in plans}
    applies = quantity.applies.tree if quantity.applies else ALWAYS
    any_rule = tree.Logic("or", tuple(conditions.values()))
    puzzle = Puzzle([applies, any_rule, *conditions.values()], plans[0].quantities)
    for first, second in combinations(plans, 2):
        if first.rule.precedence != second.rule.precedence and first.entry.pack != second.entry.pack:
            continue
        witness = puzzle.solve([holds(conditions[first]), holds(conditions[second]), holds(applies)])
        if witness is not None:
            problem = f"It and {first.entry.id} both give {provides} {in_words(witness, second)}"
            mend = "Narrow a `when`"
            if first.entry.pack != second.entry.pack:
                mend += f', or replace that rule by giving this one id = "{first.rule.id}"'
            yield place_of(second).fault("overlap", problem, f"{mend}, or make it selectable")
    for variable in puzzle.limits:
        values = puzzle.numbers_of(variable)
        for below, above in combinations(range(len(values)), 2):
            goals = [Goal(any_rule, (at in (below, above),), (variable, values[at])) for at in range(below, above + 1)]
            if above - below > 1 and (witness := puzzle.solve([*goals, holds(applies)])) is not None:
                sides = ((values[below + 1], values[below]), (values[above - 1], values[above]))
                ends = [inner if inner in puzzle.limits_of(variable) else outer for inner, outer in sides]
                (name, low), (_, high) = (shown_variable(variable, end, plans[-1], False) for end in ends)
                span = f"at {name} = {low}" if low == high else f"for {name} between {low} and {high}"
                witness.pop(variable, None)
                problem = f"No rule gives {provides} {span} {in_words(witness, plans[-1]) if witness else ''}".rstrip()
                case = witness | {variable: values[above]}
                upper = next(plan for plan in plans if puzzle.solve([holds(conditions[plan])], case) is not None)
                yield place_of(upper).fault("gap", problem, "Make the limits of the `when` clauses meet")


def _within_ranges(plan: Plan, with_warnings: bool = False) -> list[Goal]:
    """What is sure of the values that reach the rule's branches."""
    return [
        holds(shared_terms(tree.Comparison(operator, tree.Name(limit.of), tree.Number(end)), plan))
        for limit in plan.form.ranges
        if with_warnings or limit.outside != "warn"
        for operator, end in ends_of(limit)
    ]


def branch_faults(plan: Plan) -> Iterator[PackFault]:
    place, branches = place_of(plan), branch_conditions(plan)
    own = holds(rule_condition(plan))
    reached, in_range = [own, *_within_ranges(plan)], [own, *_within_ranges(plan, with_warnings=True)]
    puzzle = Puzzle([*branches, *(goal.condition for goal in (*reached, *in_range))], plan.quantities)
    if puzzle.solve([own]) is None:
        yield place.fault("unreachable", "The rule can never hold", "Mend its `when`, or remove the rule")
        return
    if puzzle.solve(reached) is None:
        if all(limit.outside != "clamp" for limit in plan.form.ranges):
            yield place.fault("range", "No value lies within its ranges and meets its `when`", "Mend the limits")
        return
    for index, (branch, condition) in enumerate(zip(plan.branches, branches, strict=True)):
        if puzzle.solve([holds(condition), *map(fails, branches[:index]), *reached]) is None:
            which = f"Branch {index + 1} ({quoted(branch.when.text) if branch.when else 'otherwise'})"
            mend = "The first branch that holds is taken: check the limits, their order and the ranges"
            yield place.fault("unreachable", f"{which} is never taken", mend)
    if all(branch.when for branch in plan.branches):
        mend = "Make the limits meet, or leave the last branch without `when` to take all that remains"
        if (witness := puzzle.solve([*map(fails, branches), *in_range])) is not None:
            yield place.fault("gap", f"No branch holds {in_words(witness, plan, True)}", f"{mend}, or add a range")
        for (first, one), (second, other) in combinations(enumerate(branches, start=1), 2):
            if (witness := puzzle.solve([holds(one), holds(other), *in_range])) is not None:
                problem = f"Branches {first} and {second} both hold {in_words(witness, plan, True)}"
                yield place.fault("overlap", problem, mend)


def row_faults(plan: Plan) -> Iterator[PackFault]:
    """Finds rows that overlap or are never taken. A row with fewer keys may follow the others as a fallback."""
    place, rows, conditions = place_of(plan), plan.form.rows, row_conditions(plan)
    puzzle = Puzzle(conditions, plan.quantities)
    for index, condition in enumerate(conditions):
        for earlier in range(index):
            if rows[earlier].keys() == rows[index].keys():
                witness = puzzle.solve([holds(conditions[earlier]), holds(condition)])
                if witness is not None:
                    problem = f"Rows {earlier + 1} and {index + 1} both fit {in_words(witness, plan)}"
                    yield place.fault("overlap", problem, "Keep one")
                    break
        else:
            if puzzle.solve([holds(condition), *map(fails, conditions[:index])]) is None:
                yield place.fault("unreachable", f"Row {index + 1} is never taken", "Move it above the wider rows")


def bounds_faults(quantity: Quantity, place: Place) -> Iterator[PackFault]:
    for (lower, low), (upper, high) in permutations(bounds_of(quantity), 2):
        if lower[0] == ">" and upper[0] == "<" and (low > high or (low == high and (lower, upper) != (">=", "<="))):
            yield place.fault("range", f"No value is both {lower} {amount(low)} and {upper} {amount(high)}", "Mend one")


def range_faults(plan: Plan) -> Iterator[PackFault]:
    place = place_of(plan)
    for (index, one), (other_index, other) in permutations(enumerate(plan.form.ranges), 2):
        if one.of != other.of:
            continue
        unit = plan.unit_of(one.of)
        if one.min is not None and other.max is not None and one.min > other.max:
            ends = f"one begins at {amount(one.min, unit)}, another ends at {amount(other.max, unit)}"
            yield place.fault("range", f"The ranges of {one.of} contradict each other: {ends}", "Mend the limits")
        # Ranges act in their order, and a refusal outweighs whatever was said before it.
        elif (other.outside == "clamp" and other_index < index) or (other.outside == "refuse" != one.outside):
            for sign, end, inner in ((-1, one.min, other.min), (1, one.max, other.max)):
                if end is not None and inner is not None and sign * end >= sign * inner:
                    problem = f"The limit of {one.of} at {amount(end, unit)} ({one.outside}) never acts"
                    cause = f"{problem}, because of the one at {amount(inner, unit)} ({other.outside})"
                    yield place.fault("range", cause, "Mend the limits, or put a clamp after the other ranges")


def table_faults(plan: Plan) -> Iterator[PackFault]:
    table = plan.form.table
    if table is None:
        return
    key, first, last = table.columns[0], table.rows[0][0], table.rows[-1][0]
    low, high = _reach_of_formula(plan, key)
    guards = [guard for name, guard in rule_reads(plan) if name in plan.table_columns]
    for operator, end, reach in (("<", first, low), (">", last, high)):
        beyond = holds(shared_terms(tree.Comparison(operator, tree.Name(key), tree.Number(end)), plan))
        cases = ([beyond, *_within_ranges(plan), *guard] for guard in guards)
        if scalars.OPERATIONS[operator](reach, end) and any(
            Puzzle((goal.condition for goal in goals), plan.quantities).solve(goals) is not None for goals in cases
        ):
            side, limit = ("below", "min") if operator == "<" else ("above", "max")
            problem = f"The table has no row {side} {key} = {amount(end, plan.unit_of(key))}, but its ranges let it be"
            mend = f'Give {key} a range with {limit} = {amount(end)} and outside = "refuse" or "clamp", or add rows'
            yield place_of(plan).fault("range", problem, mend)


def _reach_of_formula(plan: Plan, name: str) -> tuple[float, float]:
    """How far a `where` name goes at the corners of the ranges of what it is made from."""
    formula = plan.form.where.get(name)
    if formula is None or formula.probed or len(formula.names) > _MOST_CORNER_NAMES:
        return -math.inf, math.inf
    corners = []
    for part in formula.names:
        firm = [limit for limit in plan.form.ranges if limit.of == part and limit.outside != "warn"]
        low = max((limit.min for limit in firm if limit.min is not None), default=None)
        high = min((limit.max for limit in firm if limit.max is not None), default=None)
        if part in plan.form.constants:
            low = high = plan.form.constants[part]
        if low is None or high is None:
            return -math.inf, math.inf
        corners.append((low, high))
    scopes = (dict(zip(formula.names, corner, strict=True)) for corner in product(*corners))
    values = [formula.on_scalars(scope) for scope in scopes]  # type: ignore[arg-type]
    return min(values), max(values)
