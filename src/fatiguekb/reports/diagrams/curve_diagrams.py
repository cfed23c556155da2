"""The S-N and mean-amplitude diagrams. Every label stands in a key beside the plot, where no line can run into it."""

import math
from functools import partial

import numpy as np

from fatiguekb.evaluation.envelope_search import bisected
from fatiguekb.evaluation.rows import Floats
from fatiguekb.reports.diagrams.shown_values import Reading
from fatiguekb.reports.section_blocks import BLUE, GREY, INK, PALE, RED, Axes, Canvas, Figure
from fatiguekb.rules.declarations.charts import CasePoint, Chart, MeanAmplitudeDiagram, SnDiagram

# A point further from the line than this factor is shown at the edge, so that the line keeps its shape.
_FURTHEST = 5
# So is a life further out than this.
_LONGEST_DECADE = 12
# Where the rules give the life, nothing says at which lives the curve bends, so it takes more points.
_POINTS_A_DECADE = {"y": 4, "x": 40}
_STYLES = {"solid": ("-", None), "dashed": ("--", 1), "dotted": (":", None)}
_ENVELOPE_POINTS = 80
_MARKERS = {"diamond": "D", "square": "s", "triangle": "^"}

Point = tuple[float, float]  # mean and amplitude


def sn_figure(reading: Reading, diagram: SnDiagram) -> Figure | None:
    curve = sn_curve(reading, diagram)
    return curve and Figure(reading.words(diagram.caption), partial(_draw_sn, reading, diagram, *curve), (6.5, 2.7))


def sn_curve(reading: Reading, diagram: SnDiagram) -> tuple[Floats, Floats] | None:
    """Cycles, and the stress that is borne for each. It reaches past the case's own lives."""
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


def _stresses_borne(reading: Reading, diagram: SnDiagram, cycles: Floats) -> Floats:
    """The highest stress that lasts each number of cycles, so that a cut-off is a level line. NaN where none is."""
    lives, name = reading.tracer(diagram.x.quantity), diagram.y.quantity
    trials = np.logspace(-6, 9, 151)
    low = np.where(lives({name: trials}) >= cycles[:, None], trials, 0).max(axis=1)
    low, high = bisected(lambda stress: lives({name: stress}) >= cycles, low, low * trials[1] / trials[0], 30)
    return np.where(lives({name: high}) < cycles, low, np.nan)


def _draw_sn(reading: Reading, diagram: SnDiagram, cycles: Floats, stresses: Floats, canvas: Canvas) -> None:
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
    _draw_marks(axes, reading, diagram)
    for point in points:
        _draw_point(axes, reading, diagram, point)
    axes.xaxis.set_major_locator(LogLocator(numticks=14))
    axes.xaxis.set_minor_locator(NullLocator())
    plain_log_stress(axes)
    _finish(axes, reading, diagram)


def _draw_point(axes: Axes, reading: Reading, diagram: SnDiagram, point: CasePoint) -> None:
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
    _mark(axes, x, y, marker, reading.words(point.label), own=True)


def mean_amplitude_figure(reading: Reading, diagram: MeanAmplitudeDiagram) -> Figure | None:
    points = reading.holding(diagram.points)
    load = reading.numbers((points[0].x, points[0].y)) if points else []
    if len(load) < 2 or not reading.are_numbers(diagram.x, diagram.y, diagram.envelope, diagram.peak, diagram.factor):
        return None
    plot = _MeanAmplitudePlot(reading, diagram, points[0], (load[0], load[1]))
    curve = plot.envelope()
    return curve and Figure(reading.words(diagram.caption), partial(plot.draw, curve), (6.5, 2.9))


