"""Which steps a report prints, in what order, and under which symbols."""

from collections.abc import Iterator
from typing import NamedTuple

from fatiguekb.evaluation.application import Application
from fatiguekb.evaluation.bypasses import behind
from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.evaluation.evaluation import Step
from fatiguekb.formulas import tree
from fatiguekb.reports.headline import reworded

_MOST_LOADS = 200


class OtherBranch(NamedTuple):
    load: str
    application: Application
    steps: dict[str, Step]


def other_branches(calculation: Calculation) -> Iterator[OtherBranch]:
    """Each such branch once, with the first listed load that takes it."""
    analysis = calculation.details.get("spectrum")
    if analysis is None or (analysis.cycle.life and analysis.cycle.life not in calculation.steps):
        return
    seen = {_taken(step.application) for step in calculation.steps.values() if step.application is not None}
    cycle = analysis.cycle
    # A life is always that of one load. An answer is so only where the load is taken as constant.
    wanted, alone = ([cycle.life], {}) if cycle.life else (cycle.kept, {cycle.flag: False})
    for row in analysis.listed[:_MOST_LOADS]:
        other = calculation.evaluation.what_if(row.loads | alone)
        for name in wanted:
            other.step(name)
        for step in other.steps.values():
            application = step.application
            if application is not None and isinstance(step.value, float) and _taken(application) not in seen:
                seen.add(_taken(application))
                formula = application.branch.formula
                if formula and not (application.plan.quantity.role == "link" and isinstance(formula.tree, tree.Name)):
                    yield OtherBranch(analysis.spectrum.place(row.start, row.end), application, other.steps)


def _taken(application: Application) -> tuple[str, int]:
    return application.plan.entry.id, application.plan.branches.index(application.branch)


def without_zeros(node: tree.Node, zeros: set[str]) -> tree.Node | None:
    """The formula less the terms that those names make zero. None if nothing is left."""
    match node:
        case tree.Name(name):
            return None if name in zeros else node
        case tree.Negative(operand):
            rest = without_zeros(operand, zeros)
            return rest and tree.Negative(rest)
        case tree.Call(function, arguments):
            kept = [without_zeros(argument, zeros) for argument in arguments]
            if function in ("abs", "sqrt") and kept == [None]:
                return None
            return tree.Call(function, tuple(new or old for new, old in zip(kept, arguments, strict=True)))
        case tree.Arithmetic(sign, left, right):
            first, second = without_zeros(left, zeros), without_zeros(right, zeros)
            if sign in "+-" and not (first and second):
                return first or (tree.Negative(second) if second and sign == "-" else second)
            if (sign == "*" and not (first and second)) or (sign == "/" and second and not first):
                return None
            if sign == "**" and not first and isinstance(right, tree.Number) and right.value > 0:
                return None
            return tree.Arithmetic(sign, first or left, second or right)
    return node


