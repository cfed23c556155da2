"""The verdict in one sentence, read off the rule that gave it."""

from collections.abc import Iterator

from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.evaluation.notices import in_sentence
from fatiguekb.evaluation.working import keys_to_state
from fatiguekb.reports.headline import holds, said, shown_limit, shown_value
from fatiguekb.rules.declarations import VERDICT, Requirement, requirements, safe_ratio


def verdict_sentence(calculation: Calculation) -> str:
    """Which requirement governs, with its value and limit, and what was not checked."""
    if calculation.verdict == "none":
        reasons = said(calculation, calculation.case.method.declarations.words.no_verdict)
        return f"No verdict: {reasons[0] if reasons else 'the case sets no requirement that can be checked'}."
    clauses = list(_reasons(calculation))
    if calculation.verdict == "pass" and (count := len(calculation.open_warnings)):
        clauses.append("1 warning is open" if count == 1 else f"{count} warnings are open")
    return f"{calculation.verdict.upper()}: {'; '.join(clauses) or 'as the case states'}."


def _reasons(calculation: Calculation) -> Iterator[str]:
    application, values = calculation.steps[VERDICT].application, calculation.values
    if application is None:
        return
    compared = list(requirements(application.plan.branches))
    known = [one for one in compared if one.name in values and (one.limit in values or type(one.limit) is float)]

    def title(name: str) -> str:
        return in_sentence(calculation.case.method.quantities[name].title.partition(",")[0])

    def ratio(one: Requirement) -> float:
        limit = values[one.limit] if isinstance(one.limit, str) else one.limit
        return safe_ratio(float(values[one.name]), float(limit), one.safe)

    def figures(one: Requirement) -> str:
        kind = "a required" if one.safe == "higher" else "a limit of"
        return f"{shown_value(calculation, one.name)} against {kind} {shown_limit(calculation, one.limit)}"

    failed = [one for one in known if calculation.verdict == "fail" and ratio(one) <= 1]
    failed = [one for one in failed if holds(calculation, one.branch.when)]
    if calculation.verdict == "pass" and (tested := [one for one in known if one.name in application]):
        nearest = min(tested, key=ratio)
        yield f"the {title(nearest.name)} governs, {figures(nearest)}"
    elif application.branch.label and all(one.branch is not application.branch for one in failed):
        yield application.branch.label
    for one in failed:
        is_alone = sum(other.branch is one.branch for other in compared) == 1
        yield f"{(is_alone and one.branch.label) or f'the {title(one.name)} fails'}, {figures(one)}"
    for name in dict.fromkeys(one.name for one in compared):
        if missing := calculation.not_computed.get(name):
            yield f"the {title(name)} was not checked, for want of {keys_to_state(calculation.evaluation, missing)}"
