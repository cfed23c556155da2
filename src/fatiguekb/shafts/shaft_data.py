"""What a calculated shaft gives as plain data. Units: mm, N, N*m, rad, Hz, kg."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Segment:
    """`fillet` is the radius of the step at its right end, or 0. `key` is like `shaft.segment.2`."""

    key: str
    start: float
    end: float
    diameter: float
    inner_diameter: float
    fillet: float


@dataclass(frozen=True)
class Mark:
    """An item on the drawing. `item` is `bearing`, `gear`, `pulley`, `load`, `notch` or `station`.

    `diameter` is the pitch diameter of a gear or pulley, the root of a groove, and else the shaft's own there.
    """

    key: str
    item: str
    name: str
    kind: str
    at: float
    length: float
    diameter: float
    shaft_diameter: float
    takes_thrust: bool


@dataclass(frozen=True)
class Drawing:
    length: float
    segments: list[Segment]
    marks: list[Mark]


@dataclass(frozen=True)
class Force:
    """What an item or a bearing puts on the shaft, referred to its axis. The force is spread over `length`."""

    name: str
    at: float
    force_x: float
    force_y: float
    force_z: float
    radial_force: float
    torque: float = 0.0
    moment_y: float = 0.0
    moment_z: float = 0.0
    length: float = 0.0


@dataclass(frozen=True)
class Station:
    """The sizes at a named point: each the largest of its two sides, and of all running loads.

    `axial_force` keeps its sign, tension positive. The components belong to the largest resultant.
    """

    name: str
    at: float
    moment: float
    deflection: float
    slope: float
    torque: float
    shear_force: float
    axial_force: float
    moment_xy: float
    moment_xz: float
    deflection_y: float
    deflection_z: float
    slope_xy: float
    slope_xz: float


@dataclass(frozen=True)
class Limit:
    """A result against a guide value, or against a limit that the case states. `name` is empty for the whole shaft."""

    name: str
    quantity: str
    value: float
    limit: float
    unit: str
    safe: str
    is_stated: bool
    is_met: bool


@dataclass(frozen=True)
class Curves:
    """Values along the shaft under the load shown. Where one jumps, `x` is there twice."""

    x: list[float]
    shear_y: list[float]
    shear_z: list[float]
    shear_force: list[float]
    moment_xy: list[float]
    moment_xz: list[float]
    moment: list[float]
    torque: list[float]
    axial_force: list[float]
    deflection_y: list[float]
    deflection_z: list[float]
    deflection: list[float]
    slope: list[float]


@dataclass(frozen=True)
class SafetyCurves:
    """The method's governing answers along the shaft, as if it had no notch. None where there is none."""

    x: list[float]
    answers: dict[str, list[float | None]]
