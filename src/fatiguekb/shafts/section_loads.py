"""The loads at a section over its whole duty, as the [load] tables of an ordinary case."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fatiguekb.mechanics.beam import Floats
from fatiguekb.rules.pack_format import System
from fatiguekb.shafts.duty_cycle import OperatingPoint
from fatiguekb.shafts.section_places import Place, hubs_of
from fatiguekb.shafts.shaft_case import PLAIN
from fatiguekb.shafts.statics import MM_IN_M, Loading, Statics
from fatiguekb.units import convert, shown_unit

BENDING = "load.bending"
_UNITS = {BENDING: "N*m", "load.torsion": "N*m", "load.axial": "N"}
# Enough for any answer, and few enough that every machine writes the same case.
_DIGITS = 10


@dataclass(frozen=True)
class Demand:
    """What one side of one point carries. The rows are bending, torsion and axial load, and the columns the points."""

    at: float
    is_right: bool
    amplitudes: Floats
    means: Floats
    peaks: Floats  # of each row, with its sign

    @property
    def is_loaded(self) -> bool:
        return bool(self.peaks.any())

    @property
    def largest(self) -> list[float]:
        """The largest moment, torque and axial force in running. The last keeps its sign."""
        sizes = (self.amplitudes + abs(self.means)).max(axis=1)
        pull = self.means[2][abs(self.means[2]).argmax()]
        return [float(sizes[0]), float(sizes[1]), float(-sizes[2] if pull < 0 else sizes[2])]

    def with_torque_of(self, other: "Demand") -> "Demand":
        pairs = ((self.amplitudes, other.amplitudes), (self.means, other.means), (self.peaks, other.peaks))
        amplitudes, means, peaks = (np.array([own[0], lent[1], own[2]]) for own, lent in pairs)
        return replace(self, amplitudes=amplitudes, means=means, peaks=peaks)

    def running(self, points: Sequence[OperatingPoint], system: System, with_peaks: bool) -> dict[str, object]:
        """The keys of the case. A load of no size is left out, unless there is none at all."""
        keys: dict[str, object] = {}
        is_idle = not (self.amplitudes.any() or self.means.any())
        total = sum(point.turns for point in points)
        for (table, unit), amplitudes, means, peak in zip(
            _UNITS.items(), self.amplitudes, self.means, self.peaks, strict=True
        ):
            if not (amplitudes.any() or means.any() or (with_peaks and peak) or (table == BENDING and is_idle)):
                continue
            cycles = [_cycle(*pair, unit, system) for pair in zip(amplitudes, means, strict=True)]
            if points[0].name:
                lengths = (("cycles", one.turns) if one.hours else ("share", one.turns / total) for one in points)
                keys[f"{table}.blocks"] = [{**one, key: size} for one, (key, size) in zip(cycles, lengths, strict=True)]
            else:
                keys |= {f"{table}.{key}": size for key, size in cycles[0].items()}
            if with_peaks:
                keys[f"{table}.peak"] = written(abs(peak), unit, system)
        return keys

    def at_peak(self, system: System) -> dict[str, object]:
        """The keys of a case that holds the peak as a steady load, on the side where its stresses add."""
        sizes = zip(_UNITS.items(), abs(self.peaks), strict=True)
        keys: dict[str, object] = {f"{key}.mean": written(peak, unit, system) for (key, unit), peak in sizes if peak}
        return keys | ({f"{BENDING}.fixed_in_space": False} if self.peaks[0] else {})


def written(value: float, unit: str, system: System) -> str:
    shown = shown_unit(unit, system)
    return f"{convert(float(value), unit, shown) + 0.0:.{_DIGITS}g} {shown}"


def _cycle(amplitude: float, mean: float, unit: str, system: System) -> dict[str, object]:
    sizes = {"amplitude": amplitude, "mean": mean}
    stated = {key: size for key, size in sizes.items() if size} or {"amplitude": 0.0}
    return {key: written(size, unit, system) for key, size in stated.items()}


def demands_at(statics: Statics, sides: Sequence[tuple[float, bool]]) -> list[Demand]:
    x, right = np.array([at for at, _ in sides]), np.array([is_right for _, is_right in sides])

    def carried(loadings: Sequence[Loading]) -> Floats:
        """By loading, kind of load and side."""
        cuts = (one.bent.cut(x, right) for one in loadings)
        return np.array([(abs(cut.moment) / MM_IN_M, cut.torque / MM_IN_M, cut.axial) for cut in cuts])

    cycles = np.array([carried(cycle) for cycle in statics.running])
    high, low = cycles.max(axis=1), cycles.min(axis=1)
    low[:, 0] = -high[:, 0]  # the shaft turns under the moment
    amplitudes, means = (high - low) / 2, (high + low) / 2
    noise = 1e-9 * np.maximum(abs(high), abs(low))
    amplitudes[amplitudes < noise], means[abs(means) < noise] = 0, 0
    # Which way a torque turns means nothing to the metal.
    means[:, 1] *= np.where(_largest(means)[1] < 0, -1, 1)
    peaks = _largest(np.concatenate([*cycles, *([carried(statics.peaks)] if statics.peaks else [])]))
    peaks[1] = abs(peaks[1])
    return [Demand(*side, amplitudes[..., at].T, means[..., at].T, peaks[:, at]) for at, side in enumerate(sides)]


def _largest(values: Floats) -> Floats:
    """Along the first axis, the value of the greatest size. Of two equal ones, the positive."""
    high, low = values.max(axis=0), values.min(axis=0)
    largest: Floats = np.where(high >= -low * (1 - 1e-9), high, low)
    return largest


def candidates(statics: Statics, places: Sequence[Place]) -> list[list[Demand]]:
    """For each place, the sides of points in it that no other side there outdoes in every load."""
    geometry, shaft = statics.geometry, statics.shaft
    loads = [*statics.shown.loads.values(), *statics.shown.reactions.values()]
    jumps = np.unique([one.at + share * one.length for one in loads for share in (-0.5, 0, 0.5)])
    crests = np.unique([x for one in (*statics.all_running, *statics.peaks) for x in one.bent.moment_peaks()])
    reach = shaft.whole.value("jump_reach")

    def sides(place: Place) -> Iterator[tuple[float, bool]]:
        start, end, is_plain = place.start, place.end, place.feature == PLAIN
        margin = 0.0 if is_plain else reach * place.diameter
        points = {start, end, *_between(jumps, start - margin, end + margin), *_between(crests, start, end)}
        for x in sorted(points):
            yield from ((x, right) for right in (False, True) if not (is_plain and x == (end if right else start)))

    def with_hubs(place: Place, own: list[Demand]) -> list[Demand]:
        """A joint that stops short of its hub's middle carries the hub's torque all the same."""
        hubs = map(geometry.at, hubs_of(statics, place) if place.kind in shaft.terms.hub_kinds else ())
        beside = [(x, right) for x in hubs if all(one.at != x for one in own) for right in (False, True)]
        lent = demands_at(statics, beside) if beside else []
        return [*own, *(one.with_torque_of(other) for one in own for other in lent)]

    wanted = [list(sides(place)) for place in places]
    demands = iter(demands_at(statics, [side for some in wanted for side in some]))
    found = ([next(demands) for _ in some] for some in wanted)
    return [_undominated(with_hubs(*pair)) for pair in zip(places, found, strict=True)]


def _between(points: Floats, start: float, end: float) -> list[float]:
    found: list[float] = points[np.searchsorted(points, start) : np.searchsorted(points, end, "right")].tolist()
    return found


def _undominated(demands: list[Demand]) -> list[Demand]:
    def sizes(one: Demand) -> list[float]:
        """A compression may harm or help, so only an equal one is covered."""
        means = one.means.ravel()
        loads: list[float] = np.concatenate(
            (one.amplitudes.ravel(), abs(one.peaks), abs(means), np.minimum(means, 0))
        ).tolist()
        return loads

    def covers(first: list[float], second: list[float]) -> bool:
        return all(a >= b - 1e-9 * abs(b) for a, b in zip(first, second, strict=True))

    kept: list[tuple[Demand, list[float]]] = []
    for demand in demands:
        own = sizes(demand)
        if not any(covers(other, own) for _, other in kept):
            kept = [*(pair for pair in kept if not covers(own, pair[1])), (demand, own)]
    return [demand for demand, _ in kept]
