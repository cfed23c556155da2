"""The S-N and mean-amplitude diagrams."""

import math
from functools import partial

import numpy as np

from fatiguekb.evaluation.envelope_search import bisected
from fatiguekb.evaluation.rows import Floats
from fatiguekb.reports.diagrams.shown_values import Reading
from fatiguekb.reports.drawing.axis_ticks import Axis, decade_ticks, even_ticks, plain_log_ticks
from fatiguekb.reports.drawing.svg_sheet import DASH_DOT, DASHED, DOTTED, OnSheet, Sheet
from fatiguekb.reports.drawing.xy_plot import Plot, Series
from fatiguekb.reports.section_blocks import BLUE, GREY, INK, PALE, RED, Figure
from fatiguekb.rules.declarations.charts import CasePoint, Chart, MeanAmplitudeDiagram, SnDiagram

# A point further from the line than this factor is shown at the edge, so that the line keeps its shape.
_FURTHEST = 5
# So is a life further out than this.
_LONGEST_DECADE = 12
# Where the rules give the life, nothing says at which lives the curve bends, so it takes more points.
_POINTS_A_DECADE = {"y": 4, "x": 40}
_STYLES = {"solid": (1.4, ()), "dashed": (1, DASHED), "dotted": (1.4, DOTTED)}
_ENVELOPE_POINTS = 80
_MARKERS = {"diamond": "D", "square": "s", "triangle": "^"}

Point = tuple[float, float]  # mean and amplitude


def sn_figure(reading: Reading, diagram: SnDiagram) -> Figure | None:
    curve = sn_curve(reading, diagram)
    return curve and Figure(
        reading.words(diagram.caption), OnSheet(partial(_draw_sn, reading, diagram, *curve)), (6.5, 2.7)
    )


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


def _draw_sn(reading: Reading, diagram: SnDiagram, cycles: Floats, stresses: Floats, sheet: Sheet) -> Plot:
    shown, points = partial(reading.shown, diagram.y), reading.holding(diagram.points)[:1]
    low, high = float(stresses.min()), float(stresses.max())
    levels = reading.numbers((*diagram.y.covers, *(point.y for point in points)))
    levels = [low, high, *(level for level in levels if low / _FURTHEST < level < high * _FURTHEST)]
    lives, span = (float(cycles[0]), float(cycles[-1])), (shown(min(levels)) / 1.3, shown(max(levels)) * 1.2)
    plot = Plot(
        Axis(*lives, decade_ticks(*lives), reading.title(diagram.x), is_log=True),
        Axis(*span, plain_log_ticks(*span), reading.title(diagram.y), is_log=True),
    )
    for line in reading.holding(diagram.lines):
        # A stretch whose start is not known never begins, and one whose end is not known never ends.
        start = (reading.number(line.start) or math.inf) if line.start else 0
        if (part := (cycles >= start) & (cycles <= (reading.number(line.end) or math.inf))).sum() > 1:
            stretch = _points(cycles[part], shown(stresses[part]))
            plot.add(Series(stretch, BLUE, reading.words(line.label), *_STYLES[line.style]))
    _draw_marks(plot, reading, diagram)
    for point in points:
        _draw_point(plot, reading, diagram, point)
    plot.draw(sheet)
    return plot


def _points(x: Floats, y: Floats) -> list[Point]:
    return list(zip(x.tolist(), y.tolist(), strict=True))


def _draw_point(plot: Plot, reading: Reading, diagram: SnDiagram, point: CasePoint) -> None:
    """Draw the case. A point that lies off the plot is an arrowhead on its edge, pointing to where it is."""
    life, stress = reading.number(point.x), reading.number(point.y)
    if stress is None or life is None:
        return
    left, right, bottom, top = plot.x.start, plot.x.end, plot.y.start, plot.y.end
    level = reading.shown(diagram.y, stress)
    x, y = min(max(life, left), right), min(max(level, bottom), top)
    marker = ">" if life > right else "<" if life < left else "o"
    if y == level:
        plot.add(Series([(left, y), (x, y), (x, bottom if marker == "o" else y)], RED, width=0.7))
    else:
        marker = "v" if level < bottom else "^"
    _mark(plot, x, y, marker, reading.words(point.label), own=True)


