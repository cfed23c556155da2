"""A method as the data that a record embeds."""

import json
import marshal
from collections.abc import Mapping
from pathlib import PurePath, PureWindowsPath
from typing import Any

from fatiguekb.record.record_format import RuleJson
from fatiguekb.record.selection import Reach, rules_within
from fatiguekb.rules.method import Method, PackRule
from fatiguekb.rules.pack_format import System, content_hash

DECLARED_PARTS = ("works", "quantities", "checks", "declarations")
_MOST_CACHED = 128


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
            declared = all_but_rules(method)
            method.cache["record declarations"] = declared | {"hashes": hashes_of(declared)}
        rules = [_rule_data(method, entry) for entry in rules_within(method, system, reach)]
        frozen = cached[system, reach] = marshal.dumps(method.cache["record declarations"] | {"rules": rules})
    parts: dict[str, Any] = marshal.loads(frozen)
    return parts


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
