"""Calculating cases from Python, and the workspace that serves a call which names none."""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from pathlib import Path

from fatiguekb.api.result import Package, Result
from fatiguekb.cases.document import CaseSource, open_document, with_key
from fatiguekb.errors import Fault, InputError, gathered
from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.workspace import Paths, Workspace, absolute_paths


@lru_cache(maxsize=16)
def _shared_workspace(kb: tuple[Path, ...], materials: tuple[Path, ...]) -> Workspace:
    return Workspace(kb, materials)


def default_workspace() -> Workspace:
    return _shared_workspace((), ())


def workspace_for(kb: Paths = (), materials: Paths = (), workspace: Workspace | None = None) -> Workspace:
    """The caller's workspace, or one that is kept for these paths so that only the first call loads them."""
    folders, files = absolute_paths(kb), absolute_paths(materials)
    if workspace is None:
        return _shared_workspace(folders, files)
    if folders or files:
        problem = "kb and materials cannot be added to a workspace"
        raise InputError(Fault("", "", problem, "Pass them to Workspace(kb=..., materials=...) instead"))
    return workspace


def run(case: CaseSource, *, kb: Paths = (), materials: Paths = (), workspace: Workspace | None = None) -> Result:
    """Calculate a case, given as a path or as a dict of the same shape. Refused input raises InputError.

    `kb` and `materials` are a path or several, like --kb and --materials. The fatiguekb.toml beside or above the case
    applies; for a dict, that of the working folder. A file edited since the last call is read again.
    """
    return Result(workspace_for(kb, materials, workspace).calculate(case))


def run_many(
    cases: CaseSource | Iterable[CaseSource], *, sensitivity: bool = False, workspace: Workspace | None = None
) -> Package:
    """Calculate several cases, for one report. If any is refused, InputError holds the faults of them all."""
    space = workspace_for(workspace=workspace)

    def calculate(case: CaseSource) -> list[Calculation]:
        return [space.calculate(with_key(open_document(case), "analysis.sensitivity", True) if sensitivity else case)]

    return Package(gathered(calculate, listed_cases(cases)), space.material_paths)


def listed_cases(cases: CaseSource | Iterable[CaseSource]) -> list[CaseSource]:
    """One case or several, as a list. None at all is refused, lest a pattern that matched no file should pass."""
    listed = [cases] if isinstance(cases, str | Mapping) or not isinstance(cases, Iterable) else list(cases)
    if not listed:
        raise InputError(Fault("", "", "No case is given", "Pass at least one path or dict"))
    return listed
