"""A shaft's segments, the lengths of one section that they make up, and where its items lie."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise

from fatiguekb.errors import Fault, InputError
from fatiguekb.shafts import SHAFT
from fatiguekb.shafts.items import AMENDMENTS, AT, BEARING, DIAMETER, LENGTH, LOAD, NOTCH, SEGMENT, Item
from fatiguekb.shafts.shaft_case import Shaft
from fatiguekb.shafts.shaft_data import Segment
from fatiguekb.units import format_quantity

FILLET, BORE_KEY, STEP_NAME = "fillet", "inner_diameter", "step_name"
# Sums of lengths, and lengths typed in other units, differ by less than this many millimetres.
_DIGITS, _HAIR = 9, 1e-6
# Rigid bearings any nearer than this share of the shaft would clamp it with forces that have no meaning.
_LEAST_SPAN = 1e-3


@dataclass(frozen=True)
class Run:
    """Neighbouring segments of one section. The step at its right end is that of `last`."""

    first: Item
    last: Item
    start: float
    end: float
    diameter: float
    bore: float


class Geometry:
    """Refuses a shaft that could not be made, or that does not stand on its bearings."""

    def __init__(self, shaft: Shaft) -> None:
        self.shaft = shaft
        self.scale = shaft.whole.size("diameter_scale")
        items = shaft.items[SEGMENT]
        if not items:
            mend = 'List them from the left: segment = [{ length = "40 mm", diameter = "30 mm" }]'
            raise InputError(shaft.fault(f"{SHAFT}.{SEGMENT}", "The shaft has no segment", mend))
        self.edges = [round(x, _DIGITS) for x in accumulate((item.size(LENGTH) for item in items), initial=0.0)]
        self.length = self.edges[-1]
        self.segments = [
            Segment(one.key, a, b, self.scale * one.size(DIAMETER), self.scale * one.size(BORE_KEY), one.size(FILLET))
            for one, (a, b) in zip(items, pairwise(self.edges), strict=True)
        ]
        self.runs = list(self._runs())
        self._starts = [run.start for run in self.runs]
        if faults := [*self._segment_faults(), *self._step_faults(), *self._place_faults(), *self._bearing_faults()]:
            raise InputError(faults)

    def at(self, item: Item) -> float:
        return min(max(round(item.size(AT), _DIGITS), 0.0), self.length)

    def run_at(self, x: float) -> Run:
        """The run at a point. At a step it is the thinner one."""
        sides = (self.runs[max(find(self._starts, x) - 1, 0)] for find in (bisect_left, bisect_right))
        return min(sides, key=lambda run: (run.diameter, -run.bore))

    @cached_property
    def steps(self) -> list[tuple[Run, Run]]:
        """The runs left and right of each change of the outer diameter."""
        return [(left, right) for left, right in pairwise(self.runs) if not math.isclose(left.diameter, right.diameter)]

    def shown(self, length: float) -> str:
        return format_quantity(length, "mm", self.shaft.case.units, 6)

    def _runs(self) -> Iterator[Run]:
        run = None
        for item, one in zip(self.shaft.items[SEGMENT], self.segments, strict=True):
            is_alike = run and math.isclose(run.diameter, one.diameter) and math.isclose(run.bore, one.inner_diameter)
            if run and is_alike and _own(run.first) == _own(item):
                run = Run(run.first, item, run.start, one.end, run.diameter, run.bore)
                continue
            if run:
                yield run
            run = Run(item, item, one.start, one.end, one.diameter, one.inner_diameter)
        if run:
            yield run

    def _segment_faults(self) -> Iterator[Fault]:
        stepped = {left.last for left, _ in self.steps}
        for item, one in zip(self.shaft.items[SEGMENT], self.segments, strict=True):
            if one.inner_diameter >= one.diameter * (1 - 1e-9):
                problem = f"The bore, {self.shown(one.inner_diameter)}, leaves no wall in {self.shown(one.diameter)}"
                yield item.fault(BORE_KEY, problem, "Make it smaller than the diameter")
            if one.end == one.start:
                yield item.fault(LENGTH, "The segment is too short to count", "Remove it, or check its unit")
            for key in () if item in stepped else filter(item.typed.__contains__, (STEP_NAME, *AMENDMENTS)):
                mend = "Move it to the segment left of the step" + ", or into plain = { ... }" * (key != STEP_NAME)
                yield item.fault(key, "This is for the step at the segment's right end, and there is none", mend)

    def _step_faults(self) -> Iterator[Fault]:
        for left, right in self.steps:
            item, small = left.last, min(left, right, key=lambda run: run.diameter)
            fillet, room = item.size(FILLET), min(run.end - run.start for run in (left, small))
            if not fillet:
                problem = f"The step at {self.shown(left.end)} has no fillet"
                yield item.fault(FILLET, problem, 'Add its radius to the segment left of it, like fillet = "1 mm"')
            elif fillet > room + _HAIR:
                problem = f"The fillet, {self.shown(fillet)}, is longer than its segment of {self.shown(room)}"
                yield item.fault(FILLET, problem, "Make the radius smaller, or the segment longer")
            large = right if small is left else left
            if small.diameter <= large.bore < large.diameter:
                problem = f"The bore is as large as the next segment, so the shaft parts at {self.shown(left.end)}"
                yield (large.last if large is left else large.first).fault(BORE_KEY, problem, "Make the bore smaller")

    def _place_faults(self) -> Iterator[Fault]:
        whole = f"the shaft, which runs from 0 to {self.shown(self.length)}"
        for item in self.shaft.placed:
            at, half = item.size(AT), item.size(LENGTH) / 2
            if not -_HAIR <= at <= self.length + _HAIR:
                mend = "Measure it from the left end, and check the segments' lengths"
                yield item.fault(AT, f"{self.shown(at)} is off {whole}", mend)
            elif item.table == LOAD and not half - _HAIR <= at <= self.length - half + _HAIR:
                yield item.fault(LENGTH, f"The load reaches off {whole}", "`at` is the middle of its length")
            elif item.table == NOTCH and half > self.length:
                yield item.fault(LENGTH, f"The notch is longer than {whole}", "Check its unit")

    def _bearing_faults(self) -> Iterator[Fault]:
        bearings = sorted(self.shaft.items[BEARING], key=lambda item: item.size(AT))
        if len(bearings) < 2:
            problem = f"A shaft needs at least two bearings, and this has {'one' if bearings else 'none'}"
            yield self.shaft.fault(f"{SHAFT}.{BEARING}", problem, 'Add each, like { name = "B", at = "280 mm" }')
        for first, second in pairwise(bearings):
            if second.size(AT) - first.size(AT) < _LEAST_SPAN * self.length:
                mend = "Move one, or state a pair as one bearing at its middle"
                yield second.fault(AT, f"This bearing is at the same place as {first.name}", mend)


def _own(segment: Item) -> tuple[object, ...]:
    """What a segment states for its plain length."""
    return segment.text("name"), {key: raw for key, raw in segment.extras.items() if key not in AMENDMENTS}
