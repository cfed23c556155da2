"""A stepped Euler-Bernoulli beam on rigid point supports, solved exactly.

The loads are integrated along the beam and the reactions found by the force method. With no stiffness matrix, points
may lie as close together as they like, and the work grows in step with their number. Any consistent units serve.

The two planes of bending are one complex number: y is the real part and z the imaginary one. A bending moment is
EI w'' of its plane, so an applied moment (My, Mz) is the couple -Mz + i My.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Planes = NDArray[np.complex128]
# Below this share of its scale, a sum is rounding error.
_NOISE = 1e-11


class Beam(NamedTuple):
    edges: Floats  # of its segments, rising from 0
    bending_stiffness: Floats  # EI of each segment
    supports: Floats

    @property
    def length(self) -> float:
        return float(self.edges[-1])


class Load(NamedTuple):
    """The forces are spread evenly over `length` about `at`. The couple and the torque act at `at`."""

    at: float
    force: complex = 0
    axial: float = 0
    couple: complex = 0
    torque: float = 0
    length: float = 0


class Cut(NamedTuple):
    """What acts across the beam, and how it lies, at each of some points. Tension is positive."""

    shear: Planes
    moment: Planes
    slope: Planes
    deflection: Planes
    axial: Floats
    torque: Floats


@dataclass(frozen=True)
class BentBeam:
    """The solution. Between two nodes it is a polynomial, held by its values just right of the first."""

    nodes: Floats
    start: Cut
    spread: Planes
    spread_axial: Floats
    stiffness: Floats
    reactions: Planes
    thrust: float  # the axial reaction
    noise: tuple[float, ...]  # for each part of a Cut

    def cut(self, x: Floats, right: NDArray[np.bool_] | bool) -> Cut:
        """The values just right or just left of each point. At the two ends they are those inside."""
        after = np.where(right, np.searchsorted(self.nodes, x, "right"), np.searchsorted(self.nodes, x, "left"))
        piece = np.clip(after - 1, 0, len(self.spread) - 1)
        shear, moment, slope, deflection, axial, torque = (part[piece] for part in self.start)
        h, q, stiffness = x - self.nodes[piece], self.spread[piece], self.stiffness[piece]
        parts = (
            shear + q * h,
            moment + h * (shear + q * h / 2),
            slope + _turn(h, moment, shear, q) / stiffness,
            deflection + slope * h + _rise(h, moment, shear, q) / stiffness,
            axial - self.spread_axial[piece] * h,
            torque,
        )
        return Cut(*map(without_noise, parts, self.noise))

    def moment_peaks(self) -> list[float]:
        """The points between nodes at which the resultant moment is stationary. Only a spread load makes any."""
        peaks = []
        for piece in np.flatnonzero(self.spread):
            h = self.nodes[piece + 1] - self.nodes[piece]
            a, b, c = self.spread[piece] * h * h / 2, self.start.shear[piece] * h, self.start.moment[piece]
            roots = np.roots(np.convolve([a, b, c], np.conj([2 * a, b])).real)
            inside = (root.real for root in roots if abs(root.imag) < 1e-6 and -1e-9 < root.real < 1 + 1e-9)
            peaks += [float(self.nodes[piece] + share * h) for share in inside]
        return peaks

    def twist(self, edges: Floats, torsional_stiffness: Floats) -> tuple[float, float]:
        """The largest angle between any two sections, and the length that carries torque."""
        lengths, torque = np.diff(self.nodes), self.start.torque[:-1]
        angles = _running(torque * lengths / torsional_stiffness[_segments(edges, self.nodes)])
        return float(np.ptp(angles)), float(lengths[abs(torque) > self.noise[-1]].sum())


def without_noise(values: Any, noise: float) -> Any:
    """The values with those parts that are mere rounding error made zero."""
    if np.iscomplexobj(values):
        return without_noise(values.real, noise) + 1j * without_noise(values.imag, noise)
    return np.where(abs(values) > noise, values, 0.0)


def bend(beam: Beam, loads: Sequence[Load], thrust_at: float) -> BentBeam:
    """Solve the beam. The axial forces are reacted at `thrust_at`; the torques must balance but for rounding."""
    at, length = np.array([(load.at, load.length) for load in loads], float).reshape(-1, 2).T
    starts, ends = np.clip(at - length / 2, 0, beam.length), np.clip(at + length / 2, 0, beam.length)
    nodes = np.unique(np.concatenate((beam.edges, beam.supports, at, starts, ends, [thrust_at])))
    forces, couples, spread = (np.zeros(len(nodes), complex) for _ in range(3))
    axial, spread_axial, torques = (np.zeros(len(nodes)) for _ in range(3))
    for load, middle, first, last in zip(loads, *np.searchsorted(nodes, (at, starts, ends)), strict=True):
        couples[middle] += load.couple
        torques[middle] += load.torque
        if first == last:
            forces[middle] += load.force
            axial[middle] += load.axial
        else:
            spread[first:last] += load.force / (nodes[last] - nodes[first])
            spread_axial[first:last] += load.axial / (nodes[last] - nodes[first])
    thrust = -sum(load.axial for load in loads)
    axial[np.searchsorted(nodes, thrust_at)] += thrust
    tension = -np.cumsum(axial) - _running(spread_axial[:-1] * np.diff(nodes))
    stiffness = beam.bending_stiffness[_segments(beam.edges, nodes)]
    state, reactions = _supported(beam, nodes, forces[:, None], couples[:, None], spread[:-1, None])
    shear, moment, slope, deflection = state[..., 0]
    force = sum(abs(load.force) + abs(load.axial) + abs(load.couple) / beam.length for load in loads)
    tilt = force * beam.length**2 / stiffness.max()
    scales = (force, force * beam.length, tilt / 100, tilt * beam.length / 100, force, abs(torques).sum())
    noise = tuple(_NOISE * float(scale) for scale in scales)
    start = Cut(shear, moment, slope, deflection, tension, _carried(torques))
    found = without_noise(reactions[:, 0], noise[0]), float(without_noise(thrust, noise[0]))
    return BentBeam(nodes, start, spread[:-1], spread_axial[:-1], stiffness, *found, noise)


def flexibility(beam: Beam, points: Floats) -> Floats:
    """The deflection at each point under a unit force at each."""
    nodes = np.unique(np.concatenate((beam.edges, beam.supports, points)))
    places = np.searchsorted(nodes, points)
    forces = _unit_columns(len(nodes), places)
    state, _ = _supported(beam, nodes, forces, np.zeros_like(forces), np.zeros_like(forces[1:]))
    deflections: Floats = state[3][places]
    return deflections


def _supported(beam: Beam, nodes: Floats, forces: Any, couples: Any, spread: Any) -> tuple[Any, Any]:
    """Shear, moment, slope and deflection by node and load case, and the reactions by support and load case."""
    stiffness = beam.bending_stiffness[_segments(beam.edges, nodes)]
    places = np.searchsorted(nodes, beam.supports)
    loaded = _integrated(nodes, stiffness, forces, couples, spread)
    unit = _integrated(nodes, stiffness, _unit_columns(len(nodes), places), 0.0, 0.0)
    # The unknowns are the reactions, and the deflection and slope of the left end.
    rigid = np.zeros((4, len(nodes), 2))
    rigid[3, :, 0], rigid[3, :, 1], rigid[2, :, 1] = 1, nodes, 1
    unit = np.concatenate((unit, rigid), axis=2)

    def conditions(state: Any) -> Any:
        """No shear or moment is left at the right end, and no support moves."""
        return np.concatenate((state[:2, -1], state[3, places]))

    span = beam.length
    rows = np.array([1, 1 / span, *[stiffness.mean() / span**3] * len(places)])[:, None]
    unknowns = np.linalg.solve(rows * conditions(unit), -rows * conditions(loaded))
    return loaded + unit @ unknowns, unknowns[:-2]


def _integrated(nodes: Floats, stiffness: Floats, forces: Any, couples: Any, q: Any) -> Any:
    """The four values just right of each node, with the left end held level."""
    h, stiff = np.diff(nodes)[:, None], stiffness[:, None]
    shear = np.cumsum(forces, axis=0) + _running(q * h)
    moment = _running(h * (shear[:-1] + q * h / 2)) + (np.cumsum(couples, axis=0) if np.ndim(couples) else 0)
    slope = _running(_turn(h, moment[:-1], shear[:-1], q) / stiff)
    deflection = _running(slope[:-1] * h + _rise(h, moment[:-1], shear[:-1], q) / stiff)
    return np.stack((shear, moment, slope, deflection))


def _turn(h: Any, moment: Any, shear: Any, q: Any) -> Any:
    return h * (moment + h * (shear / 2 + q * h / 6))


def _rise(h: Any, moment: Any, shear: Any, q: Any) -> Any:
    return h * h * (moment / 2 + h * (shear / 6 + q * h / 24))


def _running(steps: Any) -> Any:
    """The sum so far at each node, of what each piece adds."""
    return np.concatenate((np.zeros_like(steps[:1]), np.cumsum(steps, axis=0)))


def _segments(edges: Floats, nodes: Floats) -> NDArray[np.intp]:
    """The segment in which each piece between two nodes lies."""
    return np.searchsorted(edges, nodes[:-1], "right") - 1


def _unit_columns(count: int, places: NDArray[np.intp]) -> Floats:
    columns = np.zeros((count, len(places)))
    columns[places, np.arange(len(places))] = 1
    return columns


def _carried(torques: Floats) -> Floats:
    """The torque right of each node: the larger of the sums from the two ends, and none outside the outermost."""
    from_left = np.cumsum(torques)
    from_right = from_left - from_left[-1]
    applied = np.cumsum(torques != 0)
    larger = np.where(abs(from_left) >= abs(from_right), from_left, from_right)
    return np.where((applied > 0) & (applied < applied[-1]), larger, 0.0)
