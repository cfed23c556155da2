"""The loads on a shaft at each of its operating points, and the beam under them. The beam is in N and mm."""

import cmath
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fatiguekb.cases.case import Input
from fatiguekb.errors import Fault, InputError
from fatiguekb.evaluation.evaluation import Evaluation
from fatiguekb.mechanics.beam import Beam, BentBeam, Load, bend
from fatiguekb.mechanics.whirling import Mass
from fatiguekb.shafts import SHAFT
from fatiguekb.shafts.duty_cycle import OperatingPoint, operating_points
from fatiguekb.shafts.geometry import Geometry
from fatiguekb.shafts.items import BEARING, GEAR, LENGTH, LOAD, POWER, PULLEY, SPEED, TORQUE, Item, fact
from fatiguekb.shafts.shaft_data import Force
from fatiguekb.units import convert, format_quantity

MM_IN_M = 1000.0
MODULUS, SHEAR_MODULUS, DENSITY = "elastic_modulus", "shear_modulus", "density"
_APPLIED = "applied_torque"
_ANGLES = {GEAR: "mesh_angle", PULLEY: "pull_angle"}
_WEIGHT_OF_A_KG = convert(1.0, "kgf", "N")
_NOISE = 1e-11


@dataclass(frozen=True)
class Loading:
    """The shaft at one operating point, with `factor` times that point's loads."""

    point: OperatingPoint
    factor: float
    evaluations: dict[Item, Evaluation]
    loads: dict[Item, Load]
    weights: list[Load]
    bent: BentBeam
    reactions: dict[Item, Load]

    @property
    def residue(self) -> Force:
        """The sum of all forces, and of their moments about the left end."""
        loads = [*self.loads.values(), *self.weights, *self.reactions.values()]
        parts = [(one.force, one.axial, one.couple - one.force * one.at, one.torque) for one in loads]
        sums = [(sum(part), 1e-9 * sum(map(abs, part))) for part in zip(*parts, strict=True)]
        force, axial, couple, torque = (_cleaned(complex(total), noise) for total, noise in sums)
        return as_force("Sum", Load(0.0, force, axial.real, couple, torque.real))


def as_force(name: str, load: Load) -> Force:
    force, couple = complex(load.force), load.couple / MM_IN_M
    sizes = (load.axial, force.real, force.imag, abs(force), load.torque / MM_IN_M, couple.imag, -couple.real)
    return Force(name, load.at, *(float(size) + 0.0 for size in (*sizes, load.length)))


def _cleaned(value: complex, noise: float) -> complex:
    return complex(*(part if abs(part) > noise else 0.0 for part in (value.real, value.imag)))