class _MeanAmplitudePlot:
    def __init__(self, reading: Reading, diagram: MeanAmplitudeDiagram, point: CasePoint, load: Point) -> None:
        """The envelope, the limit on the peak, and the load line through the case's point."""
        self.reading, self.diagram, self.point, self.load = reading, diagram, point, load
        self.shown = partial(reading.shown, diagram.y)
        self.peak: float = (diagram.peak and reading.get(diagram.peak.quantity)) or 0.0
        self.load_line = next(iter(reading.holding(diagram.load_lines)), None)
        reach = max([self.peak, *reading.numbers(diagram.x.covers)]) or 2 * max(map(abs, load))
        self.limit = self._grown_load(2 * reach)
        marked = reading.numbers(one.x for one in reading.holding(diagram.marks))
        means = [load[0], *marked, self.limit[0] if self.limit else 0.0]
        self.lowest = 1.08 * min(*means, -(self.peak or reach / 2)) if load[0] < 0 else 0.0
        self.highest = 1.04 * max(*means, reach)

    def _grown_load(self, furthest: float) -> Point | None:
        """The load grown by its factor. That it lands on the envelope is a check of both."""
        (mean, amplitude), name = self.load, self.diagram.factor and self.diagram.factor.quantity
        factor = name and not self.reading.stated(name) and self.reading.get(name)
        if not factor or math.isinf(factor) or self.load_line is None or (grows := self.load_line.grows) == "nearest":
            return None
        limit = (mean if grows == "amplitude" else factor * mean, amplitude if grows == "mean" else factor * amplitude)
        return limit if max(map(abs, limit)) <= furthest else None

    def envelope(self) -> tuple[Floats, Floats] | None:
        """Means across the plot, and the amplitude that the rules allow at each."""
        reading, envelope, x, y = self.reading, self.diagram.envelope, self.diagram.x.quantity, self.diagram.y.quantity
        if (limit := reading.number(envelope.limit)) is None or not 0 < self.highest < math.inf:
            return None
        means = np.union1d(np.linspace(self.lowest, self.highest, _ENVELOPE_POINTS), [0.0])
        if (end := reading.number(envelope.ends_at)) is not None and end <= self.highest:  # an ellipse is steep there
            means = np.union1d(means, end * (1 - np.linspace(0, 0.4, 17) ** 2))
        bounded = reading.tracer(envelope.quantity)
        if envelope.amplitude:
            amplitudes = reading.tracer(envelope.amplitude)({x: means})
        else:
            inside, top = np.less if envelope.safe == "lower" else np.greater, np.full(len(means), 100 * self.highest)
            amplitudes, _ = bisected(lambda trial: inside(bounded({x: means, y: trial}), limit), 0 * top, top, 40)
        tensile = (means >= 0) & (amplitudes > 0)
        if not tensile.any() or not np.isfinite(amplitudes).all():
            return None
        # A pack may change a criterion and leave its envelope as it was. That line would be a wrong picture.
        if not np.allclose(bounded({x: means[tensile], y: amplitudes[tensile]}), limit, rtol=1e-4):
            return None
        last = int(np.flatnonzero(amplitudes > 0)[-1]) + 2
        return means[:last], amplitudes[:last]

    def draw(self, curve: tuple[Floats, Floats], canvas: Canvas) -> None:
        axes, reading, shown, (mean, amplitude) = canvas.add_subplot(), self.reading, self.shown, self.load
        limit = _nearest(curve, self.load) if self.load_line and self.load_line.grows == "nearest" else self.limit
        strength = float(np.interp(0, *curve))
        # The peak's line may stand far above the rest; its top is cut rather than flatten the envelope.
        levels = [min(self.peak, 3 * strength), 1.2 * strength, amplitude, limit[1] if limit else 0]
        axes.set_ylim(0, shown(1.08 * max(levels + reading.numbers(self.diagram.y.covers))))
        axes.set_xlim(shown(self.lowest), shown(self.highest))
        self._draw_limits(axes, curve)
        self._draw_load_line(axes, limit)
        _draw_marks(axes, reading, self.diagram)
        _mark(axes, shown(mean), shown(amplitude), "o", reading.words(self.point.label), own=True)
        if self.lowest < 0:
            axes.axvline(0, color=INK, lw=0.6)
        axes.locator_params(nbins=7)
        _finish(axes, reading, self.diagram)

    def _draw_limits(self, axes: Axes, curve: tuple[Floats, Floats]) -> None:
        reading, diagram, shown, peak = self.reading, self.diagram, self.shown, self.peak
        axes.plot(shown(curve[0]), shown(curve[1]), color=BLUE, label=reading.words(diagram.envelope.label))
        means = np.union1d(np.linspace(curve[0][0], curve[0][-1], 100), [0.0])
        safe = np.interp(means, *curve)
        # With no limit on the peak, the shading still must not take in a stress that breaks the part.
        if bound := peak or reading.number(diagram.breaks_at):
            safe = np.clip(bound - abs(means), 0, safe)
        axes.fill_between(shown(means), shown(safe), color=PALE, lw=0, zorder=0)
        if peak and diagram.peak:
            corners = shown(np.array([(-peak, 0), (0, peak), (peak, 0)][0 if self.lowest < 0 else 1 :]))
            axes.plot(*corners.T, "--", color=GREY, lw=1.1, label=reading.words(diagram.peak.label))

    def _draw_load_line(self, axes: Axes, limit: Point | None) -> None:
        if self.load_line is None:
            return
        reading, factor, grows, (mean, amplitude) = self.reading, self.diagram.factor, self.load_line.grows, self.load
        start = (mean if grows == "amplitude" else 0.0, amplitude if grows == "mean" else 0.0)
        stops = [start, self.load, *([limit] if limit else [])]
        if grows != "nearest":
            stops = [start, max(stops, key=lambda stop: math.dist(start, stop))]
        line = [[self.shown(stop[side]) for stop in stops] for side in (0, 1)]
        axes.plot(*line, color=RED, lw=0.9, ls="-.", label=reading.words(self.load_line.label), clip_on=False, zorder=4)
        if limit and factor and reading.known(factor.quantity):
            _mark(axes, self.shown(limit[0]), self.shown(limit[1]), "D", reading.words(factor.label))


