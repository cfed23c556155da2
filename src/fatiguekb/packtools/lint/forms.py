"""SI and US forms of one rule that disagree."""

import math
from collections.abc import Iterator
from itertools import pairwise, product
from typing import NamedTuple

from fatiguekb.cases.case import Value
from fatiguekb.evaluation.plan import Plan
from fatiguekb.packtools.lint.bench import Bench, Draws
from fatiguekb.packtools.lint.flaws import Flaw, amount, place_of
from fatiguekb.packtools.lint.jumps import TOLERANCE
from fatiguekb.packtools.lint.logic import Puzzle, Witness, ends_of, fails, holds
from fatiguekb.packtools.lint.propositions import (
    ALWAYS,
    branch_conditions,
    in_words,
    row_conditions,
    rule_condition,
    to_engine,
)
from fatiguekb.rules.method import Method
from fatiguekb.units.expressions import parse_unit

# Each system rounds its limits to its own figures, as in 8 mm and 0.3 in.
LIMITS_DIFFER_BY = 0.06
_GRID = 24


class Disagreement(NamedTuple):
    share: float
    si: Value
    us: Value
    case: Witness


def forms_flaws(si: Plan, us: Plan, method: Method) -> Iterator[Flaw]:
    rule, place = si.rule, place_of(si)
    if not (rule.SI and rule.US):
        if rule.forms_differ_by:
            yield place.flaw("forms", "It has forms_differ_by, but not both an SI and a US form", "Remove the key")
        return
    yield from _unmatched(si, us, "SI", "US")
    yield from _unmatched(us, si, "US", "SI")
    worst = largest_disagreement(si, us, method)
    if worst is None:
        return
    if worst.share > (rule.forms_differ_by or TOLERANCE):
        mend = "Check the units, coefficients and limits of both"
        values = [str(value) for value in (worst.si, worst.us)]
        by = ""
        if isinstance(worst.si, float) and isinstance(worst.us, float):
            values = [amount(value, si.quantity.unit) for value in (worst.si, worst.us)]
            by = f" by {100 * worst.share:.3g} %"
            mend += f". If the source prints them so, write forms_differ_by = {_rounded_up(worst.share)}"
        problem = f"The SI and US forms differ{by}: {values[0]} against {values[1]} {in_words(worst.case, si)}"
        yield place.flaw("forms", problem, mend)
    elif rule.forms_differ_by and rule.forms_differ_by > 2 * worst.share + TOLERANCE:
        problem = f"forms_differ_by is {rule.forms_differ_by:g}, but the forms differ by only {100 * worst.share:.2g} %"
        mend = f"Write {_rounded_up(worst.share)}" if worst.share > TOLERANCE else "Remove it"
        yield place.flaw("forms", problem, f"{mend}, so that it cannot hide a misprint")


def _rounded_up(share: float) -> str:
    figure = 10 ** (math.floor(math.log10(share)) - 1)
    return f"{math.ceil(share / figure) * figure:.2g}"


def _is_same_limit(plan: Plan, name: str, first: float, second: float) -> bool:
    """Whether two limits differ only by rounding. Temperatures are compared from absolute zero."""
    unit = parse_unit(plan.quantities[name].unit if name in plan.mentions else "")
    zero = float(unit.zero / unit.size)
    return math.isclose(first + zero, second + zero, rel_tol=LIMITS_DIFFER_BY)


def _unmatched(plan: Plan, other: Plan, system: str, other_system: str) -> Iterator[Flaw]:
    """Rows and limits that only this form has."""
    place = place_of(plan)
    if row_conditions(plan) != row_conditions(other):
        conditions = rule_condition(plan), rule_condition(other)
        witness = Puzzle(conditions, plan.quantities).solve([holds(conditions[0]), fails(conditions[1])])
        if witness is not None:
            problem = f"Only the {system} form has a row {in_words(witness, plan)}"
            yield place.flaw("forms", problem, f"Add it to the {other_system} form")
    for limit in plan.form.ranges:
        alike = [one for one in other.form.ranges if (one.of, one.outside) == (limit.of, limit.outside)]
        theirs = [(side, to_engine(other, limit.of, at)) for one in alike for side, at in ends_of(one)]
        for side, end in ends_of(limit) if limit.of in plan.mentions else ():
            mine = to_engine(plan, limit.of, end)
            if not any(_is_same_limit(plan, limit.of, mine, at) for same, at in theirs if same == side):
                own = f"{'min' if side == '>=' else 'max'} = {amount(end, plan.unit_of(limit.of))} ({limit.outside})"
                problem = f"The {system} form has {own} for {limit.of}, and the {other_system} form has no limit"
                yield place.flaw("forms", f"{problem} like it", "Check the ranges and units of both")


