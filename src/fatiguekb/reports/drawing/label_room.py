"""Finding each label a place where it covers no other label and no curve. All lengths are in points."""

import math
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

Point = tuple[float, float]
Segment = tuple[Point, Point]

_GAP = 0.6
# A label further than this from its place would no longer be read with what it names.
_REACH, _STEP = 30, 1.5


class Area(NamedTuple):
    left: float
    bottom: float
    right: float
    top: float

    def moved(self, by: Point) -> "Area":
        return Area(self.left + by[0], self.bottom + by[1], self.right + by[0], self.top + by[1])

    def grown(self, by: float) -> "Area":
        return Area(self.left - by, self.bottom - by, self.right + by, self.top + by)

    def overlaps(self, other: "Area") -> bool:
        return (
            self.left < other.right and other.left < self.right and self.bottom < other.top and other.bottom < self.top
        )

    def holds(self, other: "Area") -> bool:
        return (
            self.left <= other.left
            and other.right <= self.right
            and self.bottom <= other.bottom <= other.top <= self.top
        )

    def part_of(self, segment: Segment) -> Segment | None:
        """What lies inside of a straight line."""
        (x, y), (to_x, to_y) = segment
        left, bottom, right, top = self
        if x < left > to_x or x > right < to_x or y < bottom > to_y or y > top < to_y:
            return None
        across, up, first, last = to_x - x, to_y - y, 0.0, 1.0
        for start, way, low, high in ((x, across, left, right), (y, up, bottom, top)):
            if way:
                one, other = (low - start) / way, (high - start) / way
                first, last = max(first, min(one, other)), min(last, max(one, other))
        if first > last:
            return None
        return (x + first * across, y + first * up), segment[1] if last == 1 else (x + last * across, y + last * up)


def segments_of(points: Iterable[Point]) -> list[Segment]:
    """The straight pieces of a curve. It has a gap at a point that is not finite."""
    return [(one, other) for one, other in pairwise(points) if math.isfinite(sum(one) + sum(other))]


def clear_shifts(labels: Sequence[tuple[Area, Sequence[Segment]]], fixed: Iterable[Area], sheet: Area) -> list[Point]:
    """How far to move each label, given with the lines that it must keep off, so that it is clear and on the sheet.

    Those that are clear stay. The others in turn take the nearest free place, or failing that the nearest that at
    least covers no label.
    """
    taken, shifts, crowded = list(fixed), [(0.0, 0.0)] * len(labels), []
    for number, (area, lines) in enumerate(labels):
        if sheet.holds(area) and _is_clear(area, taken, lines):
            taken.append(area)
        else:
            crowded.append(number)
    for number in crowded:
        area, lines = labels[number]
        around = area.grown(_REACH + _GAP)
        near, crossing = [one for one in taken if around.overlaps(one)], [one for one in lines if around.part_of(one)]
        free = (
            shift
            for avoided in (crossing, [])
            for shift in _shifts()
            if sheet.holds(there := area.moved(shift)) and _is_clear(there.grown(_GAP), near, avoided)
        )
        shifts[number] = next(free, (0.0, 0.0))
        taken.append(area.moved(shifts[number]))
    return shifts


def _is_clear(area: Area, others: Iterable[Area], lines: Iterable[Segment]) -> bool:
    return not any(map(area.overlaps, others)) and not any(map(area.part_of, lines))


@cache
def _shifts() -> list[Point]:
    """The moves to try, shortest first."""
    steps = range(-int(_REACH / _STEP), int(_REACH / _STEP) + 1)
    moves = sorted((x * x + y * y, -y, -x) for x in steps for y in steps)
    return [(-x * _STEP, -y * _STEP) for _, y, x in moves]
