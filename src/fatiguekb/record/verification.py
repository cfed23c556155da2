"""Verifying a record: does it follow from what it holds, and would today's rules give the same?"""

from dataclasses import dataclass, field, replace
from importlib import metadata
from pathlib import Path
from typing import Any, cast

from fatiguekb.cases.case import Document
from fatiguekb.cases.document import entry_at
from fatiguekb.cases.team import Team
from fatiguekb.errors import InputError
from fatiguekb.evaluation.calculation import Calculation, Finding, ResultJson
from fatiguekb.record.changes import Change, result_changes
from fatiguekb.record.integrity import broken_hashes, false_claims, false_edition, installed_twin, unmatched_packs
from fatiguekb.record.look import BookChecks
from fatiguekb.record.named_tables import locate_tables
from fatiguekb.record.recomputing import NotRecomputableError, from_the_record, result_of
from fatiguekb.record.record_format import RecordJson
from fatiguekb.record.saved_record import Record
from fatiguekb.record.selection import ROUTE_SECTIONS
from fatiguekb.record.today import Today, today_of
from fatiguekb.record.writing import SAVED
from fatiguekb.version import LATEST, __version__
from fatiguekb.workspace import Workspace
from fatiguekb.workspace.settings import TEAM_FILE

# Notes about a team's file, which the record knows only by its hash.
_BOOK_CHECK = "book-check-"


@dataclass
class Verification:
    record: Record
    calculation: Calculation | None = None
    differences: list[Change] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)  # other signs that the record is not as it was written
    notes: list[str] = field(default_factory=list)
    today: Today = field(default_factory=Today)
    is_reworded: bool = False  # the words of a finding were taken on trust

    @property
    def verified(self) -> bool:
        return not self.differences and not self.problems

    def to_dict(self) -> dict[str, object]:
        return {
            "title": self.record.title,
            "verified": self.verified,
            "differences": [change.to_dict(("recorded", "recomputed")) for change in self.differences],
            "problems": self.problems,
            "notes": self.notes,
            "today": self.today.to_dict(),
        }


def verify(record: Record, workspace: Workspace, folder: Path, files: Path | None = None) -> Verification:
    """Verify a record that lies in `folder`. Raises InputError for a history file or model that it lacks."""
    located = locate_tables(record, files or folder)
    outcome = Verification(record, problems=list(broken_hashes(record)))
    stored = by_own_rules = _without_book_checks(record.data)
    try:
        outcome.calculation, providers = from_the_record(record, located, workspace, folder)
    except NotRecomputableError as error:
        outcome.problems.append(f"The record's case cannot be calculated by the record's own rules. {error}")
    else:
        recomputed = result_of(outcome.calculation, located, record)
        _compare(outcome, stored, recomputed)
        if outcome.differences:  # an altered value is not the doing of today's rules
            by_own_rules = cast(RecordJson, recomputed)
        outcome.notes += (
            f"The model {name} came from {recorded}, and is recomputed with that of {provider}"
            for name, provider in providers.items()
            if (recorded := record.audit.models.get(name, provider)) != provider
        )
    _check_claims(outcome, workspace, replace(located.document, folder=folder))
    outcome.notes += _not_recomputed(record, stored)
    outcome.notes += (
        f"{name} has other line ends than it had, and is otherwise the same" for name in located.converted
    )
    outcome.today = today_of(replace(record, data=by_own_rules), located, workspace, folder)
    return outcome


def as_first_calculated(outcome: Verification, book_checks: BookChecks) -> Calculation:
    """The calculation of a verified record, with all else that its report showed."""
    calculation, record = outcome.calculation, outcome.record
    assert calculation is not None
    case = calculation.case
    # A case with no title is called after its file.
    path = next((Path(file.name) for file in record.audit.files if file.role == "case"), None)
    file = path.name if path else Document({}).file
    case.document = replace(case.document, data=record.audit.case, file=file, path=path)
    case.spectra = {key: entry_at(record.audit.case, key.split(".")) for key in case.spectra}  # not as they were found
    case.team = Team(checked=dict(book_checks))
    calculation.findings = [Finding(**cast(Any, finding)) for finding in record.data["findings"]]
    calculation.sections |= {
        key: record.data.get(key) for key in (*calculation.sections, *ROUTE_SECTIONS) if key in record.data
    }
    calculation.input_files = {file.name: file.sha256 for file in record.audit.files if file.role == "table"}
    calculation.details[SAVED] = record.data
    return calculation


def _without_book_checks(data: RecordJson) -> RecordJson:
    if all(file.get("role") != "team" for file in data["audit"]["files"]):
        return data
    kept = [one for one in data["findings"] if not (one["id"].startswith(_BOOK_CHECK) and one.get("level") == "note")]
    return {**data, "findings": kept}


def _compare(outcome: Verification, stored: ResultJson, recomputed: ResultJson) -> None:
    changes = result_changes(stored, recomputed, skip=ROUTE_SECTIONS)
    changes = changes or [Change("heading", key, None, part) for key, part in recomputed.items() if key not in stored]
    program, conventions = outcome.record.audit.program, outcome.record.conventions
    if program.version != __version__:
        manner = "" if conventions == LATEST else f", following the conventions of {conventions.label}"
        outcome.notes.append(
            f"It was written by fatiguekb {program.version}, and is recomputed by {__version__}{manner}"
        )
        # The engine's own messages may have been reworded since.
        if worded := [change for change in changes if change.kind == "finding" and change.field == "message"]:
            names = ", ".join(change.name for change in worded)
            outcome.notes.append(f"This version words these findings differently, so read them in both: {names}")
            changes = [change for change in changes if change not in worded]
            outcome.is_reworded = True
    sampled = program.numpy and any(change.name.startswith("scatter") for change in changes)
    if sampled and program.numpy != (here := metadata.version("numpy")):
        cause = f"Its samples were drawn with numpy {program.numpy[:20]}, and are drawn again with {here}"
        outcome.notes.append(f"{cause}. That may be why they differ: verify it with the first")
    outcome.differences = changes


def _check_claims(outcome: Verification, workspace: Workspace, document: Document) -> None:
    record = outcome.record
    try:
        knowledge = workspace.knowledge_for(document)
    except InputError as error:
        outcome.notes.append(f"Its rules were not compared with the installed packs. {error}")
        outcome.problems += false_edition(record, None)
        return
    outcome.problems += false_edition(record, knowledge)
    twin = installed_twin(record, knowledge)
    outcome.problems += false_claims(record, knowledge, twin)
    if twin is None:
        packs = "; ".join(unmatched_packs(record, knowledge)) or "its method cannot be put together from them"
        outcome.notes.append(f"Nothing here shows that its rules are really those of the packs it names: {packs}")


def _not_recomputed(record: Record, stored: ResultJson) -> list[str]:
    notes = [
        f"The `{key}` section tells how the case was reached, and is not recomputed"
        for key in ROUTE_SECTIONS
        if key in stored
    ]
    if notes and record.conventions != LATEST:
        notes.append(
            "Today's answer is for the one case that was reached. Run it all again: today it may reach another"
        )
    if len(stored["findings"]) < len(record.data["findings"]):
        notes.append(f"The notes on book checks come from {TEAM_FILE}, and are not recomputed")
    return notes
