"""The amplitude and mean of load cycles, from whichever of their parts are stated. Any two fix the rest."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from fatiguekb.evaluation.rows import Floats

RATIO = "ratio"
# Each part as a sum of so many amplitudes and so many means.
_SUMS = {"amplitude": (1, 0), "range": (2, 0), "mean": (0, 1), "max": (1, 1), "min": (-1, 1)}
PARTS = (*_SUMS, RATIO)
# Tables hold rounded numbers: R = 0.33 stands for a third.
_ROUNDING = 0.01


@dataclass(frozen=True)
class SolvedCycles:
    """The amplitude and mean of each row: NaN where its parts do not fix them."""

    amplitude: Floats
    mean: Floats
    disagreeing: NDArray[np.bool_]  # rows with a part to which the others give another value


def solve_cycles(parts: Mapping[str, Floats]) -> SolvedCycles:
    """Solve each row from the parts that it states; the others are NaN. An infinite ratio means a maximum of zero."""
    size = len(next(iter(parts.values())))
    amplitude, mean = np.full(size, np.nan), np.full(size, np.nan)
    with np.errstate(all="ignore"):
        equations = {part: _equation(part, parts[part]) for part in PARTS if part in parts}
        # A rounded ratio says least, so it is the last resort.
        for pair in sorted(combinations(equations, 2), key=lambda pair: RATIO in pair):
            (a1, m1, total1), (a2, m2, total2) = (equations[part] for part in pair)
            if not np.isnan(amplitude).any():
                break
            determinant = np.asarray(a1 * m2 - a2 * m1, float)
            found = total1 * (m2 / determinant) - total2 * (m1 / determinant)
            level = total2 * (a1 / determinant) - total1 * (a2 / determinant)
            rows = np.isnan(amplitude) & np.isfinite(found) & np.isfinite(level)
            amplitude[rows], mean[rows] = found[rows] + 0.0, level[rows] + 0.0
        disagreeing = np.zeros(size, bool)
        for part, (a, m, total) in equations.items():
            scale = np.abs(a * amplitude) + np.abs(m * mean)
            if part in ("mean", RATIO):  # these may be near zero in a large cycle
                scale = np.maximum(scale, np.abs(amplitude) + np.abs(mean))
            disagreeing |= np.abs(a * amplitude + m * mean - total) > _ROUNDING * scale
    return SolvedCycles(amplitude, mean, disagreeing)


def _equation(part: str, values: Floats) -> tuple[Floats | int, Floats | int, Floats]:
    """A part as an equation: so many amplitudes plus so many means make this total."""
    if part != RATIO:
        return *_SUMS[part], values
    endless = np.isinf(values)
    return np.where(endless, 1, 1 + values), np.where(endless, 1, values - 1), np.zeros(len(values))
