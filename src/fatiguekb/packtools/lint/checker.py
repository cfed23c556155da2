"""Runs every check in turn. One that needs sound names or units runs only on the rules that have them.

Conditions are tried with every choice of each text, and each number at, between and beyond its limits. Different
quantities count as independent, so it does not know that `is_hot` follows from `temperature`. If it reports a case that
cannot arise, write the exclusion into the `when`.

Jumps and forms are found by running the rule on made-up inputs, the same ones each time. A step is reported unless it
vanishes once the rule's inputs are worked out by their own rules, as the two ends of an S-N line are. Between one
form's declared jump and the other's (250 mm and 10 in, say), the forms are not compared.
"""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

from fatiguekb.errors import BadValueError, Fault, InputError
from fatiguekb.evaluation.plan import Plan, Plans
from fatiguekb.names import fold
from fatiguekb.packtools.lint import coverage, dimensions
from fatiguekb.packtools.lint import names_and_types as names
from fatiguekb.packtools.lint.circular_rules import Dependencies
from fatiguekb.packtools.lint.declared import false_declarations, missing_declarations
from fatiguekb.packtools.lint.disagreements import forms_faults, jump_faults
from fatiguekb.packtools.lint.logic import TangledError
from fatiguekb.packtools.lint.pack_faults import Kind, PackFault, Place, place_of
from fatiguekb.packtools.rule_listing import identity_of
from fatiguekb.rules.knowledge import KnowledgeBase
from fatiguekb.rules.method import Method, PackRule
from fatiguekb.rules.pack import Pack
from fatiguekb.rules.pack_format import System

_SYSTEMS: tuple[System, ...] = ("SI", "US")
# Faults that stop a pack from loading, yet are faults of what it says and not of how it is written.
_LOADING_FAULTS: dict[Kind, re.Pattern[str]] = {
    "source": re.compile(r"^[^:]*\.(source|evidence|citation)\b|not a listed work"),
    "range": re.compile(r"min is above its max"),
    "name": re.compile(r"not a declared quantity|inherits no rule"),
    "declaration": re.compile(r"^cycle\."),
}
_SOURCE_MEND = 'Add source = { work = "...", locator = "..." }, naming a [work] of the pack'


@dataclass
class Review:
    """What is wrong with some packs. It is true if nothing is."""

    packs: Sequence[Pack]
    faults: list[PackFault] = field(default_factory=list)
    hints: list[PackFault] = field(default_factory=list)  # for packs that declare nothing, and work as they always did
    rules: int = 0
    unfinished: list[str] = field(default_factory=list)  # packs on which some checks wait until the faults are mended

    @property
    def passed(self) -> bool:
        return not self.faults

    def __bool__(self) -> bool:
        return self.passed

    def to_dict(self) -> dict[str, object]:
        return {
            "passed": self.passed,
            "packs": [identity_of(pack) for pack in self.packs],
            "findings": [{"kind": fault.kind} | asdict(fault) for fault in self.faults],
            "unfinished": self.unfinished,
            "hints": list(map(str, self.hints)),
        }


def review_packs(packs: Sequence[Pack], installed: Iterable[Pack], models: Collection[str]) -> Review:
    """Check each pack, joined with those it extends. It stands in for an installed pack of the same name."""
    own = {fold(pack.name) for pack in packs}
    knowledge = KnowledgeBase([*packs, *(pack for pack in installed if fold(pack.name) not in own)])
    review = Review(packs)
    tried: set[object] = set()
    # A shared rule is tried once, and best in a whole method, where all that it needs has a rule.
    for pack in sorted(packs, key=lambda pack: not pack.manifest.method):
        try:
            method = knowledge.resolved(pack.name)
        except BadValueError as error:
            raise InputError(error.at(str(pack.folder), "")) from None
        except InputError as error:
            review.faults += _loading_faults(error)
            review.unfinished.append(pack.name)
            continue
        checker = _Checker(method, knowledge, {pack.folder for pack in packs}, tried)
        review.faults += checker.run(models)
        missing = list(missing_declarations(method)) if pack.manifest.method else []
        if pack.contents.declared:
            review.faults += (replace(one, file=checker.places[one.key].file) for one in false_declarations(method))
            review.faults += (replace(one, file=str(pack.folder)) for one in missing)
        else:
            review.hints += (replace(one, file=str(pack.folder)) for one in missing)
        review.rules += len(pack.contents.rules)
        review.unfinished += [] if checker.finished else [pack.name]
    inherited = _inherited_faults(review, knowledge, models)
    review.faults = [fault for fault in review.faults if fault not in inherited]
    review.faults = sorted(dict.fromkeys(review.faults), key=lambda fault: fault.file)
    return review


