"""What a rule reads and when, and rules that depend on one another under conditions that can all hold at once."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

from fatiguekb import limits
from fatiguekb.evaluation.plan import Plan
from fatiguekb.formulas import Formula, tree
from fatiguekb.packtools.lint.logic import Goal, Puzzle, TangledError, Witness, fails, holds
from fatiguekb.packtools.lint.pack_faults import PackFault, Place, in_words, place_of
from fatiguekb.packtools.lint.propositions import branch_conditions, rule_condition, shared_terms
from fatiguekb.rules.declarations.terms import PLACEHOLDER
from fatiguekb.rules.method import Method, PackRule
from fatiguekb.rules.pack_format import StatedNotice

Guard = tuple[Goal, ...]
_MOST_PATHS = 5_000


class Edge(NamedTuple):
    """A quantity asks for `target` when the guard holds: through a rule, or with none through its `applies`."""

    target: str
    guard: Guard
    plan: Plan | None


class Dependencies:
    def __init__(self, method: Method, plans_of: Callable[[PackRule], list[Plan]], places: Mapping[str, Place]) -> None:
        self._method = method
        self._places = places
        usual = {name: chain(*map(plans_of, entries)) for name, entries in method.candidates.items()}
        self._edges = {name: self._edges_of(name, usual.get(name, ())) for name in method.quantities}
        self._readers: dict[str, set[str]] = {}
        for name, edges in self._edges.items():
            for edge in edges:
                self._readers.setdefault(edge.target, set()).add(name)

    def _edges_of(self, name: str, plans: Iterable[Plan]) -> list[Edge]:
        applies = self._method.quantities[name].applies
        # A stated value is taken as it is, and asks for nothing.
        guard: Guard = (fails(tree.Probe("stated", name)),)
        # Nor does a quantity that a check has refused. The case's other rules still run, to find all its faults.
        checks = (check for check in self._method.checks.values() if (check.level, check.quantity) == ("refuse", name))
        guard += tuple(Goal(check.when.tree, (False, None)) for check in checks)
        edges = [Edge(*read, None) for read in reads_of(applies.tree, guard)] if applies else []
        guard += (holds(applies.tree),) if applies else ()
        edges += [Edge(target, guard + when, plan) for plan in plans for target, when in rule_reads(plan)]
        return [edge for edge in edges if edge.target in self._method.quantities]

    def faults(self) -> Iterator[PackFault]:
        done: set[str] = set()
        for name in self._edges:
            if name not in done and (found := self._cycle(name, done, {})):
                yield self._fault(*found)
                done.update(edge.target for edge in found[0])
            done.add(name)
        yield from self._too_deep()

    def _too_deep(self) -> Iterator[PackFault]:
        """Peels off, layer by layer, the quantities that need no others. A ring is never peeled."""
        waiting = {name: {edge.target for edge in edges} for name, edges in self._edges.items()}
        for _ in range(limits.RULE_CHAIN_DEPTH + 1):
            free = {name for name, needs in waiting.items() if not needs}
            waiting = {name: needs - free for name, needs in waiting.items() if needs}
        if name := next((name for name, needs in waiting.items() if not needs), None):
            problem = f"Its rules depend on one another more than {limits.RULE_CHAIN_DEPTH} deep"
            yield self._places[name].fault("cycle", problem, "Join some of the steps")

    def faults_when_chosen(self, chosen: Sequence[Plan]) -> Iterator[PackFault]:
        """Finds the cycles with a selectable rule, and those it brings, in place of the usual ones."""
        own = {plan.rule.provides: self._edges_of(plan.rule.provides, [plan]) for plan in chosen}
        for name in own:
            if found := self._cycle(name, set(), own):
                yield self._fault(*found, blamed=chosen[0])
                return

    def _cycle(self, start: str, done: set[str], chosen: dict[str, list[Edge]]) -> tuple[list[Edge], Witness] | None:
        """The shortest cycle through `start`, with the `chosen` edges in place of the usual ones."""
        edges = self._edges | chosen
        returning = set(reachable([start, *chosen], self._readers)) - done
        paths = [[edge] for edge in edges[start] if edge.target in returning]
        for path in paths:
            goals = [goal for edge in path for goal in edge.guard]
            witness = Puzzle((goal.condition for goal in goals), self._method.quantities).solve(goals)
            if witness is None:
                continue
            if path[-1].target == start:
                return path, witness
            if len(paths) > _MOST_PATHS:
                raise TangledError
            ahead = returning - {edge.target for edge in path}
            paths += [[*path, edge] for edge in edges[path[-1].target] if edge.target in ahead]
        return None

    def _fault(self, cycle: list[Edge], witness: Witness, blamed: Plan | None = None) -> PackFault:
        packs, plans = [pack.name for pack in self._method.packs], [edge.plan for edge in cycle if edge.plan]
        blamed = blamed or max(plans, key=lambda plan: packs.index(plan.entry.pack.name), default=None)
        names = [edge.target for edge in cycle]
        turn = names.index(blamed.rule.provides) if blamed and blamed.rule.provides in names else 0
        problem = f"The rules depend on one another: {' -> '.join([*names[turn:], *names[: turn + 1]])}"
        mend = "Work one of them out from something else, or give the rules conditions that exclude each other"
        if blamed is None:
            return self._places[names[0]].fault("cycle", problem, mend)
        witness = {name: value for name, value in witness.items() if value or not name.startswith("stated(")}
        case = f", {in_words(witness, blamed)}" if witness else ""
        through = ", ".join(dict.fromkeys(plan.entry.id for plan in plans))
        return place_of(blamed).fault("cycle", f"{problem} (through {through}){case}", mend)


def reachable(names: Iterable[str], links: Mapping[str, Iterable[str]]) -> list[str]:
    """These names and all that their links lead to, the nearest first."""
    found = list(dict.fromkeys(names))
    for name in found:
        found += (linked for linked in links.get(name, ()) if linked not in found)
    return found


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
