"""The values at which a search first looks."""

import math
from collections.abc import Iterable
from itertools import pairwise

from fatiguekb.rules.pack_format import Quantity

# (decades either side of the start, points to a decade): close together near the start, sparse far from it.
_RINGS = ((0.5, 30), (3, 6), (9, 1))
_EVEN_STEPS = 24


def first_values(
    quantity: Quantity, start: float, landmarks: Iterable[float], between: tuple[float, float] | None
) -> list[float]:
    """`landmarks` are the case's other values of the same kind: a valid window often lies between two of them."""
    lowest, highest = quantity.span
    low, high = between or (lowest, highest)
    marks = sorted({start, *landmarks})
    values = {low, high, *marks, *((first + second) / 2 for first, second in pairwise(marks))}
    ends = [(end, sign) for end, sign in ((lowest, 1), (highest, -1)) if math.isfinite(end)]
    for origin, sign in ends or [(0.0, 1), (0.0, -1)]:
        reach = abs(start - origin) or 1.0
        values.add(origin)
        for decades, density in _RINGS:
            count = round(decades * density)
            values.update(origin + sign * reach * 10 ** (step / density) for step in range(-count, count + 1))
    if math.isfinite(high - low):
        values.update(low + (high - low) * step / _EVEN_STEPS for step in range(_EVEN_STEPS))
    values -= {quantity.above, quantity.below}
    return sorted(value for value in values if low <= value <= high and math.isfinite(value))
