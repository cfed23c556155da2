"""Design questions from Python: sizing, sweeps and sensitivity. Values are typed text or pint quantities."""

from collections.abc import Iterable, Mapping
from typing import Any

from fatiguekb.api.result import Result
from fatiguekb.api.run import default_workspace
from fatiguekb.cases.document import CaseSource, open_document, with_key
from fatiguekb.errors import BadValueError, blaming
from fatiguekb.evaluation.calculation import RESULT_FORMAT
from fatiguekb.progress import Advance
from fatiguekb.reports.sections.solve_section import no_solution
from fatiguekb.studies.solve.solution import find_solution
from fatiguekb.studies.solve.study import Study, open_study
from fatiguekb.studies.solve.target import read_target
from fatiguekb.studies.sweep import Sweep, run_sweep
from fatiguekb.workspace import Workspace

__all__ = ["NoSolutionError", "Solution", "Sweep", "sensitivity", "solve", "sweep"]


class NoSolutionError(ArithmeticError):
    """The case is sound, but no valid value reaches the target. `details` holds the closest, and what limits it."""

    def __init__(self, message: str, details: dict[str, Any]) -> None:
        super().__init__(message, details)
        self.message = message
        self.details = details

    def __str__(self) -> str:
        return self.message

    def to_dict(self) -> dict[str, Any]:
        """What `fatiguekb solve --json` prints."""
        return {"format": RESULT_FORMAT, "solve": self.details | {"message": self.message}}


class Solution(Result):
    """The ordinary result at the solution."""

    @property
    def value(self) -> float:
        """The solved input, in the units of the JSON result."""
        return float(self.calculation.sections["solve"]["value"])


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
    workspace = workspace or default_workspace()
    study = _study(workspace, case, key, hold, between[0] if between else None)
    with blaming(study.case.file, "--target"):
        if not isinstance(target, str) and len(target) != 1:
            raise BadValueError("One input can meet only one target", "Name one quantity")
        wanted = read_target(study.case, target if isinstance(target, str) else next(iter(target.items())))
    section = find_solution(study, wanted, between, progress)
    if not section["solved"]:
        raise NoSolutionError(no_solution(study.case, section), section)
    calculation = workspace.calculate(study.document_at(section["value"]))
    calculation.sections["solve"] = section
    return Solution(calculation)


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
    study = _study(workspace or default_workspace(), case, key, hold, start)
    return run_sweep(study, (start, stop), steps, log, _several(show), progress)


def sensitivity(case: CaseSource, *, workspace: Workspace | None = None) -> Result:
    """The result with `sensitivity = true` set. Its `to_dict()["sensitivity"]["ranking"]` is the ranking."""
    document = with_key(open_document(case), "analysis.sensitivity", True)
    return Result((workspace or default_workspace()).calculate(document))


def _study(workspace: Workspace, source: CaseSource, key: str, hold: str | Iterable[str], example: object) -> Study:
    case = workspace.read(source)
    return open_study(case, workspace.read, workspace.models_for(case), key, _several(hold), example)


def _several(texts: str | Iterable[str]) -> Iterable[str]:
    return [texts] if isinstance(texts, str) else texts
