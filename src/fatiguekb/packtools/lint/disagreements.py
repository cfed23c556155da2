"""Parts of a rule that should agree and do not: its pieces where they meet, and its SI and US forms."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise, product
from typing import NamedTuple

from fatiguekb.cases.case import Value
from fatiguekb.evaluation.application import Application
from fatiguekb.evaluation.plan import Plan
from fatiguekb.formulas import scalars, tree
from fatiguekb.formulas.compiler import UnavailableError, compile_tree
from fatiguekb.packtools.lint.circular_rules import reachable
from fatiguekb.packtools.lint.logic import ALWAYS, Puzzle, Witness, constant_value, ends_of, fails, holds, written
from fatiguekb.packtools.lint.made_up_inputs import Bench, Draws, Outcome
from fatiguekb.packtools.lint.pack_faults import PackFault, amount, in_words, place_of
from fatiguekb.packtools.lint.propositions import branch_conditions, row_conditions, rule_condition, to_engine, to_rule
from fatiguekb.rules.method import Method
from fatiguekb.rules.pack_format import System
from fatiguekb.units.expressions import parse_unit

# A smaller step comes from coefficients rounded to three figures.
TOLERANCE = 0.005
_NEAR, _FAR = 1e-8, 1e-4
_MOST_CASES, _ENOUGH_RUNS, _ENOUGH_CROSSINGS = 200, 60, 25
# Each system rounds its limits to its own figures, as in 8 mm and 0.3 in.
LIMITS_DIFFER_BY = 0.06
_GRID = 24


class Step(NamedTuple):
    before: Outcome
    after: Outcome


class Search(NamedTuple):
    step: Step | None
    runs: int  # cases that gave a value on both sides of the joint, one at least by the joint's own rule
    crossings: int  # those in which the two came from different pieces


class Joint(NamedTuple):
    """A comparison that decides between `pieces`, and the quantity that is moved across it."""

    plan: Plan
    test: tree.Comparison
    pieces: Sequence[Plan]
    in_rule: bool  # a branch's, and so in the rule's units
    names: tuple[str, ...]  # every name it compares, also through `where`
    moved: str

    @property
    def fixed_at(self) -> tuple[str, float] | None:
        """The name and the number, in the rule's units, if the comparison is just that."""
        constants = self.plan.form.constants if self.in_rule else {}
        for one, other in ((self.test.left, self.test.right), (self.test.right, self.test.left)):
            if isinstance(one, tree.Name) and (limit := constant_value(other, constants)) is not None:
                return one.name, limit if self.in_rule else to_rule(self.plan, one.name, limit)
        return None

    def is_declared_by(self, plan: Plan, name: str, value: float | None) -> bool:
        if value is None:
            return name in self.names
        fixed = self.fixed_at
        if fixed is None or fixed[0] != name:
            return False
        return math.isclose(to_engine(self.plan, name, fixed[1]), to_engine(plan, name, value), rel_tol=1e-4)


def jump_faults(
    plan: Plan, rivals: Sequence[Plan], method: Method, system: System, is_whole: bool
) -> Iterator[PackFault]:
    """Finds undeclared and false jumps. `rivals` are the rules among which `when` decides, this one too."""
    if not plan.quantity.is_numeric:
        return  # a text always steps; its `jumps` only pair the limits of its SI and US forms
    place, joints = place_of(plan), list(_joints(plan, rivals))
    searches = [(joint, _search(joint, Bench(method, system, Draws(joint.pieces)))) for joint in joints]
    found = [(joint, search.step) for joint, search in searches if search.step]
    # A joint that no made-up case crosses, such as one at infinity, is given the benefit of the doubt.
    possible = [joint for joint, search in searches if search.step or not search.crossings]
    for name, value in _declarations(plan):
        if not any(joint.is_declared_by(plan, name, value) for joint in possible):
            at = "any joint" if value is None else amount(value, plan.unit_of(name))
            problem = f"`jumps` declares a jump at {at} of {name}, but the result does not step there"
            yield place.fault("jump", problem, "Check the limits of the branches, or remove it from `jumps`")
    reported: set[object] = set()
    for joint, step in found:
        sides = (step.before.plan, step.after.plan)
        if any(joint.is_declared_by(side, *declared) for side in sides for declared in _declarations(side)):
            continue
        # Inputs that follow from one another, like an S-N line and its ends, may be what makes the pieces meet.
        tied = Bench(method, system, Draws(joint.pieces), tied=True, is_whole=is_whole)
        tied_step, runs, _ = _search(joint, tied)
        if tied_step is None and (runs or tied.is_incomplete):
            continue
        where = joint.fixed_at or frozenset(map(written, tree.children(joint.test)))
        # Two rules meet at one joint, which is laid at the later of them.
        if where not in reported and plan is max(sides, key=joint.pieces.index):
            reported.add(where)
            yield _undeclared_jump(joint, tied_step or step)


