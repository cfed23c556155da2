"""The branches that only the other loads of a spectrum take, since its steps show the severest."""

from collections.abc import Iterator
from typing import NamedTuple

from fatiguekb.evaluation.application import Application
from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.evaluation.trace import Step
from fatiguekb.formulas import tree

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
