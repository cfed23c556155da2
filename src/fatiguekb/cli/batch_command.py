"""`fatiguekb batch`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

import fatiguekb
from fatiguekb.cli.common import FAILED, PATH, json_option, print_json, progress, workspace_options
from fatiguekb.cli.naming_options import naming_options
from fatiguekb.cli.terminal import print_table, say
from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.reports.headline import headline, shown_value, title_of, unused_sentence
from fatiguekb.reports.sections.batch_section import (
    UNRANKED,
    counts_sentence,
    level_of,
    read_sentences,
    rows_in_words,
    withheld_sentence,
)
from fatiguekb.reports.style import PAPERS
from fatiguekb.studies.payloads import TableSummary
from fatiguekb.workspace import Workspace

if TYPE_CHECKING:
    from fatiguekb.tables.meaning.column_options import Naming


@click.command()
@click.argument("case", type=PATH)
@click.argument("table", type=PATH)
@click.option("-o", "--output", type=PATH, metavar="OUT", help="Write the results as .csv, .xlsx or .parquet.")
@click.option("--report", "reports", type=PATH, multiple=True, help="Write the worst row as .html, .pdf or .json.")
@click.option("--paper", type=click.Choice(PAPERS, case_sensitive=False), help="Default: by the case's units.")
@click.option("--sheet", help="The workbook's sheet, by name or number.")
@click.option("--add", "extra", multiple=True, metavar="QUANTITY", help="Add a column for this quantity.")
@click.option("--strict", is_flag=True, help="Exit 1 if a row has a warning that is not waived.")
@naming_options
@workspace_options
@json_option
def batch(
    case: Path,
    table: Path,
    output: Path | None,
    reports: tuple[Path, ...],
    paper: str | None,
    sheet: str | None,
    extra: tuple[str, ...],
    strict: bool,
    naming: "Naming",
    workspace: Workspace,
    as_json: bool,
) -> None:
    """Calculate a case for each row of a table.

    A column headed with a key and its unit, such as `part.diameter [mm]`, overrides that key, and so does one that
    --map names. Other columns pass through. Exits 1 if any row fails or is refused.
    """
    with progress("Rows") as show:
        done = fatiguekb.batch_file(
            case,
            table,
            output,
            report=reports,
            paper=paper or "",
            add=extra,
            sheet=sheet,
            workspace=workspace,
            progress=show,
            _naming=naming,
        )
    summary = done.summary
    if as_json:
        print_json(done.to_dict())
    else:
        _print_summary(summary, done.worst.calculation if done.worst else None)
    for path in done.written:
        click.echo(f"Wrote {path}", err=True)
    warned = strict and any(level_of(finding) == "warning" for finding in summary["findings"])
    if summary["verdicts"]["fail"] or summary["verdicts"]["refused"] or warned:
        raise SystemExit(FAILED)


def _print_summary(summary: TableSummary, worst: Calculation | None) -> None:
    verdicts = summary["verdicts"]
    colour = "red" if verdicts["fail"] or verdicts["refused"] else "green" if verdicts["pass"] else None
    say(counts_sentence(summary), colour, bold=True)
    if withheld := withheld_sentence(summary):
        say(withheld, "red")
    for remark in (*read_sentences(summary), *summary["remarks"]):
        say(remark)
    if worst is not None:
        say()
        say(f"Worst: row {summary['worst_row']}", bold=True)
        results = [(title_of(worst, name), shown_value(worst, name)) for name in headline(worst)]
        print_table([*summary["worst_cells"].items(), *results])
        if unused := unused_sentence(worst):
            say(unused)
    elif verdicts["refused"] < summary["rows"]:
        say(f"{UNRANKED}.")
    else:
        say("No row could be calculated, so there is no worst row to report.")
    if summary["findings"]:
        say()
    for finding in summary["findings"]:
        level, rows = level_of(finding), f"{rows_in_words(finding['rows'])}. Row {finding['first_row']}"
        say(
            f"{level.title()} [{finding['id']}] in {rows}: {finding['message']}",
            "yellow" if level == "warning" else None,
        )
    if summary["first_refusals"]:
        say()
        say("Refused (the output's `refusal` column has every row's reason)", "red")
    for refusal in summary["first_refusals"]:
        say(f"Row {refusal['row']}: {refusal['reason']}", indent=2)
