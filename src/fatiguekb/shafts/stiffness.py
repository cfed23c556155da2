"""Deflection, slope, twist and critical speed, against the guide values and the limits that the case states."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from fatiguekb.errors import InputError
from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.evaluation.evaluation import Evaluation
from fatiguekb.formulas.scalars import just_above
from fatiguekb.mechanics.beam import Cut
from fatiguekb.mechanics.whirling import Mass, lowest_frequency
from fatiguekb.rules.declarations import Safe, safe_ratio
from fatiguekb.shafts.geometry import STEP_NAME
from fatiguekb.shafts.items import BEARING, KIND, Item, fact
from fatiguekb.shafts.section_cases import without_idle_waivers
from fatiguekb.shafts.shaft_data import Limit, Station
from fatiguekb.shafts.statics import MM_IN_M, Statics
from fatiguekb.units import convert

_AT_A_STATION = ("slope", "deflection")
_RATIO = "critical_ratio"
_KG_IN_TONNE = 1000.0  # a tonne is the mass that goes with N, mm and seconds
_SAMPLES = 401


@dataclass(frozen=True)
class Stiffness:
    stations: list[Station]
    limits: list[Limit]
    whole: Calculation  # by the shaft's pack
    items: dict[Item, Calculation]  # likewise, for those that a rule has something to say of


def check_stiffness(statics: Statics) -> Stiffness:
    shaft, geometry = statics.shaft, statics.geometry
    steps = [(left.last.text(STEP_NAME), left.end) for left, _ in geometry.steps if STEP_NAME in left.last.typed]
    stations = _stations(statics, [*((item.name, geometry.at(item)) for item in shaft.placed), *steps])
    whole = _calculated(statics, shaft.whole, shaft.whole.told({k: fact(v) for k, v in _facts(statics).items()}))
    items: dict[Item, Calculation] = {}
    limits: list[Limit] = []
    for item, station in sorted(zip(shaft.placed, stations, strict=False), key=lambda pair: pair[1].at):
        sizes = {name: getattr(station, name) for name in _AT_A_STATION}
        loaded = statics.shown.evaluations.get(item)
        if loaded or (item.table == BEARING and KIND in item.typed):
            told = dict.fromkeys(item.case.inputs) | (loaded or item.evaluation).inputs
            items[item] = _calculated(statics, item, item.told(told | {k: fact(v) for k, v in sizes.items()}))
        for name, size in sizes.items():
            limits += _limit(items.get(item), item, name, size, item.size(f"max_{name}"), "lower")
    for name, answer in shaft.pack.declarations.answer.items():
        if isinstance(answer.limit, str):
            stated = shaft.whole.case.inputs.get(answer.limit)
            if name in whole.values:
                size = float(whole.values[name])
                limits += _limit(whole, shaft.whole, name, size, stated.value if stated else 0.0, answer.safe)
            elif stated:
                mend = 'Add speed under [service], such as "1500 rpm"'
                raise InputError(shaft.fault(stated.key, "This limit cannot be checked without a speed", mend))
    return Stiffness(sorted(stations, key=lambda one: one.at), limits, whole, items)


def _calculated(statics: Statics, item: Item, evaluation: Evaluation) -> Calculation:
    shared, own = statics.shaft.shared.waivers, item.extras.get("waive")
    own = own if isinstance(own, dict) else {}
    calculation = item.calculated(Evaluation(replace(evaluation.case, waivers=shared | own), {}))
    return without_idle_waivers(calculation, shared.keys() - own.keys())


def _limit(
    worked: Calculation | None, item: Item, name: str, size: float, stated: float, safe: Safe
) -> Iterator[Limit]:
    guide = worked.values.get(f"guide_{name}") if worked and f"guide_{name}" in worked.needed else None
    if limit := stated or guide:
        is_met = just_above(safe_ratio(size, float(limit), safe)) >= 1
        unit = item.case.method.quantities[name].unit
        yield Limit(item.name if item.table else "", name, size, float(limit), unit, safe, bool(stated), is_met)


def _facts(statics: Statics) -> dict[str, float]:
    """What the solver finds of the whole shaft, by the names that the pack has for it."""
    beam, bents = statics.beam, [one.bent for one in statics.all_running]
    x = np.linspace(0, beam.length, _SAMPLES)
    twist, twisted = max(bent.twist(beam.edges, statics.torsional_stiffness) for bent in bents)
    critical = lowest_frequency(beam, [Mass(one.at, one.mass / _KG_IN_TONNE, one.length) for one in statics.masses])
    facts = {
        "critical_speed": critical,
        "largest_deflection": max(abs(one.cut(np.append(x, one.nodes), True).deflection).max() for one in bents),
        "twist": convert(twist, "rad", "deg"),
        "shaft_mass": sum(one.mass for one in statics.own_masses),
    }
    if twisted:
        facts["twisted_length"] = twisted
    if fastest := max(point.speed for point in statics.points):
        facts[_RATIO] = critical / fastest
    return {name: float(value) for name, value in facts.items()}


def _stations(statics: Statics, named: list[tuple[str, float]]) -> list[Station]:
    x = np.array([at for _, at in named])
    cuts = [one.bent.cut(x, right) for one in statics.all_running for right in (False, True)]
    every = (np.array(part) for part in zip(*cuts, strict=True))
    worst = Cut(*(part[abs(part).argmax(axis=0), np.arange(len(x))].tolist() for part in every))
    stations = []
    for (name, at), shear, moment, slope, deflection, axial, torque in zip(named, *worst, strict=True):
        vectors = (moment / MM_IN_M, deflection, slope)
        sizes = (*map(abs, vectors), abs(torque) / MM_IN_M, abs(shear), axial)
        components = (part for vector in vectors for part in (vector.real, vector.imag))
        stations.append(Station(name, at, *(float(size) + 0.0 for size in (*sizes, *components))))
    return stations