def mean_amplitude_figure(reading: Reading, diagram: MeanAmplitudeDiagram) -> Figure | None:
    points = reading.holding(diagram.points)
    load = reading.numbers((points[0].x, points[0].y)) if points else []
    if len(load) < 2 or not reading.are_numbers(diagram.x, diagram.y, diagram.envelope, diagram.peak, diagram.factor):
        return None
    plot = _MeanAmplitudePlot(reading, diagram, points[0], (load[0], load[1]))
    curve = plot.envelope()
    return curve and Figure(reading.words(diagram.caption), OnSheet(partial(plot.draw, curve)), (6.5, 2.9))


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

    def draw(self, curve: tuple[Floats, Floats], sheet: Sheet) -> Plot:
        reading, shown, (mean, amplitude) = self.reading, self.shown, self.load
        limit = _nearest(curve, self.load) if self.load_line and self.load_line.grows == "nearest" else self.limit
        strength = float(np.interp(0, *curve))
        # The peak's line may stand far above the rest; its top is cut rather than flatten the envelope.
        levels = [min(self.peak, 3 * strength), 1.2 * strength, amplitude, limit[1] if limit else 0]
        means, top = (
            (shown(self.lowest), shown(self.highest)),
            shown(1.08 * max(levels + reading.numbers(self.diagram.y.covers))),
        )
        plot = Plot(
            Axis(*means, even_ticks(*means, 7), reading.title(self.diagram.x)),
            Axis(0, top, even_ticks(0, top, 7), reading.title(self.diagram.y)),
        )
        self._draw_limits(plot, curve)
        self._draw_load_line(plot, limit)
        _draw_marks(plot, reading, self.diagram)
        _mark(plot, shown(mean), shown(amplitude), "o", reading.words(self.point.label), own=True)
        if self.lowest < 0:
            plot.add(Series([(0, 0), (0, top)], INK, width=0.6))
        plot.draw(sheet)
        plot.shade(sheet, self._safe_outline(curve), PALE)
        return plot

    def _draw_limits(self, plot: Plot, curve: tuple[Floats, Floats]) -> None:
        reading, diagram, shown, peak = self.reading, self.diagram, self.shown, self.peak
        plot.add(Series(_points(shown(curve[0]), shown(curve[1])), BLUE, reading.words(diagram.envelope.label)))
        if peak and diagram.peak:
            corners = [(-shown(peak), 0), (0, shown(peak)), (shown(peak), 0)][0 if self.lowest < 0 else 1 :]
            plot.add(Series(corners, GREY, reading.words(diagram.peak.label), 1.1, DASHED))

    def _safe_outline(self, curve: tuple[Floats, Floats]) -> list[Point]:
        means = np.union1d(np.linspace(curve[0][0], curve[0][-1], 100), [0.0])
        safe = np.interp(means, *curve)
        # With no limit on the peak, the shading still must not take in a stress that breaks the part.
        if bound := self.peak or self.reading.number(self.diagram.breaks_at):
            safe = np.clip(bound - abs(means), 0, safe)
        edge = _points(self.shown(means), self.shown(safe))
        return [(edge[0][0], 0), *edge, (edge[-1][0], 0)]

    def _draw_load_line(self, plot: Plot, limit: Point | None) -> None:
        if self.load_line is None:
            return
        reading, factor, grows, (mean, amplitude) = self.reading, self.diagram.factor, self.load_line.grows, self.load
        start = (mean if grows == "amplitude" else 0.0, amplitude if grows == "mean" else 0.0)
        stops = [start, self.load, *([limit] if limit else [])]
        if grows != "nearest":
            stops = [start, max(stops, key=lambda stop: math.dist(start, stop))]
        line = [(self.shown(x), self.shown(y)) for x, y in stops]
        plot.add(Series(line, RED, reading.words(self.load_line.label), 0.9, DASH_DOT, layer=4))
        if limit and factor and reading.known(factor.quantity):
            _mark(plot, self.shown(limit[0]), self.shown(limit[1]), "D", reading.words(factor.label))


def _nearest(curve: tuple[Floats, Floats], point: Point) -> Point:
    means = np.linspace(curve[0][0], curve[0][-1], 4000)
    amplitudes = np.interp(means, *curve)
    nearest = np.hypot(means - point[0], amplitudes - point[1]).argmin()
    return float(means[nearest]), float(amplitudes[nearest])


def _mark(plot: Plot, x: float, y: float, marker: str, label: str, *, own: bool = False) -> None:
    """Draw one point, whole even on the plot's edge. The case's `own` point is filled, and fits inside any other."""
    colour, fill, size, layer = (RED, RED, 5.5, 6) if own else (INK, "white", 6.5, 5)
    plot.add(Series([(x, y)], colour, label, size, marker=marker, fill=fill, layer=layer))


def _draw_marks(plot: Plot, reading: Reading, chart: Chart) -> None:
    """Draw the declared marks whose places are known and lie on the plot."""
    for one in reading.holding(chart.marks):
        place = []
        for formula, axis, span in ((one.x, chart.x, plot.x), (one.y, chart.y, plot.y)):
            if (value := reading.number(formula)) is not None and span.start <= reading.shown(axis, value) <= span.end:
                place.append(reading.shown(axis, value))
        if len(place) == 2:
            _mark(plot, place[0], place[1], _MARKERS[one.marker], reading.words(one.label))
        elif place and not (one.x and one.y):
            upright, level = (
                [(place[0], plot.y.start), (place[0], plot.y.end)],
                [(plot.x.start, place[0]), (plot.x.end, place[0])],
            )
            plot.add(
                Series(upright if one.x else level, GREY, reading.words(one.label), 0.9, DASH_DOT if one.x else DOTTED)
            )
