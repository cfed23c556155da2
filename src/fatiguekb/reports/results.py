"""What a checker reads first: the results with their margins, and the findings."""

import math
from collections.abc import Iterator, Sequence

from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.evaluation.working import keys_to_state
from fatiguekb.reports.headline import headline, limit_of, said, shown_limit, shown_value, title_of, unused_sentence
from fatiguekb.reports.maths import typeset
from fatiguekb.reports.report import Chapter, Grid, Link, ListedFinding, Prose, Styled, Text
from fatiguekb.reports.sections import batch_section as batch
from fatiguekb.reports.sections import scatter_section as scatter
from fatiguekb.reports.sections import solve_section as solve
from fatiguekb.reports.working.outline import Outline
from fatiguekb.units import format_number

NO_WARNING = "The calculation raised no warning."


def _margin(calculation: Calculation, name: str) -> float | None:
    """By what share a governing answer is better than its limit, where there is a verdict."""
    answer = calculation.case.method.declarations.governing.get(name)
    value, limit = calculation.values.get(name), limit_of(calculation, name)
    if calculation.verdict == "none" or answer is None or limit is None or not isinstance(value, float):
        return None
    return 0.0 if math.isclose(value, limit) else answer.ratio(value, limit) - 1


def margin_text(share: float | None) -> Text:
    if share is None:
        return ""
    percent = f"{share * 100:+.1f}" if abs(share) >= 0.001 else "+" * (share > 0) + format_number(share * 100, 1)
    text = "unlimited" if math.isinf(share) else f"{percent.replace('-', '−', 1 if share < 0 else 0)}\u00a0%"
    return Styled("bad" if share < 0 else "good", text)


def _step_link(outline: Outline, name: str, word: str = "") -> Text:
    return Link(outline.anchor(name), f"{word}{outline.numbers[name]}") if name in outline.numbers else ""


def requirement(calculation: Calculation, name: str) -> tuple[Text, Text]:
    """What the case asks of a result, and the margin if it governs."""
    answer = calculation.case.method.declarations.answer.get(name)
    if answer is None or answer.limit is None or limit_of(calculation, name) is None:
        return "", ""
    sign = "≥" if answer.safe == "higher" else "≤"
    return f"{sign} {shown_limit(calculation, answer.limit)}", margin_text(_margin(calculation, name))


def results_grid(outline: Outline) -> Grid:
    calculation, judged = outline.calculation, outline.calculation.verdict != "none"
    rows: list[tuple[Text, ...]] = []
    for name in headline(calculation):
        symbol = typeset.symbol(outline.symbol(name)).box if outline.quantities[name].symbol else ""
        value = Styled("strong", shown_value(calculation, name))
        against = requirement(calculation, name) if judged else ()
        rows.append((title_of(calculation, name), symbol, value, *against, _step_link(outline, name)))
    if judged:
        headings = ("Result", "Symbol", "Value", "Required", "Margin", "Step")
        return Grid(headings, rows, (4.4, 1, 1.8, 1.3, 1.4, 0.7), "llrrrr")
    return Grid(("Result", "Symbol", "Value", "Step"), rows, (4, 1, 2, 0.8), "llrr")


def basis(calculation: Calculation) -> str:
    """The sentences under the results: what the answers are measured against, and what a margin is."""
    words = calculation.case.method.declarations.words
    sentences = said(calculation, words.basis)
    if calculation.verdict != "none":
        sentences.append(words.margin)
    counted = calculation.sections.get("batch", {}).get("findings", ())
    levels = {*(finding.level for finding in calculation.findings), *(one["level"] for one in counted)}
    if headline(calculation) and levels <= {"note"}:
        sentences.append(NO_WARNING)
    return " ".join(sentences)


def answers(calculation: Calculation) -> list[Prose]:
    """What an analysis found that nobody should sign without reading."""
    case, sections = calculation.case, calculation.sections
    found: list[Prose] = []
    if solved := sections.get("solve"):
        found += [Prose(Styled("strong", solve.answer(case, solved))), *map(Prose, solve.cautions(case, solved))]
    if "batch" in sections:
        found.append(Prose(Styled("strong", batch.answer(sections["batch"]))))
    if "scatter" in sections:
        found.append(Prose(Styled("strong", scatter.answer(calculation, sections["scatter"]))))
    return found


