"""What changed between two packs, key by key."""

import json
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from difflib import SequenceMatcher
from itertools import zip_longest
from typing import Literal, NamedTuple

from fatiguekb.packtools.rule_listing import identity_of
from fatiguekb.rules.knowledge import KnowledgeBase
from fatiguekb.rules.method import amended, merged_tables
from fatiguekb.rules.pack import Contents, Pack


class KeyChange(NamedTuple):
    key: str
    old: object  # None where the key is absent; TOML has no null
    new: object


@dataclass(frozen=True)
class Change:
    kind: str  # pack, work, citation, quantity, rule, check or declaration
    name: str
    change: Literal["added", "removed", "changed"]
    keys: tuple[KeyChange, ...]

    def to_dict(self) -> dict[str, object]:
        return asdict(self) | {"keys": [key._asdict() for key in self.keys]}


@dataclass(frozen=True)
class PackDifferences:
    old: Pack
    new: Pack
    changes: tuple[Change, ...]

    @property
    def same_content(self) -> bool:
        return self.old.hash == self.new.hash

    @property
    def version_not_raised(self) -> bool:
        """Whether two contents go by one name and version, so that a report no longer says which was used."""
        return not self.same_content and (self.old.name, self.old.version) == (self.new.name, self.new.version)

    def to_dict(self) -> dict[str, object]:
        return {
            "old": identity_of(self.old),
            "new": identity_of(self.new),
            "same_content": self.same_content,
            "version_not_raised": self.version_not_raised,
            "changes": [change.to_dict() for change in self.changes],
        }


def compare_packs(old: Pack, new: Pack, installed: KnowledgeBase) -> PackDifferences:
    """Finds what changed. What a pack adopts counts as its own, so a rule that only moved to a base is unchanged."""
    before, after = (_entries(pack, installed.adopted(pack)) for pack in (old, new))
    changes = []
    for kind in before:
        for name in before[kind] | after[kind]:
            first, second = before[kind].get(name), after[kind].get(name)
            if first != second:
                keys = tuple(_changed_keys("", first or {}, second or {}))
                changes.append(
                    Change(kind, name, "added" if first is None else "removed" if second is None else "changed", keys)
                )
    return PackDifferences(old, new, tuple(changes))


def _entries(pack: Pack, adopted: list[Pack]) -> dict[str, dict[str, object]]:
    contents = Contents(citations=pack.contents.citations)
    for one in (*adopted, pack):
        for id_ in one.manifest.removes:
            _ = contents.rules.pop(id_, None) or contents.checks.pop(id_, None)
        contents.works |= one.contents.works
        contents.rules |= one.contents.rules
        contents.checks |= one.contents.checks
        contents.declared = merged_tables(contents.declared, one.contents.declared)
        for name, own in one.contents.quantities.items():
            contents.quantities[name] = amended(contents.quantities.get(name, {}), own)
    return {
        "pack": {"": pack.manifest.to_data()},
        "work": {name: work.to_data() for name, work in contents.works.items()},
        "citation": {name: source.to_data() for name, source in contents.citations.items()},
        "quantity": {name: _plain(data) for name, data in contents.quantities.items()},
        "rule": {name: rule.to_data() for name, rule in contents.rules.items()},
        "check": {name: check.to_data() for name, check in contents.checks.items()},
        "declaration": {section: _plain(data) for section, data in contents.declared.items()},
    }


def _plain(raw: object) -> object:
    """A copy that JSON can hold. Quantities and declarations are still as typed, and may hold a date, inf or nan."""
    return json.loads(json.dumps(raw, default=str), parse_constant=lambda word: str(float(word)))


def _changed_keys(key: str, old: object, new: object) -> Iterator[KeyChange]:
    if old == new:
        return
    if isinstance(old, dict) and isinstance(new, dict):
        for name in old | new:
            yield from _changed_keys(f"{key}.{name}" if key else name, old.get(name), new.get(name))
    elif isinstance(old, list) and isinstance(new, list) and any(isinstance(one, (dict, list)) for one in old + new):
        for number, first, second in _aligned(old, new):
            yield from _changed_keys(f"{key}[{number}]", first, second)
    else:
        yield KeyChange(key, old, new)


def _aligned(old: list[object], new: list[object]) -> Iterator[tuple[int, object, object]]:
    """The items that differ, counted from 1, so that one inserted row does not show all later rows as changed."""
    matcher = SequenceMatcher(a=list(map(repr, old)), b=list(map(repr, new)), autojunk=False)
    for tag, old_start, old_end, new_start, new_end in matcher.get_opcodes():
        if tag != "equal":
            for offset, (first, second) in enumerate(zip_longest(old[old_start:old_end], new[new_start:new_end])):
                yield (old_start if second is None else new_start) + offset + 1, first, second
