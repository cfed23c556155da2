"""Running the Python model that a rule names."""

from typing import Any

import numpy as np

from fatiguekb.errors import BadValueError, Fault, InputError, blaming
from fatiguekb.evaluation.application import Application
from fatiguekb.formulas.compiler import UnavailableError
from fatiguekb.formulas.masks import MixedRowsError
from fatiguekb.plugins.hooks import Models
from fatiguekb.units import convert


def run_model(application: Application, models: Models, file: str) -> Any:
    """The model's answer in the rule's unit: a float, or an array where an input is one."""
    plan, evaluation = application.plan, application.evaluation
    name = plan.rule.model
    with blaming(file, f"rule {plan.entry.id}"):
        provided = models[name]
    inputs = {input_name: application[input_name] for input_name in plan.rule.inputs}
    rows = max((len(value) for value in inputs.values() if isinstance(value, np.ndarray)), default=1)
    try:
        with np.errstate(all="ignore"):
            if provided.model.takes_evaluation:
                evaluation.model_plan = plan
                answer = provided.model.function(evaluation)
                rows = max(rows, np.size(answer))
            else:
                answer = provided.model.function(**{key: _argument(value, rows) for key, value in inputs.items()})
        numbers = _in_unit(answer, plan.unit_of(plan.rule.provides), rows)
    except (InputError, MixedRowsError, UnavailableError):
        raise
    except (Exception, SystemExit) as error:
        cause = error.problem if isinstance(error, BadValueError) else f"{type(error).__name__}: {error}"
        problem = f"The model {name} of {provided.provider} failed: {cause}"
        mend = f"Tell its author, or state {plan.rule.provides} under [given]"
        raise InputError(Fault(file, f"rule {plan.entry.id}", problem, mend)) from None
    return float(numbers[0]) if numbers.size == 1 else numbers


def _argument(value: Any, rows: int) -> Any:
    # A copy, so that a model that works in place cannot change the trace.
    return value if isinstance(value, (str, bool)) else np.array(np.broadcast_to(value, rows), dtype=float)


def _in_unit(answer: Any, unit: str, rows: int) -> Any:
    if hasattr(answer, "magnitude") and hasattr(answer, "units"):
        typed_unit = f"{answer.units:~C}"
        try:
            answer = convert(np.asarray(answer.magnitude, dtype=float), typed_unit, unit)
        except BadValueError:
            raise BadValueError(f"it returned {typed_unit or 'no unit'} where {unit or 'no unit'} is needed") from None
    numbers = np.atleast_1d(np.asarray(answer))
    if numbers.dtype.kind not in "fiu" or numbers.shape not in ((1,), (rows,)):
        raise BadValueError(f"it did not return one number for each of its {rows} rows")
    return numbers.astype(float)
