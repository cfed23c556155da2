"""Whether a record can have been made by the edition of the conventions that it names."""

from collections.abc import Iterator
from typing import NamedTuple

from fatiguekb.materials import BUILT_IN
from fatiguekb.record.saved_record import Record
from fatiguekb.rules.knowledge import KnowledgeBase
from fatiguekb.version import Conventions


class _Release(NamedTuple):
    program: str  # how its version numbers begin
    packs: str  # the version of the packs that came with it


_FOLLOWED_BY = {Conventions.V0_1: _Release("0.1.", "1.0.0")}


def false_edition(record: Record, knowledge: KnowledgeBase | None) -> Iterator[str]:
    """Earlier conventions pass parts that later ones fail, so a later record may not claim them."""
    program = record.audit.program
    if (release := _FOLLOWED_BY.get(record.conventions)) is None:
        return
    claim = f"The record claims the conventions of fatiguekb {record.conventions.label}"
    if not program.version.startswith(release.program):
        yield f"{claim}, which fatiguekb {program.version[:20]} never follows"
    shipped = {pack.hash for pack in knowledge.packs if pack.provider == BUILT_IN} if knowledge else set()
    for pack in record.audit.packs:
        if pack.version != release.packs and (pack.provider == BUILT_IN or pack.hash in shipped):
            yield f"{claim}, but its pack {pack.name} {pack.version} came with a later release"
