"""A model's results, or another batch, as a screen shows them, and the files that can be had of them."""

import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from fatiguekb.api.batch import BatchFileResult, batch_file
from fatiguekb.api.file_uses import Choices
from fatiguekb.api.table_to_case import steps
from fatiguekb.cases.case import Document
from fatiguekb.errors import Fault, InputError
from fatiguekb.reports.headline import headline, in_words, title_of
from fatiguekb.reports.section_blocks import Block, Table
from fatiguekb.reports.sections import batch_section
from fatiguekb.workspace import Workspace

Output = Literal["pdf", "html", "xlsx", "csv", "vtu"]


@dataclass(frozen=True)
class ModelView:
    """The verdict is that of all the rows: `refused` if none fails and some could not be calculated."""

    verdict: str
    sentence: str
    worst: list[Block]
    warnings: list[str]
    blocks: Sequence[Block]


@dataclass(frozen=True)
class ModelRun:
    case: Document
    file: Path
    choices: Choices
    mesh: Path | None
    workspace: Workspace

    def view(self) -> ModelView:
        done = self._work()
        summary, counts = done.summary, done.summary["verdicts"]
        verdict = next((word for word in ("fail", "refused", "pass") if counts[word]), "none")
        sentence = f"{batch_section.counts_sentence(summary)} {batch_section.withheld_sentence(summary)}".strip()
        warnings = [
            f"In {batch_section.rows_in_words(one['rows'])}. Row {one['first_row']}: {one['message']}"
            for one in summary["findings"]
            if batch_section.level_of(one) == "warning"
        ]
        if done.worst is None:
            if refusals := summary["first_refusals"]:
                raise InputError(Fault(self.file.name, f"row {one['row']}", one["reason"]) for one in refusals)
            return ModelView(verdict, sentence, [], warnings, [f"{batch_section.UNRANKED}."])
        worst = done.worst.calculation
        rows = [(title_of(worst, name), in_words(worst, name)) for name in headline(worst)]
        results = Table((), rows, worst.case.title.partition(" (base case")[0], "lr")
        return ModelView(verdict, sentence, [results], warnings, batch_section.build(worst).blocks[1:])

    def output(self, kind: Output) -> bytes:
        """The report of the worst row, or the results of every row."""
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, f"results.{kind}")
            self._work(report=[path]) if kind in ("pdf", "html") else self._work(output=[path])
            return path.read_bytes()

    def _work(self, output: Sequence[Path] = (), report: Sequence[Path] = ()) -> BatchFileResult:
        return batch_file(
            self.case,
            self.file,
            output,
            report=report,
            sheet=self.choices.text("sheet"),
            step=steps(self.choices),
            mesh=self.mesh,
            workspace=self.workspace,
            **self.choices.naming(),
        )
