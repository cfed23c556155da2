"""Finding a shaft's sections from its geometry: every step, every notch and every plain length."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal

from fatiguekb.cases.typed_values import read_as
from fatiguekb.errors import BadValueError, InputError, blaming, gathered
from fatiguekb.evaluation.notices import Notice
from fatiguekb.names import fold
from fatiguekb.shafts.geometry import BORE_KEY, FILLET, STEP_NAME, Geometry, Run
from fatiguekb.shafts.items import AMENDMENTS, BEARING, DIAMETER, KIND, LENGTH, LOAD, NOTCH, Item
from fatiguekb.shafts.shaft_case import BORE, LARGE_DIAMETER, OUTER, PLAIN, Table, notch_keys
from fatiguekb.shafts.statics import Statics
from fatiguekb.units import read_value

NOTCH_KIND, _RADIUS, _DEPTH = f"{NOTCH}.{KIND}", "notch.radius", "depth"


@dataclass
class Place:
    """Where a section lies, and what its case has beyond what all share. It reaches from `start` to `end`."""

    name: str
    feature: Literal["step", "notch", "plain"]
    item: Item
    at: float
    start: float
    end: float
    diameter: float
    bore: float
    kind: str = ""
    outer_diameter: float = 0.0  # beside a notch that is cut deeper
    lengths: dict[str, float] = field(default_factory=dict)  # by their keys in the section's case
    typed: dict[str, object] = field(default_factory=dict)  # likewise
    sources: dict[str, str] = field(default_factory=dict)  # for those keys, the ones that the shaft's case has
    amended_at: str = ""  # the key under which `given` may be added

    def take(self, item: Item, stated: Table, within: str = "", notch: tuple[str, ...] = ()) -> None:
        """Add an item's amendments, and its keys of [part] or [notch]."""
        for key, raw in stated.items():
            if key in AMENDMENTS and isinstance(raw, dict):
                for inner, value in ((f"{key}.{name}", one) for name, one in raw.items()):
                    self.typed[inner], self.sources[inner] = value, f"{item.key}.{within}{inner}"
            elif key != PLAIN:
                inner = f"{NOTCH if key in notch else 'part'}.{key}"
                self.typed[inner], self.sources[inner] = raw, f"{item.key}.{key}"


def find_places(geometry: Geometry) -> list[Place]:
    places = [_step(number, *pair) for number, pair in enumerate(geometry.steps, start=1)]
    places += gathered(lambda item: [_notch(geometry, item)], geometry.shaft.items[NOTCH])
    places += (_plain(number, run) for number, run in enumerate(geometry.runs, start=1))
    taken = {fold(place.name) for place in places if _is_named(place)}
    for place in places:
        if not _is_named(place) and fold(place.name) in taken:
            place.name += f" at {geometry.shown(place.at)}"
    return places


def _is_named(place: Place) -> bool:
    return place.feature == NOTCH or (STEP_NAME if place.feature == "step" else "name") in place.item.typed


def _on(run: Run, place: Place) -> Place:
    """The place with what the segment states for every section on it."""
    place.sources |= {OUTER: f"{run.first.key}.{DIAMETER}", BORE: f"{run.first.key}.{BORE_KEY}"}
    place.take(run.first, {key: raw for key, raw in run.first.extras.items() if key not in AMENDMENTS})
    place.amended_at = place.item.key
    return place


def _plain(number: int, run: Run) -> Place:
    item = run.first
    name = item.text("name") or f"Plain length {number}"
    place = _on(run, Place(name, "plain", item, run.start, run.start, run.end, run.diameter, run.bore))
    own = item.extras.get(PLAIN)
    place.take(item, own if isinstance(own, dict) else {}, f"{PLAIN}.")
    place.amended_at += f".{PLAIN}"
    return place


