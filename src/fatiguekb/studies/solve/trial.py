"""One value tried: what the search needs to know of the calculation there."""

import re

from fatiguekb.errors import Fault, InputError
from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.evaluation.notices import out_of_range
from fatiguekb.evaluation.trace import RangeCheck
from fatiguekb.evaluation.working import keys_to_state
from fatiguekb.studies.solve.root_search import Trial
from fatiguekb.studies.solve.study import Study, refusal_words
from fatiguekb.studies.solve.target import Target

FURTHEST_EXTRAPOLATION = 10
_NUMBERS = re.compile(r"[-+0-9.e]*[0-9]|inf")


def try_value(study: Study, target: Target, x: float, guarded: bool) -> Trial:
    """If `guarded`, a value that extrapolates a rule very far counts as refused."""
    try:
        calculation = study.calculate_at(x)
    except InputError as error:
        # A copy without the traceback, which would keep the whole calculation alive.
        return Trial(x, None, path=_NUMBERS.sub("", refusal_words(error)), refusal=InputError(error.faults))
    value = calculation.values.get(target.name)
    if not isinstance(value, float):
        return Trial(x, None, refusal=_not_computed(calculation, target))
    applied = [step.application for name, step in calculation.steps.items() if name in calculation.needed]
    rules = [application for application in applied if application is not None]
    outside = ""
    for rule, check in [(one, found) for one in rules for found in one.range_checks if found.outside]:
        outside = f"{out_of_range(rule.plan, check.range, check.value).words(study.case.units)[0]}."
        if guarded and _is_far(check):
            return Trial(x, None, path="far", refusal=InputError(Fault(study.case.file, study.variable.key, outside)))
    path = frozenset((rule.plan.entry.id, id(rule.branch)) for rule in rules)
    return Trial(x, value, target.is_met(value), path, outside)


def _is_far(check: RangeCheck) -> bool:
    low, high = check.range.min or 0, check.range.max or 0
    too_low, too_high = 0 < check.value * FURTHEST_EXTRAPOLATION < low, 0 < high * FURTHEST_EXTRAPOLATION < check.value
    return check.range.outside == "warn" and bool(too_low or too_high)


def _not_computed(calculation: Calculation, target: Target) -> InputError:
    missing = calculation.not_computed.get(target.name, ())
    keys = keys_to_state(calculation.evaluation, missing)
    mend = f"Add {keys}" if keys else "Choose a result that `fatiguekb run` shows for this case"
    return InputError(Fault(calculation.case.file, "--target", f"The case gives no {target.name}", mend))
