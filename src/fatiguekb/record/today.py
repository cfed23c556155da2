"""What today's program, rules and materials make of a record's case."""

from dataclasses import dataclass, field, replace
from pathlib import Path

from fatiguekb.errors import InputError
from fatiguekb.evaluation.calculation import Finding
from fatiguekb.record.changes import Change, result_changes
from fatiguekb.record.difference import difference
from fatiguekb.record.named_tables import Located
from fatiguekb.record.recomputing import as_of_today, result_of
from fatiguekb.record.saved_record import Record, as_record
from fatiguekb.record.selection import ROUTE_SECTIONS
from fatiguekb.record.writing import record_of
from fatiguekb.rules.declarations import VERDICT
from fatiguekb.workspace import Workspace


@dataclass
class Today:
    results: list[Change] = field(default_factory=list)
    causes: list[Change] = field(default_factory=list)  # in the material, rules, versions and conventions
    refused: list[str] = field(default_factory=list)
    new_warnings: list[Finding] = field(default_factory=list)  # open today, and not in the record

    @property
    def status(self) -> str:
        return "unknown" if self.refused else "changed" if self.results else "same"

    @property
    def verdict(self) -> Change | None:
        """The record's verdict and today's, if they differ."""
        return next((change for change in self.results if change.kind == VERDICT), None)

    def to_dict(self) -> dict[str, object]:
        lists = {"results": self.results, "causes": self.causes}
        changes = {name: [change.to_dict(("recorded", "today")) for change in one] for name, one in lists.items()}
        warnings = {"new_warnings": [one.to_dict() for one in self.new_warnings]} if self.new_warnings else {}
        return {"status": self.status, **changes, "refused": self.refused, **warnings}


def today_of(record: Record, located: Located, workspace: Workspace, folder: Path) -> Today:
    try:
        calculation = as_of_today(record, located, workspace, folder)
    except InputError as error:
        return Today(
            refused=[str(replace(fault, file="") if fault.file == record.name else fault) for fault in error.faults]
        )
    current = as_record({**record_of(calculation), **result_of(calculation, located, record)}, "today")
    changes = difference(record, current)
    moved = result_changes(record.data, current.data, ROUTE_SECTIONS)
    warned = {finding["id"] for finding in record.data["findings"] if finding.get("level") == "warning"}
    return Today(
        results=[change for change in moved if change.is_answer and not _is_further_detail(change)],
        causes=[*changes.material, *changes.rules, *changes.versions],
        new_warnings=[finding for finding in calculation.open_warnings if finding.id not in warned],
    )


def _is_further_detail(change: Change) -> bool:
    """Whether a later release merely added a quantity, or a key to a section, which changes no answer."""
    is_key = change.kind == "value" or (change.kind == "section" and not change.name.endswith("]"))
    return is_key and change.before is None
