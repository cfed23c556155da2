"""Design questions from Python: sizing, sweeps, sensitivity. Values are typed text or pint quantities."""

import json
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from fatiguekb.api.result import Result
from fatiguekb.api.run import workspace_for
from fatiguekb.api.shaft_result import ShaftResult, result_of
from fatiguekb.cases.document import CaseSource, open_document, with_key
from fatiguekb.cases.study_settings import SENSITIVITY
from fatiguekb.errors import BadValueError, blaming
from fatiguekb.evaluation.calculation import RESULT_FORMAT
from fatiguekb.files.output import guard_outputs, write_all
from fatiguekb.files.text import FilePath
from fatiguekb.progress import Advance
from fatiguekb.reports.report_files import check_outputs
from fatiguekb.reports.sections.solve_section import no_solution
from fatiguekb.reports.sections.sweep_section import sweep_columns, sweep_figure
from fatiguekb.shafts.recognising import is_shaft, is_whole_shaft
from fatiguekb.studies.payloads import Unsolved
from fatiguekb.studies.solve.solution import find_solution, read_target
from fatiguekb.studies.solve.study import Study, open_study
from fatiguekb.studies.sweep import Swept, run_sweep
from fatiguekb.workspace import Workspace

_TABLES, _PLOTS = (".csv", ".xlsx", ".parquet"), (".svg", ".png", ".pdf")
SWEEP_ENDINGS = (*_TABLES, *_PLOTS, ".json")


class NoSolutionError(ArithmeticError):
    """The case is sound, but no valid value reaches the target. `details` holds the closest, and what limits it."""

    def __init__(self, message: str, details: Unsolved) -> None:
        super().__init__(message, details)
        self.message = message
        self.details = details

    def __str__(self) -> str:
        return self.message

    def to_dict(self) -> dict[str, Any]:
        """What `fatiguekb solve --json` prints."""
        return {"format": RESULT_FORMAT, "solve": {**self.details, "message": self.message}}


class Solution(Result):
    """The ordinary result at the solution."""

    @property
    def value(self) -> float:
        """The solved input, in the units of the JSON result."""
        return float(self.calculation.sections["solve"]["value"])


class ShaftSolution(ShaftResult, Solution):
    """The whole shaft at the solution."""


class Sweep(Swept):
    """The answers at each step. `sweep[name]` is one result at each of `values`, and None where refused."""

    def save(self, *paths: FilePath) -> None:
        """Write all of these files or none: a table, a plot or the JSON, by each one's ending."""
        check_outputs(paths, SWEEP_ENDINGS)
        guard_outputs(paths, self.input_paths)
        write_all({Path(path): self._content(Path(path).suffix.lower()) for path in paths})

    def _content(self, ending: str) -> bytes:
        if ending in _PLOTS:
            from fatiguekb.reports.plotting import image_of

            return image_of(sweep_figure(self), ending)
        if ending not in _TABLES:
            return f"{json.dumps(self.to_dict(), indent=2, allow_nan=False)}\n".encode()
        import polars as pl

        from fatiguekb.tables.writer import TableWriter

        # By way of a scratch file, so that no output is replaced unless all of them can be.
        with tempfile.TemporaryDirectory() as folder:
            with TableWriter(scratch := Path(folder, f"sweep{ending}")) as writer:
                texts = pl.col("warnings", "refusal").cast(pl.String)
                writer.write(pl.DataFrame(sweep_columns(self)).with_columns(texts))
            return scratch.read_bytes()


def solve(
    case: CaseSource,
    key: str,
    target: str | Mapping[str, object],
    *,
    hold: str | Iterable[str] = (),
    between: tuple[object, object] | None = None,
    workspace: Workspace | None = None,
    progress: Advance | None = None,
) -> Solution:
    """The value of `key` that just meets `target`: `"fatigue_safety_factor=1.5"` or `{"life": 1e6}`.

    Refused input raises InputError, and a target that cannot be reached NoSolutionError.
    """
    workspace = workspace_for(workspace)
    study = _study(workspace, case, key, hold, between[0] if between else None)
    with blaming(study.case.file, "--target"):
        if not isinstance(target, str) and len(target) != 1:
            raise BadValueError("One input can meet only one target", "Name one quantity")
        wanted = read_target(study.case, target if isinstance(target, str) else next(iter(target.items())))
    section = find_solution(study, wanted, between, progress)
    if "reason" in section:
        raise NoSolutionError(no_solution(study.case, section), section)
    calculation = workspace.calculate(study.document_at(section["value"]))
    calculation.sections["solve"] = section
    return (ShaftSolution if is_whole_shaft(calculation) else Solution)(calculation)


def sweep(
    case: CaseSource,
    key: str,
    start: object,
    stop: object,
    steps: int = 11,
    *,
    hold: str | Iterable[str] = (),
    log: bool = False,
    show: str | Iterable[str] = (),
    workspace: Workspace | None = None,
    progress: Advance | None = None,
) -> Sweep:
    """The case at `steps` values of `key`, both ends among them. `show` adds results to the usual answers."""
    study = _study(workspace_for(workspace), case, key, hold, start)
    return Sweep(**vars(run_sweep(study, (start, stop), steps, log, _several(show), progress)))


def sensitivity(case: CaseSource, *, workspace: Workspace | None = None) -> Result:
    """The result with `sensitivity = true` set. Its `to_dict()["sensitivity"]["ranking"]` is the ranking."""
    document = with_key(open_document(case), SENSITIVITY, True)
    return result_of(workspace_for(workspace).calculate(document))


def _study(workspace: Workspace, source: CaseSource, key: str, hold: str | Iterable[str], example: object) -> Study:
    case = workspace.read(source, or_shaft=True)
    if is_shaft(case):
        from fatiguekb.shafts.shaft_case import read_shaft
        from fatiguekb.shafts.shaft_studies import open_shaft_study

        shaft = read_shaft(case, workspace.shaft_pack(case))
        return open_shaft_study(shaft, workspace.models_for(case), key, _several(hold), example)
    return open_study(case, workspace.read, workspace.models_for(case), key, _several(hold), example)


def _several(texts: str | Iterable[str]) -> Iterable[str]:
    return [texts] if isinstance(texts, str) else texts