def _declarations(plan: Plan) -> Iterator[tuple[str, float | None]]:
    return ((name, value) for name, values in plan.form.jumps.items() for value in values or (None,))


def _undeclared_jump(joint: Joint, step: Step) -> PackFault:
    plan, fixed = joint.plan, joint.fixed_at
    unit = plan.unit_of(plan.rule.provides)
    before, after = (amount(to_rule(plan, plan.rule.provides, side.value), unit) for side in step)
    if fixed:
        at, declaration = f"at {fixed[0]} = {amount(fixed[1], plan.unit_of(fixed[0]))}", f"{fixed[0]} = [{fixed[1]:g}]"
    else:
        at, declaration = f"where {written(joint.test.left)} = {written(joint.test.right)}", f"{joint.moved} = []"
    mend = f"Check the limit and the coefficients. If the source really steps there, add jumps = {{ {declaration} }}"
    return place_of(plan).fault("jump", f"The result jumps from {before} to {after} {at}", mend)


def _joints(plan: Plan, rivals: Sequence[Plan]) -> Iterator[Joint]:
    conditions = [(branch.when, True) for branch in plan.branches] if len(plan.branches) > 1 else []
    conditions += [(plan.rule.when, False)] if len(rivals) > 1 else []
    seen = set()
    for condition, in_rule in conditions:
        where = plan.form.where if in_rule else {}
        reads = {name: formula.names for name, formula in where.items()}
        nodes = list(tree.walk(condition.tree)) if condition else []
        for name in reachable(condition.names if condition else (), reads):
            nodes += tree.walk(where[name].tree) if name in where else ()
        for node in nodes:
            if isinstance(node, tree.Comparison) and (written(node), in_rule) not in seen:
                seen.add((written(node), in_rule))
                names = reachable(tree.names_in(node), reads)
                numbers = [name for name in names if name in plan.mentions and plan.quantities[name].is_numeric]
                numbers.sort(key=lambda name: plan.quantities[name].role != "input")
                if numbers:
                    yield Joint(plan, node, [plan] if in_rule else rivals, in_rule, tuple(names), numbers[0])


def _search(joint: Joint, bench: Bench) -> Search:
    runs = crossings = 0
    for _ in range(_MOST_CASES):
        bench.next_case()
        try:
            at = _position(joint, bench)
        except UnavailableError:
            continue
        if at is None:
            continue
        for sides in ((0, 1), (-1, 0)) if joint.test.operator in ("==", "!=") else ((-1, 1),):
            near = _across(joint, bench, at, sides, _NEAR)
            runs += near is not None and joint.plan in (near.before.plan, near.after.plan)
            if near is None or near.before[:2] == near.after[:2]:
                continue
            crossings += 1
            if not math.isclose(near.before.value, near.after.value, rel_tol=TOLERANCE):
                far = _across(joint, bench, at, sides, _FAR)
                if far and _stays_open(near, far) and not bench.is_refused():
                    return Search(near, runs, crossings)
        if crossings >= _ENOUGH_CROSSINGS or (bench.tied and runs >= _ENOUGH_RUNS):
            break
    return Search(None, runs, crossings)


def _across(joint: Joint, bench: Bench, at: float, sides: tuple[int, int], distance: float) -> Step | None:
    outcomes = []
    for side in sides:
        value = at + side * distance * (abs(at) or 1)
        bench.pin({joint.moved: value})
        outcome = bench.outcome(joint.pieces) if bench.is_possible(joint.moved, value) else None
        if outcome is None:
            return None
        outcomes.append(outcome)
    return Step(*outcomes)


def _stays_open(near: Step, far: Step) -> bool:
    """Whether the gap is a step. One that closes on the way to the joint is a steep slope or a pole."""
    values = (near.before.value, near.after.value)
    gaps = []
    for step in (near, far):
        pair = [step.before.value, step.after.value]
        if any(map(math.isinf, values)):
            pair = [scalars.OPERATIONS["/"](1.0, value) for value in pair]
        gaps.append(abs(pair[0] - pair[1]))
    return bool(gaps[0] >= 0.8 * gaps[1])


