"""A shipped pack's content never changes under one version, and the rule reference stays current.

After raising a version, run this file with Python to record the new hash. Add --unreleased to record a change
under a version that nobody has been given yet.
"""

import sys
import tomllib
from pathlib import Path

import pytest
import tomli_w

from fatiguekb.reports.rule_reference import rule_reference
from fatiguekb.resources import data_folder
from fatiguekb.rules.knowledge import KnowledgeBase
from fatiguekb.rules.pack import find_packs

RECORD = Path(__file__).with_name("shipped_versions.toml")
REFERENCE = Path(__file__).parents[2] / "docs" / "rule-reference.md"
PACKS = find_packs(data_folder("kb"))


def recorded():
    return tomllib.loads(RECORD.read_text()) if RECORD.exists() else {}


def stamp(pack):
    """Rules that a pack adopts go by its name and version, so a change in them is a change in it."""
    adopted = {base.name: base.hash for base in KnowledgeBase(PACKS).adopted(pack)}
    return {"version": pack.version, "hash": pack.hash} | ({"adopted": adopted} if adopted else {})


def changed_under_its_version(pack):
    entry = recorded().get(pack.name, {})
    return entry.get("version") == pack.version and entry != stamp(pack)


@pytest.mark.parametrize("pack", PACKS, ids=lambda pack: pack.name)
def test_content_changes_only_with_the_version(pack):
    mend = f"run python {Path(__file__).relative_to(REFERENCE.parents[1])}"
    assert not changed_under_its_version(pack), f"Raise the version of {pack.name}, then {mend}"
    assert recorded().get(pack.name) == stamp(pack), f"To record the version, {mend}"


def test_the_rule_reference_is_current():
    is_current = REFERENCE.read_text(encoding="utf-8") == rule_reference(KnowledgeBase(PACKS), PACKS)
    names = " ".join(pack.name for pack in PACKS)
    assert is_current, f"Run: fatiguekb rules reference {names} -o docs/rule-reference.md"


if __name__ == "__main__":
    if (stale := [pack.name for pack in PACKS if changed_under_its_version(pack)]) and "--unreleased" not in sys.argv:
        sys.exit(f"First raise the version of {', '.join(stale)}.")
    entries = {pack.name: stamp(pack) for pack in PACKS}
    RECORD.write_bytes(tomli_w.dumps(entries).encode())
