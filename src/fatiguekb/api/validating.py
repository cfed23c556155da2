"""Validating the program: cases against the known answers under their [expect]."""

from collections.abc import Iterable
from pathlib import Path

from fatiguekb.api.result import Reportable
from fatiguekb.api.run import listed_cases, workspace_for
from fatiguekb.cases.document import CaseSource
from fatiguekb.errors import Fault, InputError, gathered
from fatiguekb.files.output import write_all
from fatiguekb.packtools.known_answers import CheckedCase, agreements
from fatiguekb.reports.report import Report
from fatiguekb.reports.report_files import REPORT_ENDINGS, check_outputs, render_outputs
from fatiguekb.reports.style import Style
from fatiguekb.reports.validation_report import validation_report
from fatiguekb.workspace import Workspace


class Validation(Reportable):
    """The cases with their known answers. It is true if all agree, and saves as the software validation report."""

    def __init__(self, cases: list[CheckedCase]) -> None:
        super().__init__([case.calculation for case in cases])
        self.cases = cases
        self.passed = all(case.passed for case in cases)

    def __bool__(self) -> bool:
        return self.passed

    def to_dict(self) -> dict[str, object]:
        return {"passed": self.passed, "cases": [case.to_dict() for case in self.cases]}

    def _report(self, style: Style) -> Report:
        return validation_report(self.cases, style.brief, style.title)

    def _write(self, paths: list[Path], style: Style) -> None:
        check_outputs(paths, REPORT_ENDINGS)
        write_all(render_outputs(self._calculations, paths, style, report=self._report(style)))


def validate(
    cases: CaseSource | Iterable[CaseSource] | None = None, *, workspace: Workspace | None = None
) -> Validation:
    """Compare cases with their known answers: one case, several, or by default every pack's own examples."""
    space = workspace_for(workspace)

    def checked(source: CaseSource) -> list[CheckedCase]:
        calculation = space.calculate(source)
        case = calculation.case
        if not case.expect:
            raise InputError(Fault(case.file, "expect", "The case has no known answer", "Add an [expect] table"))
        return [CheckedCase(calculation, agreements(calculation))]

    if cases is None:
        cases = [path for pack in space.knowledge.packs for path in pack.examples]
    return Validation(gathered(checked, listed_cases(cases)))
