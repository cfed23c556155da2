"""Whether a record is what its hashes, the installed packs and its edition of the conventions say."""

from collections.abc import Iterator

from fatiguekb.cases.study_settings import with_settings
from fatiguekb.errors import BadValueError, InputError
from fatiguekb.materials import BUILT_IN
from fatiguekb.names import fold
from fatiguekb.record.changes import leaves_differing
from fatiguekb.record.embedding import DECLARED_PARTS, all_but_rules, hash_of
from fatiguekb.record.saved_record import Record
from fatiguekb.rules.knowledge import KnowledgeBase
from fatiguekb.rules.method import Method, PackRule
from fatiguekb.rules.pack_format import content_hash
from fatiguekb.version import Conventions

_HASHED_AS_STORED = ("program", "plugins", "models", "files", "case", "material", "packs", "method")
_MOST_FIELDS = 5
# For each earlier edition: how the versions of its program begin, and the packs that came with it.
_FOLLOWED_BY = {Conventions.V0_1: ("0.1.", dict.fromkeys(("common", "norton", "shigley-10", "shigley-11"), "1.0.0"))}


def broken_hashes(record: Record) -> Iterator[str]:
    stored = record.data["audit"]
    for part in (*_HASHED_AS_STORED, *DECLARED_PARTS):
        if record.audit.hashes.get(part) != (hash_of(stored.get(part)) if part in stored else None):
            yield f"audit.{part} does not match its hash: it was changed after the record was written"
    for entry, raw in zip(record.audit.rules, stored["rules"], strict=True):
        # As written, or as read: there 2 is 2.0 again, whatever tool passed the JSON on.
        if entry.hash != content_hash(raw["rule"]) and entry.hash != entry.rule.hash:
            yield f"The rule {entry.id} does not match its hash: it was changed after the record was written"


def installed_twin(record: Record, knowledge: KnowledgeBase) -> Method | None:
    """The installed method with the case's choices, if its packs have the very versions and hashes recorded."""
    picks = record.audit.case.get("rules")
    rule_ids = tuple(map(str, picks.values())) if isinstance(picks, dict) else ()
    try:
        method = with_settings(knowledge.method(record.audit.method.name, rule_ids), record.audit.case)
    except (BadValueError, InputError):
        return None
    claimed = {(pack.name, pack.version, pack.hash) for pack in record.audit.packs}
    return method if {pack[:3] for pack in method.packs} <= claimed else None


def unmatched_packs(record: Record, knowledge: KnowledgeBase) -> Iterator[str]:
    """Why each pack that cannot vouch for the record's rules cannot."""
    for pack in record.audit.packs:
        try:
            installed = knowledge.resolved(pack.name).packs[-1]
        except (BadValueError, InputError):
            yield f"{pack.name} {pack.version} is not installed"
            continue
        if installed.version != pack.version:
            yield f"{pack.name} is installed as {installed.version}, not {pack.version}"
        elif installed.hash != pack.hash:
            yield f"{pack.name} {pack.version} is installed, but WITH OTHER CONTENT under the same version"


def false_claims(record: Record, knowledge: KnowledgeBase, twin: Method | None) -> Iterator[str]:
    """Where the record differs from installed packs whose version and hash it claims. New hashes cannot hide this."""
    method = record.method
    if fold(asked := str(record.audit.case.get("method", method.name))) != fold(method.name):
        yield f"The case asks for the method {asked}, but the record's rules are those of {method.name}"
    homes = {pack.name: _same_pack(record, pack.name, knowledge) for pack in method.packs}
    for entry in dict.fromkeys((*method.rules.values(), *method.chosen.values())):
        as_inherited = twin.find_rule(entry.id) if twin else None  # it may have yielded a name to a later pack
        if (home := homes[entry.pack.name]) and not (as_inherited and as_inherited.rule.hash == entry.rule.hash):
            yield from _against_pack(entry, home.find_rule(entry.id))
    if twin is None:
        return
    ruled = [name for name, entry in record.data["values"].items() if entry.get("origin") in ("rule", "default")]
    claim = "the installed packs, whose versions and hashes the record claims"
    for name in dict.fromkeys((*method.candidates, *twin.chosen, *ruled)):
        embedded, installed = ({entry.id for entry in one.candidates.get(name, ())} for one in (method, twin))
        if embedded != installed:
            yield f"The rules for {name} are not those of {claim} ({', '.join(sorted(embedded ^ installed))})"
    own, theirs = all_but_rules(method), all_but_rules(twin)
    for part in DECLARED_PARTS:
        sides = [
            {check["id"]: check for check in side[part]} if part == "checks" else side[part] for side in (own, theirs)
        ]
        if paths := [path for path, _, _ in leaves_differing(sides[0], sides[1])]:
            yield f"audit.{part} differs from {claim} ({', '.join(paths[:_MOST_FIELDS])})"


def _same_pack(record: Record, name: str, knowledge: KnowledgeBase) -> Method | None:
    """The installed pack, if it is the record's. So must be those that it extends, whose rules it may restate."""
    try:
        home = knowledge.resolved(name)
    except (BadValueError, InputError):
        return None
    claimed = {pack[:3] for pack in record.method.packs}
    return home if all(pack[:3] in claimed for pack in home.packs) else None


def _against_pack(entry: PackRule, installed: PackRule | None) -> Iterator[str]:
    claim = f"The rule {entry.id} claims to be from {entry.pack.name} {entry.pack.version}"
    if installed is None:
        yield f"{claim}, but the installed pack of that version and hash has no such rule"
    elif installed.rule.hash != entry.rule.hash:
        leaves = list(leaves_differing(entry.rule.to_data(), installed.rule.to_data()))[:_MOST_FIELDS]
        fields = "; ".join(f"{path} is {str(own)[:80]}, not {str(theirs)[:80]}" for path, own, theirs in leaves)
        yield f"{claim}, but differs from the installed pack of that version and hash: {fields}"


def false_edition(record: Record, knowledge: KnowledgeBase | None) -> Iterator[str]:
    """Signs that a later record claims earlier conventions, which pass parts that later ones fail."""
    program = record.audit.program
    if record.conventions not in _FOLLOWED_BY:
        return
    versions, packs = _FOLLOWED_BY[record.conventions]
    claim = f"The record claims the conventions of fatiguekb {record.conventions.label}"
    if not program.version.startswith(versions):
        yield f"{claim}, which fatiguekb {program.version[:20]} never follows"
    shipped = {pack.hash for pack in knowledge.packs if pack.provider == BUILT_IN} if knowledge else set()
    for pack in record.audit.packs:
        if pack.version != packs.get(pack.name) and (pack.provider == BUILT_IN or pack.hash in shipped):
            yield f"{claim}, but its pack {pack.name} {pack.version} came with a later release"
