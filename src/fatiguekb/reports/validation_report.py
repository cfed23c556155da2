"""The software validation report: every example's known answers against the computed ones."""

from collections.abc import Sequence
from pathlib import PurePath

from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.packtools.known_answers import Agreement, CheckedCase
from fatiguekb.record.writing import record_of
from fatiguekb.reports.headline import shown
from fatiguekb.reports.provenance import PROGRAM, record_grid
from fatiguekb.reports.report import Chapter, Grid, Link, Prose, Report, Styled, Text

_SCOPE = (
    "Each case below states known answers and where they come from. Where a publication rounds as it goes, the known "
    "answer is often its working redone without rounding, not the printed figure; an answer that was never published "
    "says so in its source. The program calculated each case afresh, and compared each value with its known answer to "
    "the tolerance that the case allows. This shows that this installation reproduces those answers. It does not show "
    "that the method suits a given part, nor test a rule that no case uses."
)


def agreement_cells(calculation: Calculation, row: Agreement) -> tuple[str, str, str, str]:
    """The cells of one comparison: expected, computed, off by and allowed."""
    quantity, system = calculation.case.method.quantities[row.quantity], calculation.case.units
    if row.computed is None:
        computed = f"not computed: needs {', '.join(row.missing)}" if row.missing else "not computed"
    else:
        computed = shown(row.computed, quantity, system, 6)
    off_by, allowed = ("", "") if row.deviation is None else (f"{row.deviation:+z.3%}", f"{row.tolerance * 100:g}%")
    return shown(row.expected, quantity, system, 6), computed, off_by, allowed


def validation_report(checked: Sequence[CheckedCase], brief: bool = False, title: str = "") -> Report:
    """The `brief` form lists only the cases that differ."""
    passed = [case.passed for case in checked]
    values = sum(len(rows) for _, rows in checked)
    outcome = f"{sum(passed)} of {len(passed)} cases agree with their known answers; {values} values were compared."
    index: list[tuple[Text, ...]] = []
    details: list[Prose | Grid] = []
    for number, ((calculation, rows), agrees) in enumerate(zip(checked, passed, strict=True), start=1):
        if brief and agrees:
            continue
        case = calculation.case
        name, anchor = case.title or PurePath(case.file).stem, f"example-{number}"
        worst = max((abs(row.deviation) for row in rows if row.deviation is not None), default=None)
        cells = (case.method.name, str(len(rows)), "" if worst is None else f"{worst:.2%}", _mark(agrees))
        index.append((str(number), Link(anchor, name), *cells))
        about = f"{PurePath(case.file).name}, {case.method.name}, {case.units} units"
        source = f"Source: {case.review.get('purpose') or 'not stated.'}"
        details += [
            Prose(f"{number}. {name}", "heading", anchor),
            Prose((Styled("code", about), "\n", source), "lead"),
            _comparison(calculation, rows),
        ]
    headings = ("", "Case", "Method", "Values", "Largest difference", "Result")
    summary: list[Prose | Grid] = [
        Prose(Styled("good" if all(passed) else "bad", outcome)),
        Prose(_SCOPE),
        Grid(headings, index, (0, 1, 0, 0, 0, 0), "rllrrr"),
    ]
    record = record_grid((record_of(calculation)["audit"] for calculation, _ in checked), with_files=False)
    chapters = [Chapter("Summary", summary), Chapter("What was tested", [record]), Chapter("Cases", details)]
    subtitle = f"{PROGRAM}: known answers against computed"
    return Report(title or "Software validation report", {}, PROGRAM, subtitle, [one for one in chapters if one.blocks])


def _mark(agrees: bool) -> Text:
    return Styled("good", "agrees") if agrees else Styled("bad", "DIFFERS")


def _comparison(calculation: Calculation, rows: list[Agreement]) -> Grid:
    quantities = calculation.case.method.quantities
    cells = [(quantities[row.quantity].title, *agreement_cells(calculation, row), _mark(row.passed)) for row in rows]
    headings = ("Quantity", "Expected", "Computed", "Off by", "Allowed", "Result")
    return Grid(headings, cells, (4.6, 1.9, 1.9, 1.1, 1, 1.1), "lrrrrr")