def _between_jumps(si: Plan, us: Plan, name: str) -> list[tuple[float, float]]:
    """Where one form has taken a declared step and the other is about to. `jumps` answers for the difference there."""
    first, second = ([to_engine(plan, name, at) for at in plan.form.jumps.get(name, ())] for plan in (si, us))
    return [(min(a, b), max(a, b)) for a in first for b in second if _is_same_limit(si, name, a, b)]


def largest_disagreement(si: Plan, us: Plan, method: Method) -> Disagreement | None:
    """Where the forms differ most. Each number in turn is swept through its span, while the rest are drawn."""
    draws = Draws([si, us])
    benches = Bench(method, "SI", draws), Bench(method, "US", draws)
    numbers = [name for name in dict.fromkeys(si.mentions + us.mentions) if si.quantities[name].is_numeric]
    excused = {name: _between_jumps(si, us, name) for name in numbers}
    sweeps = [{name: value} for name in numbers for value in _sweep(draws, name)] or [{}]
    worst: Disagreement | None = None
    for texts in _text_cases(si):
        for sweep in sweeps:
            pinned = {name: draws.number(name) for name in numbers} | sweep
            if any(a - 1e-6 * abs(a) <= pinned[n] <= b + 1e-6 * abs(b) for n in numbers for a, b in excused[n]):
                continue
            drawn = dict(texts)
            outcomes = []
            for bench, plan in zip(benches, (si, us), strict=True):
                bench.drawn = drawn
                bench.pin(pinned)
                outcomes.append(bench.outcome([plan], within_bounds=False))
            if outcomes[0] and outcomes[1]:
                share = _share(outcomes[0].value, outcomes[1].value)
                if worst is None or share > worst.share:
                    keys = {name: drawn[name] for name in si.row_keys if name in drawn}
                    worst = Disagreement(share, outcomes[0].value, outcomes[1].value, {**keys, **pinned})
    return worst


def _text_cases(plan: Plan) -> Iterator[Witness]:
    """For each row and branch, texts and flags that lead to it. The sweeps then cannot miss one by chance."""
    own, rows, branches = rule_condition(plan), row_conditions(plan) or [ALWAYS], branch_conditions(plan)
    puzzle = Puzzle([own, *rows, *branches], plan.quantities)
    cases: list[Witness] = []
    for row, (index, branch) in product(rows, enumerate(branches)):
        witness = puzzle.solve([holds(own), holds(row), holds(branch), *map(fails, branches[:index])]) or {}
        texts: Witness = {name: value for name, value in witness.items() if isinstance(value, (str, bool))}
        if texts not in cases:
            cases.append(texts)
            yield texts


def _sweep(draws: Draws, name: str) -> list[float]:
    low, high = draws.span(name)
    shares = [step / _GRID for step in range(_GRID + 1)]
    values = [low * (high / low) ** share if low > 0 else low + share * (high - low) for share in shares]
    marks = draws.landmarks(name)
    values += [mark * (1 + side * 1e-7) for mark in marks for side in (-1, 0, 1)]
    values += [first + (second - first) * share for first, second in pairwise(marks) for share in (0.25, 0.5, 0.75)]
    return sorted(value for value in set(values) if low <= value <= high or value <= 0)


def _share(first: Value, second: Value) -> float:
    """The difference as a share of the larger value."""
    if first == second:
        return 0.0
    if isinstance(first, float) and isinstance(second, float) and math.isfinite(first - second):
        return abs(first - second) / max(abs(first), abs(second))
    return 1.0
