"""A method as the data that a record embeds, with just the rules that repeat its calculation exactly."""

import json
import marshal
from collections.abc import Iterable, Mapping
from pathlib import PurePath, PureWindowsPath
from typing import Any, NamedTuple

from fatiguekb.evaluation.application import FITTED_TO
from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.evaluation.plan import Plan, Plans
from fatiguekb.files.precompiled import precompiled
from fatiguekb.record.record_format import RuleJson
from fatiguekb.rules.declarations.terms import PLACEHOLDER
from fatiguekb.rules.knowledge import IS_SHIPPED
from fatiguekb.rules.method import Method, PackRule
from fatiguekb.rules.pack_format import StatedNotice, System, content_hash

# These sections tell how the case was arrived at. They do not follow from it.
ROUTE_SECTIONS = ("solve", "batch")
DECLARED_PARTS = ("works", "quantities", "checks", "declarations")
_MOST_CACHED = 128


class Reach(NamedTuple):
    """The quantities that an evaluation settled: by trying their rules, or without."""

    derived: frozenset[str]
    settled: frozenset[str]


# For a shaft, each of whose sections may choose other rules.
EVERY_RULE = Reach(frozenset(), frozenset())


def reach_of(calculation: Calculation) -> Reach | None:
    """None where other rows or trial points were evaluated too, since they may have taken any rule."""
    evaluation = calculation.evaluation
    if calculation.case.spectra or any(key not in ROUTE_SECTIONS for key in calculation.sections):
        return None
    derived = []
    for one in (evaluation, *evaluation.asides):
        for name, step in one.steps.items():
            if step.application is not None and step.application.plan.rule.model:
                return None
            if step.applies and name not in one.inputs:
                derived.append(name)
    return Reach(frozenset(derived), frozenset(evaluation.steps))


def rules_within(method: Method, system: System, reach: Reach | None) -> list[PackRule]:
    """In the method's order. A rule whose `when` failed stays: what it read is among the values."""
    if reach == EVERY_RULE:
        return list(dict.fromkeys((*method.rules.values(), *method.chosen.values())))
    names = set(method.candidates) if reach is None else reach.derived | _untraced(method, system, reach)
    wanted = {entry for name in names for entry in method.candidates.get(name, ())} | set(method.chosen.values())
    second_fits = [method.find_rule(entry.rule.compare.rule) for entry in wanted if entry.rule.compare]
    wanted.update(filter(None, second_fits))
    return [entry for entry in dict.fromkeys((*method.rules.values(), *method.chosen.values())) if entry in wanted]


def _untraced(method: Method, system: System, reach: Reach) -> set[str]:
    """What may be evaluated without leaving a step: for a refusing check, a result that broke, or a diagram."""
    plans = Plans.of(method, system)
    queue = [*method.results, *method.declarations.named]
    for check in method.checks.values():
        queue += (*check.when.names, *check.when.probed, *_shown_in([check]))
    names = _behind(queue, reach.settled, method, plans)
    # A curve is traced over many lives or stresses, which take other branches than the case's own.
    stated = reach.settled - reach.derived
    for name, over in method.declarations.diagram.traces():
        names |= _behind([name], (stated - {name}).union(over), method, plans)
    return names


def _behind(names: Iterable[str], known: frozenset[str], method: Method, plans: Plans) -> set[str]:
    """These quantities and all that their rules may read, as far as those that are known."""
    queue = list(names)
    found: set[str] = set()
    for name in queue:
        if name in method.quantities and name not in known and name not in found:
            found.add(name)
            if applies := method.quantities[name].applies:
                queue += (*applies.names, *applies.probed)
            queue += (read for plan in plans[name] for read in _may_read(plan))
    return found


def _may_read(plan: Plan) -> tuple[str, ...]:
    findings = (*plan.rule.findings, *filter(None, (branch.finding for branch in plan.branches)))
    return (*plan.mentions, FITTED_TO, *_shown_in(findings))


def _shown_in(findings: Iterable[StatedNotice]) -> list[str]:
    return [name for finding in findings for name in PLACEHOLDER.findall(finding.message + finding.mend)]


def hash_of(part: Any) -> str:
    """The hash of some JSON, blind to whether a tool that passed it on wrote 2.0 or 2."""
    return content_hash(json.loads(json.dumps(part), parse_int=float))


def hashes_of(parts: Mapping[str, object]) -> dict[str, str]:
    return {name: hash_of(part) for name, part in parts.items()}


def placeless(origin: str) -> str:
    """A provider or origin without the folders of this machine."""
    is_path = "\\" in origin or PurePath(origin).is_absolute() or origin.startswith(".") or origin.endswith(".toml")
    return PureWindowsPath(origin).name if is_path else origin


def embedded_method(method: Method, system: System, reach: Reach | None) -> dict[str, Any]:
    """The method's parts of an audit, as a copy for the caller to change. Unmarshalling is the quickest deep copy."""
    cached: dict[Any, bytes] = method.cache.setdefault("record parts", {})
    frozen = cached.get((system, reach))
    if frozen is None:
        if len(cached) >= _MOST_CACHED:
            cached.clear()
        if "record declarations" not in method.cache:
            method.cache["record declarations"], method.cache["record rules"] = _as_data(method)
        rules = [_rule_data(method, entry) for entry in rules_within(method, system, reach)]
        frozen = cached[system, reach] = marshal.dumps(method.cache["record declarations"] | {"rules": rules})
    parts: dict[str, Any] = marshal.loads(frozen)
    return parts


def _as_data(method: Method) -> tuple[dict[str, object], dict[PackRule, RuleJson]]:
    """All but the rules, with its hashes; and the rules too where they need be worked out only once for all runs."""

    def declared() -> dict[str, object]:
        parts = all_but_rules(method)
        return parts | {"hashes": hashes_of(parts)}

    if not method.cache.get(IS_SHIPPED):
        return declared(), {}
    entries = list(method.rules.values())
    # The packs' stamps hold the hashes of their files.
    parts, rules = precompiled(
        f"record-{method.name}", method.packs, [], lambda: (declared(), [_rule_data(method, one) for one in entries])
    )
    return parts, dict(zip(entries, rules, strict=True))


def all_but_rules(method: Method) -> dict[str, Any]:
    return {
        "method": {
            "name": method.name,
            "title": method.title,
            "chosen": {name: entry.id for name, entry in method.chosen.items()},
        },
        "packs": [pack._asdict() | {"provider": placeless(pack.provider)} for pack in method.packs],
        "works": {name: work.to_data() for name, work in method.works.items()},
        "quantities": {name: quantity.to_data() for name, quantity in method.quantities.items()},
        "checks": [check.to_data() for check in method.checks.values()],
        "declarations": method.declarations.model_copy(update={"form": {}}).to_data(),
    }


def _rule_data(method: Method, entry: PackRule) -> RuleJson:
    cached: dict[PackRule, RuleJson] = method.cache.setdefault("record rules", {})
    if entry not in cached:
        data = entry.rule.to_data()
        cached[entry] = {"id": entry.id, "hash": content_hash(data), "rule": data}
        if method.rules.get(entry.rule.id) is not entry:
            # It comes from another method: as a candidate under its full id, or only as the case's choice.
            cached[entry]["borrowed"] = "listed" if method.rules.get(entry.id) is entry else "chosen"
    return cached[entry]
