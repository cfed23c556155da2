"""Looking into a file of measurements, and counting the cycles of one of its channels."""

from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np
import polars as pl

from fatiguekb.api.run import workspace_for
from fatiguekb.counting import Cycles, EquivalentRange, RainflowCounter
from fatiguekb.errors import BadValueError, Fault, InputError, blaming, refusing_bad_paths
from fatiguekb.evaluation.calculation import json_value
from fatiguekb.files.output import check_ending, guard_outputs, write_all
from fatiguekb.files.text import FilePath
from fatiguekb.histories.channel import Channel
from fatiguekb.histories.inspection import Inspection, inspect_file
from fatiguekb.tables.opening import open_table
from fatiguekb.tables.writer import TableWriter
from fatiguekb.units import read_value
from fatiguekb.workspace import Workspace


@dataclass(frozen=True)
class CountResult:
    """The rainflow cycles of a channel, in its unit."""

    channel: Channel
    cycles: Cycles  # all of them in order, or only the largest, largest first
    ranges: int  # how many were found, kept or not
    total: float  # the sum of their counts
    equivalent: EquivalentRange | None

    def to_frame(self) -> pl.DataFrame:
        """The cycles as a table, with the rows of the file at which each starts and ends."""
        return _frame(self.channel, self.cycles)

    def summary(self) -> dict[str, object]:
        """All of `to_dict()` but the cycles, of which there may be millions."""
        head: dict[str, object] = {"unit": self.channel.unit}
        if equivalent := self.equivalent:
            size = json_value(equivalent.value)
            head |= {"equivalent_range": size, "slope": equivalent.slope, "equivalent_cycles": equivalent.cycles}
        return head | {"read": self.channel.reading().to_dict(), "times": asdict(self.channel.timing)}

    def to_dict(self) -> dict[str, object]:
        sizes = {"range": self.cycles.ranges, "mean": self.cycles.means, "count": self.cycles.counts}
        return self.summary() | {"cycles": pl.DataFrame(sizes).to_dicts()}


@refusing_bad_paths()
def inspect(
    file: FilePath,
    output: FilePath | None = None,
    *,
    column: str | int | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    first_row: int | None = None,
    workspace: Workspace | None = None,
) -> Inspection:
    """What a table or a logger's file holds, as a calculation would read it. `output` is a file to plot it to.

    Gaps and bad cells are listed in the result. Only a file that cannot be opened as a table raises InputError.
    """
    check_ending(output, "A plot cannot be saved so", ".png", ".svg", ".pdf")
    guard_outputs([output] if output else [], [file])
    if first_row is not None and first_row < 1:
        raise InputError(Fault("", "first_row", "It must be at least 1"))
    inspection = inspect_file(file, column, sheet, encoding, workspace_for(workspace).readers, first_row)
    if output:
        from fatiguekb.reports.inspection_plot import inspection_figure
        from fatiguekb.reports.plotting import image_of

        write_all({output: image_of(inspection_figure(inspection), Path(output).suffix)})
    return inspection


@refusing_bad_paths()
def count(
    file: FilePath,
    output: FilePath | None = None,
    *,
    column: str | int | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    first_row: int | None = None,
    repeating: bool = False,
    time: str | bool = True,
    slope: str | float | None = None,
    equivalent_cycles: str | float | None = None,
    largest: int | None = None,
    workspace: Workspace | None = None,
) -> CountResult:
    """Count the rainflow cycles of a history in a file (ASTM E1049) and, given an `output`, write them as a table.

    `time` names the column of times; True looks for one, and False checks none. With `largest`, only so many cycles
    are kept in the result, so that a history of any length fits in memory. `output` still gets them all.
    """
    guard_outputs([output] if output else [], [file])
    for option, number in (("first_row", first_row), ("largest", largest)):
        if number is not None and number < 1:
            raise InputError(Fault("", option, "It must be at least 1"))
    equivalent, load = _equivalent(slope, equivalent_cycles), None if column is None else str(column)
    wanted = [name for name in (load, time) if name and isinstance(name, str)]
    readers = workspace_for(workspace).readers
    table = open_table(file, sheet, wanted, gaps="refuse", encoding=encoding, first_row=first_row, readers=readers)
    channel = Channel(table, load, time)
    kept: list[Cycles] = []
    ranges, total = 0, 0.0
    with TableWriter(output) if output else nullcontext() as writer:
        for part in _parts(channel, repeating):
            ranges, total = ranges + len(part), total + float(part.counts.sum())
            kept = [_largest(Cycles.concatenate([*kept, part]), largest)] if largest else [*kept, part]
            if equivalent:
                equivalent.add(part)
            if writer:
                writer.write(_frame(channel, part.in_order()))
    return CountResult(channel, kept[0] if largest else Cycles.concatenate(kept).in_order(), ranges, total, equivalent)


def _equivalent(slope: str | float | None, cycles: str | float | None) -> EquivalentRange | None:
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


def _parts(channel: Channel, repeating: bool) -> Iterator[Cycles]:
    counter = RainflowCounter(repeating)
    yield from map(counter.feed, channel.read())
    yield counter.finish()


def _largest(cycles: Cycles, most: int) -> Cycles:
    if len(cycles) > most:
        cycles = cycles.select(cycles.ranges >= np.partition(cycles.ranges, -most)[-most])
    return cycles.select(np.lexsort((cycles.starts, -cycles.ranges))[:most])


def _frame(channel: Channel, cycles: Cycles) -> pl.DataFrame:
    unit = f" [{channel.unit}]" if channel.unit else ""
    sizes = {f"range{unit}": cycles.ranges, f"mean{unit}": cycles.means, "count": cycles.counts}
    places = {"from row": channel.rows.rows_of(cycles.starts), "to row": channel.rows.rows_of(cycles.ends)}
    return pl.DataFrame(sizes | places)