def _step(number: int, left: Run, right: Run) -> Place:
    item, at = left.last, left.end
    small, large = sorted((left, right), key=lambda run: run.diameter)
    name, bore = item.text(STEP_NAME) or f"Step {number}", max(left.bore, right.bore)
    place = _on(small, Place(name, "step", item, at, at, at, small.diameter, bore, "shoulder"))
    place.take(item, {key: raw for key, raw in item.extras.items() if key in AMENDMENTS})
    place.typed[NOTCH_KIND] = place.kind
    place.lengths |= {_RADIUS: item.size(FILLET), LARGE_DIAMETER: large.diameter}
    place.sources |= {_RADIUS: f"{item.key}.{FILLET}", LARGE_DIAMETER: f"{large.first.key}.{DIAMETER}"}
    return place


def _notch(geometry: Geometry, item: Item) -> Place:
    shaft, at, half = geometry.shaft, geometry.at(item), item.size(LENGTH) / 2
    run = geometry.run_at(at)
    ends = max(at - half, run.start), min(at + half, run.end)
    place = _on(run, Place(item.name, "notch", item, at, *ends, run.diameter, run.bore))
    _take_kind(geometry, place)
    place.take(item, item.extras, notch=tuple(notch_keys(shaft.shared.method)))
    if (stated := place.typed.pop(LARGE_DIAMETER, None)) is not None:
        with blaming(shaft.case.file, place.sources[LARGE_DIAMETER]):
            if not math.isclose(geometry.scale * read_value(stated, "mm"), run.diameter, rel_tol=1e-4):
                raise BadValueError(f"The segment there is {geometry.shown(run.diameter)} thick", "Remove this key")
    key = next((key for key in (_DEPTH, DIAMETER) if key in item.typed), "")
    if not key and place.kind in shaft.terms.cut_kinds:
        mend = 'Add its depth, like depth = "1 mm", or the diameter at its root'
        raise InputError(item.fault(_DEPTH, f"A {place.kind} is checked at its root, which is not stated", mend))
    if key:
        if place.kind in shaft.terms.uncut_kinds:
            raise InputError(item.fault(key, f"A {place.kind} is checked on the full diameter", "Remove this key"))
        root = geometry.scale * item.size(DIAMETER) or run.diameter - 2 * item.size(_DEPTH)
        if not run.bore < root < run.diameter * (1 - 1e-9):
            ends_at = f"between {geometry.shown(run.bore)} and the segment's {geometry.shown(run.diameter)}"
            raise InputError(item.fault(key, f"Its root, {geometry.shown(root)}, is not {ends_at}", "Check both"))
        place.diameter, place.outer_diameter = root, run.diameter
        place.lengths[LARGE_DIAMETER] = run.diameter
        place.sources |= {LARGE_DIAMETER: place.sources[OUTER], OUTER: f"{item.key}.{key}"}
    return place


def _take_kind(geometry: Geometry, place: Place) -> None:
    """Set the kind as the method spells it. One that the method lacks will do if the notch's factors are given."""
    item, method, terms = place.item, geometry.shaft.shared.method, geometry.shaft.terms
    typed, is_given = item.text(KIND), "given" in item.extras
    place.sources[NOTCH_KIND] = f"{item.key}.{KIND}"
    if not typed and not is_given:
        raise InputError(item.fault(KIND, "This key is missing", 'Add it, like kind = "keyseat"'))
    try:
        if typed and NOTCH_KIND in method.keyed:
            place.typed[NOTCH_KIND] = place.kind = str(read_as(typed, method.quantities[method.keyed[NOTCH_KIND][0]]))
    except BadValueError as error:
        place.kind = next((one for one in (*terms.cut_kinds, *terms.hub_kinds) if fold(one) == fold(typed)), "")
        if not place.kind:
            raise InputError(item.fault(KIND, error.problem, error.mend)) from None
        if not is_given:
            mend = "State its notch factors, as given = { ... } in this item, or choose a method that has them"
            raise InputError(item.fault(KIND, f"{method.name} has no rule for a {place.kind}", mend)) from None
    if place.kind == "shoulder":
        raise InputError(item.fault(KIND, "A shoulder is found from the segments", "Remove it, and state a fillet"))


