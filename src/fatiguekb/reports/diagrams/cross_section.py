"""The checked section, hatched, at the scale of the side view."""

import math

from fatiguekb.reports.diagrams.part import KEYSEATS, Part
from fatiguekb.reports.diagrams.pen import CENTRE_LINE, Pen, Point, arc

_HATCH = "////"


def draw_section(pen: Pen, part: Part, scale: float, centre: Point, notes: float) -> None:
    """Draw the section, if it has a width. `notes` is the height on the sheet at which notes stand."""
    x, y = centre
    half_width, half_height = scale * part.size(part.across) / 2, scale * part.small / 2
    if not half_width:
        return
    if part.is_round:
        _round(pen, part, scale, centre, notes)
    elif part.shape == "rectangle":
        gap = scale * part.size("notch.hole_diameter", 0.2) / 2 if part.kind == "hole" else 0
        pen.solid(_box(centre, half_width, half_height), hatch=_HATCH)
        if gap:
            pen.solid(_box(centre, half_width, gap), "white")
    else:
        _flanged(pen, part, scale, centre, notes)
    right, bottom = x + half_width, y - half_height
    if part.is_round:
        pen.line([(x - half_width - 0.07, y), (right + 0.07, y)], style=CENTRE_LINE)
        pen.line([(x, bottom - 0.07), (x, y + half_height + 0.07)], style=CENTRE_LINE)
        pen.height((x, bottom), (x, y + half_height), right + 0.18, part.label(part.upright))
    else:
        pen.height((right, bottom), (right, y + half_height), right + 0.18, part.label(part.upright))
        pen.width((x - half_width, bottom), (right, bottom), bottom - 0.13, part.label(part.across))
    pen.text((x, 0.09), "Section A–A")


def _box(centre: Point, half_width: float, half_height: float) -> list[Point]:
    corners = ((-1, -1), (1, -1), (1, 1), (-1, 1))
    return [(centre[0] + across * half_width, centre[1] + up * half_height) for across, up in corners]


def _round(pen: Pen, part: Part, scale: float, centre: Point, notes: float) -> None:
    (x, y), radius = centre, scale * part.small / 2
    outline = arc(centre, radius, 0, 360)
    if part.kind in KEYSEATS:
        half, floor = radius / 4, y + min(radius - scale * part.keyseat_depth, 0.96 * radius)
        lip = math.degrees(math.asin(half / radius))
        outline = [*arc(centre, radius, 90 + lip, 450 - lip), (x + half, floor), (x - half, floor)]
    pen.solid(outline, hatch=_HATCH)
    if part.kind == "hole":
        lip = math.degrees(math.asin(min(part.size("notch.hole_diameter", 0.2) / part.small, 1)))
        pen.solid([*arc(centre, radius, -lip, lip), *arc(centre, radius, 180 - lip, 180 + lip)], "white")
    if bore := scale * part.size("part.inner_diameter", 0.6 if part.shape == "tube" else 0) / 2:
        pen.solid(arc(centre, bore, 0, 360), "white")
        if words := part.label("part.inner_diameter"):
            pen.leader((x - 0.4, notes), words, arc(centre, bore, 120, 120)[0])


def _flanged(pen: Pen, part: Part, scale: float, centre: Point, notes: float) -> None:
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
        return centre[0] + scale * x, centre[1] + scale * y

    pen.solid([at(*point) for point in outline], hatch=_HATCH)
    web_tip = at(face, -inside / 3) if weak else at(face - web, inside / 3)
    flange_tip = at(tip, top - flange / 2) if weak else at(0.7 * tip, top)
    for key, offset, point in (("part.web_thickness", -0.6, web_tip), ("part.flange_thickness", 0.58, flange_tip)):
        if words := part.label(key):
            pen.leader((centre[0] + offset, notes), words, point)