def remarks(outline: Outline) -> list[ListedFinding]:
    """The findings as a report lists them: open warnings, then waived ones, then notes."""
    found = [
        ListedFinding(
            "waived" if finding.waived else finding.level,
            finding.id,
            finding.message,
            finding.waived,
            _step_link(outline, finding.quantity, "Step\u00a0"),
        )
        for finding in outline.calculation.findings
    ]
    found += _of_other_rows(outline.calculation)
    found.sort(key=lambda remark: ("warning", "waived", "note").index(remark.level))
    if unused := unused_sentence(outline.calculation):
        found.append(ListedFinding("note", "", unused))
    return [*found, *_not_computed(outline.calculation)]


def _of_other_rows(calculation: Calculation) -> Iterator[ListedFinding]:
    """The open warnings of a batch that its worst row did not raise, and that its answer does not quote."""
    if summary := calculation.sections.get("batch"):
        field = batch.field_of(summary)
        told = {one.id for one in calculation.findings} | {one["id"] for one in (field["warnings"] if field else ())}
        for one in summary["findings"]:
            if batch.level_of(one) == "warning" and one["id"] not in told:
                where = f"In {batch.rows_in_words(one['rows'])}, first in row {one['first_row']}"
                yield ListedFinding("warning", one["id"], f"{where}: {one['message']}")


def _not_computed(calculation: Calculation) -> Iterator[ListedFinding]:
    method = calculation.case.method
    by_want: dict[tuple[str, ...], list[str]] = {}
    for name, _ in method.goals:
        if name in calculation.needed and name in calculation.not_computed:
            by_want.setdefault(calculation.not_computed[name], []).append(title_of(calculation, name))
    for missing, titles in by_want.items():
        keys = Styled("code", keys_to_state(calculation.evaluation, missing))
        yield ListedFinding("note", "", (f"Not computed: {'; '.join(titles)}. The case lacks ", keys, "."))


def package_summary(calculations: Sequence[Calculation], titles: Sequence[Link]) -> Chapter:
    """One row for each case: the lowest margin first, then those with no requirement by their worst answer."""
    declared = [one.case.method.declarations for one in calculations]
    columns = {
        name: answer.short or one.case.method.quantities[name].title
        for one, about in zip(calculations, declared, strict=True)
        for name, answer in about.answer.items()
        if answer.short or answer.governs
    }
    margins = [
        min(((share, name) for name in about.governing if (share := _margin(one, name)) is not None), default=None)
        for one, about in zip(calculations, declared, strict=True)
    ]

    def rank(index: int) -> tuple[bool, bool, float]:
        one, lowest, governing = calculations[index], margins[index], declared[index].governing.items()
        ratios = (answer.ratio(float(one.values[name]), 1) for name, answer in governing if name in one.values)
        return one.verdict != "fail", lowest is None, lowest[0] if lowest else min(ratios, default=math.inf)

    rows: list[tuple[Text, ...]] = []
    for index in sorted(range(len(calculations)), key=rank):
        one, lowest = calculations[index], margins[index]
        values = [shown_value(one, name) if name in one.values else "–" for name in columns]
        limit = declared[index].answer[lowest[1]].limit if lowest else None
        against = (shown_limit(one, limit), margin_text(lowest[0])) if lowest and limit else ("–", "–")
        verdict = {"pass": Styled("good", "PASS"), "fail": Styled("bad", "FAIL")}.get(one.verdict, "none")
        rows.append((titles[index], *values, *against, str(len(one.open_warnings)), verdict))
    limits = " / ".join(dict.fromkeys(about.words.limit for about in declared))
    headings = ("Case", *columns.values(), limits, "Lowest margin", "Open warnings", "Verdict")
    grid = Grid(headings, rows, (4, *[1.15] * len(columns), 1.2, 1.3, 1.3, 1.1), "l".ljust(len(headings), "r"))
    note = " ".join(("The lowest margin is first.", *dict.fromkeys(about.words.margin for about in declared)))
    verdicts = [one.verdict for one in calculations]
    counts = f"{verdicts.count('pass')} pass, {verdicts.count('fail')} fail, {verdicts.count('none')} without a verdict"
    sentence = Styled("bad" if "fail" in verdicts else "strong", f"{len(verdicts)} cases: {counts}.")
    return Chapter("Summary", [Prose(sentence), grid, Prose(Styled("quiet", note), "small")])