def layout_notices(statics: Statics, places: list[Place]) -> Iterator[Notice]:
    """What the sections, each taken alone, do not show."""
    geometry, shaft = statics.geometry, statics.shaft
    spacing, shown = shaft.whole.value("notch_spacing"), geometry.shown
    notches = sorted((place for place in places if place.feature != PLAIN), key=lambda place: place.start)
    for number, first in enumerate(notches):
        for second in notches[number + 1 :]:
            gap = second.start - first.end
            if gap >= spacing * first.diameter:
                break
            if gap < spacing * second.diameter:
                apart = f"are only {shown(gap)} apart" if gap > 0 else "overlap"
                message = f"{first.name} and {second.name} {apart}, too close to be treated apart as they are here"
                mend = "Move one, or give them a notch factor that allows for both"
                yield Notice("notches-too-close", "warning", "", message, mend)
    for left, right in pairwise(geometry.runs):
        if not math.isclose(left.bore, right.bore):
            message = f"The bore changes at {shown(left.end)}, and no rule covers the corner inside"
            yield Notice("bore-step-unchecked", "warning", "", message, "Check it apart if the wall is thin there")
    bearings = sorted(shaft.items[BEARING], key=geometry.at)
    for one, other in pairwise(bearings):
        if geometry.at(other) - geometry.at(one) < geometry.run_at(geometry.at(one)).diameter:
            message = f"{one.name} and {other.name} are less than a diameter apart, and as rigid points clamp the shaft"
            mend = "Real bearings give, which moves load to the span. State a pair as one bearing too, and compare"
            yield Notice("bearings-too-close", "warning", "", message, mend)
    if light := [item.name for item in shaft.attachments if item.table != LOAD and "mass" not in item.typed]:
        message = f"No mass is stated for {', '.join(light)}, so the critical speed is too high"
        is_judged = shaft.whole.get("min_critical_ratio")
        yield Notice("mass-not-stated", "warning" if is_judged else "note", "", message, "Add each one's mass")
    yield from _hub_notices(statics, [place for place in notches if place.feature == NOTCH])


def _hub_notices(statics: Statics, notches: list[Place]) -> Iterator[Notice]:
    geometry, terms = statics.geometry, statics.shaft.terms
    joints = {
        place.item: hubs_of(statics, place)
        for place in notches
        if place.kind in terms.hub_kinds or place.kind not in terms.cut_kinds
    }
    bare = [hub for hub in statics.hubs if not any(hub in hubs for hubs in joints.values())]
    if bare:
        names = ", ".join(hub.name for hub in bare)
        message = f"No keyseat, spline or fit is stated at {names}, so the shaft is taken as plain there"
        yield Notice("hub-without-notch", "note", "", message, "Add a notch if there is one")
    for place in (place for place in notches if place.kind in terms.hub_kinds):
        hubs = joints[place.item]
        if hubs and not _within(geometry, place, hubs, "jump_reach"):
            message = f"{place.name} is checked with the torque of {hubs[0].name} beside it, and its own place's moment"
            yield Notice("notch-beside-hub", "note", "", message, "If it reaches further, state its whole length")
        elif not hubs and not _within(geometry, place, statics.shaft.items[BEARING], "hub_reach"):
            for hub in (hub for hub in bare if geometry.run_at(geometry.at(hub)) is geometry.run_at(place.at)):
                message = (
                    f"{place.name} lies at no hub, so it is checked without the loads at {hub.name}, which has none"
                )
                yield Notice("notch-off-hub", "warning", "", message, "Check its place, or state its length")


def hubs_of(statics: Statics, place: Place) -> list[Item]:
    """The hubs that pass their torque through a notch: those over it, or else those near enough to overlap it."""
    geometry = statics.geometry
    run = geometry.run_at(place.at)
    beside = [hub for hub in statics.hubs if run.start <= geometry.at(hub) <= run.end]
    return _within(geometry, place, statics.hubs, "jump_reach") or _within(geometry, place, beside, "hub_reach")


def _within(geometry: Geometry, place: Place, items: list[Item], diameters: str) -> list[Item]:
    reach = geometry.shaft.whole.value(diameters) * place.diameter
    return [item for item in items if place.start - reach <= geometry.at(item) <= place.end + reach]
