"""What differs between two results, or between any two pieces of JSON."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

from fatiguekb.evaluation.calculation import ResultJson
from fatiguekb.rules.declarations import VERDICT

# Machines differ in the last digit of a power or logarithm, and the S-N exponent magnifies that some twentyfold.
TOLERANCE = 1e-11
# Sensitivities are quotients of differences, which lose digits, and scatter about zero where there is no effect.
_SENSITIVITY_TOLERANCE = 1e-7
_HEADING = ("title", "method", "units")
_NOT_SECTIONS = ("format", *_HEADING, VERDICT, "values", "not_computed", "findings", "unused", "audit")


@dataclass(frozen=True)
class Change:
    """One difference. `before` or `after` is None where that side lacks it. `field` is the part of it that differs."""

    kind: str
    name: str
    before: Any
    after: Any
    field: str = ""
    unit: str = ""

    def to_dict(self, sides: tuple[str, str] = ("before", "after")) -> dict[str, object]:
        """The change as JSON, with `sides` as the keys of its two values."""
        details = {key: text for key, text in (("field", self.field), ("unit", self.unit)) if text}
        return {"kind": self.kind, "name": self.name, **details, sides[0]: self.before, sides[1]: self.after}

    @property
    def is_answer(self) -> bool:
        """Whether an answer changed, as against its wording or where it is said to come from."""
        if self.kind == "value":
            return self.field in ("", "unit")
        if self.kind == "finding":
            return self.field != "message"
        if self.kind == "section":
            return not all(isinstance(side, str) and side != "inf" for side in (self.before, self.after))
        return self.kind == VERDICT


def is_number(value: Any) -> bool:
    return isinstance(value, (int, float)) and not isinstance(value, bool)


def leaves_differing(
    before: Any, after: Any, path: str = "", relative: float = 0.0, absolute: float = 0.0
) -> Iterator[tuple[str, Any, Any]]:
    """The path and both sides of each difference. List items count from 1."""
    if isinstance(before, dict) and isinstance(after, dict):
        for key in before | after:
            inner = f"{path}.{key}" if path else key
            yield from leaves_differing(before.get(key), after.get(key), inner, relative, absolute)
    elif isinstance(before, list) and isinstance(after, list):
        for number, (first, second) in enumerate(zip_longest(before, after), start=1):
            yield from leaves_differing(first, second, f"{path}[{number}]", relative, absolute)
    elif is_number(before) and is_number(after):
        if not math.isclose(before, after, rel_tol=relative, abs_tol=absolute):
            yield path, before, after
    elif type(before) is not type(after) or before != after:
        yield path, before, after


def result_changes(before: ResultJson, after: ResultJson, skip: Iterable[str] = ()) -> list[Change]:
    """Everything outside the audit that differs, the verdict first. `skip` names sections to leave out."""
    changes = [
        Change(VERDICT if key == VERDICT else "heading", key, before.get(key), after.get(key))
        for key in (VERDICT, *_HEADING)
        if before.get(key) != after.get(key)
    ]
    changes += _value_changes(before["values"], after["values"])
    changes += _finding_changes(before, after)
    for name in before["not_computed"] | after["not_computed"]:
        sides = [_as_set(side["not_computed"].get(name)) for side in (before, after)]
        if sides[0] != sides[1]:
            changes.append(Change("not-computed", name, *sides))
    changes += (Change("unused", *leaf) for leaf in leaves_differing(before.get("unused", {}), after.get("unused", {})))
    for key in dict.fromkeys((*before, *after)):
        if key not in _NOT_SECTIONS and key not in skip:
            tolerances = (_SENSITIVITY_TOLERANCE,) * 2 if key == "sensitivity" else (TOLERANCE, 0.0)
            leaves = leaves_differing(before.get(key), after.get(key), key, *tolerances)
            changes += (Change("section", *leaf) for leaf in leaves)
    return changes


def _value_changes(
    before: Mapping[str, Mapping[str, object]], after: Mapping[str, Mapping[str, object]]
) -> Iterator[Change]:
    for name in {**after, **before}:
        first, second = before.get(name, {}), after.get(name, {})
        unit = str((first or second).get("unit", ""))
        for _, old, new in leaves_differing(first.get("value"), second.get("value"), relative=TOLERANCE):
            yield Change("value", name, old, new, unit=unit)
        if first and second:
            for field in {**first, **second}:
                if field != "value" and _as_set(first.get(field)) != _as_set(second.get(field)):
                    yield Change("value", name, first.get(field), second.get(field), field)


def _finding_changes(*results: ResultJson) -> Iterator[Change]:
    before, after = (_by_id(result["findings"]) for result in results)
    for name in before | after:
        if name in before and name in after:
            for field, old, new in leaves_differing(before[name], after[name]):
                yield Change("finding", name, old, new, field)
        else:
            sides = (side.get(name) for side in (before, after))
            old, new = (side and f"{side.get('level')}: {side.get('message')}" for side in sides)
            yield Change("finding", name, old, new)


def _by_id(findings: list[dict[str, str]]) -> dict[str, dict[str, str]]:
    by_id: dict[str, dict[str, str]] = {}
    for number, finding in enumerate(findings, start=1):
        by_id[f"{finding['id']} ({number})" if finding["id"] in by_id else finding["id"]] = finding
    return by_id


def _as_set(names: Any) -> Any:
    """A list of names, sorted, since its order says nothing."""
    return sorted(names, key=str) if isinstance(names, list) else names