def _nearest(curve: tuple[Floats, Floats], point: Point) -> Point:
    means = np.linspace(curve[0][0], curve[0][-1], 4000)
    amplitudes = np.interp(means, *curve)
    nearest = np.hypot(means - point[0], amplitudes - point[1]).argmin()
    return float(means[nearest]), float(amplitudes[nearest])


def _mark(axes: Axes, x: float, y: float, marker: str, label: str, *, own: bool = False) -> None:
    """Draw one point, whole even on the plot's edge. The case's `own` point is filled, and fits inside any other."""
    colour, fill, size, layer = (RED, RED, 5.5, 6) if own else (INK, "white", 6.5, 5)
    axes.plot([x], [y], marker=marker, ls="", label=label, clip_on=False, zorder=layer, color=colour, mfc=fill, ms=size)


def _draw_marks(axes: Axes, reading: Reading, chart: Chart) -> None:
    """Draw the declared marks whose places are known and lie on the plot."""
    for one in reading.holding(chart.marks):
        place = []
        for formula, axis, (low, high) in ((one.x, chart.x, axes.get_xlim()), (one.y, chart.y, axes.get_ylim())):
            if (value := reading.number(formula)) is not None and low <= reading.shown(axis, value) <= high:
                place.append(reading.shown(axis, value))
        if len(place) == 2:
            _mark(axes, place[0], place[1], _MARKERS[one.marker], reading.words(one.label))
        elif place and not (one.x and one.y):
            across = axes.axvline if one.x else axes.axhline
            across(place[0], color=GREY, ls="-." if one.x else ":", lw=0.9, label=reading.words(one.label))


def _finish(axes: Axes, reading: Reading, chart: Chart) -> None:
    """Add the titles of the axes, the grid and the key."""
    axes.set_xlabel(reading.title(chart.x), parse_math=False)
    axes.set_ylabel(reading.title(chart.y), parse_math=False)
    axes.grid()
    legend = axes.legend(loc="upper left", bbox_to_anchor=(1.02, 1), borderaxespad=0, labelspacing=0.75, fontsize=7.5)
    for text in legend.get_texts():
        text.set_parse_math(False)


def plain_log_stress(axes: Axes) -> None:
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
