"""The channels of an inspected file, one above another, with what was pointed out in them."""

from functools import partial
from pathlib import PurePath

import numpy as np

from fatiguekb.errors import Fault, InputError
from fatiguekb.histories.inspection import InspectedColumn, InspectedTable, Inspection
from fatiguekb.reports.section_blocks import BLUE, RED, Axes, Canvas, Figure

MOST_PLOTTED = 12
_LONGEST_NAME = 70


def inspection_figure(inspection: Inspection) -> Figure:
    channels = [(table, column) for table in inspection.tables for column in table.columns if column.sketch]
    if not channels:
        raise InputError(Fault(inspection.file, "", "There is no column of numbers to plot", "Leave out -o"))
    caption = PurePath(inspection.file).name
    if len(channels) > MOST_PLOTTED:
        caption += f": the first {MOST_PLOTTED} of {len(channels)} columns"
    shown = channels[:MOST_PLOTTED]
    return Figure(caption, partial(_draw, caption, shown), (8, 0.9 + 1.6 * len(shown)))


def _draw(caption: str, channels: list[tuple[InspectedTable, InspectedColumn]], canvas: Canvas) -> None:
    canvas.suptitle(caption, parse_math=False)
    for number, (table, column) in enumerate(channels, 1):
        axes = canvas.add_subplot(len(channels), 1, number)
        title = column.name if table.sheet is None else f"{table.sheet}: {column.name}"
        found = ", ".join(dict.fromkeys(finding.kind for finding in column.findings))
        axes.set_title(title[:_LONGEST_NAME], parse_math=False)
        axes.set_title(found, loc="right", color=RED)
        axes.set_ylabel(column.unit or "no unit", parse_math=False)
        _draw_channel(axes, column, table.is_history)
    axes.set_xlabel("Row")


def _draw_channel(axes: Axes, column: InspectedColumn, is_history: bool) -> None:
    assert column.sketch is not None
    rows, lows, highs = column.sketch
    style = "-" if is_history and len(rows) > 1 else "."
    axes.plot(np.repeat(rows, 2), np.column_stack([lows, highs]).ravel(), style, color=BLUE, linewidth=0.6)
    axes.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    for finding in column.findings:
        if finding.kind == "clipping":
            axes.axhline(finding.value, color=RED, linewidth=1)
        elif finding.kind != "drift":  # which covers every row
            for first, last in finding.rows:
                axes.axvspan(first - 0.5, last + 0.5, color=RED, alpha=0.25, linewidth=2, zorder=0)
