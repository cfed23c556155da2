"""A plot on a sheet. The names of its curves stand in a key beside it, where no line can run into them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from fatiguekb.reports.drawing.axis_ticks import Axis
from fatiguekb.reports.drawing.label_room import Area, Point, segments_of
from fatiguekb.reports.drawing.lettering import width_of, wrapped
from fatiguekb.reports.drawing.svg_sheet import Dashes, Label, Sheet
from fatiguekb.reports.section_blocks import GRID, INK

_MARGIN = 3
_KEY_SIZE, _KEY_GAP, _SAMPLE, _LEADING = 7.5, 10, 15, 1.2
_WIDEST_KEY = 0.42  # of the sheet


@dataclass(frozen=True)
class Series:
    """A line through its points or, with a `marker`, a mark at each, which is whole even on the plot's edge."""

    points: Sequence[Point]
    colour: str
    label: str = ""
    width: float = 1.4  # or the marker's size
    dashes: Dashes = ()
    marker: str = ""
    fill: str = ""
    layer: float = 2


@dataclass
class Plot:
    x: Axis
    y: Axis
    size: float = 8  # of its letters
    series: list[Series] = field(default_factory=list)
    frame: Area = field(default=Area(0, 0, 1, 1), init=False)  # known once it is drawn

    def add(self, *series: Series) -> None:
        self.series += series

    def at(self, x: float, y: float) -> Point:
        left, bottom, right, top = self.frame
        return left + (right - left) * self.x.share(x), bottom + (top - bottom) * self.y.share(y)

    def draw(self, sheet: Sheet, beside: float = 0) -> None:
        """Fill the sheet, but for the width `beside` at its right."""
        size, tick = self.size, self.size * 0.44
        named = [one for one in self.series if one.label]
        key = [(one, wrapped(one.label, _KEY_SIZE, _WIDEST_KEY * sheet.width)) for one in named]
        if key:
            beside = _KEY_GAP + _SAMPLE + 6 + max(width_of(line, _KEY_SIZE) for _, lines in key for line in lines)
        overhang = _widest(self.x, size) / 2
        left = _MARGIN + max(overhang, 1.5 * size * bool(self.y.title) + _widest(self.y, size) + 2 * tick)
        right = max(sheet.width - _MARGIN - max(beside, overhang), left + sheet.width / 8)
        self.frame = Area(
            left, _MARGIN + 2.4 * size + 1.6 * tick, right, sheet.height - _MARGIN - size / 2 * bool(self.y.ticks)
        )
        self._draw_axes(sheet, tick)
        for one in self.series:
            points = [self.at(*point) for point in one.points]
            for run in [points] if one.marker else self._inside(points):
                _draw_series(sheet, one, run)
        self._draw_key(sheet, key)

    def shade(self, sheet: Sheet, outline: Iterable[Point], colour: str) -> None:
        """Fill an outline of many points behind the grid, as far as it lies on the plot."""
        left, bottom, right, top = self.frame
        places = (self.at(*point) for point in outline)
        sheet.shape([(min(max(x, left), right), min(max(y, bottom), top)) for x, y in places], colour, layer=0)

    def bar(
        self, sheet: Sheet, ends: Point, y: float, depth: float, fill: str, edge: str = "", width: float = 0
    ) -> None:
        """A level bar. One with no fill is hatched."""
        corners = ((ends[0], -depth), (ends[1], -depth), (ends[1], depth), (ends[0], depth))
        sheet.shape([self.at(x, y + up / 2) for x, up in corners], fill or "none", edge, width, hatched=not fill)

    def _inside(self, points: list[Point]) -> Iterator[list[Point]]:
        run: list[Point] = []
        for start, end in filter(None, map(self.frame.grown(0.001).part_of, segments_of(points))):
            if run and run[-1] != start:
                yield run
                run = []
            run += [end] if run else [start, end]
        yield from [run] if run else []

    def _draw_axes(self, sheet: Sheet, tick: float) -> None:
        (left, bottom, right, top), size = self.frame, self.size
        across = [(self.at(value, self.y.start)[0], words) for value, words in self.x.ticks]
        upward = [(self.at(self.x.start, value)[1], words) for value, words in self.y.ticks]
        grid = [[(x, bottom), (x, top)] for x, _ in across if self.x.has_grid]
        for ends in grid + [[(left, y), (right, y)] for y, _ in upward if self.y.has_grid]:
            sheet.line(ends, GRID, 0.5, layer=0.5, faint=True)
        marks = [[(x, bottom), (x, bottom - tick)] for x, _ in across]
        marks += [[(left, y), (left - tick, y)] for y, _ in upward if self.y.has_grid]
        for ends in (*marks, [(left, top if upward else bottom), (left, bottom), (right, bottom)]):
            sheet.line(ends, INK, 0.6, layer=2.5)
        for x, words in _spaced(across, _widest(self.x, size) + 3):
            sheet.write(Label((x, bottom - 1.6 * tick), words, INK, size, up=1))
        for y, words in _spaced(upward, size + 1):
            sheet.write(Label((left - (2 if self.y.has_grid else 1) * tick, y), words, INK, size, along=1))
        middle = (left + right) / 2
        room = 2 * min(middle, sheet.width - middle) - 2
        sheet.write(Label((middle, _MARGIN), self.x.title, INK, _fitted(self.x.title, size, room), up=0))
        middle = (bottom + top) / 2
        fitted = _fitted(self.y.title, size, 2 * (sheet.height - middle) - 2)
        sheet.write(Label((_MARGIN, middle), self.y.title, INK, fitted, up=1, turned=True))

    def _draw_key(self, sheet: Sheet, key: list[tuple[Series, list[str]]]) -> None:
        left, y = self.frame.right + _KEY_GAP, self.frame.top
        rows = sum(_LEADING * len(lines) + 0.6 for _, lines in key)
        size = min(_KEY_SIZE, (y - _MARGIN) / (rows or 1))
        for one, lines in key:
            middle = y - size * _LEADING * len(lines) / 2
            places = [left + _SAMPLE / 2] if one.marker else [left, left + _SAMPLE]
            _draw_series(sheet, one, [(x, middle) for x in places])
            for line in lines:
                sheet.write(Label((left + _SAMPLE + 6, y - size * _LEADING / 2), line, INK, size, along=0))
                y -= size * _LEADING
            y -= 0.6 * size


def _draw_series(sheet: Sheet, series: Series, points: list[Point]) -> None:
    if not series.marker:
        sheet.line(points, series.colour, series.width, series.dashes, series.layer)
    for point in points if series.marker else ():
        sheet.marker(point, series.marker, series.width, series.colour, series.fill or series.colour, series.layer)


def _widest(axis: Axis, size: float) -> float:
    return max((width_of(words, size) for _, words in axis.ticks), default=0)


def _fitted(words: str, size: float, room: float) -> float:
    """The size of letters, or the smaller one at which the words fit."""
    return min(size, room / (width_of(words, 1) or 1))


def _spaced(ticks: list[tuple[float, str]], room: float) -> list[tuple[float, str]]:
    """Every tick, or every second or third, so that each has room for its label."""
    thinned = (ticks[::stride] for stride in range(1, len(ticks) + 1))
    return next((some for some in thinned if all(abs(b[0] - a[0]) >= room for a, b in pairwise(some))), [])
