"""The mean-amplitude diagram: the envelope, the limit on the peak, and the load line through the case's point."""

import math
from functools import partial
from typing import TYPE_CHECKING

from fatiguekb.reports.diagrams.axes import draw_marks, finish, mark
from fatiguekb.reports.diagrams.shown_values import Reading
from fatiguekb.reports.palette import BLUE, GREY, INK, PALE, RED
from fatiguekb.reports.section_blocks import Figure
from fatiguekb.rules.declarations.charts import CasePoint, MeanAmplitudeDiagram

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Canvas

    from fatiguekb.evaluation.rows import Floats

Point = tuple[float, float]  # mean and amplitude
_ENVELOPE_POINTS = 80


def mean_amplitude_figure(reading: Reading, diagram: MeanAmplitudeDiagram) -> Figure | None:
    points = reading.holding(diagram.points)
    load = reading.numbers((points[0].x, points[0].y)) if points else []
    if len(load) < 2 or not reading.are_numbers(diagram.x, diagram.y, diagram.envelope, diagram.peak, diagram.factor):
        return None
    plot = _Plot(reading, diagram, points[0], (load[0], load[1]))
    curve = plot.envelope()
    return curve and Figure(reading.words(diagram.caption), partial(plot.draw, curve), (6.5, 2.9))


class _Plot:
    def __init__(self, reading: Reading, diagram: MeanAmplitudeDiagram, point: CasePoint, load: Point) -> None:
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

    def envelope(self) -> "tuple[Floats, Floats] | None":
        """Means across the plot, and the amplitude that the rules allow at each."""
        import numpy as np

        from fatiguekb.evaluation.envelope_search import bisected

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

    def draw(self, curve: "tuple[Floats, Floats]", canvas: "Canvas") -> None:
        import numpy as np

        axes, reading, shown, (mean, amplitude) = canvas.add_subplot(), self.reading, self.shown, self.load
        limit = _nearest(curve, self.load) if self.load_line and self.load_line.grows == "nearest" else self.limit
        strength = float(np.interp(0, *curve))
        # The peak's line may stand far above the rest; its top is cut rather than flatten the envelope.
        levels = [min(self.peak, 3 * strength), 1.2 * strength, amplitude, limit[1] if limit else 0]
        axes.set_ylim(0, shown(1.08 * max(levels + reading.numbers(self.diagram.y.covers))))
        axes.set_xlim(shown(self.lowest), shown(self.highest))
        self._draw_limits(axes, curve)
        self._draw_load_line(axes, limit)
        draw_marks(axes, reading, self.diagram)
        mark(axes, shown(mean), shown(amplitude), "o", reading.words(self.point.label), own=True)
        if self.lowest < 0:
            axes.axvline(0, color=INK, lw=0.6)
        axes.locator_params(nbins=7)
        finish(axes, reading, self.diagram)

    def _draw_limits(self, axes: "Axes", curve: "tuple[Floats, Floats]") -> None:
        import numpy as np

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

    def _draw_load_line(self, axes: "Axes", limit: Point | None) -> None:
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
            mark(axes, self.shown(limit[0]), self.shown(limit[1]), "D", reading.words(factor.label))


def _nearest(curve: "tuple[Floats, Floats]", point: Point) -> Point:
    import numpy as np

    means = np.linspace(curve[0][0], curve[0][-1], 4000)
    amplitudes = np.interp(means, *curve)
    nearest = np.hypot(means - point[0], amplitudes - point[1]).argmin()
    return float(means[nearest]), float(amplitudes[nearest])
