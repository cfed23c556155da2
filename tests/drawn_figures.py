"""Reading drawn figures back."""

import itertools

import numpy as np
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.transforms import Bbox

from fatiguekb.reports.drawing.svg_sheet import OnSheet, Sheet
from fatiguekb.reports.laid_out import breaks_its_line, curves_of, tick_labels
from fatiguekb.reports.plotting import _STYLE, _laid_out, own_settings


def drawn(figure):
    """The figure drawn and laid out, for a look at its parts: a matplotlib figure, or the plot on a sheet."""
    if isinstance(figure.draw, OnSheet):
        return figure.draw.fill(Sheet(figure.size))
    with own_settings(_STYLE):
        canvas, _ = _laid_out(figure)
        canvas.svg()
    return canvas.figure


def line(figure, label):
    (found,) = [one for one in drawn(figure).series if one.label.startswith(label)]
    return np.array(found.points)


def assert_labels_are_clear(figure):
    """No label leaves the picture, or covers another or a curve. matplotlib's geometry is the judge."""
    page = Bbox.from_bounds(0, 0, *np.multiply(figure.size, 72)).padded(0.5)
    labels = list(_on_sheet(figure) if isinstance(figure.draw, OnSheet) else _in_matplotlib(figure))
    for words, box, curves in labels:
        assert all(page.contains(*corner) for corner in box.corners()), (figure.caption, words)
        assert not curves.cross(box.padded(-0.05)), (figure.caption, words)
    for (words, box, _), (other_words, other, _) in itertools.combinations(labels, 2):
        assert not box.padded(-0.05).overlaps(other), (figure.caption, words, other_words)
    return [words for words, *_ in labels]


class _Curves:
    def __init__(self, segments):
        self.ends = np.array(list(segments)).reshape(-1, 2, 2)

    def cross(self, box):
        near = ((self.ends.min(axis=1) <= box.max) & (self.ends.max(axis=1) >= box.min)).all(axis=1)
        return any(Path(ends).intersects_bbox(box, filled=False) for ends in self.ends[near])


def _on_sheet(figure):
    sheet = figure.draw.sheet(figure.size)
    curves = _Curves(sheet.lines)
    for label in sheet.labels:
        yield label.words, Bbox.from_extents(*label.area), curves


def _in_matplotlib(figure):
    canvas, nothing = drawn(figure), _Curves([])
    with own_settings(_STYLE):
        hidden, curves = set(), {axes: _Curves(curves_of(axes)) for axes in canvas.axes}
        for axes in canvas.axes:
            for axis in (axes.xaxis, axes.yaxis):
                ticks = (*axis.majorTicks, *axis.minorTicks)
                hidden |= {one for tick in ticks for one in (tick.label1, tick.label2)} - set(tick_labels(axis))
        keys = {text: axes for axes in canvas.axes if axes.get_legend() for text in axes.get_legend().get_texts()}
        notes = {text: axes for axes in canvas.axes for text in axes.texts if not breaks_its_line(text, axes)}
        texts = [one for one in canvas.findobj(Text) if one.get_visible() and one.get_text() and one not in hidden]
        return [
            (one.get_text(), Text.get_window_extent(one), curves.get((keys | notes).get(one), nothing)) for one in texts
        ]
