"""Which rules a record must hold for its calculation to be repeated exactly."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from fatiguekb.evaluation.application import FITTED_TO
from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.evaluation.plan import Plan, Plans
from fatiguekb.rules.declarations.terms import PLACEHOLDER
from fatiguekb.rules.method import Method, PackRule
from fatiguekb.rules.pack_format import StatedNotice, System

# These sections tell how the case was arrived at. They do not follow from it.
ROUTE_SECTIONS = ("solve", "batch")


class Reach(NamedTuple):
    """The quantities that an evaluation settled: by trying their rules, or without."""

    derived: frozenset[str]
    settled: frozenset[str]


def reach_of(calculation: Calculation) -> Reach | None:
    """None where other rows or trial points were evaluated too, since they may have taken any rule."""
    evaluation = calculation.evaluation
    if calculation.case.spectra or any(key not in ROUTE_SECTIONS for key in calculation.sections):
        return None
    derived = []
    for one in (evaluation, *evaluation.asides):
        for name, step in one.steps.items():
            if step.application is not None and step.application.plan.rule.model:
                return None
            if step.applies and name not in one.inputs:
                derived.append(name)
    return Reach(frozenset(derived), frozenset(evaluation.steps))


def rules_within(method: Method, system: System, reach: Reach | None) -> list[PackRule]:
    """In the method's order. A rule whose `when` failed stays: what it read is among the values."""
    names = set(method.candidates) if reach is None else reach.derived | _untraced(method, system, reach)
    wanted = {entry for name in names for entry in method.candidates.get(name, ())} | set(method.chosen.values())
    second_fits = [method.find_rule(entry.rule.compare.rule) for entry in wanted if entry.rule.compare]
    wanted.update(filter(None, second_fits))
    return [entry for entry in dict.fromkeys((*method.rules.values(), *method.chosen.values())) if entry in wanted]


def _untraced(method: Method, system: System, reach: Reach) -> set[str]:
    """What may be evaluated without leaving a step: for a refusing check, a result that broke, or a diagram."""
    plans = Plans.of(method, system)
    queue = [*method.results, *method.declarations.named]
    for check in method.checks.values():
        queue += (*check.when.names, *check.when.probed, *_shown_in([check]))
    names = _behind(queue, reach.settled, method, plans)
    # A curve is traced over many lives or stresses, which take other branches than the case's own.
    stated = reach.settled - reach.derived
    for name, over in method.declarations.diagram.traces():
        names |= _behind([name], (stated - {name}).union(over), method, plans)
    return names


def _behind(names: Iterable[str], known: frozenset[str], method: Method, plans: Plans) -> set[str]:
    """These quantities and all that their rules may read, as far as those that are known."""
    queue = list(names)
    found: set[str] = set()
    for name in queue:
        if name in method.quantities and name not in known and name not in found:
            found.add(name)
            if applies := method.quantities[name].applies:
                queue += (*applies.names, *applies.probed)
            queue += (read for plan in plans[name] for read in _may_read(plan))
    return found


def _may_read(plan: Plan) -> tuple[str, ...]:
    findings = (*plan.rule.findings, *filter(None, (branch.finding for branch in plan.branches)))
    return (*plan.mentions, FITTED_TO, *_shown_in(findings))


def _shown_in(findings: Iterable[StatedNotice]) -> Iterator[str]:
    for finding in findings:
        yield from PLACEHOLDER.findall(finding.message + finding.mend)
