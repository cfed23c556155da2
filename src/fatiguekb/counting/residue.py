"""The reversals still open: all that a count has to remember."""

from collections.abc import Iterable

import numpy as np

from fatiguekb.counting.closing import close_cycles, reaching, thin_out
from fatiguekb.counting.cycles import HALF, WHOLE, CycleTable
from fatiguekb.counting.points import Points, PointStack, gathered, join

# Reversals thinned at once: enough to spread the cost of a numpy call, few enough to stay in the processor's cache.
BLOCK_POINTS = 49_152
# Reversals taken in at once. Funnels take many numpy calls to close, so they gain from long runs.
INTAKE_POINTS = 262_144


class Residue:
    """E1049's stack, whose ranges shrink from the starting point on.

    Points that the starting point has moved past are half cycles at once, unless the history repeats: then they wait
    for its end to come round.
    """

    def __init__(self, repeating: bool) -> None:
        self._repeating = repeating
        self._stack = PointStack()
        self._passed = PointStack()

    def __len__(self) -> int:
        return len(self._passed) + len(self._stack)

    def extend(self, runs: Iterable[Points], table: CycleTable) -> None:
        """Take in the next runs of reversals, and record the cycles that they complete."""
        thinned = (thin_out(block, table) for block in gathered(runs, BLOCK_POINTS))
        for reversals in gathered(thinned, INTAKE_POINTS):
            self._take_in(reversals, table)

    def drain(self) -> Points:
        """Give up all the open reversals, in order."""
        stack = self._stack.pop(len(self._stack))
        return join((self._passed.pop(len(self._passed)), stack)) if self._passed else stack

    def _take_in(self, reversals: Points, table: CycleTable) -> None:
        points = close_cycles(reversals, table)
        # Dig into the stack only as far as the new points reach, or a long ring-down would cost quadratic time.
        depth = len(points) + 2
        while self._stack:
            points = close_cycles(join((self._stack.pop(depth), points)), table)
            if not reaching(join((self._stack.top(2), points[:3]))).any():
                break
            depth = min(2 * depth, INTAKE_POINTS)
        if not self._stack:
            points = self._move_start(points, table)
        self._stack.push(points)

    def _move_start(self, points: Points, table: CycleTable) -> Points:
        passed = int(np.count_nonzero(reaching(points)))
        if passed and self._repeating:
            self._passed.push(_close_repeats(join((self._passed.pop(2), points[:passed])), table))
        elif passed:
            table.add(points[:passed], points[1 : passed + 1], HALF)
        return points[passed:]


def _close_repeats(points: Points, table: CycleTable) -> Points:
    """Among ranges that never shrink, a return to the same value is a whole cycle of a repeating history.

    Closing those now keeps the residue of a constant-amplitude history small.
    """
    returns = (points.values[2:] == points.values[:-2]).nonzero()[0]
    if not len(returns):
        return points
    # Returns in a row overlap, so take every other one from the start of each row.
    row_heads = np.append(0, (np.diff(returns) > 1).nonzero()[0] + 1)
    row_starts = np.repeat(returns[row_heads], np.diff(row_heads, append=len(returns)))
    firsts = returns.compress((returns - row_starts) & 1 == 0) + 1
    table.add(points.take(firsts), points.take(firsts + 1), WHOLE)
    still_open = np.ones(len(points), np.bool_)
    still_open[firsts] = still_open[firsts + 1] = False
    return points.take(still_open.nonzero()[0])
