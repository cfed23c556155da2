"""A dimensioned sketch of the part at its notch, with the loads. Each label has a place of its own on the sheet."""

import math
from dataclasses import dataclass
from functools import partial

from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.reports.diagrams.pen import CENTRE_LINE, Pen, arc
from fatiguekb.reports.diagrams.shown_values import Reading
from fatiguekb.reports.drawing.label_room import Point
from fatiguekb.reports.drawing.svg_sheet import DASHED, OnSheet, Sheet
from fatiguekb.reports.section_blocks import Figure
from fatiguekb.rules.declarations.charts import Sketch

SHOULDERS = ("shoulder", "sharp-shoulder", "rounded-shoulder")
KEYSEATS = ("keyseat", "sled-runner-keyseat")
_CUT_ALL_ROUND = (*SHOULDERS, "groove", "ring-groove", "v-notch", "thread", "notch")
# The dimensions, by their keys in a case.
_SYMBOLS = {
    "part.diameter": "d",
    "part.inner_diameter": "bore",
    "part.height": "h",
    "part.width": "w",
    "part.thickness": "t",
    "part.flange_thickness": "flange",
    "part.web_thickness": "web",
    "notch.large_diameter": "D",
    "notch.large_height": "H",
    "notch.large_width": "W",
    "notch.radius": "r",
    "notch.hole_diameter": "diameter",
}
# Inches on the sheet.
_SHEET = (6.5, 2.05)
_X, _Y, _HALF_LENGTH, _TALLEST, _NOTES = 2.15, 1.05, 0.9, 1.1, 1.83
_SECTION = (5.3, _Y)
_LOADS = {"load.bending": "M bending", "load.axial": "F axial", "load.torsion": "T torsion"}


@dataclass(frozen=True)
class Part:
    reading: Reading
    names: dict[str, str]  # by a case's key, the quantity that has its value
    shape: str
    kind: str  # "" if there is no notch, "notch" if the case does not say which
    upright: str  # the keys of the dimensions in the plane of bending, across it, and beside the notch
    across: str
    large: str
    root_radius: float | None  # what the rules took, where the case states none

    @classmethod
    def of(cls, reading: Reading, sketch: Sketch) -> "Part | None":
        """The part, or None if the case states no size or the side view would show its notch edge on."""
        values = reading.values
        names = {key: name for key, names in reading.method.keyed.items() for name in names if values.get(name)}
        case = {key: str(values[name]) for key, name in names.items()}
        shape = case.get("part.shape", "round" if "part.diameter" in case else "rectangle")
        kind = case.get("notch.kind", "notch" if "notch" in case else "")
        keys = ("part.diameter", "part.diameter", "notch.large_diameter")
        if shape not in ("round", "tube"):
            keys = ("part.height", "part.width", "notch.large_height")
        if "part.thickness" in case:
            large = "notch.large_width" if "notch.large_width" in case else "notch.large_height"
            keys = ("part.width", "part.thickness", large)
            if sketch.bent_flatwise and reading.holds(sketch.bent_flatwise):
                if kind:
                    return None
                keys = ("part.thickness", "part.width", "notch.large_height")
        if sketch.width_upright and reading.holds(sketch.width_upright):
            keys = ("part.width", "part.height", "notch.large_height")
        radius = values.get(sketch.root_radius or "")
        part = cls(reading, names, shape, kind, *keys, radius if isinstance(radius, float) else None)
        return part if keys[0] in case else None

    def size(self, key: str, usual: float = 0.0) -> float:
        """A dimension, or that fraction of the section's depth."""
        return float(self.reading[self.names[key]]) if key in self.names else usual * self.small

    def label(self, key: str) -> str:
        return f"{_SYMBOLS[key]} = {self.reading.text(self.names[key])}" if key in self.names else ""

    @property
    def is_bent_weakly(self) -> bool:
        return self.reading.values.get(self.names.get("part.bending_axis", "")) == "weak"

    @property
    def is_round(self) -> bool:
        return self.upright == "part.diameter"

    @property
    def small(self) -> float:
        return self.size(self.upright)

    @property
    def outer(self) -> float:
        return max(self.size(self.large, 1.2), self.small) if self.kind in _CUT_ALL_ROUND else self.small

    @property
    def radius(self) -> float:
        return self.size("notch.radius") or self.root_radius or 0.06 * self.small

    @property
    def keyseat_depth(self) -> float:
        return min(self.small / 8, (self.small - self.size("part.inner_diameter")) / 4)

    @property
    def is_to_scale(self) -> bool:
        needs = {"": (), "hole": ("notch.hole_diameter",), "shoulder": (self.large, "notch.radius")}
        needs["groove"] = needs["shoulder"]
        return self.kind in needs and all(key in self.names for key in needs[self.kind])

    def flank(self) -> list[Point]:
        """The upper edge from the notch's root, at x = 0, out to the larger size."""
        root, top, radius = self.small / 2, self.outer / 2, self.radius
        if self.kind not in _CUT_ALL_ROUND or top == root:
            return [(0, root)]
        if self.kind == "v-notch":
            return [(0, root), (0.6 * (top - root), top)]
        flat = 0.0
        if self.kind == "ring-groove":
            radius, flat = min(radius, (top - root) / 2), (top - root) / 2
        sweep = math.degrees(math.acos(max(1 - (top - root) / radius, 0)))
        points = arc((flat, root + radius), radius, -90, sweep - 90)
        return [(0, root), *points, (points[-1][0], top)]


