"""Comparing methods from Python."""

from functools import partial
from pathlib import Path

from fatiguekb.api.result import Reportable
from fatiguekb.api.run import workspace_for
from fatiguekb.cases.case import Case
from fatiguekb.cases.document import CaseSource, with_key
from fatiguekb.cases.study_settings import SENSITIVITY, setting
from fatiguekb.damage import calculate_plain
from fatiguekb.errors import InputError
from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.files.output import write_all
from fatiguekb.reports.comparison_report import comparison_report
from fatiguekb.reports.report import Report
from fatiguekb.reports.report_files import REPORT_ENDINGS, check_outputs, render_outputs
from fatiguekb.reports.style import Style
from fatiguekb.shafts.recognising import is_shaft
from fatiguekb.studies.comparison import Comparison, Variant, compare_case
from fatiguekb.studies.shared_case import SharedCase
from fatiguekb.workspace import Workspace


class CompareResult(Comparison, Reportable):
    """A comparison that can be saved as an HTML or PDF report."""

    def __init__(self, found: Comparison) -> None:
        Comparison.__init__(self, found.case, found.methods, found.criteria, found.left_out, found.keys)
        Reportable.__init__(self, [*found.methods.calculations, *found.criteria.calculations])

    def _report(self, style: Style) -> Report:
        return comparison_report(self, style.brief, style.title)

    def _write(self, paths: list[Path], style: Style) -> None:
        check_outputs(paths, REPORT_ENDINGS)
        write_all(render_outputs(self._calculations, paths, style, report=self._report(style)))


def compare(case: CaseSource, *, workspace: Workspace | None = None) -> CompareResult:
    """The case by every method that takes its loads and by every criterion, with what causes each difference.

    It may hold keys that only some methods know. Each method lists those that it does not use, and those that it needs.
    """
    within = workspace_for(workspace)

    read = partial(within.read, or_shaft=True)
    own, sharing = read(case), SharedCase

    def calculate(variant: Case) -> Calculation:
        return within.work(variant) if is_shaft(variant) else calculate_plain(variant, within.models_for(variant))

    if is_shaft(own):
        from fatiguekb.shafts.shaft_comparison import SharedShaft

        sharing = SharedShaft
        if setting(own, SENSITIVITY):
            own = read(with_key(own.document, SENSITIVITY, None))
    knowledge, methods, broken = within.knowledge_for(own), [], {}
    for name in knowledge.method_names:
        try:
            methods.append(knowledge.method(name))
        except InputError as error:
            broken[name] = error.faults
    found = compare_case(own, methods, read, calculate, sharing)
    found.methods.variants.extend(Variant(name, faults=faults) for name, faults in broken.items())
    return CompareResult(found)
