"""What changed between two records, and which results moved."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from fatiguekb.record.changes import Change, leaves_differing, result_changes
from fatiguekb.record.saved_record import Record

_DECLARED = {"quantities": "quantity", "checks": "check", "works": "work"}
# That another book's rule cites another book goes without saying.
_CITING = ("work", "locator", "notes", "title")


@dataclass(frozen=True)
class Difference:
    title: str
    inputs: list[Change]
    material: list[Change]
    rules: list[Change]
    versions: list[Change]
    results: list[Change]

    @property
    def groups(self) -> dict[str, list[Change]]:
        names = ("inputs", "material", "rules", "versions", "results")
        return {name: getattr(self, name) for name in names}

    @property
    def differs(self) -> bool:
        return any(self.groups.values())

    def to_dict(self) -> dict[str, object]:
        groups = {name: [change.to_dict() for change in changes] for name, changes in self.groups.items()}
        return {"title": self.title, "differs": self.differs, **groups}


def difference(before: Record, after: Record) -> Difference:
    # Which rule made a value is told under the rules, and the title, method and units under the inputs.
    results = [
        change
        for change in result_changes(before.data, after.data)
        if change.kind != "heading" and not (change.kind == "value" and change.field not in ("", "unit", "origin"))
    ]
    inputs = [Change("input", *leaf) for leaf in _by_key(before.audit.case, after.audit.case)]
    inputs += (Change("file", *leaf) for leaf in leaves_differing(*_tables(before, after)))
    material = [Change("material", *leaf) for leaf in _by_key(before.audit.material, after.audit.material)]
    rules = list(_rule_changes(before, after))
    versions = [Change("version", *leaf) for leaf in leaves_differing(_versions(before), _versions(after))]
    return Difference(after.title or before.title, inputs, material, rules, versions, results)


def differences(before: list[Record], after: list[Record]) -> list[Difference]:
    """The differences of two packages. Cases are paired by title, and the rest in their order."""
    left = list(after)
    partners = [_take(left, record.title) for record in before]
    found = []
    for record, partner in zip(before, partners, strict=True):
        partner = partner or (left.pop(0) if left else None)
        found.append(difference(record, partner) if partner else _one_sided(record, removed=True))
    return found + [_one_sided(record, removed=False) for record in left]


def _take(records: list[Record], title: str) -> Record | None:
    return next((records.pop(place) for place, record in enumerate(records) if record.title == title), None)


def _one_sided(record: Record, removed: bool) -> Difference:
    name = record.title or record.name
    change = Change("case", "case", name, None) if removed else Change("case", "case", None, name)
    return Difference(record.title, [change], [], [], [], [])


def _by_key(before: object, after: object) -> Iterator[tuple[str, Any, Any]]:
    """The differences of two tables. One inside that only one side has is told key by key too."""
    for path, old, new in leaves_differing(before or {}, after or {}):
        if (old is None or new is None) and isinstance(table := old or new, dict) and table:
            yield from ((f"{path}.{key}", first, second) for key, first, second in _by_key(old, new))
        else:
            yield path, old, new


def _tables(before: Record, after: Record) -> tuple[dict[str, str], dict[str, str]]:
    """On each side, the files that are not the other side's, line ends aside."""
    sides = [[file for file in record.audit.files if file.role == "table"] for record in (before, after)]
    old, new = ({(file.name, one) for file in side for one in (file.sha256, file.sha256_lf) if one} for side in sides)
    same = {name for name, _ in old & new}
    first, second = ({file.name: f"SHA-256 {file.sha256}" for file in side if file.name not in same} for side in sides)
    return first, second


def _rule_changes(before: Record, after: Record) -> Iterator[Change]:
    """Compare rules by what they say, not by the hashes that they claim."""
    old, new = ({entry.id: entry.rule.to_data() for entry in side.audit.rules} for side in (before, after))
    for rule_id in filter(old.__contains__, new):
        for path, first, second in leaves_differing(old[rule_id], new[rule_id]):
            yield Change("rule", rule_id, first, second, path)
    earlier = {name: entry.get("rule") for name, entry in before.data["values"].items()}
    for name, entry in after.data["values"].items():
        old_id, new_id = earlier.get(name), entry.get("rule")
        if old_id and new_id and old_id != new_id:
            yield Change("rule-used", name, old_id, new_id)
            if old_id in old and new_id in new and old[old_id]["id"] == new[new_id]["id"]:  # one restates the other
                for path, first, second in leaves_differing(old[old_id], new[new_id]):
                    if path.rpartition(".")[2] not in _CITING:
                        yield Change("rule", new_id, first, second, path)
    if before.audit.method.name == after.audit.method.name:
        for part, kind in _DECLARED.items():
            sides = (
                {name: entry.to_data() for name, entry in getattr(one.method, part).items()} for one in (before, after)
            )
            yield from (Change(kind, *leaf) for leaf in leaves_differing(next(sides), next(sides)))


def _versions(record: Record) -> dict[str, str]:
    audit = record.audit
    packs = {f"pack {pack.name}": f"{pack.version} (hash {pack.hash[:12]})" for pack in audit.packs}
    program = {"program": audit.program.version, "conventions": f"edition {audit.program.conventions}"}
    return {**program, "plugins": ", ".join(audit.plugins) or "none", **packs}
