"""A matplotlib figure that is laid out once, with its labels clear of each other and of its curves."""

from collections.abc import Iterator
from io import StringIO
from typing import Any

from matplotlib.axis import Axis
from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.font_manager import FontProperties
from matplotlib.text import Text
from matplotlib.textpath import TextToPath
from matplotlib.ticker import LogLocator, MaxNLocator
from matplotlib.transforms import BboxBase

from fatiguekb.reports.drawing.label_room import Area, Segment, clear_shifts, segments_of
from fatiguekb.reports.drawing.svg_sheet import INCH
from fatiguekb.reports.section_blocks import Axes, Canvas

_MOST_KEPT = 5000
_OUTLINES = TextToPath()  # it remembers the formulas that it has typeset
_SIZES: dict[tuple[str, int, object], tuple[float, float, float]] = {}


class _Renderer(RendererSVG):
    def __init__(self, width: float, height: float, output: StringIO) -> None:
        unsaid = dict.fromkeys(("Date", "Creator", "Format", "Type"))
        super().__init__(width, height, output, metadata=unsaid)  # type: ignore[no-untyped-call]
        self._text2path = _OUTLINES

    def get_text_width_height_descent(self, s: str, prop: FontProperties, ismath: Any) -> tuple[float, float, float]:
        if (key := (s, hash(prop), ismath)) not in _SIZES:
            if len(_SIZES) > _MOST_KEPT:
                _SIZES.clear()
            _SIZES[key] = super().get_text_width_height_descent(s, prop, ismath)  # type: ignore[no-untyped-call]
        return _SIZES[key]


class LaidOut(FigureCanvasBase):
    """Takes an empty figure. Its layout gets the renderer that will draw it, where `savefig` would draw it twice."""

    def __init__(self, figure: Canvas) -> None:
        super().__init__(figure)
        figure.dpi = INCH
        self._output = StringIO()
        width, height = figure.get_size_inches() * INCH
        self._renderer = _Renderer(width, height, self._output)

    def get_renderer(self) -> _Renderer:
        return self._renderer

    def settle(self) -> None:
        """Fix the place of everything in the filled figure."""
        figure = self.figure
        if engine := figure.get_layout_engine():
            engine.execute(figure)
        figure.set_layout_engine("none")
        for axes in figure.axes:
            axes.apply_aspect()
            _thin_ticks(axes.xaxis)
        notes = [(text, axes) for axes in figure.axes for text in axes.texts if _is_shown(text)]
        if not notes:
            return
        curves = {axes: list(curves_of(axes)) for axes in dict.fromkeys(axes for _, axes in notes)}
        wanted = [(area_of(text), [] if breaks_its_line(text, axes) else curves[axes]) for text, axes in notes]
        fixed = [area_of(text) for axes in curves for axis in (axes.xaxis, axes.yaxis) for text in tick_labels(axis)]
        fixed += (
            _area(key.get_window_extent())
            for key in (*figure.legends, *(one.get_legend() for one in figure.axes))
            if key
        )
        for (text, _), shift in zip(notes, clear_shifts(wanted, fixed, _area(figure.bbox).grown(0.5)), strict=True):
            if any(shift):
                to_sheet = text.get_transform()
                x, y = to_sheet.inverted().transform(to_sheet.transform(text.get_unitless_position()) + shift)
                text.set_position((x, y))

    def svg(self) -> str:
        self.figure.draw(self._renderer)
        self._renderer.finalize()  # type: ignore[no-untyped-call]
        return self._output.getvalue()


def area_of(text: Text) -> Area:
    """What the words cover, without an annotation's arrow."""
    text.get_window_extent()  # an annotation finds its place only now
    return _area(Text.get_window_extent(text))


def breaks_its_line(text: Text, axes: Axes) -> bool:
    """Whether it is a dimension of a drawing, which stands in a gap of its line."""
    return not axes.axison and text.get_bbox_patch() is not None


def curves_of(axes: Axes) -> Iterator[Segment]:
    """The lines and markers that show, other than guide lines behind the rest."""
    for line in (line for line in axes.lines if line.get_visible() and line.get_zorder() > 0):
        points = [(x, y) for x, y in line.get_transform().transform(line.get_path().vertices).tolist()]
        pieces = segments_of(points) if line.get_linestyle() != "None" else []
        if line.get_marker() not in ("None", "", " "):
            half = line.get_markersize() / 2
            crosses = ([(x - half, y - up), (x + half, y + up)] for x, y in points for up in (half, -half))
            pieces += (piece for cross in crosses for piece in segments_of(cross))
        yield from filter(None, map(_area(axes.bbox).part_of, pieces)) if line.get_clip_on() else pieces


def tick_labels(axis: Axis) -> list[Text]:
    """Those that are drawn, in their order along the axis."""
    if not (axis.axes.axison and axis.get_visible()):
        return []
    along, (low, high) = axis.axis_name == "y", sorted(axis.get_view_interval())  # type: ignore[attr-defined]
    labels = sorted(filter(_is_shown, axis.get_ticklabels(which="both")), key=lambda text: text.get_position()[along])
    return [text for text in labels if low - 1e-9 * abs(low) <= text.get_position()[along] <= high + 1e-9 * abs(high)]


def _thin_ticks(axis: Axis) -> None:
    """Hide the numbers that run into the one before. Names, which a reader cannot fill in, all stay."""
    last = None
    for text in tick_labels(axis) if isinstance(axis.get_major_locator(), LogLocator | MaxNLocator) else ():
        if last and last.grown(1).overlaps(area_of(text)):
            text.set_visible(False)
        else:
            last = area_of(text)


def _is_shown(text: Text) -> bool:
    return text.get_visible() and bool(text.get_text())


def _area(box: BboxBase) -> Area:
    # Rounded, so that no label's place goes by the last bit of a float.
    return Area(*(round(float(edge), 4) for edge in (box.xmin, box.ymin, box.xmax, box.ymax)))
