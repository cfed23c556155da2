"""From calculations to the one report model that the HTML and the PDF both print."""

import itertools
import json
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.record.look import shown_book_checks
from fatiguekb.record.record_format import AuditJson
from fatiguekb.record.writing import record_bytes
from fatiguekb.reports import diagrams
from fatiguekb.reports import section_blocks as blocks
from fatiguekb.reports.headline import verdict_sentence
from fatiguekb.reports.inputs import assumptions, input_blocks
from fatiguekb.reports.plotting import svg_of
from fatiguekb.reports.provenance import PROGRAM, References, record_grid
from fatiguekb.reports.report import CaseReport, Chapter, Grid, Link, Picture, Prose, Report
from fatiguekb.reports.results import NO_WARNING, answers, basis, package_summary, remarks, results_grid
from fatiguekb.reports.sections import analysis_sections
from fatiguekb.reports.sections.batch_section import withheld_sentence
from fatiguekb.reports.track_record_note import track_record_note
from fatiguekb.reports.working.outline import Outline
from fatiguekb.reports.working.steps import step_groups
from fatiguekb.shafts.recognising import is_whole_shaft

if TYPE_CHECKING:
    from fatiguekb.shafts.whole_shaft import ShaftCalculation

Numbering = Callable[[blocks.Figure], Picture]


def build_report(calculations: Sequence[Calculation]) -> Report:
    record = record_bytes(calculations).decode()
    checks = [shown_book_checks(one) for one in calculations]
    if len(calculations) == 1:
        cases = _case_reports(calculations[0], json.loads(record)["audit"], 0)
        return Report(cases[0].title, cases[0].review, PROGRAM, cases=cases, record=record, book_checks=checks)
    pairs = zip(calculations, json.loads(record)["cases"], strict=True)
    parts = [_case_reports(one, entry["audit"], number) for number, (one, entry) in enumerate(pairs, start=1)]
    cases = [first for first, *_ in parts]
    summary = package_summary(calculations, [Link(case.anchor, case.title, with_sheet=True) for case in cases])
    review = _shared_review([case.review for case in cases])
    title = "Fatigue calculation package"
    printed = [case for some in parts for case in some]
    return Report(title, review, PROGRAM, f"{len(cases)} cases", [summary], printed, record, checks)


def _shared_review(reviews: list[dict[str, str]]) -> dict[str, str]:
    """The cover's title block: what all cases agree on, so that none gets another's checker or revision."""
    keys = dict.fromkeys(key for review in reviews for key in review if key != "purpose")
    agreed = {key: len({review.get(key) for review in reviews}) == 1 for key in keys}
    return {key: reviews[0][key] if agreed[key] else "various" for key in keys}


def _case_reports(calculation: Calculation, audit: AuditJson, number: int) -> list[CaseReport]:
    """One case's part of a report. `number` is its place in a package, or 0 for a case alone."""
    case, prefix = calculation.case, f"case-{number}-" if number else ""
    path, references, picture = case.document.path, References(case.method, prefix), _numbering(prefix)
    title = (f"{number}. " if number else "") + (case.title or (path.stem if path else "Fatigue calculation"))
    if not is_whole_shaft(calculation):
        return [_case_report(calculation, title, [audit], references, picture)]
    audits: list[AuditJson] = [audit, {**audit, "packs": audit["shaft"]["packs"]}]
    reports = [_shaft_report(calculation, title, audits, references, picture)]
    for place, section in enumerate(calculation.checked if calculation.shaft.whole.get("working") == "all" else ()):
        if section is not calculation.governing and section.demand.is_loaded:
            own = References(case.method, f"{prefix}section-{place}-")
            reports.append(
                _case_report(section.calculation, f"{title}: {section.name}", audits, own, _numbering(own.prefix))
            )
    return reports


def _numbering(prefix: str) -> Numbering:
    figure_numbers = itertools.count(1)

    def picture(figure: blocks.Figure) -> Picture:
        caption = f"Figure {next(figure_numbers)}. {figure.caption.removesuffix('.')}."
        return Picture(caption, svg_of(figure, prefix), figure.size[0])

    return picture


