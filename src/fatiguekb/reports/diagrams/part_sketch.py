"""A dimensioned sketch of the part at its notch, with the loads. Each label has a place of its own on the sheet."""

from functools import partial
from typing import TYPE_CHECKING

from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.reports.diagrams.cross_section import draw_section
from fatiguekb.reports.diagrams.part import KEYSEATS, SHOULDERS, Part
from fatiguekb.reports.diagrams.pen import CENTRE_LINE, Pen, Point, arc
from fatiguekb.reports.diagrams.shown_values import Reading
from fatiguekb.reports.palette import RED
from fatiguekb.reports.section_blocks import Figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

# Inches on the sheet.
_SHEET = (6.5, 2.05)
_X, _Y, _HALF_LENGTH, _TALLEST, _NOTES = 2.15, 1.05, 0.9, 1.1, 1.83
_SECTION_X = 5.3
_LOADS = {"load.bending": "M bending", "load.axial": "F axial", "load.torsion": "T torsion"}


def sketch(calculation: Calculation) -> Figure | None:
    """The sketch, if the method declares one and the case states a size."""
    declared = calculation.case.method.declarations.diagram.sketch
    part = Part.of(Reading(calculation), declared) if declared else None
    if part is None:
        return None
    caption = "The part at the checked section A–A, to proportion."
    if not part.is_to_scale:
        caption = "The part at the checked section A–A. What is not dimensioned is schematic."
    if loads := [words for load, words in _LOADS.items() if load in part.names]:
        planes = " Bending acts in two planes." if "load.cross_bending" in part.names else ""
        caption += f" Loads: {', '.join(loads)}.{planes}"
    return Figure(caption, partial(_draw, part), _SHEET)


def _draw(part: Part, canvas: "Canvas") -> None:
    pen = Pen(canvas)
    scale = _TALLEST / max(part.outer, part.size(part.across), 1.5 * part.flank()[-1][0])
    _SideView(pen, part, scale).draw()
    for side in (-1, 1):
        _draw_loads(pen, part, side)
    draw_section(pen, part, scale, (_SECTION_X, _Y), _NOTES)


class _SideView:
    def __init__(self, pen: Pen, part: Part, scale: float) -> None:
        self.pen, self.part, self.scale = pen, part, scale
        self.end = _HALF_LENGTH / scale

    def at(self, x: float, y: float) -> Point:
        return _X + x * self.scale, _Y + y * self.scale

    def placed(self, points: list[Point]) -> list[Point]:
        return [self.at(*point) for point in points]

    def draw(self) -> None:
        pen, part, at, end = self.pen, self.part, self.at, self.end
        edge = self._upper_edge()
        pen.solid(self.placed([*edge, *((x, -y) for x, y in reversed(edge))]))
        self._inner_lines()
        tip = self._cut_out()
        pen.line([(_X - _HALF_LENGTH - 0.06, _Y), (_X + _HALF_LENGTH + 0.06, _Y)], style=CENTRE_LINE)
        foot = at(0, -part.outer / 2)[1] - 0.12
        pen.line([(_X, foot), (_X, at(0, part.outer / 2)[1] + 0.08)], style=CENTRE_LINE)
        pen.text((_X, foot - 0.1), "A–A")
        root, top = part.small / 2, part.outer / 2
        start = end if edge[-1][1] == root else 0
        pen.height(at(start, -root), at(start, root), _X + _HALF_LENGTH + 0.14, part.label(part.upright))
        if top > root and part.label(part.large):
            pen.height(at(-end, -top), at(-end, top), _X - _HALF_LENGTH - 0.14, part.label(part.large))
        if part.kind:
            sizes = part.label("notch.hole_diameter") if part.kind == "hole" else part.label("notch.radius")
            name = " ".join(part.kind.rsplit("-", 1)).capitalize()
            pen.leader((_X + 0.4, _NOTES), ", ".join(filter(None, (name, sizes))), at(*tip))

    def _upper_edge(self) -> list[Point]:
        part, end = self.part, self.end
        root, top, flank = part.small / 2, part.outer / 2, part.flank()
        if part.kind == "thread":
            teeth = [(end * step / 12, top if step % 2 else root) for step in range(-7, 13)]
            return [(-end, top), *teeth]
        left = [(-end, top), *((-x, y) for x, y in reversed(flank))]
        return [*left, (end, root)] if part.kind in SHOULDERS else [*left, *flank, (end, top)]

    def _inner_lines(self) -> None:
        """Edges that run round a turned part, a hidden bore, and flanges."""
        pen, part, end = self.pen, self.part, self.end
        x, y = part.flank()[-1]
        if part.is_round and part.kind != "thread" and x:
            for side in (-1,) if part.kind in SHOULDERS else (-1, 1):
                pen.line(self.placed([(side * x, -y), (side * x, y)]), 0.6)
        bore, flange = part.size("part.inner_diameter") / 2, part.size("part.flange_thickness")
        for side in (-1, 1):
            if bore:
                pen.line(self.placed([(-end, side * bore), (end, side * bore)]), 0.6, "--")
            if flange and not part.is_bent_weakly:
                level = side * (part.small / 2 - flange)
                pen.line(self.placed([(-end, level), (end, level)]), 0.6)

    def _cut_out(self) -> Point:
        """Draw a hole or keyseat. The result is where the notch's note points."""
        part = self.part
        if part.kind == "hole":
            radius = part.size("notch.hole_diameter", 0.2) / 2
            self.pen.solid(self.placed(arc((0, 0), radius, 0, 360)), "white")
            return arc((0, 0), radius, 60, 60)[0]
        if part.kind in KEYSEATS:
            top, depth, half = part.small / 2, part.keyseat_depth, self.end / 2
            run_out = half if part.kind == "sled-runner-keyseat" else depth / 4
            right = arc((half - run_out / 2, top), depth, -90, 0, run_out / depth)
            if part.kind == "keyseat":
                right = [(half, top - depth), (half, top)]
            self.pen.solid(self.placed([*((-x, y) for x, y in reversed(right)), *right]), "white")
            return half / 4, top - depth
        x, y = part.flank()[len(part.flank()) // 2] if part.kind in SHOULDERS else part.flank()[0]
        return -x, y


def _draw_loads(pen: Pen, part: Part, side: int) -> None:
    """The loads on one end, outwards from it."""
    x = _X + side * (_HALF_LENGTH + 0.42)
    if "load.bending" in part.names:
        sweep = (-42, 42) if side > 0 else (222, 138)
        pen.load(arc((x - side * 0.3, _Y), 0.42, *sweep))
        pen.text((x + side * 0.03, _Y + 0.4), "M", color=RED, style="italic")
        x += side * 0.22
    reach = 0.52
    if "load.torsion" in part.names:
        pen.line([(x, _Y), (x + side * 0.28, _Y)], style=CENTRE_LINE)
        sweep = (200, 520) if side > 0 else (340, 20)
        pen.load(arc((x + side * 0.14, _Y), 0.25, *sweep, squash=0.4))
        pen.text((x + side * 0.14, _Y + 0.4), "T", color=RED, style="italic")
    if "load.axial" in part.names:
        pen.load([(x + side * along, _Y) for along in (0, reach - 0.07, reach)])
        pen.text((x + side * (reach - 0.08), _Y + 0.15), "F", color=RED, style="italic")