def sketch(calculation: Calculation) -> Figure | None:
    """The sketch, if the method declares one and the case states a size."""
    declared = calculation.case.method.declarations.diagram.sketch
    part = Part.of(Reading(calculation), declared) if declared else None
    if part is None:
        return None
    caption = "The part at the checked section A–A"
    caption += ", to proportion." if part.is_to_scale else ". What is not dimensioned is schematic."
    if loads := [words for load, words in _LOADS.items() if load in part.names]:
        planes = " Bending acts in two planes." if "load.cross_bending" in part.names else ""
        caption += f" Loads: {', '.join(loads)}.{planes}"
    return Figure(caption, OnSheet(partial(_draw, part)), _SHEET)


def _draw(part: Part, sheet: Sheet) -> None:
    pen = Pen(sheet)
    scale = _TALLEST / max(part.outer, part.size(part.across), 1.5 * part.flank()[-1][0])
    _SideView(pen, part, scale).draw()
    for side in (-1, 1):
        _draw_loads(pen, part, side)
    _draw_section(pen, part, scale)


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
                pen.line(self.placed([(-end, side * bore), (end, side * bore)]), 0.6, DASHED)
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
            right = [(half, top - depth), (half, top)]
            if part.kind == "sled-runner-keyseat":
                right = arc((half / 2, top), depth, -90, 0, half / depth)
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
        pen.symbol((x + side * 0.03, _Y + 0.4), "M")
        x += side * 0.22
    reach = 0.52
    if "load.torsion" in part.names:
        pen.line([(x, _Y), (x + side * 0.28, _Y)], style=CENTRE_LINE)
        sweep = (200, 520) if side > 0 else (340, 20)
        pen.load(arc((x + side * 0.14, _Y), 0.25, *sweep, squash=0.4))
        pen.symbol((x + side * 0.14, _Y + 0.4), "T")
    if "load.axial" in part.names:
        pen.load([(x + side * along, _Y) for along in (0, reach - 0.07, reach)])
        pen.symbol((x + side * (reach - 0.08), _Y + 0.15), "F")