class Statics:
    """The shaft under every load that it meets. Refuses loads that it cannot carry in equilibrium."""

    def __init__(self, geometry: Geometry) -> None:
        self.geometry = geometry
        self.shaft = shaft = geometry.shaft
        whole = shaft.whole
        if faults := [*self._material_faults(), *self._drive_faults()]:
            raise InputError(faults)
        self.points = operating_points(shaft)
        outer, bore = np.array([(one.diameter, one.inner_diameter) for one in geometry.segments]).T
        second_moments = math.pi / 64 * (outer**4 - bore**4)
        supports = np.array([geometry.at(item) for item in shaft.items[BEARING]])
        self.beam = Beam(np.array(geometry.edges), whole.value(MODULUS) * second_moments, supports)
        self.torsional_stiffness = whole.value(SHEAR_MODULUS) * 2 * second_moments
        per_length = whole.value(DENSITY) / MM_IN_M**3 * math.pi / 4 * (outer**2 - bore**2)
        self.own_masses = [
            Mass((one.start + one.end) / 2, float(mass) * (one.end - one.start), one.end - one.start)
            for one, mass in zip(geometry.segments, per_length, strict=True)
        ]
        self.masses = [*self.own_masses, *map(self._mass, shaft.attachments)]
        ratio, peak = whole.size("torque_ratio"), whole.size("peak_factor")
        # A torque that reverses passes through zero, where the loads that do not follow it act alone.
        swing = dict.fromkeys((1.0, ratio, max(ratio, 0.0)))
        self.running = [[self._loading(point, factor) for factor in swing] for point in self.points]
        self.peaks = [self._loading(point, peak * factor) for point in self.points for factor in swing if peak * factor]

    @cached_property
    def all_running(self) -> list[Loading]:
        return [loading for cycle in self.running for loading in cycle]

    @cached_property
    def hubs(self) -> list[Item]:
        """The items that put a torque into the shaft or take one from it."""
        return list(dict.fromkeys(item for one in self.all_running for item, load in one.loads.items() if load.torque))

    @cached_property
    def shown(self) -> Loading:
        """The loading that the diagrams show: of the operating points, that with the largest moment."""

        def size(loading: Loading) -> tuple[float, ...]:
            start = loading.bent.start
            return tuple(float(f"{abs(part).max():.9g}") for part in (start.moment, start.torque))

        return max((cycle[0] for cycle in self.running), key=size)

    def _mass(self, item: Item) -> Mass:
        is_weight = item.names("mass")[-1] in item.case.inputs
        return Mass(self.geometry.at(item), item.size("mass") / (_WEIGHT_OF_A_KG if is_weight else 1), _spread(item))

    @cached_property
    def _weights(self) -> list[Load]:
        down = self.shaft.whole.text("gravity")
        pull = _WEIGHT_OF_A_KG * (-1 if down.startswith("-") else 1)
        across, along = {"y": (pull, 0.0), "z": (pull * 1j, 0.0)}.get(down[1:], (0j, pull))
        masses = (one for one in self.masses if down and one.mass)
        return [Load(one.at, across * one.mass, along * one.mass, length=one.length) for one in masses]

    def _material_faults(self) -> Iterator[Fault]:
        whole = self.shaft.whole
        family = next((one.value for one in whole.case.inputs.values() if one.key == "material.family"), None)
        for name in (MODULUS, DENSITY, SHEAR_MODULUS):
            step, quantity = whole.evaluation.step(name), self.shaft.pack.quantities[name]
            if step.missing and (name == MODULUS or MODULUS not in step.missing):
                what = quantity.title.lower()
                why = f"No {what} is known for the family {family}" if family else f"The material has no {what}"
                mend = f"State {name} under [material]" + ("" if family else ", or the family")
                yield self.shaft.fault(quantity.key, why, mend)

    def _drive_faults(self) -> Iterator[Fault]:
        shaft = self.shaft
        bending = [one for one in shaft.attachments if one.table != LOAD or _bends(one)]
        for item in shaft.attachments:
            if TORQUE in item.typed and POWER in item.typed:
                yield item.fault(POWER, "It states both a torque and a power", "Keep one of the two")
            elif item.table != LOAD and not _is_driven(item):
                yield item.fault(TORQUE, "It has no torque", 'Add its torque or its power, or torque = "balance"')
            elif POWER in item.typed and not shaft.speed:
                mend = 'Add speed under [service], such as "1500 rpm", or state the torque'
                yield item.fault(POWER, "A power gives no torque without a speed", mend)
            angle = _ANGLES.get(item.table)
            if angle and angle not in item.typed and (len(bending) > 1 or shaft.whole.get("gravity")):
                problem = "Its direction is not stated, and it matters beside the other loads"
                yield item.fault(angle, problem, f'Add it, like {angle} = "90 deg", from +y towards +z')
            if item.table != LOAD and item.size("pitch_diameter") <= self.geometry.run_at(self.geometry.at(item)).bore:
                yield item.fault("pitch_diameter", "It is no larger than the shaft's bore", "Check its unit")

    def _loading(self, point: OperatingPoint, factor: float) -> Loading:
        shaft = self.shaft
        multiplier = shaft.whole.size("application_factor") * point.factor * factor
        balancing = point.balancing
        evaluations = {item: self._told(item, point, multiplier) for item in shaft.attachments}
        torques = {
            item: MM_IN_M * item.value(_APPLIED, evaluation)
            for item, evaluation in evaluations.items()
            if item is not balancing and (_is_driven(item) or item in point.drives)
        }
        loads = {item: _typed_load(item, multiplier) for item in shaft.items[LOAD]}
        parts = [*torques.values(), *(load.torque for load in loads.values())]
        if balancing:
            torques[balancing] = -_cleaned(sum(parts), _NOISE * sum(map(abs, parts))).real
            stated = Input(torques[balancing] / MM_IN_M + 0.0, "given", reason="it balances the other torques")
            evaluations[balancing] = balancing.told({_APPLIED: stated})
        else:
            self._check_balance(point, parts)
        for item, evaluation in evaluations.items():
            load = loads.get(item) or _drive_load(item, evaluation)
            loads[item] = load._replace(at=self.geometry.at(item), torque=load.torque + torques.get(item, 0.0))
        acting = [*loads.values(), *self._weights]
        bearings, held = shaft.items[BEARING], self._thrust_bearing(point, [load.axial for load in acting])
        bent = bend(self.beam, acting, self.geometry.at(held or bearings[0]))
        reactions = {
            item: Load(self.geometry.at(item), complex(force), bent.thrust if item is held else 0.0)
            for item, force in zip(bearings, bent.reactions, strict=True)
        }
        ordered = {item: loads[item] for item in sorted(loads, key=self.geometry.at)}
        return Loading(point, factor, evaluations, ordered, self._weights, bent, reactions)

    def _told(self, item: Item, point: OperatingPoint, multiplier: float) -> Evaluation:
        whole = self.shaft.whole.case.inputs
        facts: dict[str, Input | None] = {"multiplier": None if multiplier == 1 else fact(multiplier)}
        facts |= {name: whole.get(name) for name in ("rotation", SPEED) if POWER in item.typed or item in point.drives}
        if item in point.drives:
            facts |= dict.fromkeys((*item.names(TORQUE), *item.names(POWER))) | point.drives[item]
            facts[SPEED] = fact(point.speed) if point.speed else None
        return item.told(facts)

    def _check_balance(self, point: OperatingPoint, torques: list[float]) -> None:
        into, out = (sum(max(sign * torque, 0) for torque in torques) for sign in (1, -1))
        if abs(into - out) > self.shaft.whole.value("torque_tolerance") * max(into, out) * (1 + 1e-9):
            positive, negative = (format_quantity(one / MM_IN_M, "N*m", self.shaft.case.units) for one in (into, out))
            problem = f"The torques do not balance{point.during}: {positive} one way and {negative} the other"
            mend = 'Check their signs, add what takes the rest, or let one item say torque = "balance"'
            driven = [one for one in self.shaft.attachments if _is_driven(one)] or self.shaft.attachments
            keys = (f"{one.key}.{POWER if POWER in one.typed else TORQUE}" for one in driven)
            raise InputError(self.shaft.fault(point.key if point.drives else ", ".join(keys), problem, mend))

    def _thrust_bearing(self, point: OperatingPoint, forces: list[float]) -> Item | None:
        total = sum(forces)
        if abs(total) <= 1e-9 * sum(map(abs, forces)):
            return None
        way = "right" if total > 0 else "left"
        able = [
            one for one in self.shaft.items[BEARING] if takes_thrust(one) and one.text("thrust_towards") in ("", way)
        ]
        if len(able) == 1:
            return able[0]
        thrust = f"thrust of {format_quantity(abs(total), 'N', self.shaft.case.units)} to the {way}{point.during}"
        if not able:
            mend = "Add thrust = true to the bearing that holds the shaft endwise"
            raise InputError(self.shaft.fault(f"{SHAFT}.{BEARING}", f"No bearing takes the {thrust}", mend))
        mend = 'Keep thrust = true on one. Of an opposed pair, give each thrust_towards = "left" or "right"'
        raise InputError(able[1].fault("thrust", f"{able[0].name} takes the {thrust} too", mend))


