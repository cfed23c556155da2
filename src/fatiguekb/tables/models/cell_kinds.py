"""The kinds of cell, under meshio's names and with their nodes in meshio's order."""

from dataclasses import dataclass

Ring = tuple[int, ...]


@dataclass(frozen=True)
class Shape:
    """The corners of a cell: those round each face, and the pairs between which a quadratic cell has its next nodes."""

    corners: int
    faces: tuple[Ring, ...]
    edges: tuple[Ring, ...]

    @property
    def is_solid(self) -> bool:
        return len(self.faces) > 1


def _shape(faces: str, edges: str) -> Shape:
    rings = [tuple(tuple(map(int, ring)) for ring in text.split()) for text in (faces, edges)]
    return Shape(int(max(edges)) + 1, *rings)


_SHAPES = {
    "line": _shape("", "01"),
    "triangle": _shape("012", "01 12 20"),
    "quad": _shape("0123", "01 12 23 30"),
    "tetra": _shape("021 013 123 203", "01 12 20 03 13 23"),
    "pyramid": _shape("0321 014 124 234 304", "01 12 23 30 04 14 24 34"),
    "wedge": _shape("021 345 0143 1254 2035", "01 12 20 34 45 53 03 14 25"),
    "hexahedron": _shape("0321 4567 0154 1265 2376 3047", "01 12 23 30 45 56 67 74 04 15 26 37"),
}
VTK_TYPES = {
    **{"vertex": 1, "line": 3, "triangle": 5, "polygon": 7, "pixel": 8, "quad": 9, "tetra": 10, "hexahedron": 12},
    **{"wedge": 13, "pyramid": 14, "line3": 21, "triangle6": 22, "quad8": 23, "tetra10": 24, "hexahedron20": 25},
    **{"wedge15": 26, "pyramid13": 27, "quad9": 28, "hexahedron27": 29, "wedge18": 32, "triangle7": 34, "line4": 35},
    **{"VTK_LAGRANGE_CURVE": 68, "VTK_LAGRANGE_TRIANGLE": 69, "VTK_LAGRANGE_QUADRILATERAL": 70},
    **{"VTK_LAGRANGE_TETRAHEDRON": 71, "VTK_LAGRANGE_HEXAHEDRON": 72, "VTK_LAGRANGE_WEDGE": 73},
}


def shape_name(kind: str) -> str:
    """The linear kind that has the same corners, or nothing."""
    return next((name for name in _SHAPES if kind.lower().removeprefix("vtk_lagrange_").startswith(name)), "")


def shape_of(kind: str) -> Shape | None:
    return _SHAPES.get(shape_name(kind))