def _position(joint: Joint, bench: Bench) -> float | None:
    """The value of the moved quantity at which the two sides of the comparison meet."""
    plan, fixed = joint.plan, joint.fixed_at
    if fixed and fixed[0] == joint.moved:
        return to_engine(plan, *fixed) if math.isfinite(fixed[1]) else None
    difference = compile_tree(tree.Arithmetic("-", joint.test.left, joint.test.right), scalars.OPERATIONS)

    def excess(value: float) -> float:
        bench.pin({joint.moved: value})
        scope: Bench | Application | None = bench.start(plan, []) if joint.in_rule else bench
        if scope is None:
            raise UnavailableError
        return float(difference(scope))

    low, high = bench.draws.span(joint.moved)
    for ends in pairwise((high * 100, high, low, low / 100, -high)):
        (first, first_excess), (second, second_excess) = ((end, excess(end)) for end in ends)
        if first_excess * second_excess < 0:
            return _root(excess, first, first_excess, second, second_excess)
    return None


def _root(excess: Callable[[float], float], first: float, at_first: float, second: float, at_second: float) -> float:
    """Finds the zero between two ends: by one chord, which settles a linear comparison, or else by bisection."""
    middle = (first * at_second - second * at_first) / (at_second - at_first)
    if math.isfinite(middle) and excess(middle * (1 - 1e-10)) * excess(middle * (1 + 1e-10)) <= 0:
        return middle
    for _ in range(60):
        middle = math.copysign(math.sqrt(first * second), first) if first * second > 0 else (first + second) / 2
        if math.isclose(first, second, rel_tol=1e-10):
            break
        first, second = (middle, second) if excess(middle) * at_first > 0 else (first, middle)
    return middle


class Disagreement(NamedTuple):
    share: float
    si: Value
    us: Value
    case: Witness


def forms_faults(si: Plan, us: Plan, method: Method) -> Iterator[PackFault]:
    rule, place = si.rule, place_of(si)
    if not (rule.SI and rule.US):
        if rule.forms_differ_by:
            yield place.fault("forms", "It has forms_differ_by, but not both an SI and a US form", "Remove the key")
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
        yield place.fault("forms", problem, mend)
    elif rule.forms_differ_by and rule.forms_differ_by > 2 * worst.share + TOLERANCE:
        problem = f"forms_differ_by is {rule.forms_differ_by:g}, but the forms differ by only {100 * worst.share:.2g} %"
        mend = f"Write {_rounded_up(worst.share)}" if worst.share > TOLERANCE else "Remove it"
        yield place.fault("forms", problem, f"{mend}, so that it cannot hide a misprint")


def _rounded_up(share: float) -> str:
    figure = 10 ** (math.floor(math.log10(share)) - 1)
    return f"{math.ceil(share / figure) * figure:.2g}"


def _is_same_limit(plan: Plan, name: str, first: float, second: float) -> bool:
    """Whether two limits differ only by rounding. Temperatures are compared from absolute zero."""
    unit = parse_unit(plan.quantities[name].unit if name in plan.mentions else "")
    zero = float(unit.zero / unit.size)
    return math.isclose(first + zero, second + zero, rel_tol=LIMITS_DIFFER_BY)


def _unmatched(plan: Plan, other: Plan, system: str, other_system: str) -> Iterator[PackFault]:
    """Rows and limits that only this form has."""
    place = place_of(plan)
    if row_conditions(plan) != row_conditions(other):
        conditions = rule_condition(plan), rule_condition(other)
        witness = Puzzle(conditions, plan.quantities).solve([holds(conditions[0]), fails(conditions[1])])
        if witness is not None:
            problem = f"Only the {system} form has a row {in_words(witness, plan)}"
            yield place.fault("forms", problem, f"Add it to the {other_system} form")
    for limit in plan.form.ranges:
        alike = [one for one in other.form.ranges if (one.of, one.outside) == (limit.of, limit.outside)]
        theirs = [(side, to_engine(other, limit.of, at)) for one in alike for side, at in ends_of(one)]
        for side, end in ends_of(limit) if limit.of in plan.mentions else ():
            mine = to_engine(plan, limit.of, end)
            if not any(_is_same_limit(plan, limit.of, mine, at) for same, at in theirs if same == side):
                own = f"{'min' if side == '>=' else 'max'} = {amount(end, plan.unit_of(limit.of))} ({limit.outside})"
                problem = f"The {system} form has {own} for {limit.of}, and the {other_system} form has no limit"
                yield place.fault("forms", f"{problem} like it", "Check the ranges and units of both")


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
    for texts, sweep in product(_text_cases(si), sweeps):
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
