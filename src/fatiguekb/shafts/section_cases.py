"""Writing each section of a shaft as an ordinary case, calculating it, and telling which is the worse of two."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from fatiguekb.cases.case import Case, Document
from fatiguekb.cases.document import entry_at, with_key
from fatiguekb.damage import calculate_plain
from fatiguekb.errors import Fault, InputError, gathered, sentences
from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.evaluation.evaluation import Evaluation
from fatiguekb.names import fold
from fatiguekb.plugins.hooks import Models
from fatiguekb.rules.method import Method
from fatiguekb.shafts.duty_cycle import mean_speed
from fatiguekb.shafts.items import AMENDMENTS, NOTCH
from fatiguekb.shafts.section_loads import BENDING, Demand, candidates, written
from fatiguekb.shafts.section_places import NOTCH_KIND, Place
from fatiguekb.shafts.shaft_case import BORE, LARGE_DIAMETER, OUTER, PLAIN, SHAPE, TURNS, read_like
from fatiguekb.shafts.statics import Statics

_SPEED = "service.speed"


@dataclass(frozen=True, eq=False)
class CheckedSection:
    name: str
    place: Place
    demand: Demand
    calculation: Calculation
    is_peak: bool = False  # it holds the peak load as a steady one, for a method that has no `peak`

    @property
    def at(self) -> float:
        return self.demand.at if self.place.feature == PLAIN else self.place.at

    def ratio(self, name: str) -> float | None:
        """How many times better than its limit a governing answer is."""
        answer, values = self.calculation.case.method.declarations.answer[name], self.calculation.values
        value, limit = values.get(name), values.get(answer.limit) if isinstance(answer.limit, str) else answer.limit
        if not isinstance(value, float):
            return None
        return answer.ratio(value, limit if isinstance(limit, float) else 1.0)

    @cached_property
    def ratios(self) -> dict[str, float]:
        governing = self.calculation.case.method.declarations.governing
        return {name: ratio for name in governing if (ratio := self.ratio(name)) is not None}

    @cached_property
    def rank(self) -> tuple[bool, float, float]:
        """The worst is the lowest: by its verdict, its lowest margin, and where that says nothing, its loads."""
        moment, torque, _ = self.demand.largest
        figures = min(self.ratios.values(), default=math.inf), -math.hypot(moment, torque) / self.place.diameter**3
        lowest, stress = (float(f"{one:.8g}") for one in figures)  # so that mirror images tie
        return self.calculation.verdict != "fail", lowest, stress


def without_idle_waivers(calculation: Calculation, shared: Iterable[str]) -> Calculation:
    """Drop the waivers that were meant for the whole shaft, and of which this part has no need."""
    case, raised = calculation.case, {fold(notice.id) for notice in calculation.notices}
    if idle := [one for one in shared if one in case.waivers and fold(one) not in raised]:
        case.waivers = {one: reason for one, reason in case.waivers.items() if one not in idle}
        case.document = with_key(case.document, "waive", case.waivers or None)
        calculation.add_notices([])
    return calculation


class SectionChecker:
    def __init__(self, statics: Statics, models: Models) -> None:
        self.statics = statics
        self.models = models
        self.shaft = shaft = statics.shaft
        self.method, self.system = shaft.shared.method, shaft.case.units
        self.has_own_peak = f"{BENDING}.peak" in self.method.keyed
        largest = written(max(run.diameter for run in statics.geometry.runs), "mm", self.system)
        data = shaft.shared.document.data
        found = {key: largest for key in shaft.terms.largest_diameter_keys if entry_at(data, key.split(".")) is None}
        if statics.points[0].name and (speed := mean_speed(statics.points)):
            found[_SPEED] = written(speed, "Hz", self.system)
        self.shared = replace(self._with(shaft.shared.document, found), path=None, sha256="")

    def check_all(self, places: list[Place]) -> list[CheckedSection]:
        pairs = zip(places, candidates(self.statics, places), strict=True)
        sections = gathered(lambda pair: self._checked(*pair), pairs)
        return sorted(sections, key=lambda one: (one.at, one.place.feature == PLAIN))

    def _checked(self, place: Place, demands: list[Demand]) -> Iterator[CheckedSection]:
        yield from self._worst([self.running(place, demand) for demand in demands])
        if self.statics.peaks and not self.has_own_peak and any(demand.is_loaded for demand in demands):
            yield min((self._at_peak(place, one) for one in demands if one.is_loaded), key=lambda one: one.rank)

    def _worst(self, sides: list[CheckedSection]) -> Iterator[CheckedSection]:
        """The worst side, and any other that is worse in one of the governing answers."""
        worst = min(sides, key=lambda one: one.rank)
        yield worst
        kept = [worst]
        for name in dict.fromkeys(name for side in sides for name in side.ratios):
            # A side that lacks the answer is the worst in it, or nobody would learn that it was not checked.
            other = min(sides, key=lambda one: one.ratios.get(name, -1.0))
            if all(other.ratios.get(name, -1.0) < one.ratios.get(name, -1.0) * (1 - 1e-9) for one in kept) and (
                other not in kept
            ):
                kept.append(other)
                word = self.method.declarations.answer[name].mode or name
                yield self.running(other.place, other.demand, f"{other.name}, worst in {word}")

    def running(self, place: Place, demand: Demand, name: str = "") -> CheckedSection:
        loads = demand.running(self.statics.points, self.system, bool(self.statics.peaks) and self.has_own_peak)
        name = name or place.name
        try:
            return CheckedSection(name, place, demand, self._calculated(name, place, loads))
        except InputError as error:
            if not demand.is_loaded and place.feature == "step" and not place.item.extras.keys() & set(AMENDMENTS):
                # Its proportions may lie outside every fit, and with no load that does not matter.
                with suppress(InputError):
                    typed = {key: raw for key, raw in place.typed.items() if key != NOTCH_KIND}
                    bare = replace(place, feature="plain", lengths={}, typed=typed)
                    return CheckedSection(name, place, demand, self._calculated(name, bare, loads))
            raise InputError(self._blamed(fault, place) for fault in error.faults) from None

    def _at_peak(self, place: Place, demand: Demand) -> CheckedSection:
        name = f"{place.name}, peak load"
        keys = demand.at_peak(self.system)
        try:
            calculation = self._calculated(name, place, keys | dict.fromkeys(self.shaft.terms.not_at_peak))
        except InputError as error:
            raise InputError(self._blamed(fault, place) for fault in error.faults) from None
        return CheckedSection(name, place, demand, calculation, is_peak=True)

    def _with(self, document: Document, keys: Mapping[str, object]) -> Document:
        """The document with those of these keys that the method has. One that is None is taken out."""
        for key, value in keys.items():
            if entry_at(document.data, key.split(".")) is not None if value is None else self._takes(key):
                document = with_key(document, key, value)
        return document

    def _takes(self, key: str) -> bool:
        return key in self.method.keyed or key == "title" or key.endswith(".blocks")

    def _calculated(self, name: str, place: Place, loads: Mapping[str, object]) -> Calculation:
        title = ": ".join(filter(None, (self.shaft.case.title, name)))
        document = self._with(self.shared, {"title": title, SHAPE: "tube" if place.bore else "round", TURNS: True})
        if place.feature != PLAIN:
            document = with_key(document, NOTCH, {})
        lengths = {OUTER: place.diameter} | ({BORE: place.bore} if place.bore else {}) | place.lengths
        for key, value in (
            *((key, written(size, "mm", self.system)) for key, size in lengths.items()),
            *place.typed.items(),
        ):
            document = with_key(document, key, value)
        document = self._with(document, loads)
        method = self._method_for(place)
        case = read_like(self.shaft.shared, document, method)
        offered = dict(self._stand_ins(case))
        for key, value in offered.items():
            case.document = with_key(case.document, key, value)
        calculation = self._of(case.document, method) if offered else calculate_plain(case, self.models)
        # What the shaft offered unasked must not be complained of.
        warned = (
            {one.quantity for one in calculation.findings if one.level == "warning"}
            if offered or place.outer_diameter
            else ()
        )
        unasked = (*offered, *([LARGE_DIAMETER] if place.outer_diameter else []))
        if idle := [
            key for one, key in (calculation.unused.items() if warned else ()) if one in warned and key in unasked
        ]:
            calculation = self._of(self._with(calculation.case.document, dict.fromkeys(idle)), method)
        shared = (one for one in self.shaft.shared.waivers if f"waive.{one}" not in place.typed)
        return without_idle_waivers(calculation, shared)

    def _of(self, document: Document, method: Method) -> Calculation:
        return calculate_plain(read_like(self.shaft.shared, document, method), self.models)

    def _stand_ins(self, case: Case) -> Iterator[tuple[str, object]]:
        data, offered = case.document.data, dict[str, float]()
        for name, stand_in in self.shaft.terms.stand_in.items():
            is_wanted = NOTCH in data and entry_at(data, stand_in.table.split(".")) and not case.faults
            if is_wanted and {name, stand_in.by} <= case.method.quantities.keys():
                flags = dict.fromkeys(case.method.keyed.get(stand_in.by_table, ()), True)
                evaluation = Evaluation(case, self.models).what_if({**flags, **offered})
                step = evaluation.step(name)
                if step.missing and step.applies and isinstance(value := evaluation.get(stand_in.by), float):
                    offered[name] = float(f"{value:.10g}")
                    yield f"given.{name}", {"value": offered[name], "reason": stand_in.reason}

    def _method_for(self, place: Place) -> Method:
        """The method with the rules that this section chooses among its own."""
        method = self.method
        picks = {key: str(raw) for key, raw in place.typed.items() if key.startswith("rules.")}
        cached = ("section rules", *picks.items())
        if picks and cached not in method.cache:
            entries = []
            for key, rule_id in picks.items():
                entry = method.find_rule(rule_id) if "/" in rule_id else None
                if entry is None or f"rules.{entry.rule.provides}" != key:
                    problem = f"{method.name} has no rule {rule_id[:80]} for this quantity"
                    mend = f"`fatiguekb rules list --method {method.name}` shows those that one section may choose"
                    raise InputError(Fault(self.shared.file, key, problem, mend))
                entries += [*filter(None, map(method.find_rule, entry.rule.brings.values())), entry]
            method.cache[cached] = method.choosing((entry, method) for entry in entries)
        return method.cache[cached] if picks else method

    def _blamed(self, fault: Fault, place: Place) -> Fault:
        """A section's fault under the keys of the shaft's case. One that lies in what all share stays as it is."""

        def source(key: str) -> str:
            if key in place.sources:
                return place.sources[key]
            if key.startswith(f"{NOTCH}.") and place.feature == NOTCH:
                return key.replace(NOTCH, place.item.key, 1)
            if key.startswith("given.") and entry_at(self.shared.data, key.split(".")) is None:
                return f"{place.amended_at}.{key}"
            return place.item.key if key.startswith(("load.", f"{NOTCH}.")) else key

        keys = fault.key.split(", ")
        found = [source(key) for key in keys if not key.startswith("block ")]
        if found == keys:
            return fault
        found = [key for key in dict.fromkeys(found) if not any(other.startswith(f"{key}.") for other in found)]
        mend = re.sub(rf"\b{NOTCH}\.(?=[a-z])", f"{place.item.key}.", fault.mend)
        own = f"For this section alone, write given = {{ ... }} in {place.amended_at}" if "given" in fault.mend else ""
        return Fault(fault.file, ", ".join(found), f"At {place.name}: {fault.problem}", sentences(mend, own))
