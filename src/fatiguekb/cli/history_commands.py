"""`fatiguekb count` and `inspect`: a file of measurements by itself, with no case."""

import json
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import fatiguekb
from fatiguekb.cli.common import PATH, calling, result_options
from fatiguekb.cli.terminal import print_table, say
from fatiguekb.errors import sentences
from fatiguekb.units import format_number

if TYPE_CHECKING:
    from fatiguekb.histories.inspection import InspectedColumn, InspectedTable

MOST_SHOWN = 40
_DIGITS = 7
_HEADINGS = ("", "Column", "Unit", "Holds", "Numbers", "Lowest", "at row", "Highest", "at row", "Rate [Hz]", "")
_LONGEST_EXAMPLES = 60


@click.command()
@click.argument("file", type=PATH)
@click.option("--column", metavar="NAME", help="The column that holds the load, by its heading or its number from 1.")
@click.option("--sheet", metavar="NAME", help="The sheet of a workbook.")
@click.option("--encoding", metavar="NAME", help="The code page of a text file, such as cp1251.")
@click.option("--first-row", type=click.IntRange(1), metavar="N", help="The row at which the data start, if in doubt.")
@click.option("--repeating", is_flag=True, help="The history starts again where it ends, so every cycle is whole.")
@click.option("--time", metavar="NAME", help="The column of times to check for gaps, if its heading does not say so.")
@click.option("--no-time", is_flag=True, help="Do not check the times.")
@click.option("-m", "--slope", metavar="M", help="Give the damage-equivalent range on an S-N line of this slope.")
@click.option("--cycles", "--equivalent-cycles", "equivalent_cycles", metavar="N", help="The cycles of that range.")
@click.option("-o", "--output", type=PATH, help="Write every cycle to a .csv, .xlsx or .parquet table.")
@result_options
def count(output: Path | None, repeating: bool, time: str | None, no_time: bool, as_json: bool, **options: Any) -> None:
    """Count the rainflow cycles of a history (ASTM E1049).

    A range is twice the amplitude. The table that -o writes can be read as blocks. The damage-equivalent range is (sum
    of n range^m / N)^(1/m), with no knee and no correction for the mean.
    """
    options |= {"time": False if no_time else time or True, "largest": None if as_json else MOST_SHOWN}
    counted = fatiguekb.count(output=output, repeating=repeating, **options)
    if as_json:
        _print_json(counted)
        return
    channel, rows, equivalent = counted.channel, counted.ranges, counted.equivalent
    residue = "the history repeats" if repeating else "ranges that never close count as half cycles"
    column = channel.column.name.removeprefix("column ")
    say(f"{format_number(counted.total, 12)} cycles in {channel.table.place}, column {column}; {residue}.", bold=True)
    if rows:
        some = f"The {MOST_SHOWN} largest of {rows} ranges; -o writes them all"
        say(f"{some if rows > MOST_SHOWN else 'Largest first'}. A range is from peak to valley: twice the amplitude.")
        frame = counted.to_frame()
        print_table((list(map(_cell, row)) for row in frame.rows()), frame.columns, "r" * frame.width)
    if equivalent:
        size = f"{format_number(equivalent.value, _DIGITS)} {channel.unit or ''}".strip()
        line = f"{format_number(equivalent.cycles, _DIGITS)} cycles at slope {format_number(equivalent.slope, _DIGITS)}"
        say(f"Damage-equivalent range: {size} for {line}, with no knee and no correction for the mean.", bold=True)
    for line in (*channel.reading().sentences(), channel.timing.about):
        say(line)
    if output:
        say(f"Wrote {output}")


def _print_json(counted: "fatiguekb.CountResult") -> None:
    """Prints `to_dict()` a cycle a line, and in pieces: there may be millions."""
    click.echo(f'{json.dumps(counted.summary()).removesuffix("}")}, "cycles": [', nl=False)
    cycles, step = counted.cycles, 100_000
    for start in range(0, len(cycles), step):
        part = cycles.select(slice(start, start + step))
        triples = zip(part.ranges.tolist(), part.means.tolist(), part.counts.tolist(), strict=True)
        lines = (f'\n  {{"range": {span}, "mean": {mean}, "count": {times}}}' for span, mean, times in triples)
        click.echo(("," if start else "") + ",".join(lines), nl=False)
    click.echo("\n]}")


@click.command()
@click.argument("file", type=PATH)
@click.option("--column", metavar="NAME", help="Only this column, by its heading or its number from 1.")
@click.option("--sheet", metavar="NAME", help="Only this sheet of a workbook, hidden or not.")
@click.option("--encoding", metavar="NAME", help="The code page of a text file, such as cp1251.")
@click.option("-o", "--output", type=PATH, help="Plot the channels to a .png, .svg or .pdf file.")
@calling("inspect")
def inspect(inspection: "fatiguekb.Inspection", output: Path | None) -> None:
    """Show what a table, a logger's file or a model's results hold, as they are read.

    Points out gaps, bad cells, spikes, clipping, flat stretches and drift.

    It exits 0 even so, and plots up to 12 columns. A hidden sheet is listed, but read only when named.
    """
    for table in inspection.tables:
        _print_inspected(inspection.file, table)
    if output:
        say(f"Wrote {output}")


def _print_inspected(file: str, table: "InspectedTable") -> None:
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
    for line in (
        *([sentences(f"Skipped: {'; '.join(table.skipped)}")] if table.skipped else ()),
        *table.times,
        *table.model,
    ):
        say(line, indent=2)
    for fault in (*table.faults, *(fault for column in table.columns for fault in column.faults)):
        say(f"Fault: {fault}", "red", indent=2)
    for column in table.columns:
        for finding in column.findings:
            say(f"[{finding.kind}] {column.name}: {finding.message}.", "yellow", indent=2)
    say()


def _row(column: "InspectedColumn") -> tuple[str, ...]:
    numbers = (column.samples, column.lowest, column.lowest_row, column.highest, column.highest_row, column.sample_rate)
    lacking = {"empty": column.empty if column.role != "empty" else 0, "unreadable": column.unreadable}
    remarks = [f"{count} {word}" for word, count in lacking.items() if count]
    if column.examples:
        examples = column.examples[: 1 if column.role == "time" else None]
        remarks.append(textwrap.shorten(f"such as {', '.join(examples)}", _LONGEST_EXAMPLES, placeholder=" ..."))
    role = "numbers" if column.role == "channel" else column.role
    return str(column.number), column.name, column.unit or "", role, *map(_cell, numbers), "; ".join(remarks)


def _cell(number: float | None) -> str:
    """A measured value rounded, and a row or a count in full: blank if there is none."""
    return format_number(number, _DIGITS) if isinstance(number, float) else str(number or "")
