"""`fatiguekb inspect`."""

import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import fatiguekb
from fatiguekb.cli.common import PATH, json_option, print_json, progress, workspace_options
from fatiguekb.cli.terminal import print_table, say
from fatiguekb.errors import sentences
from fatiguekb.progress import shown_by
from fatiguekb.units import format_number

if TYPE_CHECKING:
    from fatiguekb.histories.inspection import InspectedColumn, InspectedTable

_HEADINGS = ("", "Column", "Unit", "Holds", "Numbers", "Lowest", "at row", "Highest", "at row", "Rate [Hz]", "")
_LONGEST_EXAMPLES = 60


@click.command()
@click.argument("file", type=PATH)
@click.option("--column", metavar="NAME", help="Only this column, by its heading or its number from 1.")
@click.option("--sheet", metavar="NAME", help="Only this sheet of a workbook, hidden or not.")
@click.option("--encoding", metavar="NAME", help="The code page of a text file, such as cp1251.")
@click.option("-o", "--output", type=PATH, help="Plot the channels to a .png, .svg or .pdf file.")
@workspace_options
@json_option
def inspect(output: Path | None, as_json: bool, **options: Any) -> None:
    """Show what a table or a logger's file holds, as it is read.

    Points out gaps, bad cells, spikes, clipping, flat stretches and drift.
    """
    with shown_by(progress):
        inspection = fatiguekb.inspect(output=output, **options)
    if as_json:
        print_json(inspection.to_dict())
        return
    for table in inspection.tables:
        _print_table(inspection.file, table)
    if output:
        say(f"Wrote {output}")


def _print_table(file: str, table: "InspectedTable") -> None:
    place = file + (f" ({table.format})" if table.format else "")
    place += ("" if table.sheet is None else f", sheet '{table.sheet}'") + " (hidden)" * table.hidden
    if table.rows:
        say(f"{place}: {table.rows} rows, {table.first_row} to {table.last_row}.", bold=True)
    else:
        say(f"{place}: not read." + " Name it with --sheet." * (table.hidden and not table.columns), bold=True)
    if table.columns:
        rows = [_HEADINGS, *map(_row, table.columns)]
        used = [place for place in range(len(_HEADINGS)) if any(row[place] for row in rows[1:])]
        headings, *cells = ([row[place] for place in used] for row in rows)
        print_table(cells, headings, "".join("rlllrrrrrrl"[place] for place in used))
    for line in (*([sentences(f"Skipped: {'; '.join(table.skipped)}")] if table.skipped else ()), *table.times):
        say(line, indent=2)
    for fault in (*table.faults, *(fault for column in table.columns for fault in column.faults)):
        say(f"Fault: {fault}", "red", indent=2)
    for column in table.columns:
        for finding in column.findings:
            say(f"[{finding.kind}] {column.name}: {finding.message}.", "yellow", indent=2)
    say()


def _row(column: "InspectedColumn") -> tuple[str, ...]:
    numbers = (column.lowest, column.lowest_row, column.highest, column.highest_row, column.sample_rate)
    shown = (format_number(one, 7) if isinstance(one, float) else str(one or "") for one in numbers)
    lacking = {"empty": column.empty if column.role != "empty" else 0, "unreadable": column.unreadable}
    remarks = [f"{count} {word}" for word, count in lacking.items() if count]
    if column.examples:
        examples = column.examples[: 1 if column.role == "time" else None]
        remarks.append(textwrap.shorten(f"such as {', '.join(examples)}", _LONGEST_EXAMPLES, placeholder=" ..."))
    role = "numbers" if column.role == "channel" else column.role
    return (
        str(column.number),
        column.name,
        column.unit or "",
        role,
        str(column.samples or ""),
        *shown,
        "; ".join(remarks),
    )
