"""`fatiguekb count`."""

import json
import math
from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

import click

from fatiguekb.cli.common import PATH, json_option, progress, workspace_options
from fatiguekb.cli.terminal import print_table, say
from fatiguekb.errors import BadValueError, Fault, InputError, blaming
from fatiguekb.files.output import guard_outputs
from fatiguekb.progress import shown_by
from fatiguekb.units import format_number, read_value
from fatiguekb.workspace import Workspace

if TYPE_CHECKING:
    import polars as pl

    from fatiguekb.counting import Cycles, EquivalentRange
    from fatiguekb.histories.channel import Channel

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
def count(
    file: Path,
    column: str | None,
    sheet: str | None,
    encoding: str | None,
    repeating: bool,
    time: str | None,
    no_time: bool,
    slope: str | None,
    equivalent_cycles: str | None,
    output: Path | None,
    workspace: Workspace,
    as_json: bool,
    first_row: int | None = None,
) -> None:
    """Count the rainflow cycles of a history (ASTM E1049)."""
    from fatiguekb.counting import Cycles
    from fatiguekb.histories.channel import Channel
    from fatiguekb.tables.opening import open_table
    from fatiguekb.tables.writer import TableWriter

    guard_outputs(filter(None, [output]), [file])
    equivalent = _equivalent(slope, equivalent_cycles)
    wanted = [name for name in (column, time) if name]
    table = open_table(
        file, sheet, wanted, gaps="refuse", encoding=encoding, first_row=first_row, readers=workspace.readers
    )
    channel = Channel(table, column, False if no_time else time or True)
    kept: list[Cycles] = []
    rows, cycles = 0, 0.0
    with shown_by(progress), TableWriter(output) if output else nullcontext() as writer:
        for part in _parts(channel, repeating):
            rows, cycles = rows + len(part), cycles + float(part.counts.sum())
            kept = [*kept, part] if as_json else [_largest(Cycles.concatenate([*kept, part]))]
            if equivalent:
                equivalent.add(part)
            if writer:
                writer.write(_frame(channel, part.in_order()))
    if as_json:
        _print_json(Cycles.concatenate(kept).in_order(), channel, equivalent)
        return
    residue = "the history repeats" if repeating else "ranges that never close count as half cycles"
    column = channel.column.name.removeprefix("column ")
    say(f"{format_number(cycles, 12)} cycles in {table.place}, column {column}; {residue}.", bold=True)
    if rows:
        shown = (
            f"The {MOST_SHOWN} largest of {rows} ranges; -o writes them all" if rows > MOST_SHOWN else "Largest first"
        )
        say(f"{shown}. A range is from peak to valley: twice the amplitude.")
        frame = _frame(channel, kept[0])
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


def _equivalent(slope: str | None, cycles: str | None) -> "EquivalentRange | None":
    from fatiguekb.counting import EquivalentRange

    if slope is None and cycles is None:
        return None
    if slope is None or cycles is None:
        problem = "A damage-equivalent range needs both a slope and a number of cycles"
        raise InputError(Fault("", "--slope" if slope is None else "--cycles", problem, "Write --slope 5 --cycles 1e7"))
    with blaming("", "--slope"):
        if (exponent := read_value(slope, "")) < 1:
            raise BadValueError("The slope is m of N = C / range^m, and is at least 1", "From S = a N^b it is -1 / b")
    with blaming("", "--cycles"):
        if (number := read_value(cycles, "cycles")) <= 0:
            raise BadValueError("It must be above zero", "Give a number such as 1e7")
    return EquivalentRange(exponent, number)


def _parts(channel: "Channel", repeating: bool) -> Iterator["Cycles"]:
    from fatiguekb.counting import RainflowCounter

    counter = RainflowCounter(repeating)
    yield from map(counter.feed, channel.read())
    yield counter.finish()


def _largest(cycles: "Cycles") -> "Cycles":
    import numpy as np

    if len(cycles) > MOST_SHOWN:
        cycles = cycles.select(cycles.ranges >= np.partition(cycles.ranges, -MOST_SHOWN)[-MOST_SHOWN])
    return cycles.select(np.lexsort((cycles.starts, -cycles.ranges))[:MOST_SHOWN])


def _frame(channel: "Channel", cycles: "Cycles") -> "pl.DataFrame":
    import polars as pl

    unit = f" [{channel.unit}]" if channel.unit else ""
    sizes = {f"range{unit}": cycles.ranges, f"mean{unit}": cycles.means, "count": cycles.counts}
    return pl.DataFrame(sizes | {"from row": channel.rows_of(cycles.starts), "to row": channel.rows_of(cycles.ends)})


def _print_json(cycles: "Cycles", channel: "Channel", equivalent: "EquivalentRange | None") -> None:
    """A cycle a line, and in pieces: there may be millions."""
    head: dict[str, object] = {"unit": channel.unit}
    if equivalent:
        size = equivalent.value if math.isfinite(equivalent.value) else "inf"
        head |= {"equivalent_range": size, "slope": equivalent.slope, "equivalent_cycles": equivalent.cycles}
    head |= {"read": channel.reading().to_dict(), "times": asdict(channel.timing)}
    click.echo(f'{json.dumps(head).removesuffix("}")}, "cycles": [', nl=False)
    step = 100_000
    for start in range(0, len(cycles), step):
        part = cycles.select(slice(start, start + step))
        triples = zip(part.ranges.tolist(), part.means.tolist(), part.counts.tolist(), strict=True)
        lines = (f'\n  {{"range": {span}, "mean": {mean}, "count": {times}}}' for span, mean, times in triples)
        click.echo(("," if start else "") + ",".join(lines), nl=False)
    click.echo("\n]}")
