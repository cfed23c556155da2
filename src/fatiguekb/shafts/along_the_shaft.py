"""A calculated shaft as something to draw: its outline, and its loads and answers along its length."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from fatiguekb.errors import InputError
from fatiguekb.shafts.items import BEARING, KIND, LENGTH
from fatiguekb.shafts.section_loads import demands_at
from fatiguekb.shafts.shaft_case import PLAIN
from fatiguekb.shafts.shaft_data import Curves, Drawing, Mark, SafetyCurves
from fatiguekb.shafts.statics import MM_IN_M, takes_thrust
from fatiguekb.shafts.whole_shaft import ShaftCalculation

_SAMPLES, _SAFETY_SAMPLES = 201, 61


def drawing_of(calculation: ShaftCalculation) -> Drawing:
    geometry = calculation.statics.geometry
    notches = {one.place.item: one.place for one in calculation.checked}
    marks = []
    for item in sorted(calculation.shaft.placed, key=geometry.at):
        at, notch = geometry.at(item), notches.get(item)
        own = geometry.run_at(at).diameter
        diameter = notch.diameter if notch else item.size("pitch_diameter") or own
        kind, is_held = notch.kind if notch else item.text(KIND), item.table == BEARING and takes_thrust(item)
        marks.append(Mark(item.key, item.table, item.name, kind, at, item.size(LENGTH), diameter, own, is_held))
    stepped = {left.last.key for left, _ in geometry.steps}
    segments = [one if one.key in stepped else replace(one, fillet=0.0) for one in geometry.segments]
    return Drawing(geometry.length, segments, marks)


def curves_of(calculation: ShaftCalculation) -> Curves:
    bent = calculation.statics.shown.bent
    between = np.setdiff1d([*np.linspace(0, bent.nodes[-1], _SAMPLES), *bent.moment_peaks()], bent.nodes)
    x = np.concatenate((bent.nodes[1:], between, bent.nodes[:-1]))
    right = np.arange(len(x)) >= len(bent.nodes) - 1
    order = np.argsort(x, kind="stable")
    cut = bent.cut(x[order], right[order])
    shear, moment, deflection = ((v.real, v.imag, abs(v)) for v in (cut.shear, cut.moment / MM_IN_M, cut.deflection))
    columns = (x[order], *shear, *moment, cut.torque / MM_IN_M, cut.axial, *deflection, abs(cut.slope))
    return Curves(*(column.tolist() for column in columns))


def safety_curves_of(calculation: ShaftCalculation) -> SafetyCurves:
    """Each point is an ordinary case of its plain length, under the running loads."""
    statics = calculation.statics
    grid = np.union1d(np.linspace(0, statics.geometry.length, _SAFETY_SAMPLES), statics.shown.bent.nodes)
    jumps = {one.at for loads in (statics.shown.loads, statics.shown.reactions) for one in loads.values()}
    names = [name for name in calculation.case.method.declarations.governing if name in calculation.worst]
    curves = SafetyCurves([], {name: [] for name in names})
    plain = {one.place.start: one.place for one in calculation.checked if one.place.feature == PLAIN}
    for _, place in sorted(plain.items()):
        inner = grid[(grid > place.start) & (grid < place.end)].tolist()
        sides = [(x, right) for x in inner for right in (False, True) if right or x in jumps]
        for demand in demands_at(statics, [(place.start, True), *sides, (place.end, False)]):
            values = {}
            with suppress(InputError):
                values = calculation.checker.running(place, demand).calculation.values
            curves.x.append(demand.at)
            for name in names:
                curves.answers[name].append(float(values[name]) if name in values else None)
    return curves
