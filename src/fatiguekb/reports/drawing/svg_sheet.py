"""A sheet of lines, shapes and labels that is written as SVG. It is measured in points, from its lower left corner."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from html import escape
from itertools import groupby, pairwise

from fatiguekb.reports.drawing.label_room import Area, Point, Segment, clear_shifts, segments_of
from fatiguekb.reports.drawing.lettering import ASCENT, FAMILIES, width_of

INCH = 72
# Dashes and gaps, in line widths.
Dashes = tuple[float, ...]
DASHED, DOTTED, DASH_DOT = (3.7, 1.6), (1, 1.65), (6.4, 1.6, 1, 1.6)
_HATCH_PITCH = 6
_CORNERS: dict[str, Sequence[Point]] = {
    "o": [(math.cos(step * math.pi / 12), math.sin(step * math.pi / 12)) for step in range(24)],
    "s": [(-1, -1), (1, -1), (1, 1), (-1, 1)],
    "D": [(0, -1.41), (1.41, 0), (0, 1.41), (-1.41, 0)],
    "^": [(-1, -1), (1, -1), (0, 1)],
    "v": [(-1, 1), (1, 1), (0, -1)],
    "<": [(1, -1), (1, 1), (-1, 0)],
    ">": [(-1, -1), (-1, 1), (1, 0)],
}
_ANCHORS = {0: "", 0.5: ' text-anchor="middle"', 1: ' text-anchor="end"'}


@dataclass(frozen=True)
class Label:
    """One line of text. `along` and `up` are the shares of its length and height that lie before and below `at`."""

    at: Point
    words: str
    colour: str
    size: float = 8
    along: float = 0.5
    up: float = 0.5
    turned: bool = False  # it reads upwards
    slanted: bool = False

    @property
    def area(self) -> Area:
        (x, y), length = self.at, width_of(self.words, self.size)
        start, foot = -self.along * length, -self.up * self.size
        if self.turned:
            return Area(x - foot - self.size, y + start, x - foot, y + start + length)
        return Area(x + start, y + foot, x + start + length, y + foot + self.size)


class Sheet:
    def __init__(self, inches: tuple[float, float]) -> None:
        self.width, self.height = inches[0] * INCH, inches[1] * INCH
        self.labels: list[Label] = []
        self.lines: list[Segment] = []  # what labels keep off
        self._shapes: list[tuple[float, str, str]] = []  # layer, attributes and outline

    def line(
        self,
        points: Sequence[Point],
        colour: str,
        width: float,
        dashes: Dashes = (),
        layer: float = 2,
        *,
        faint: bool = False,
    ) -> None:
        """Draw a line. A label may stand on a `faint` one, such as a grid's."""
        pattern = f' stroke-dasharray="{" ".join(_short(width * one) for one in dashes)}"' if dashes else ""
        self._shapes.append(
            (layer, f'fill="none" stroke="{colour}" stroke-width="{width:g}"{pattern}', self._path(points))
        )
        self.lines += [] if faint else segments_of(points)

    def shape(
        self,
        points: Sequence[Point],
        fill: str,
        edge: str = "",
        width: float = 0,
        layer: float = 1,
        *,
        hatched: bool = False,
    ) -> None:
        outline = f' stroke="{edge}" stroke-width="{width:g}"' if edge else ""
        self._shapes.append((layer, f'fill="{fill}"{outline}', f"{self._path(points)}z"))
        self.lines += segments_of([*points, points[0]]) if edge else []
        for ends in _hatching(points) if hatched else ():
            self.line(ends, edge, 0.5, layer=layer)

    def marker(self, at: Point, kind: str, size: float, colour: str, fill: str, layer: float = 5) -> None:
        self.shape([(at[0] + x * size / 2, at[1] + y * size / 2) for x, y in _CORNERS[kind]], fill, colour, 1, layer)

    def write(self, label: Label) -> None:
        if words := " ".join("".join(filter(str.isprintable, word)) for word in label.words.split()):
            self.labels.append(replace(label, words=words))

    def clear_labels(self) -> None:
        """Move each label that covers another or a line."""
        wanted = [(label.area, self.lines) for label in self.labels]
        shifts = clear_shifts(wanted, [], Area(0, 0, self.width, self.height))
        for number, (label, (x, y)) in enumerate(zip(self.labels, shifts, strict=True)):
            if x or y:
                self.labels[number] = replace(label, at=(label.at[0] + x, label.at[1] + y))

    def svg(self, caption: str) -> str:
        """An `<svg>` element. It has no ids, so any number of copies may stand in one page."""
        width, height = _short(self.width), _short(self.height)
        pieces = [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}pt" height="{height}pt" '
            f'viewBox="0 0 {width} {height}" role="img" stroke-linejoin="round" font-family="{FAMILIES}">',
            f"<title>{escape(''.join(filter(str.isprintable, caption)), quote=False)}</title>",
            f'<path fill="#fff" d="M0 0H{width}V{height}H0z"/>',
        ]
        for look, alike in groupby(sorted(self._shapes, key=lambda shape: shape[0]), lambda shape: shape[1]):
            outlines = [outline for _, _, outline in alike]
            pieces += (f'<path {look} d="{one}"/>' for one in (["".join(outlines)] if '"none"' in look else outlines))
        return "".join((*pieces, *map(self._text, self.labels), "</svg>"))

    def _path(self, points: Iterable[Point]) -> str:
        # Two points that are one on this machine may be a bit apart on another.
        return "M" + "L".join(
            point for point, _ in groupby(f"{_short(x)} {_short(self.height - y)}" for x, y in points)
        )

    def _text(self, label: Label) -> str:
        x, y, drop = label.at[0], self.height - label.at[1], (ASCENT - 1 + label.up) * label.size
        x, y = (x + drop, y) if label.turned else (x, y + drop)
        place = f'x="{_short(x)}" y="{_short(y)}"'
        if label.turned or label.slanted:
            place = f'transform="translate({_short(x)} {_short(y)}) {"rotate(-90)" if label.turned else "skewX(-11)"}"'
        look = f'font-size="{_short(label.size)}" fill="{label.colour}"{_ANCHORS[label.along]}'
        return f"<text {place} {look}>{escape(label.words, quote=False)}</text>"


@dataclass(frozen=True)
class OnSheet:
    """Stands for a figure's `draw`, where that fills a `Sheet` and not a matplotlib figure."""

    fill: Callable[[Sheet], object]

    def sheet(self, inches: tuple[float, float]) -> Sheet:
        sheet = Sheet(inches)
        self.fill(sheet)
        sheet.clear_labels()
        return sheet


def _short(number: float) -> str:
    """To a hundredth. The nudge keeps a round half, which layouts often give, from going by its last bit."""
    return f"{round(number + 1e-7, 2) + 0.0:g}"


def _hatching(outline: Sequence[Point]) -> Iterator[Segment]:
    """The lines at 45° that lie inside an outline."""
    edges, levels = list(pairwise([*outline, outline[0]])), [x - y for x, y in outline]
    for step in range(math.floor(min(levels) / _HATCH_PITCH), math.ceil(max(levels) / _HATCH_PITCH)):
        level = (step + 0.37) * _HATCH_PITCH  # off the round places, where corners lie
        cuts = sorted(
            x + (to_x - x) * (level - x + y) / (to_x - to_y - x + y)
            for (x, y), (to_x, to_y) in edges
            if (x - y < level) != (to_x - to_y < level)
        )
        yield from (
            ((one, one - level), (other, other - level)) for one, other in zip(cuts[::2], cuts[1::2], strict=True)
        )
