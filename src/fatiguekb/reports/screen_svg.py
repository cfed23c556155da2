"""A figure as SVG for a screen that follows each edit: drawn in one pass, with what is known of its texts kept.

A report's own figures do not come this way, since their bytes must never depend on what was drawn before.
"""

from io import StringIO
from typing import Any

from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import TextToPath

from fatiguekb.reports.section_blocks import Canvas

_POINTS_AN_INCH = 72
_MOST_KEPT = 5000
_OUTLINES = TextToPath()  # it remembers the formulas that it has typeset
_SIZES: dict[tuple[str, int, object], tuple[float, float, float]] = {}


class _Renderer(RendererSVG):
    def __init__(self, width: float, height: float, output: StringIO) -> None:
        super().__init__(width, height, output, metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
        self._text2path = _OUTLINES

    def get_text_width_height_descent(self, s: str, prop: FontProperties, ismath: Any) -> tuple[float, float, float]:
        if (key := (s, hash(prop), ismath)) not in _SIZES:
            if len(_SIZES) > _MOST_KEPT:
                _SIZES.clear()
            _SIZES[key] = super().get_text_width_height_descent(s, prop, ismath)
        return _SIZES[key]


class ScreenSheet(FigureCanvasBase):
    """Takes an empty figure. Its layout gets the renderer that will draw it, where `savefig` would draw it twice."""

    def __init__(self, figure: Canvas) -> None:
        super().__init__(figure)
        figure.dpi = _POINTS_AN_INCH
        self._output = StringIO()
        self._renderer = _Renderer(*figure.get_size_inches() * _POINTS_AN_INCH, output=self._output)

    def get_renderer(self) -> _Renderer:
        return self._renderer

    def svg(self) -> str:
        self.figure.draw(self._renderer)
        self._renderer.finalize()
        return self._output.getvalue()