def takes_thrust(bearing: Item) -> bool:
    stated = bearing.get("thrust")
    return bool(bearing.get("thrust_towards") if stated is None else stated)


def _is_driven(item: Item) -> bool:
    return TORQUE in item.typed or POWER in item.typed


def _bends(load: Item) -> bool:
    return any(load.size(f"{what}_{axis}") for what in ("force", "moment", "offset") for axis in "yz")


def _spread(item: Item) -> float:
    return round(item.size(LENGTH), 6)


def _typed_load(item: Item, multiplier: float) -> Load:
    """A load's forces and moments, moved to the axis."""
    scale = 1.0 if item.get("constant") else multiplier
    force, offset = (complex(item.size(f"{what}_y"), item.size(f"{what}_z")) for what in ("force", "offset"))
    axial, moment = item.size("force_x"), MM_IN_M * complex(-item.size("moment_z"), item.size("moment_y"))
    torque = _cleaned(offset.conjugate() * force, _NOISE * abs(offset * force)).imag
    return Load(0.0, scale * force, scale * axial, scale * (moment + offset * axial), scale * torque, _spread(item))


def _drive_load(item: Item, evaluation: Evaluation) -> Load:
    """The forces of a gear or pulley, by the pack's rules, turned into the shaft's axes."""
    outwards = _cleaned(cmath.rect(1, math.radians(item.size(_ANGLES[item.table]))), _NOISE)
    if item.table == PULLEY:
        return Load(0.0, outwards * item.value("pull", evaluation))
    tangential, radial, axial = (
        item.value(name, evaluation) for name in ("tangential_force", "radial_force", "gear_thrust")
    )
    load = Load(0.0, outwards * complex(-radial, tangential), axial)
    return load._replace(couple=outwards * item.size("pitch_diameter") / 2 * axial)
