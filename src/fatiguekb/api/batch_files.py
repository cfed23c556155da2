"""A batch from a table's file to a file of results and a report of its worst row."""

from collections.abc import Collection, Iterable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fatiguekb.api.result import Result
from fatiguekb.api.run import default_workspace
from fatiguekb.cases.document import CaseSource, open_document
from fatiguekb.errors import Fault, InputError
from fatiguekb.files.output import guard_outputs, write_all
from fatiguekb.files.text import FilePath
from fatiguekb.progress import Advance
from fatiguekb.record.named_tables import named_files
from fatiguekb.reports.report_files import check_outputs, render_outputs
from fatiguekb.reports.sections.batch_section import UNRANKED, withheld_sentence
from fatiguekb.reports.style import Style
from fatiguekb.rules.declarations import VERDICT
from fatiguekb.studies.batch.table_file import TableBatch
from fatiguekb.studies.payloads import TableSummary
from fatiguekb.tables.meaning.column_options import Naming, Pairs
from fatiguekb.tables.writer import TableWriter
from fatiguekb.workspace import Workspace


@dataclass(frozen=True)
class BatchFileResult:
    """`worst` is None if every row was refused, or if the method has no governing answer."""

    summary: TableSummary
    worst: Result | None
    written: list[Path]

    def to_dict(self) -> dict[str, Any]:
        """What `fatiguekb batch --json` prints."""
        values = self.worst.calculation.to_dict()["values"] if self.worst else None
        if values and VERDICT in values and withheld_sentence(self.summary):
            values[VERDICT]["value"] = "none"  # the row's own would be taken for the table's
        return {**self.summary, "worst": values}


def batch_file(
    case: CaseSource,
    table: FilePath,
    output: FilePath | None = None,
    *,
    report: str | Path | Iterable[FilePath] = (),
    paper: str = "",
    add: str | Sequence[str] = (),
    keep: Collection[str] = (),
    map: Pairs = None,
    set: Pairs = None,
    unit: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    workspace: Workspace | None = None,
    progress: Advance | None = None,
    _naming: Naming | None = None,
) -> BatchFileResult:
    """Work a table of any length as `fatiguekb batch` does, and write all of its files or none.

    `output` gets the results, with a column more for each quantity in `add`, and each `report` the worst row.
    The other options are those of `batch`. The command passes them as `_naming`, so that messages name its flags.
    """
    naming, workspace = _naming or Naming.of(map, set, unit, keep, encoding), workspace or default_workspace()
    reports = [Path(report)] if isinstance(report, (str, Path)) else [Path(one) for one in report]
    outputs = [Path(output)] if output else []
    check_outputs(reports)
    document = open_document(case)
    job = TableBatch(workspace, document, Path(table), sheet, naming)
    if reports and not job.batch.method.declarations.governing:
        raise InputError(Fault(str(reports[0]), "", UNRANKED, "Leave out the report, or declare one in the pack"))
    # A history is an input even if every row is refused before it is read.
    histories = [document.folder / name for _, name in named_files(document.data) if isinstance(name, str)]
    guard_outputs([*outputs, *reports], [*filter(None, [document.path]), table, *histories])
    with TableWriter(output) if output else nullcontext() as writer:
        summary, row = job.write(writer, [add] if isinstance(add, str) else add, progress)
        worst = workspace.calculate(row) if row else None
        guard_outputs([*outputs, *reports], [*workspace.material_paths, *job.batch.input_paths])
        pages = {}
        if worst is not None:
            worst.sections["batch"] = summary
            pages = render_outputs([worst], reports, Style(paper), [table], others=outputs)
        elif reports and not output:
            reason = summary["first_refusals"][0]
            raise InputError(Fault(str(table), f"row {reason['row']}", reason["reason"], "No row is left to report"))
        write_all(pages)
    return BatchFileResult(summary, Result(worst) if worst else None, [*outputs, *pages])
