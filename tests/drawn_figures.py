"""Reading drawn figures back."""

import itertools

from matplotlib.text import Text

from fatiguekb.reports.plotting import _STYLE, _canvas, own_settings


def drawn(figure):
    """The figure drawn and laid out, for a look at its parts."""
    with own_settings(_STYLE):
        canvas, _ = _canvas(figure)
        canvas.draw_without_rendering()
    return canvas


def line(figure, label):
    (found,) = [one for one in drawn(figure).axes[0].lines if one.get_label().startswith(label)]
    return found.get_xydata()


def assert_labels_are_clear(figure):
    canvas = drawn(figure)
    hidden = set()
    for axes in canvas.axes:
        for axis in (axes.xaxis, axes.yaxis):
            low, high = sorted(axis.get_view_interval())
            ticks = [*axis.majorTicks, *axis.minorTicks]
            hidden |= {tick.label1 for tick in ticks if not axes.axison or not low <= (tick.get_loc() or 0) <= high}
    texts = [text for text in canvas.findobj(Text) if text.get_visible() and text.get_text() and text not in hidden]
    boxes = [(text.get_text(), text.get_window_extent()) for text in texts]
    for words, box in boxes:
        assert all(canvas.bbox.padded(0.5).contains(*corner) for corner in box.corners()), words
    for (words, box), (other_words, other) in itertools.combinations(boxes, 2):
        assert not box.overlaps(other), (words, other_words)
    return [words for words, _ in boxes]
