"""The S-N diagram, with the case's own point."""

import math
from functools import partial
from typing import TYPE_CHECKING

from fatiguekb.reports.diagrams.axes import draw_marks, finish, mark, plain_log_stress
from fatiguekb.reports.diagrams.shown_values import Reading
from fatiguekb.reports.palette import BLUE, RED
from fatiguekb.reports.section_blocks import Figure
from fatiguekb.rules.declarations.charts import CasePoint, SnDiagram

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Canvas

    from fatiguekb.evaluation.rows import Floats

# A point further from the line than this factor is shown at the edge, so that the line keeps its shape.
_FURTHEST = 5
# So is a life further out than this.
_LONGEST_DECADE = 12
# Where the rules give the life, nothing says at which lives the curve bends, so it takes more points.
_POINTS_A_DECADE = {"y": 4, "x": 40}
_STYLES = {"solid": ("-", None), "dashed": ("--", 1), "dotted": (":", None)}


def sn_figure(reading: Reading, diagram: SnDiagram) -> Figure | None:
    curve = sn_curve(reading, diagram)
    return curve and Figure(reading.words(diagram.caption), partial(_draw, reading, diagram, *curve), (6.5, 2.7))


def sn_curve(reading: Reading, diagram: SnDiagram) -> "tuple[Floats, Floats] | None":
    """Cycles, and the stress that is borne for each. It reaches past the case's own lives."""
    import numpy as np

    if not reading.are_numbers(diagram.x, diagram.y):
        return None
    lives = reading.numbers((*diagram.x.covers, *(point.x for point in reading.holding(diagram.points)[:1])))
    lives = [life for life in lives if diagram.start <= life < math.inf] or [max(1e6, diagram.start)]
    first, last = math.log10(diagram.start), min(math.ceil(math.log10(max(lives)) + 0.7), _LONGEST_DECADE)
    cycles = np.logspace(first, last, round((last - first) * _POINTS_A_DECADE[diagram.traced]) + 1)
    lives += reading.numbers(end for line in diagram.lines for end in (line.start, line.end))
    lives += reading.numbers(one.x for one in diagram.marks)
    cycles = np.union1d(cycles, [life for life in lives if cycles[0] < life < cycles[-1]])
    if diagram.traced == "y":
        stresses = reading.tracer(diagram.y.quantity)({diagram.x.quantity: cycles})
    else:
        stresses = _stresses_borne(reading, diagram, cycles)
    known = np.isfinite(stresses) & (stresses > 0)
    return (cycles[known], stresses[known]) if known.sum() > 1 else None


def _stresses_borne(reading: Reading, diagram: SnDiagram, cycles: "Floats") -> "Floats":
    """The highest stress that lasts each number of cycles, so that a cut-off is a level line. NaN where none is."""
    import numpy as np

    from fatiguekb.evaluation.envelope_search import bisected

    lives, name = reading.tracer(diagram.x.quantity), diagram.y.quantity
    trials = np.logspace(-6, 9, 151)
    low = np.where(lives({name: trials}) >= cycles[:, None], trials, 0).max(axis=1)
    low, high = bisected(lambda stress: lives({name: stress}) >= cycles, low, low * trials[1] / trials[0], 30)
    return np.where(lives({name: high}) < cycles, low, np.nan)


def _draw(reading: Reading, diagram: SnDiagram, cycles: "Floats", stresses: "Floats", canvas: "Canvas") -> None:
    from matplotlib.ticker import LogLocator, NullLocator

    axes = canvas.add_subplot(xscale="log", yscale="log")
    shown, points = partial(reading.shown, diagram.y), reading.holding(diagram.points)[:1]
    low, high = float(stresses.min()), float(stresses.max())
    levels = reading.numbers((*diagram.y.covers, *(point.y for point in points)))
    levels = [low, high, *(level for level in levels if low / _FURTHEST < level < high * _FURTHEST)]
    axes.set_xlim(cycles[0], cycles[-1])
    axes.set_ylim(shown(min(levels)) / 1.3, shown(max(levels)) * 1.2)
    for line in reading.holding(diagram.lines):
        # A stretch whose start is not known never begins, and one whose end is not known never ends.
        start = (reading.number(line.start) or math.inf) if line.start else 0
        if (part := (cycles >= start) & (cycles <= (reading.number(line.end) or math.inf))).sum() > 1:
            style, width = _STYLES[line.style]
            axes.plot(cycles[part], shown(stresses[part]), style, color=BLUE, lw=width, label=reading.words(line.label))
    draw_marks(axes, reading, diagram)
    for point in points:
        _draw_point(axes, reading, diagram, point)
    axes.xaxis.set_major_locator(LogLocator(numticks=14))
    axes.xaxis.set_minor_locator(NullLocator())
    plain_log_stress(axes)
    finish(axes, reading, diagram)


def _draw_point(axes: "Axes", reading: Reading, diagram: SnDiagram, point: CasePoint) -> None:
    """Draw the case. A point that lies off the plot is an arrowhead on its edge, pointing to where it is."""
    life, stress = reading.number(point.x), reading.number(point.y)
    if stress is None or life is None:
        return
    (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
    level = reading.shown(diagram.y, stress)
    x, y = min(max(life, left), right), min(max(level, bottom), top)
    marker = ">" if life > right else "<" if life < left else "o"
    if y == level:
        axes.plot([left, x, x], [y, y, bottom if marker == "o" else y], color=RED, lw=0.7)
    else:
        marker = "v" if level < bottom else "^"
    mark(axes, x, y, marker, reading.words(point.label), own=True)
