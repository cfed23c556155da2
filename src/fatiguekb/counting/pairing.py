"""The two plain ways to pair reversals into cycles: the innermost all at once, or everything one by one."""

from typing import NamedTuple

import numpy as np

from fatiguekb.counting.points import Flags, Floats, Indices


class Pairing(NamedTuple):
    """Indices into a run of reversals: the two points of each cycle, and the rest in order."""

    firsts: Indices
    seconds: Indices
    left_open: Indices


def pair_innermost(innermost: Flags) -> Pairing:
    """Pair points i + 1 and i + 2 wherever `innermost[i]` says so. No two such cycles share a point."""
    closed = np.zeros(len(innermost) + 3, np.bool_)
    closed[1:-2] = innermost
    firsts = closed.nonzero()[0]
    closed[2:-1] |= innermost
    return Pairing(firsts, firsts + 1, (~closed).nonzero()[0])


def pair_one_by_one(heights: Floats) -> Pairing:
    """Pair reversals on a stack: slow for each point, but done in one sweep whatever the signal."""
    height = heights.tolist()
    firsts: list[int] = []
    seconds: list[int] = []
    stack: list[int] = []
    for index, reached in enumerate(height):
        while len(stack) >= 3 and reached >= height[stack[-2]] and height[stack[-1]] < height[stack[-3]]:
            seconds.append(stack.pop())
            firsts.append(stack.pop())
        stack.append(index)
    return Pairing(np.array(firsts, np.int64), np.array(seconds, np.int64), np.array(stack, np.int64))
