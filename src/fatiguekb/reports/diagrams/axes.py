"""What the charts share. Every label stands in a key beside the plot, where no line or point can run into it."""

from typing import TYPE_CHECKING

from fatiguekb.reports.diagrams.shown_values import Reading
from fatiguekb.reports.palette import GREY, INK, RED
from fatiguekb.rules.declarations.charts import Chart

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MARKERS = {"diamond": "D", "square": "s", "triangle": "^"}


def mark(axes: "Axes", x: float, y: float, marker: str, label: str, *, own: bool = False) -> None:
    """Draw one point, whole even on the plot's edge. The case's `own` point is filled, and fits inside any other."""
    colour, fill, size, layer = (RED, RED, 5.5, 6) if own else (INK, "white", 6.5, 5)
    axes.plot([x], [y], marker=marker, ls="", label=label, clip_on=False, zorder=layer, color=colour, mfc=fill, ms=size)


def draw_marks(axes: "Axes", reading: Reading, chart: Chart) -> None:
    """Draw the declared marks whose places are known and lie on the plot."""
    for one in reading.holding(chart.marks):
        place = []
        for formula, axis, (low, high) in ((one.x, chart.x, axes.get_xlim()), (one.y, chart.y, axes.get_ylim())):
            if (value := reading.number(formula)) is not None and low <= reading.shown(axis, value) <= high:
                place.append(reading.shown(axis, value))
        if len(place) == 2:
            mark(axes, place[0], place[1], _MARKERS[one.marker], reading.words(one.label))
        elif place and not (one.x and one.y):
            across = axes.axvline if one.x else axes.axhline
            across(place[0], color=GREY, ls="-." if one.x else ":", lw=0.9, label=reading.words(one.label))


def finish(axes: "Axes", reading: Reading, chart: Chart) -> None:
    """Add the titles of the axes, the grid and the key."""
    axes.set_xlabel(reading.title(chart.x), parse_math=False)
    axes.set_ylabel(reading.title(chart.y), parse_math=False)
    axes.grid()
    legend = axes.legend(loc="upper left", bbox_to_anchor=(1.02, 1), borderaxespad=0, labelspacing=0.75, fontsize=7.5)
    for text in legend.get_texts():
        text.set_parse_math(False)


def plain_log_stress(axes: "Axes") -> None:
    """Tick a logarithmic y axis with plain numbers. Stress seldom spans a decade, so powers of ten are too few."""
    from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

    low, high = axes.get_ylim()
    if high < 4 * low:
        axes.yaxis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10]))
    else:
        subs = (1, 2, 3, 5, 7) if high < 20 * low else (1, 2, 5) if high < 1000 * low else (1,)
        axes.yaxis.set_major_locator(LogLocator(subs=subs))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.yaxis.set_minor_locator(NullLocator())