def _inherited_faults(review: Review, knowledge: KnowledgeBase, models: Collection[str]) -> set[PackFault]:
    """The faults that the packs' parents have by themselves, which are for those who keep the parents to mend."""
    folders = {pack.folder for pack in review.packs}
    if review.unfinished or all(Path(fault.file).parent in folders for fault in review.faults):
        return set()
    parents = {parent: None for pack in review.packs for parent in knowledge.chain(pack.name)[-2:-1]}
    methods = [knowledge.resolved(parent.name) for parent in parents if parent not in review.packs]
    return {fault for method in methods for fault in _Checker(method, knowledge, set(), set()).run(models)}


def _loading_faults(error: InputError) -> Iterator[PackFault]:
    for fault in error.faults:
        said = f"{fault.key}: {fault.problem}"
        kind = next((kind for kind, pattern in _LOADING_FAULTS.items() if pattern.search(said)), None)
        if kind is None:
            raise error
        if fault.key.endswith(".source") and "missing" in fault.problem:
            fault = Fault(fault.file, fault.key.removesuffix(".source"), "It cites no source", _SOURCE_MEND)
        yield PackFault(fault.file, fault.key, fault.problem, fault.mend, kind=kind)


class _Checker:
    def __init__(self, method: Method, knowledge: KnowledgeBase, folders: set[Path], tried: set[object]) -> None:
        self.method = method
        self.knowledge = knowledge
        self.folders = folders  # of the packs under review; only their rules are run on made-up inputs
        self.is_whole = knowledge.pack(method.name).manifest.method
        self.tried = tried  # what was checked in another method, and would give the same here
        self.finished = False
        files = {key: file for pack in knowledge.chain(method.name) for key, file in pack.contents.files.items()}
        # A quantity that has yielded its name to a later pack's is in no file under its new one.
        files = {f"quantity.{name}": str(knowledge.pack(method.name).folder) for name in method.quantities} | files
        self.places = {key: Place(file, key) for key, file in files.items()}
        self.quantity_places = {name: self.places[f"quantity.{name}"] for name in method.quantities}

    def run(self, models: Collection[str]) -> list[PackFault]:
        method = self.method
        faults = list(self._quantities_and_checks())
        if any(fault.kind != "range" for fault in faults if fault.key.startswith("quantity.")):
            return faults
        broken = {fault.key for fault in faults}
        sound: dict[str, PackRule] = {}
        for rule_id, entry in method.rules.items():
            faults += names.reference_faults(self._plans(entry)[0], method, self.knowledge, models)
            own = [fault for plan in self._plans(entry) for fault in names.rule_faults(plan, method)]
            own = own or [fault for plan in self._plans(entry) for fault in dimensions.dimension_faults(plan)]
            faults += own
            sound |= {} if own else {rule_id: entry}
        self.finished = len(sound) == len(method.rules)
        checks = {name: check for name, check in method.checks.items() if f"check {name}" not in broken}
        # From here on the rules are run, so those that cannot be are left out.
        self.method = replace(method, rules=sound, checks=checks)
        partial = {entry.rule.provides for rule_id, entry in method.rules.items() if rule_id not in sound}
        return [*faults, *self._behaviour(partial)]

    def _plans(self, entry: PackRule) -> list[Plan]:
        systems = _SYSTEMS if entry.rule.SI and entry.rule.US else _SYSTEMS[:1]
        return [Plans.of(self.method, system).for_rule(entry) for system in systems]

    def _quantities_and_checks(self) -> Iterator[PackFault]:
        method, places = self.method, self.quantity_places
        unsound = [fault for name, place in places.items() for fault in names.quantity_faults(name, method, place)]
        yield from unsound
        for name, quantity in () if unsound else method.quantities.items():
            yield from coverage.bounds_faults(quantity, places[name])
            for condition in (quantity.goal, quantity.applies):
                yield from dimensions.condition_faults(condition, method.quantities, places[name])
        for name, check in method.checks.items():
            place = self.places[f"check {name}"]
            yield from (own := names.check_faults(check, method, place))
            if not own and not unsound:
                yield from dimensions.condition_faults(check.when, method.quantities, place)

    def _is_own(self, plan: Plan) -> bool:
        return Path(plan.entry.file).parent in self.folders

    def _is_new(self, task: str, plans: Sequence[Plan]) -> bool:
        """Whether the task is still to do. A rule behaves alike in every method that declares its quantities alike."""
        mentioned = [plan.quantities[name] for plan in plans for name in (*plan.mentions, plan.rule.provides)]
        declared = tuple((q.choices, q.above, q.minimum, q.maximum, q.below, q.applies) for q in mentioned)
        key = (task, tuple((plan.entry.file, plan.rule.id) for plan in plans), declared)
        is_new = key not in self.tried
        self.tried.add(key)
        return is_new

    def _behaviour(self, partial: Collection[str]) -> Iterator[PackFault]:
        """Runs the rules. `partial` are the quantities of which a rule was left out, so that a gap proves nothing."""
        method = self.method
        dependencies = Dependencies(method, self._plans, self.quantity_places)
        manifest = Place(str(self.knowledge.pack(method.name).folder), "")
        yield from (cycles := _bounded(dependencies.faults(), manifest))
        for name, entries in method.candidates.items():
            for system in _SYSTEMS if any(entry.rule.SI and entry.rule.US for entry in entries) else _SYSTEMS[:1]:
                rivals = Plans.of(method, system)[name]
                if len(rivals) > 1 and self._is_new(f"rivals {system}", rivals):
                    faults = _bounded(coverage.rival_faults(rivals), place_of(rivals[-1]))
                    yield from (fault for fault in faults if fault.kind != "gap" or name not in partial)
        for entry in method.rules.values():
            plans = self._plans(entry)
            if entry.rule.selectable and not cycles:
                brought = filter(None, map(method.find_rule, entry.rule.brings.values()))
                chosen = [plans[0], *(self._plans(other)[0] for other in brought)]
                yield from _bounded(dependencies.faults_when_chosen(chosen), place_of(plans[0]))
            yield from _bounded(self._rule(plans), place_of(plans[0]))

    def _rule(self, plans: list[Plan]) -> Iterator[PackFault]:
        rule = plans[0].rule
        is_new = self._is_new("rule", plans[:1])
        for plan, system in zip(plans, _SYSTEMS, strict=False):
            faults = list(coverage.range_faults(plan)) if is_new else []
            if is_new and not faults:
                faults += [*coverage.branch_faults(plan), *coverage.row_faults(plan), *coverage.table_faults(plan)]
            rivals = [plan] if rule.selectable else Plans.of(self.method, system)[rule.provides]
            meeting = [plan, *rivals] if rule.when and rule.when.names else [plan]
            if any(map(self._is_own, meeting)) and self._is_new(f"jumps {system}", meeting):
                faults += jump_faults(plan, rivals, self.method, system, self.is_whole)
            for fault in faults:
                yield replace(fault, key=f"{fault.key}, {system} form") if len(plans) > 1 else fault
        if is_new and self._is_own(plans[0]):
            yield from forms_faults(plans[0], plans[-1], self.method)


def _bounded(faults: Iterator[PackFault], place: Place) -> list[PackFault]:
    """Collects the faults, with one more if the search gave up: what was not checked never passes in silence."""
    found: list[PackFault] = []
    try:
        found.extend(faults)
    except TangledError:
        found.append(place.fault("tangled", "Its conditions have too many cases to check", "Split or simplify them"))
    return found
