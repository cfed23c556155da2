"""Drawing-office lines on a sheet measured in inches."""

import math
from collections.abc import Sequence
from typing import Any

from fatiguekb.reports.section_blocks import INK, PALE, RED, Canvas

Point = tuple[float, float]
CENTRE_LINE = (0, (14, 3, 2, 3))
_HEAD = 0.07


def arc(centre: Point, radius: float, start: float, end: float, squash: float = 1) -> list[Point]:
    """Points from one angle to another, in degrees. `squash` narrows the circle to an ellipse."""
    steps = max(8, round(abs(end - start) / 7.5))
    angles = (math.radians(start + (end - start) * step / steps) for step in range(steps + 1))
    return [(centre[0] + squash * radius * math.cos(angle), centre[1] + radius * math.sin(angle)) for angle in angles]


class Pen:
    def __init__(self, canvas: Canvas) -> None:
        canvas.set_layout_engine("none")
        width, height = canvas.get_size_inches()
        self.axes = canvas.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(0, height))
        self.axes.set_axis_off()

    def line(self, points: Sequence[Point], width: float = 0.4, style: Any = "-", colour: str = INK) -> None:
        self.axes.plot(*zip(*points, strict=True), color=colour, lw=width, ls=style, solid_capstyle="butt")

    def solid(self, points: Sequence[Point], fill: str = PALE, hatch: str = "") -> None:
        self.axes.fill(*zip(*points, strict=True), facecolor=fill, edgecolor=INK, lw=0.9, hatch=hatch)

    def text(self, at: Point, words: str, va: str = "center", **style: Any) -> None:
        self.axes.text(*at, words, ha="center", va=va, parse_math=False, **style)

    def head(self, tail: Point, tip: Point, colour: str = INK, size: float = _HEAD) -> None:
        angle = math.atan2(tip[1] - tail[1], tip[0] - tail[0])
        barbs = [(tip[0] - size * math.cos(angle + by), tip[1] - size * math.sin(angle + by)) for by in (-0.27, 0.27)]
        self.axes.fill(*zip(tip, *barbs, strict=True), color=colour, lw=0, zorder=3)

    def load(self, points: Sequence[Point]) -> None:
        self.line(points[:-1], 1.1, colour=RED)
        self.head(points[-3], points[-1], RED, 1.5 * _HEAD)

    def leader(self, at: Point, words: str, tip: Point) -> None:
        """A note above the part, with an arrow to what it speaks of."""
        self.text(at, words, va="bottom")
        tail = (at[0], at[1] - 0.02)
        self.line([tail, tip])
        self.head(tail, tip)

    def height(self, one: Point, other: Point, x: float, words: str) -> None:
        """A vertical dimension at `x`, with its text on the side away from the part."""
        self._dimension([one, other], [(x, one[1]), (x, other[1])])
        self.text((x + math.copysign(0.11, x - one[0]), (one[1] + other[1]) / 2), words, rotation=90)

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
