"""The geometry that a sketch shows, in mm. What a case leaves open is drawn in a usual proportion, undimensioned."""

import math
from dataclasses import dataclass

from fatiguekb.reports.diagrams.pen import Point, arc
from fatiguekb.reports.diagrams.shown_values import Reading

SHOULDERS = ("shoulder", "sharp-shoulder", "rounded-shoulder")
KEYSEATS = ("keyseat", "sled-runner-keyseat")
_CUT_ALL_ROUND = (*SHOULDERS, "groove", "ring-groove", "thread", "notch")
_SYMBOLS = {
    "diameter": "d",
    "inner_diameter": "bore",
    "large_diameter": "D",
    "height": "h",
    "large_height": "H",
    "width": "w",
    "large_width": "W",
    "thickness": "t",
    "flange_thickness": "flange",
    "web_thickness": "web",
    "radius": "r",
    "notch_radius": "r",
    "hole_diameter": "diameter",
}


@dataclass(frozen=True)
class Part:
    reading: Reading
    shape: str
    kind: str  # "" if there is no notch, "notch" if the case does not say which
    upright: str  # the names of the dimensions in the plane of bending, across it, and beside the notch
    across: str
    large: str

    @classmethod
    def of(cls, reading: Reading) -> "Part | None":
        shape = reading.get("shape") or ("round" if reading.get("diameter") else "rectangle")
        kind = reading.get("kind") or ("notch" if reading.get("has_notch") else "")
        names = ("diameter", "diameter", "large_diameter")
        if shape not in ("round", "tube"):
            names = ("height", "width", "large_height")
        if reading.get("thickness"):
            names = ("width", "thickness", "large_width" if reading.get("large_width") else "large_height")
            if reading.get("has_bending") and reading.get("bends_through_thickness"):
                if kind:  # the side view would show the notch edge on
                    return None
                names = ("thickness", "width", "large_height")
        if shape in ("i-beam", "channel") and reading.get("bending_axis") == "weak":
            flanges = reading.get("flange_width")
            if flanges is not None and flanges != reading.get("height"):
                names = ("width", "height", "large_height")
        return cls(reading, shape, kind, *names) if reading.get(names[0]) else None

    def size(self, name: str, usual: float = 0.0) -> float:
        """A dimension, or that fraction of the section's depth."""
        return float(self.reading.get(name) or usual * self.reading.get(self.upright))

    def label(self, name: str) -> str:
        return f"{_SYMBOLS[name]} = {self.reading.text(name)}" if self.reading.values.get(name) else ""

    @property
    def is_round(self) -> bool:
        return self.upright == "diameter"

    @property
    def small(self) -> float:
        return self.size(self.upright)

    @property
    def outer(self) -> float:
        return max(self.size(self.large, 1.2), self.small) if self.kind in _CUT_ALL_ROUND else self.small

    @property
    def radius(self) -> float:
        return self.size("radius") or float(self.reading.values.get("notch_radius", 0.06 * self.small))

    @property
    def keyseat_depth(self) -> float:
        return min(self.small / 8, (self.small - self.size("inner_diameter")) / 4)

    @property
    def is_to_scale(self) -> bool:
        needs = {"": (), "hole": ("hole_diameter",), "shoulder": (self.large, "radius")}
        needs["groove"] = needs["shoulder"]
        return self.kind in needs and all(self.reading.get(name) for name in needs[self.kind])

    def flank(self) -> list[Point]:
        """The upper edge from the notch's root, at x = 0, out to the larger size."""
        root, top, radius = self.small / 2, self.outer / 2, self.radius
        if self.kind not in _CUT_ALL_ROUND or top == root:
            return [(0, root)]
        flat = 0.0
        if self.kind == "ring-groove":
            radius, flat = min(radius, (top - root) / 2), (top - root) / 2
        sweep = math.degrees(math.acos(max(1 - (top - root) / radius, 0)))
        points = arc((flat, root + radius), radius, -90, sweep - 90)
        return [(0, root), *points, (points[-1][0], top)]
