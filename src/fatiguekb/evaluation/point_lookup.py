"""The models by which rules read the points of a case's S-N curve.

Each gives one point's cycles if its rule provides cycles, and else its stress. A level stretch is passed over, so a
stress at that level has the shortest of its lives.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray

from fatiguekb.cases.curve_points import STRESS_UNIT
from fatiguekb.errors import BadValueError
from fatiguekb.evaluation.evaluation import Evaluation
from fatiguekb.evaluation.rows import Floats
from fatiguekb.formulas.scalars import just_below
from fatiguekb.units import convert

Positions = NDArray[np.intp] | int


def _point(choose: Callable[[Floats, Callable[[], Floats]], Positions], evaluation: Evaluation) -> Floats:
    points, plan = evaluation.case.points, evaluation.model_plan
    if points is None or plan is None:
        raise BadValueError("the case has no points")
    stresses = np.array(points.stresses)

    def asked() -> Floats:
        name = plan.rule.inputs[0]
        return np.asarray(convert(evaluation[name], plan.quantities[name].unit, STRESS_UNIT))

    if plan.quantity.type == "cycles":
        column = np.array(points.cycles)
    else:
        column = convert(stresses, STRESS_UNIT, plan.unit_of(plan.rule.provides))
    found: Floats = column.take(choose(stresses, asked))
    return found


def _above(stresses: Floats, asked: Callable[[], Floats]) -> Positions:
    """Where the falling stretch that holds each stress starts. Beyond the points it is the nearest stretch."""
    starts, stress = np.flatnonzero(stresses[:-1] > stresses[1:]), asked()
    ends = [just_below(end) for end in stresses[starts[:-1] + 1].tolist()]
    if len(ends) > 16:
        return starts.take(len(ends) - np.searchsorted(ends[::-1], stress, side="right"))
    # Counting is several times quicker than searching, for the few points of most curves.
    return starts.take(sum(((stress < end).astype(np.uint8) for end in ends), np.uint8(0)))


point_above = partial(_point, _above)
point_below = partial(_point, lambda stresses, asked: _above(stresses, asked) + 1)
first_point = partial(_point, lambda stresses, asked: 0)
last_point = partial(_point, lambda stresses, asked: -1)
