"""The studies that are one click away: sizing, sensitivity and the methods side by side."""

import fatiguekb
from fatiguekb.api.case_views import chapter_of
from fatiguekb.api.sizing_offers import sizing_offers, solved_entries
from fatiguekb.app.bench import Bench, Edit
from fatiguekb.app.endpoints import action
from fatiguekb.app.fragments import fragment
from fatiguekb.errors import Fault, InputError
from fatiguekb.reports.comparison_report import comparison_report
from fatiguekb.reports.sections import sensitivity_section, solve_section


class Sizing(Edit):
    key: str
    target: str
    hold: list[str]


@action("/api/sizing/offers")
def offers(bench: Bench, ask: Edit) -> object:
    return sizing_offers(bench.result(ask))


@action("/api/sizing")
def sizing(bench: Bench, ask: Sizing) -> object:
    try:
        solution = fatiguekb.solve(bench.document(ask), ask.key, ask.target, hold=ask.hold, workspace=bench.workspace)
    except fatiguekb.NoSolutionError as error:
        raise InputError(Fault("", "", error.message)) from None
    chapter = chapter_of(solve_section.build(solution.calculation))
    return {"html": fragment("chapters.html", chapters=[chapter]), "entries": solved_entries(solution)}


@action("/api/sensitivity")
def ranking(bench: Bench, ask: Edit) -> object:
    result = fatiguekb.sensitivity(bench.document(ask), workspace=bench.workspace)
    return {"html": fragment("chapters.html", chapters=[chapter_of(sensitivity_section.build(result.calculation))])}


@action("/api/methods")
def methods(bench: Bench, ask: Edit) -> object:
    report = comparison_report(fatiguekb.compare(bench.document(ask), workspace=bench.workspace))
    # The last two chapters repeat the case and list the packs.
    return {"html": fragment("chapters.html", chapters=report.chapters[:-2])}