class Outline:
    def __init__(self, calculation: Calculation, prefix: str = "", first: int = 1) -> None:
        self.calculation = calculation
        self.quantities = calculation.case.method.quantities
        self.declarations = calculation.case.method.declarations
        self.for_comparison = self.declarations.study.for_comparison
        self.prefix = prefix
        self.spectrum_anchor = f"{prefix}analysis-spectrum"
        reached = behind((*calculation.needed, *self.for_comparison), calculation.steps)
        self.wanted = [name for name in calculation.steps if name in reached]
        self.aliases: dict[str, str] = {}
        self.absent: set[str] = set()  # in-between values that are zero because there is no such load
        self._find_aliases_and_zeros()
        self._find_repeats()
        self.other_branches = list(other_branches(calculation))
        self.groups = self._grouped([name for name in self.wanted if self._is_printed(name)])
        printed = (name for _, names in self.groups for name in names)
        self.numbers = {name: number for number, name in enumerate(printed, start=first)}

    def real(self, name: str) -> str:
        """The quantity that an alias stands for."""
        return self.aliases.get(name, name)

    def symbol(self, name: str) -> str:
        application = self.calculation.steps[name].application if name in self.calculation.steps else None
        own = application.plan.rule.symbol if application is not None else ""
        return own or self.quantities[name].symbol or name.replace("_", " ")

    def anchor(self, name: str) -> str:
        return f"{self.prefix}{'step' if name in self.numbers else 'input'}-{name}"

    def _find_aliases_and_zeros(self) -> None:
        steps, zeros = self.calculation.steps, set[str]()
        for name in self.wanted:
            application, quantity = steps[name].application, self.quantities[name]
            if application is None or application.branch.formula is None or not isinstance(steps[name].value, float):
                continue
            node, is_link = application.branch.formula.tree, quantity.role == "link"
            if node == tree.Number(0.0) or (steps[name].value == 0 and without_zeros(node, zeros) is None):
                zeros.add(name)
                if is_link or (name not in self.calculation.needed and name not in self.for_comparison):
                    self.absent.add(name)
            elif isinstance(node, tree.Name) and node.name in steps and node.name not in application.plan.locals:
                # A result that only renames its neighbour, like Sut when not hot, keeps its line but not its symbol.
                renames = quantity.group == self.quantities[node.name].group and quantity.headline is None
                if (is_link or renames) and steps[node.name].value == steps[name].value:
                    self.aliases[name] = self.real(node.name)

    def _find_repeats(self) -> None:
        """An in-between value that redoes another's line with the same numbers, as where Kfm is Kf, is that value."""
        steps, copied = self.calculation.steps, dict[str, str]()
        lines: dict[str, tuple[object, ...]] = {}
        for name in self.wanted:
            application = steps[name].application
            if application is None or application.branch.formula is None or application.plan.locals:
                continue
            node = application.branch.formula.tree
            if isinstance(node, tree.Name):
                copied[name] = copied.get(node.name, node.name)
            elif isinstance(node, tree.Arithmetic) and name not in self.absent:
                parts = (copied.get(p.name, p.name) if isinstance(p, tree.Name) else p[0] for p in tree.walk(node))
                lines[name] = (steps[name].value, self.quantities[name].unit, *parts)
        first: dict[tuple[object, ...], str] = {}
        for name in filter(lines.__contains__, self.quantities):
            original = first.setdefault(lines[name], name)
            if original != name and self.quantities[name].role == "link":
                self.aliases = {alias: original if real == name else real for alias, real in self.aliases.items()}
                self.aliases[name] = original

    def _is_printed(self, name: str) -> bool:
        step, quantity = self.calculation.steps[name], self.quantities[name]
        if name in self.absent:
            return False
        if quantity.role == "link":
            return isinstance(step.value, float) and name not in self.aliases
        if step.origin == "default":
            return quantity.role == "result"
        return step.origin in ("rule", "given")

    def _grouped(self, printed: list[str]) -> list[tuple[str, list[str]]]:
        """The steps in chapters: by group, then as declared, but never before a step's inputs."""
        declared = {name: place for place, name in enumerate(self.quantities)}
        chapters = {group: chapter.title for group, chapter in self.declarations.chapter.items()}
        order = (*chapters, *(quantity.group for quantity in self.quantities.values() if quantity.group), "")
        ranks = {group: rank for rank, group in enumerate(dict.fromkeys(order))}
        groups: dict[str, list[str]] = {}
        left = set(printed)

        def place(name: str, group: str) -> None:
            if name in left:
                left.remove(name)
                for read in self.calculation.inputs_of(self.calculation.steps[name]):
                    place(read, group)
                    place(self.real(read), group)
                groups.setdefault(group, []).append(name)

        for name in sorted(printed, key=lambda name: (ranks[self.quantities[name].group], declared[name])):
            place(name, self.quantities[name].group)
        titles = {group: chapters.get(group, group.capitalize() or "Other values") for group in groups}
        return [(reworded(self.calculation, titles[group]), names) for group, names in groups.items()]