def _shaft_report(
    calculation: "ShaftCalculation", title: str, audits: list[AuditJson], references: References, picture: Numbering
) -> CaseReport:
    """The whole shaft, and then the report of its governing section."""
    from fatiguekb.reports.shaft_chapters import ShaftChapters, shaft_remarks, shaft_results
    from fatiguekb.reports.shaft_tables import shaft_verdict

    case, governing, prefix = calculation.case, calculation.governing, references.prefix
    whole = ShaftChapters(calculation, references, picture)
    own = _case_report(governing.calculation, title, audits, references, picture, whole.steps + 1)
    opening: list[Prose | Grid | Picture] = [Prose(whole.lead, "lead"), own.results, *filter(None, [own.sketch])]
    studies = zip(calculation.sections, analysis_sections(calculation), strict=True)
    return replace(
        own,
        subtitle=f"A whole shaft. Method: {case.method.title}. {case.units} units.",
        verdict=calculation.verdict,
        verdict_sentence=shaft_verdict(calculation),
        answers=answers(calculation),
        results=shaft_results(calculation),
        basis=own.basis.replace(NO_WARNING, "").strip(),
        remarks=shaft_remarks(calculation),
        overview=[*whole.chapters, Chapter(f"Governing section: {governing.name}", opening, f"{prefix}governing")],
        analyses=[*own.analyses, *(_chapter(one, f"{prefix}analysis-{key}", picture) for key, one in studies)],
    )


def _case_report(
    calculation: Calculation,
    title: str,
    audits: list[AuditJson],
    references: References,
    picture: Numbering,
    first_step: int = 1,
) -> CaseReport:
    case, prefix = calculation.case, references.prefix
    outline = Outline(calculation, prefix, first_step)
    track_record, spread = track_record_note(calculation, references)
    inputs, assumed = input_blocks(outline, references), assumptions(outline)
    anchors = {anchor for block in (*inputs, assumed) if isinstance(block, Grid) for anchor in block.anchors}
    groups = step_groups(outline, references, {name for name in calculation.steps if outline.anchor(name) in anchors})
    sketch = diagrams.sketch(calculation)
    sections = zip(calculation.sections, analysis_sections(calculation), strict=True)
    figures = diagrams.case_figures(calculation)
    if case.spectra:
        from fatiguekb.reports.spectrum_figures import damage_figures

        figures += damage_figures(calculation)
    withheld = withheld_sentence(calculation.sections.get("batch", {}))
    return CaseReport(
        anchor=f"{prefix}top",
        title=title,
        subtitle=f"{case.method.declarations.words.subject}. Method: {case.method.title}. {case.units} units.",
        review=dict(case.review),
        verdict="none" if withheld else calculation.verdict,
        verdict_sentence=withheld or verdict_sentence(calculation),
        answers=answers(calculation),
        results=results_grid(outline),
        basis=basis(calculation),
        remarks=remarks(outline),
        sketch=picture(sketch) if sketch else None,
        inputs=inputs,
        assumptions=assumed,
        worked_load=calculation.sections.get("spectrum", {}).get("severest") or "",
        groups=groups,
        analyses=[_chapter(section, f"{prefix}analysis-{key}", picture) for key, section in sections],
        diagrams=[picture(figure) for figure in figures],
        references=references.grid(),
        record=record_grid(audits),
        track_record=track_record,
        track_picture=Picture(spread.caption, svg_of(spread, prefix), spread.size[0]) if spread else None,
    )


def _chapter(section: blocks.Section, anchor: str, picture: Numbering) -> Chapter:
    def converted(block: blocks.Block) -> Prose | Grid | Picture:
        if isinstance(block, str):
            return Prose(block)
        if isinstance(block, blocks.Figure):
            return picture(block)
        return Grid(block.headings, block.rows, align=block.align, caption=block.caption)

    return Chapter(section.title, [converted(block) for block in section.blocks], anchor)
