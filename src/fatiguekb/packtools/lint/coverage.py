"""Gaps and overlaps: among the rules of a quantity, and among the branches and rows of a rule."""

from collections.abc import Iterator, Sequence
from itertools import combinations

from fatiguekb.evaluation.plan import Plan
from fatiguekb.formulas import tree
from fatiguekb.packtools.lint.flaws import Flaw, place_of, quoted
from fatiguekb.packtools.lint.logic import Goal, Puzzle, fails, holds
from fatiguekb.packtools.lint.propositions import (
    ALWAYS,
    branch_conditions,
    in_words,
    row_conditions,
    rule_condition,
    shown_variable,
    within_ranges,
)


def rival_flaws(plans: Sequence[Plan]) -> Iterator[Flaw]:
    """The rules of one quantity. A text value with no rule is no gap: the quantity is then just not computed."""
    provides, quantity = plans[0].rule.provides, plans[0].quantity
    conditions = {plan: rule_condition(plan) for plan in plans}
    applies = quantity.applies.tree if quantity.applies else ALWAYS
    any_rule = tree.Logic("or", tuple(conditions.values()))
    puzzle = Puzzle([applies, any_rule, *conditions.values()], plans[0].quantities)
    for first, second in combinations(plans, 2):
        witness = puzzle.solve([holds(conditions[first]), holds(conditions[second]), holds(applies)])
        if witness is not None:
            problem = f"It and {first.entry.id} both give {provides} {in_words(witness, second)}"
            mend = "Narrow a `when`"
            if first.entry.pack != second.entry.pack:
                mend += f', or replace that rule by giving this one id = "{first.rule.id}"'
            yield place_of(second).flaw("overlap", problem, f"{mend}, or make it selectable")
    for variable in puzzle.numbers:
        values = puzzle.values_of(variable)
        for below, above in combinations(range(len(values)), 2):
            goals = [Goal(any_rule, (at in (below, above),), (variable, values[at])) for at in range(below, above + 1)]
            if above - below > 1 and (witness := puzzle.solve([*goals, holds(applies)])) is not None:
                ends = [values[below + 1], values[above - 1]]
                limits = puzzle.limits_of(variable)
                ends = [
                    ends[0] if ends[0] in limits else values[below],
                    ends[1] if ends[1] in limits else values[above],
                ]
                (name, low), (_, high) = (shown_variable(variable, end, plans[-1], False) for end in ends)
                span = f"at {name} = {low}" if low == high else f"for {name} between {low} and {high}"
                witness.pop(variable, None)
                problem = f"No rule gives {provides} {span} {in_words(witness, plans[-1]) if witness else ''}".rstrip()
                case = witness | {variable: values[above]}
                upper = next(plan for plan in plans if puzzle.solve([holds(conditions[plan])], case) is not None)
                yield place_of(upper).flaw("gap", problem, "Make the limits of the `when` clauses meet")


def branch_flaws(plan: Plan) -> Iterator[Flaw]:
    place, branches = place_of(plan), branch_conditions(plan)
    own = holds(rule_condition(plan))
    reached, in_range = [own, *within_ranges(plan)], [own, *within_ranges(plan, with_warnings=True)]
    puzzle = Puzzle([*branches, *(goal.condition for goal in (*reached, *in_range))], plan.quantities)
    if puzzle.solve([own]) is None:
        yield place.flaw("unreachable", "The rule can never hold", "Mend its `when`, or remove the rule")
        return
    if puzzle.solve(reached) is None:
        if all(limit.outside != "clamp" for limit in plan.form.ranges):
            yield place.flaw("range", "No value lies within its ranges and meets its `when`", "Mend the limits")
        return
    for index, (branch, condition) in enumerate(zip(plan.branches, branches, strict=True)):
        if puzzle.solve([holds(condition), *map(fails, branches[:index]), *reached]) is None:
            which = f"Branch {index + 1} ({quoted(branch.when.text) if branch.when else 'otherwise'})"
            mend = "The first branch that holds is taken: check the limits, their order and the ranges"
            yield place.flaw("unreachable", f"{which} is never taken", mend)
    if all(branch.when for branch in plan.branches):
        mend = "Make the limits meet, or leave the last branch without `when` to take all that remains"
        if (witness := puzzle.solve([*map(fails, branches), *in_range])) is not None:
            yield place.flaw("gap", f"No branch holds {in_words(witness, plan, True)}", f"{mend}, or add a range")
        for (first, one), (second, other) in combinations(enumerate(branches, start=1), 2):
            if (witness := puzzle.solve([holds(one), holds(other), *in_range])) is not None:
                problem = f"Branches {first} and {second} both hold {in_words(witness, plan, True)}"
                yield place.flaw("overlap", problem, mend)


def row_flaws(plan: Plan) -> Iterator[Flaw]:
    """The first row that fits is taken, so a row with fewer keys may follow as a fallback."""
    place, rows, conditions = place_of(plan), plan.form.rows, row_conditions(plan)
    puzzle = Puzzle(conditions, plan.quantities)
    for index, condition in enumerate(conditions):
        for earlier in range(index):
            if rows[earlier].keys() == rows[index].keys():
                witness = puzzle.solve([holds(conditions[earlier]), holds(condition)])
                if witness is not None:
                    problem = f"Rows {earlier + 1} and {index + 1} both fit {in_words(witness, plan)}"
                    yield place.flaw("overlap", problem, "Keep one")
                    break
        else:
            if puzzle.solve([holds(condition), *map(fails, conditions[:index])]) is None:
                yield place.flaw("unreachable", f"Row {index + 1} is never taken", "Move it above the wider rows")
