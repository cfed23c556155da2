"""`fatiguekb count`."""

import json
from pathlib import Path
from typing import Any

import click

import fatiguekb
from fatiguekb.cli.common import PATH, json_option, progress, workspace_options
from fatiguekb.cli.terminal import print_table, say
from fatiguekb.progress import shown_by
from fatiguekb.units import format_number

MOST_SHOWN = 40
_DIGITS = 7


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
@workspace_options
@json_option
def count(output: Path | None, repeating: bool, time: str | None, no_time: bool, as_json: bool, **options: Any) -> None:
    """Count the rainflow cycles of a history (ASTM E1049)."""
    options |= {"time": False if no_time else time or True, "largest": None if as_json else MOST_SHOWN}
    with shown_by(progress):
        counted = fatiguekb.count(output=output, repeating=repeating, **options)
    if as_json:
        _print_json(counted)
        return
    channel, rows, equivalent = counted.channel, counted.ranges, counted.equivalent
    residue = "the history repeats" if repeating else "ranges that never close count as half cycles"
    column = channel.column.name.removeprefix("column ")
    say(f"{format_number(counted.total, 12)} cycles in {channel.table.place}, column {column}; {residue}.", bold=True)
    if rows:
        shown = (
            f"The {MOST_SHOWN} largest of {rows} ranges; -o writes them all" if rows > MOST_SHOWN else "Largest first"
        )
        say(f"{shown}. A range is from peak to valley: twice the amplitude.")
        frame = counted.to_frame()
        cells = (
            [format_number(value, _DIGITS) if isinstance(value, float) else str(value) for value in row]
            for row in frame.rows()
        )
        print_table(cells, frame.columns, "r" * frame.width)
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
