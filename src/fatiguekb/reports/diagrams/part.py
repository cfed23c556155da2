"""The geometry that a sketch shows, in mm. What a case leaves open is drawn in a usual proportion, undimensioned."""

import math
from dataclasses import dataclass

from fatiguekb.reports.diagrams.pen import Point, arc
from fatiguekb.reports.diagrams.shown_values import Reading
from fatiguekb.rules.declarations.charts import Sketch

SHOULDERS = ("shoulder", "sharp-shoulder", "rounded-shoulder")
KEYSEATS = ("keyseat", "sled-runner-keyseat")
_CUT_ALL_ROUND = (*SHOULDERS, "groove", "ring-groove", "thread", "notch")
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
        flat = 0.0
        if self.kind == "ring-groove":
            radius, flat = min(radius, (top - root) / 2), (top - root) / 2
        sweep = math.degrees(math.acos(max(1 - (top - root) / radius, 0)))
        points = arc((flat, root + radius), radius, -90, sweep - 90)
        return [(0, root), *points, (points[-1][0], top)]
