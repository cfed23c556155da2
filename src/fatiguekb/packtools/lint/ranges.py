"""Ranges that contradict one another, and tables that their ranges do not keep a value inside."""

import math
from collections.abc import Iterator
from itertools import permutations, product

from fatiguekb.evaluation.plan import Plan
from fatiguekb.formulas import scalars, tree
from fatiguekb.packtools.lint.flaws import Flaw, Place, amount, place_of
from fatiguekb.packtools.lint.logic import Puzzle, bounds_of, holds
from fatiguekb.packtools.lint.propositions import rule_reads, shared_terms, within_ranges
from fatiguekb.rules.pack_format import Quantity

_MOST_CORNER_NAMES = 6


def bounds_flaws(quantity: Quantity, place: Place) -> Iterator[Flaw]:
    for (lower, low), (upper, high) in permutations(bounds_of(quantity), 2):
        if lower[0] == ">" and upper[0] == "<" and (low > high or (low == high and (lower, upper) != (">=", "<="))):
            yield place.flaw("range", f"No value is both {lower} {amount(low)} and {upper} {amount(high)}", "Mend one")


def range_flaws(plan: Plan) -> Iterator[Flaw]:
    place = place_of(plan)
    for (index, one), (other_index, other) in permutations(enumerate(plan.form.ranges), 2):
        if one.of != other.of:
            continue
        unit = plan.unit_of(one.of)
        if one.min is not None and other.max is not None and one.min > other.max:
            ends = f"one begins at {amount(one.min, unit)}, another ends at {amount(other.max, unit)}"
            yield place.flaw("range", f"The ranges of {one.of} contradict each other: {ends}", "Mend the limits")
        # Ranges act in their order, and a refusal outweighs whatever was said before it.
        elif (other.outside == "clamp" and other_index < index) or (other.outside == "refuse" != one.outside):
            for sign, end, inner in ((-1, one.min, other.min), (1, one.max, other.max)):
                if end is not None and inner is not None and sign * end >= sign * inner:
                    problem = f"The limit of {one.of} at {amount(end, unit)} ({one.outside}) never acts"
                    cause = f"{problem}, because of the one at {amount(inner, unit)} ({other.outside})"
                    yield place.flaw("range", cause, "Mend the limits, or put a clamp after the other ranges")


def table_flaws(plan: Plan) -> Iterator[Flaw]:
    table = plan.form.table
    if table is None:
        return
    key, first, last = table.columns[0], table.rows[0][0], table.rows[-1][0]
    low, high = _reach_of_formula(plan, key)
    guards = [guard for name, guard in rule_reads(plan) if name in plan.table_columns]
    for operator, end, reach in (("<", first, low), (">", last, high)):
        beyond = holds(shared_terms(tree.Comparison(operator, tree.Name(key), tree.Number(end)), plan))
        cases = ([beyond, *within_ranges(plan), *guard] for guard in guards)
        if scalars.OPERATIONS[operator](reach, end) and any(
            Puzzle((goal.condition for goal in goals), plan.quantities).solve(goals) is not None for goals in cases
        ):
            side, limit = ("below", "min") if operator == "<" else ("above", "max")
            problem = f"The table has no row {side} {key} = {amount(end, plan.unit_of(key))}, but its ranges let it be"
            mend = f'Give {key} a range with {limit} = {amount(end)} and outside = "refuse" or "clamp", or add rows'
            yield place_of(plan).flaw("range", problem, mend)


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
