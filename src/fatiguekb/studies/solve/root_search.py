"""Finding every place where a result crosses its target.

The rules jump, stay flat and refuse whole regions, so nothing here assumes a smooth function: the search only ever
halves an interval whose two ends differ in some way.
"""

import math
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from itertools import pairwise

from fatiguekb.errors import InputError
from fatiguekb.rules.pack_format import Quantity

_EXACT = 1e-13
_EXACT_IF_COSTLY, _COARSER_IF_COSTLY = 1e-8, 1e-3
_EDGE = 1e-10
_RANGE_EDGE = 1e-6
_HIDDEN_WINDOW = 1e-4
_MOST_HALVINGS = 60
_MOST_TRIALS = 4000
_PEAK_ROUNDS = 12
# Rule joints are traced where the result is within this share of the target. No step in a rule is so large.
_NEAR = 0.3
# (decades either side of the start, points to a decade): close together near the start, sparse far from it.
_RINGS = ((0.5, 30), (3, 6), (9, 1))
_RINGS_IF_COSTLY = ((0.5, 14), (1, 4), (3, 1))
_EVEN_STEPS, _EVEN_STEPS_IF_COSTLY = 24, 8


@dataclass(frozen=True)
class Trial:
    x: float
    value: float | None  # None where the case is refused or has no such result
    met: bool = False
    path: Hashable = None  # the rules and branches taken, or the kind of refusal
    outside: str = ""  # in words, a rule that was extrapolated or clamped
    refusal: InputError | None = None

    @property
    def in_range(self) -> bool:
        return not self.outside


@dataclass(frozen=True)
class Crossing:
    """Two neighbouring trials, as close as floats allow."""

    met: Trial
    missed: Trial


def search(
    attempt: Callable[[float], Trial], values: Iterable[float], target: float, is_costly: bool = False
) -> list[Trial]:
    """Every trial made, in order of the input. If they are costly, it stops at the crossings that it sees at once."""
    trials = _Trials(attempt, values)
    if is_costly:
        trials.halve(_crosses, _EXACT_IF_COSTLY, must_finish=True)
        if crossings(trials.made):
            return trials.made
    coarser = _COARSER_IF_COSTLY if is_costly else 0.0
    # Between two refusals of different kinds there may be a window that the first values stepped over.
    trials.halve(
        lambda a, b: a.value is None and b.value is None and a.path != b.path, max(_HIDDEN_WINDOW, 100 * coarser)
    )
    if all(trial.value is None for trial in trials.made):
        return trials.made
    trials.halve(lambda a, b: (a.value is None) != (b.value is None), max(_EDGE, coarser))
    trials.halve(lambda a, b: None not in (a.value, b.value) and a.in_range != b.in_range, max(_RANGE_EDGE, coarser))
    # A step in a rule can make three crossings where the first values show one, or two where they show none.
    trials.halve(lambda a, b: a.path != b.path and _near(a, b, target), _EDGE)
    for _ in range(_PEAK_ROUNDS):
        if crossings(trials.made) or not trials.look_around(closest(trials.made, target)):
            break
    trials.halve(_crosses, _EXACT, must_finish=True)
    return trials.made


def crossings(trials: list[Trial]) -> list[Crossing]:
    return [Crossing(a, b) if a.met else Crossing(b, a) for a, b in pairwise(trials) if _crosses(a, b)]


def closest(trials: list[Trial], target: float) -> Trial:
    def distance(trial: Trial) -> tuple[float, bool]:
        assert trial.value is not None
        gap = -trial.value if math.isinf(target) else abs(trial.value - target)
        return gap, not trial.in_range

    return min((trial for trial in trials if trial.value is not None), key=distance)


def _crosses(a: Trial, b: Trial) -> bool:
    return a.value is not None and b.value is not None and a.met != b.met


def _near(a: Trial, b: Trial, target: float) -> bool:
    if a.value is None or b.value is None:
        return False
    return a.met != b.met or any(math.isclose(value, target, rel_tol=_NEAR) for value in (a.value, b.value))


class _Trials:
    def __init__(self, attempt: Callable[[float], Trial], values: Iterable[float]) -> None:
        self.attempt = attempt
        self.made = [attempt(value) for value in values]

    def halve(self, differ: Callable[[Trial, Trial], bool], tolerance: float, must_finish: bool = False) -> None:
        added: list[Trial] = []
        intervals = [(a, b, 0) for a, b in pairwise(self.made)]
        while intervals and (must_finish or len(self.made) + len(added) < _MOST_TRIALS):
            a, b, depth = intervals.pop()
            if depth < _MOST_HALVINGS and differ(a, b) and not math.isclose(a.x, b.x, rel_tol=tolerance):
                added.append(middle := self.attempt((a.x + b.x) / 2))
                intervals += [(a, middle, depth + 1), (middle, b, depth + 1)]
        self.made = sorted(self.made + added, key=lambda trial: trial.x)

    def look_around(self, best: Trial) -> bool:
        """Try either side of the best trial, in case a peak that reaches the target lies next to it."""
        place = self.made.index(best)
        sides = [side for side in self.made[max(place - 1, 0) : place + 2] if side.value not in (None, best.value)]
        added = [self.attempt((side.x + best.x) / 2) for side in sides]
        self.made = sorted(self.made + added, key=lambda trial: trial.x)
        return bool(added)


def first_values(
    quantity: Quantity,
    start: float,
    landmarks: Iterable[float],
    between: tuple[float, float] | None,
    is_costly: bool = False,
) -> list[float]:
    """Where a search first looks. A valid window often lies between two `landmarks`, the case's values of that kind."""
    lowest, highest = quantity.span
    low, high = between or (lowest, highest)
    marks = sorted({start, *landmarks})
    values = {low, high, *marks, *((first + second) / 2 for first, second in pairwise(marks))}
    ends = [(end, sign) for end, sign in ((lowest, 1), (highest, -1)) if math.isfinite(end)]
    for origin, sign in ends or [(0.0, 1), (0.0, -1)]:
        reach = abs(start - origin) or 1.0
        values.add(origin)
        for decades, density in _RINGS_IF_COSTLY if is_costly else _RINGS:
            count = round(decades * density)
            values.update(origin + sign * reach * 10 ** (step / density) for step in range(-count, count + 1))
    if math.isfinite(high - low):
        steps = _EVEN_STEPS_IF_COSTLY if is_costly else _EVEN_STEPS
        values.update(low + (high - low) * step / steps for step in range(steps))
    values -= {quantity.above, quantity.below}
    return sorted(value for value in values if low <= value <= high and math.isfinite(value))
