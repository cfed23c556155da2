"""Takes every closed cycle out of a run of reversals.

Of four reversals a, b, c, d in a row, b-c is a cycle when c stops short of a and d reaches b. This is E1049's rule for
a range that does not hold the starting point, ties included. Taking one cycle out never spoils another, so they can
be taken in any order, and many at once, with the same result as reading the history point by point.

The rule is tested by comparing values, which is exact, whereas two different ranges can round to the same float.
A point's height is its value if it is a peak and minus its value if it is a valley, so that higher is always further.
"""

import itertools

import numpy as np

from fatiguekb.counting.cycles import WHOLE, CycleTable
from fatiguekb.counting.funnels import pair_funnels
from fatiguekb.counting.pairing import Pairing, pair_innermost, pair_one_by_one
from fatiguekb.counting.points import Flags, Floats, Points

# A block thinned to fewer points than this is better finished together with its neighbours.
THIN_POINTS = 8192
# Below this many points a Python loop is cheaper than the calls of more passes.
FEW_POINTS = 256
# With more points than this to each innermost cycle, closing whole funnels beats peeling them a cycle at a pass.
POINTS_PER_FUNNEL = 24
# The loop finishes what this many passes leave, so that no history takes more than linear time.
MOST_PASSES = 40


def thin_out(points: Points, table: CycleTable) -> Points:
    """Record the cycles that come cheaply, which in noise is nearly all, and return the other points."""
    while len(points) >= THIN_POINTS:
        innermost = _innermost(reaching(points))
        if len(points) > np.count_nonzero(innermost) * POINTS_PER_FUNNEL:
            break
        points = _record(points, pair_innermost(innermost), table)
    return points


def close_cycles(points: Points, table: CycleTable) -> Points:
    """Record all the closed cycles. In what is returned the ranges first grow or hold, and then only shrink."""
    for passes in itertools.count():
        reaches = reaching(points)
        innermost = _innermost(reaches)
        found = np.count_nonzero(innermost)
        if not found:
            break
        if len(points) < FEW_POINTS or passes >= MOST_PASSES:
            pairing = pair_one_by_one(_heights(points))
        elif len(points) > found * POINTS_PER_FUNNEL:
            pairing = pair_funnels(_heights(points), reaches)
        else:
            pairing = pair_innermost(innermost)
        points = _record(points, pairing, table)
    return points


def reaching(points: Points) -> Flags:
    """For each reversal but the last two: does the next of its kind go at least as far?"""
    values = points.values
    reaches = values[2:] >= values[:-2]
    if len(reaches):
        # Comparing every point both ways is quicker than striding through the floats.
        reaches[_valleys(values)] = (values[2:] <= values[:-2])[_valleys(values)]
    return reaches


def _innermost(reaches: Flags) -> Flags:
    return reaches[1:] > reaches[:-1]


def _record(points: Points, pairing: Pairing, table: CycleTable) -> Points:
    table.add(points.take(pairing.firsts), points.take(pairing.seconds), WHOLE)
    return points.take(pairing.left_open)


def _heights(points: Points) -> Floats:
    heights = points.values.copy()
    heights[_valleys(heights)] *= -1.0
    return heights


def _valleys(values: Floats) -> slice:
    return slice(int(values[0] > values[1]), None, 2)
