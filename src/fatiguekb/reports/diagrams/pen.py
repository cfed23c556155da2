"""Drawing-office lines on a sheet measured in inches."""

import math
from collections.abc import Sequence

from fatiguekb.reports.drawing.label_room import Point
from fatiguekb.reports.drawing.svg_sheet import INCH, Dashes, Label, Sheet
from fatiguekb.reports.section_blocks import INK, PALE, RED

CENTRE_LINE = (14, 3, 2, 3)
_HEAD = 0.07


def arc(centre: Point, radius: float, start: float, end: float, squash: float = 1) -> list[Point]:
    """Points from one angle to another, in degrees. `squash` narrows the circle to an ellipse."""
    steps = max(8, round(abs(end - start) / 7.5))
    angles = (math.radians(start + (end - start) * step / steps) for step in range(steps + 1))
    return [(centre[0] + squash * radius * math.cos(angle), centre[1] + radius * math.sin(angle)) for angle in angles]


def _placed(points: Sequence[Point]) -> list[Point]:
    return [(x * INCH, y * INCH) for x, y in points]


class Pen:
    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet

    def line(self, points: Sequence[Point], width: float = 0.4, style: Dashes = (), colour: str = INK) -> None:
        self.sheet.line(_placed(points), colour, width, style)

    def solid(self, points: Sequence[Point], fill: str = PALE, hatch: bool = False) -> None:
        self.sheet.shape(_placed(points), fill, INK, 0.9, hatched=hatch)

    def text(self, at: Point, words: str, up: float = 0.5, turned: bool = False) -> None:
        self.sheet.write(Label(_placed([at])[0], words, INK, up=up, turned=turned))

    def symbol(self, at: Point, letter: str) -> None:
        """The name of a load."""
        self.sheet.write(Label(_placed([at])[0], letter, RED, slanted=True))

    def head(self, tail: Point, tip: Point, colour: str = INK, size: float = _HEAD) -> None:
        angle = math.atan2(tip[1] - tail[1], tip[0] - tail[0])
        barbs = [(tip[0] - size * math.cos(angle + by), tip[1] - size * math.sin(angle + by)) for by in (-0.27, 0.27)]
        self.sheet.shape(_placed([tip, *barbs]), colour, layer=3)

    def load(self, points: Sequence[Point]) -> None:
        self.line(points[:-1], 1.1, colour=RED)
        self.head(points[-3], points[-1], RED, 1.5 * _HEAD)

    def leader(self, at: Point, words: str, tip: Point) -> None:
        """A note above the part, with an arrow to what it speaks of."""
        self.text(at, words, up=0)
        tail = (at[0], at[1] - 0.02)
        self.line([tail, tip])
        self.head(tail, tip)

    def height(self, one: Point, other: Point, x: float, words: str) -> None:
        """A vertical dimension at `x`, with its text on the side away from the part."""
        self._dimension([one, other], [(x, one[1]), (x, other[1])])
        self.text((x + math.copysign(0.11, x - one[0]), (one[1] + other[1]) / 2), words, turned=True)

    def width(self, one: Point, other: Point, y: float, words: str) -> None:
        self._dimension([one, other], [(one[0], y), (other[0], y)])
        self.text(((one[0] + other[0]) / 2, y - 0.11), words)

    def _dimension(self, features: list[Point], ends: list[Point]) -> None:
        self.line(ends)
        cramped = math.dist(*ends) < 2.5 * _HEAD
        for feature, end, opposite in zip(features, ends, reversed(ends), strict=True):
            past = 1 + 0.03 / math.dist(feature, end)
            self.line([feature, (feature[0] + past * (end[0] - feature[0]), feature[1] + past * (end[1] - feature[1]))])
            self.head((2 * end[0] - opposite[0], 2 * end[1] - opposite[1]) if cramped else opposite, end)