def _draw_section(pen: Pen, part: Part, scale: float) -> None:
    """Draw the section, if it has a width."""
    x, y = _SECTION
    half_width, half_height = scale * part.size(part.across) / 2, scale * part.small / 2
    if not half_width:
        return
    if part.is_round:
        _round(pen, part, scale)
    elif part.shape == "rectangle":
        pen.solid(_box(half_width, half_height), hatch=True)
        if part.kind == "hole":
            pen.solid(_box(half_width, scale * part.size("notch.hole_diameter", 0.2) / 2), "white")
    else:
        _flanged(pen, part, scale)
    right, bottom = x + half_width, y - half_height
    if part.is_round:
        pen.line([(x - half_width - 0.07, y), (right + 0.07, y)], style=CENTRE_LINE)
        pen.line([(x, bottom - 0.07), (x, y + half_height + 0.07)], style=CENTRE_LINE)
        pen.height((x, bottom), (x, y + half_height), right + 0.18, part.label(part.upright))
    else:
        pen.height((right, bottom), (right, y + half_height), right + 0.18, part.label(part.upright))
        pen.width((x - half_width, bottom), (right, bottom), bottom - 0.13, part.label(part.across))
    pen.text((x, 0.09), "Section A–A")


def _box(half_width: float, half_height: float) -> list[Point]:
    corners = ((-1, -1), (1, -1), (1, 1), (-1, 1))
    return [(_SECTION[0] + across * half_width, _SECTION[1] + up * half_height) for across, up in corners]


def _round(pen: Pen, part: Part, scale: float) -> None:
    (x, y), radius = _SECTION, scale * part.small / 2
    outline = arc(_SECTION, radius, 0, 360)
    if part.kind in KEYSEATS:
        half, floor = radius / 4, y + min(radius - scale * part.keyseat_depth, 0.96 * radius)
        lip = math.degrees(math.asin(half / radius))
        outline = [*arc(_SECTION, radius, 90 + lip, 450 - lip), (x + half, floor), (x - half, floor)]
    pen.solid(outline, hatch=True)
    if part.kind == "hole":
        lip = math.degrees(math.asin(min(part.size("notch.hole_diameter", 0.2) / part.small, 1)))
        pen.solid([*arc(_SECTION, radius, -lip, lip), *arc(_SECTION, radius, 180 - lip, 180 + lip)], "white")
    if bore := scale * part.size("part.inner_diameter", 0.6 if part.shape == "tube" else 0) / 2:
        pen.solid(arc(_SECTION, bore, 0, 360), "white")
        if words := part.label("part.inner_diameter"):
            pen.leader((x - 0.4, _NOTES), words, arc(_SECTION, bore, 120, 120)[0])


def _flanged(pen: Pen, part: Part, scale: float) -> None:
    """Draw an I-beam or channel with the web upright, then turn it if it is bent about its weak axis."""
    weak = part.is_bent_weakly
    depth, breadth = part.small, part.size(part.across)
    if weak:
        depth, breadth = breadth, depth
    flange, web = part.size("part.flange_thickness") or depth / 10, part.size("part.web_thickness") or breadth / 10
    tip, top, inside = breadth / 2, depth / 2, depth / 2 - flange
    face = web / 2 if part.shape == "i-beam" else web - tip
    outline = [(tip, top), (tip, inside), (face, inside), (face, -inside), (tip, -inside), (tip, -top)]
    outline += [(-x, -y) for x, y in outline] if part.shape == "i-beam" else [(-tip, -top), (-tip, top)]

    def at(x: float, y: float) -> Point:
        x, y = (y, x) if weak else (x, y)
        return _SECTION[0] + scale * x, _SECTION[1] + scale * y

    pen.solid([at(*point) for point in outline], hatch=True)
    web_tip = at(face, -inside / 3) if weak else at(face - web, inside / 3)
    flange_tip = at(tip, top - flange / 2) if weak else at(0.7 * tip, top)
    for key, offset, point in (("part.web_thickness", -0.6, web_tip), ("part.flange_thickness", 0.58, flange_tip)):
        if words := part.label(key):
            pen.leader((_SECTION[0] + offset, _NOTES), words, point)
