"""What a terminal shows: text, tables, progress, and a calculation with its answer and warnings first."""

import shutil
import sys
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

import click

from fatiguekb.evaluation.calculation import Calculation, Finding
from fatiguekb.evaluation.working import keys_to_state
from fatiguekb.progress import Advance
from fatiguekb.reports.headline import headline, shown_value, title_of, unused_sentence, verdict_sentence
from fatiguekb.reports.section_blocks import Section, Table
from fatiguekb.reports.sections import analysis_sections
from fatiguekb.shafts.recognising import is_whole_shaft

if TYPE_CHECKING:
    from fatiguekb.shafts.whole_shaft import ShaftCalculation

_VERDICT_COLOURS = {"pass": "green", "fail": "red"}
_CONTROL = dict.fromkeys((*range(9), *range(11, 32), *range(127, 160)), " ")


def say(text: str = "", colour: str | None = None, bold: bool = False, indent: int = 0) -> None:
    """One paragraph. It is wrapped only on a terminal, so that piped output keeps a message on one line."""
    text, margin = text.translate(_CONTROL), " " * indent
    if sys.stdout.isatty():
        width = min(shutil.get_terminal_size().columns, 120)
        text = textwrap.fill(
            text, width, initial_indent=margin, subsequent_indent=f"{margin}  ", break_on_hyphens=False
        )
    else:
        text = margin + text
    click.secho(text, fg=colour, bold=bold or None)


def print_heading(text: str) -> None:
    say()
    say(text, bold=True)


def print_table(rows: Iterable[Sequence[str]], headings: Sequence[str] = (), align: str = "", indent: int = 2) -> None:
    lines = [[cell.translate(_CONTROL) for cell in row] for row in ([headings] if headings else []) + list(rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for number, line in enumerate(lines):
        sides = zip(line, widths, align.ljust(len(line), "l"), strict=False)
        cells = (cell.rjust(width) if side == "r" else cell.ljust(width) for cell, width, side in sides)
        click.secho(" " * indent + "  ".join(cells).rstrip(), bold=(bool(headings) and number == 0) or None)


@contextmanager
def progress(description: str) -> Iterator[Advance]:
    """Gives a function of (done, total) that shows a bar on standard error, if that is a terminal."""
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(description, total=None, visible=False)
        yield lambda done, total: bar.update(task, completed=done, total=total, visible=True)


def print_section(section: Section) -> None:
    print_heading(section.title)
    for block in section.blocks:
        if isinstance(block, str):
            say(block, indent=2)
        elif isinstance(block, Table):
            if block.caption:
                say(block.caption, indent=2)
            print_table(block.rows, block.headings, block.align)


def print_summary(calculation: Calculation) -> None:
    case = calculation.case
    say(f"{case.title or case.file}  ({case.method.name}, {case.units} units)", bold=True)
    if is_whole_shaft(calculation):
        _print_shaft(calculation)
        return
    say(verdict_sentence(calculation), _VERDICT_COLOURS.get(calculation.verdict), bold=calculation.verdict != "none")
    if answers := headline(calculation):
        say()
        print_table((title_of(calculation, name), shown_value(calculation, name)) for name in answers)
    print_findings(calculation.findings)
    if unused := unused_sentence(calculation):
        say()
        say(unused)
    _print_missing(calculation)
    for section in analysis_sections(calculation):
        print_section(section)
    if rows := _working(calculation, skip=answers):
        print_heading("Working")
        print_table(rows)


def _print_shaft(calculation: "ShaftCalculation") -> None:
    from fatiguekb.reports import shaft_tables as tables

    verdict = calculation.verdict
    say(tables.shaft_verdict(calculation), _VERDICT_COLOURS.get(verdict), bold=verdict != "none")
    say()
    print_table((title, value, where and f"at {where}") for _, title, where, value in tables.answer_rows(calculation))
    print_findings(calculation.findings)
    for sentence in tables.remark_sentences(calculation):
        say(sentence)
    loads = [tables.forces_table(calculation), *filter(None, [tables.duty_table(calculation)])]
    print_section(Section("Sections", [tables.sections_table(calculation)]))
    print_section(Section("Loads and reactions", loads))
    print_section(Section("Stiffness", [tables.stations_table(calculation), "", tables.whole_table(calculation)]))
    for section in analysis_sections(calculation):
        print_section(section)


def print_findings(findings: list[Finding]) -> None:
    if findings:
        say()
    for finding in findings:
        if finding.waived:
            say(f"Waived [{finding.id}] {finding.message} Reason: {finding.waived}")
        elif finding.level == "warning":
            say(f"Warning [{finding.id}] {finding.message}", "yellow")
        else:
            say(f"Note [{finding.id}] {finding.message}")


def _print_missing(calculation: Calculation) -> None:
    by_want: dict[tuple[str, ...], list[str]] = {}
    for name, _ in calculation.case.method.goals:
        if name in calculation.needed and name in calculation.not_computed:
            by_want.setdefault(calculation.not_computed[name], []).append(name)
    if by_want:
        print_heading("Not computed")
    for missing, names in by_want.items():
        keys = keys_to_state(calculation.evaluation, missing)
        say(f"{', '.join(names)}: add {keys}", indent=2)


def _working(calculation: Calculation, skip: list[str]) -> list[tuple[str, str, str]]:
    rows = []
    for name in calculation.case.method.results:
        step = calculation.steps.get(name)
        if step and name in calculation.needed and name not in skip and not isinstance(step.value, bool):
            origin = step.origin if step.application is None else step.application.plan.entry.id
            rows.append((name, shown_value(calculation, name), origin))
    return rows
