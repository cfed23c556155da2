"""The pictures, the histogram and the table of hot spots of a whole model."""

import math
import re
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from fatiguekb.fields.field_summary import (
    EMPTY,
    NO_RESULT,
    REFUSED,
    FieldSummary,
    View,
    heading_of,
    hot_spot_rows,
    hot_spot_sentence,
    number_text,
)
from fatiguekb.reports.section_blocks import GREY, INK, Axes, Block, Canvas, Figure, Table
from fatiguekb.units import format_number

if TYPE_CHECKING:
    from matplotlib.path import Path

_WIDTH = 6.5
_FAILING = "#8c0912"
_MOST_PIXELS = 1_000_000
# Hatching tells these from every band in grey print.
_STATES = {REFUSED: ("refused", "#e040c8", "xxxxxx"), NO_RESULT: ("no stress", "#ffffff", "......")}


def field_blocks(summary: FieldSummary, system: str = "SI") -> list[Block]:
    blocks: list[Block] = []
    views, label = summary["views"], summary["mapped"][0]["label"]
    name = label[:1].upper() + label[1:]
    if views:
        how = "of the points, with the worst in front" if views[0]["sees_through"] else "on the surface"
        hidden = " A number in a dashed ring is inside or behind." * any(one["hidden"] for one in views[0]["marks"])
        dark = ", white on dark where they fail" * any(spot["fails"] for spot in summary["hot_spots"])
        caption = f"{name} {how}. Darker is worse, and the numbers are the hot spots{dark}.{hidden}"
        height = min(max(4.9 * views[0]["height"] / views[0]["width"] + 0.9, 2.3), 3.9)
        blocks.append(Figure(caption, partial(_draw_model, summary, system), (_WIDTH, height), is_main=True))
    if summary["hot_spots"]:
        headings, rows = hot_spot_rows(summary, system)
        align = "rl" + "l" * headings[2].startswith("x")
        blocks.append(Table(headings, rows, hot_spot_sentence(summary), align.ljust(len(headings), "r")))
    caption = f"How many of the {summary['nodes']:,} {summary['counted']} lie in each band"
    caption += ", and the surroundings of hot spot 1." if len(views) > 1 else "."
    blocks.append(Figure(caption, partial(_draw_histogram, summary, system), (_WIDTH, 2.5), is_main=True))
    return [*blocks, *summary["remarks"]]


def _colours(summary: FieldSummary) -> list[str]:
    """From dark to pale, so that grey print keeps their order: reds where the limit is not met, and else blues."""
    from matplotlib import colormaps
    from matplotlib.colors import to_hex

    edges, limit = summary["edges"], summary["mapped"][0]["limit"]
    failing = edges.index(limit) + 1 if limit in edges else 0
    if not edges and summary["hot_spots"] and summary["hot_spots"][0]["fails"]:
        failing = 1
    shades = np.linspace(0.95, 0.1, len(edges) + 1) if edges else [0.5]
    return [to_hex(colormaps["Reds" if at < failing else "YlGnBu"](shade)) for at, shade in enumerate(shades)]


def _legend(summary: FieldSummary, system: str) -> list[tuple[str, str, str, int]]:
    """The words, colour, hatching and count of each band, the worst first, and then of the other states."""
    mapped, spots = summary["mapped"][0], summary["hot_spots"]
    edges = [number_text(edge, mapped["unit"], system) for edge in summary["edges"]]
    if not edges:
        words = [number_text(spots[0]["values"][mapped["name"]], mapped["unit"], system) if spots else ""]
    elif mapped["higher_is_safe"]:
        words = [f"under {edges[0]}", *map("{} to {}".format, edges, edges[1:]), f"{edges[-1]} or more"]
    else:
        words = [f"over {edges[0]}", *map("{} to {}".format, edges[1:], edges), f"{edges[-1]} or less"]
    bands = [(*one[:2], "", one[2]) for one in zip(words, _colours(summary), summary["counts"], strict=True)]
    has_blank = any(NO_RESULT in view["pixels"] for view in summary["views"])
    states = [(*_STATES[REFUSED], summary["refused"])] * bool(summary["refused"])
    return (
        states
        + bands
        + [(*_STATES[NO_RESULT], summary["without_result"])] * bool(summary["without_result"] or has_blank)
    )


def _limit_place(summary: FieldSummary) -> float | None:
    """Between which rows of the legend the limit lies."""
    edges, limit = summary["edges"], summary["mapped"][0]["limit"]
    return edges.index(limit) + 0.5 + bool(summary["refused"]) if limit in edges else None


def _draw_model(summary: FieldSummary, system: str, canvas: Canvas) -> None:
    import textwrap

    picture, scale = canvas.subplots(1, 2, width_ratios=[5, 1.35])
    _draw_view(picture, summary["views"][0], summary)
    legend = _legend(summary, system)
    for at, (words, colour, hatch, _) in enumerate(legend):
        scale.barh(at, 0.2, 1, color=colour, hatch=hatch, edgecolor=INK, linewidth=0.4)
        scale.text(0.26, at, words, va="center", parse_math=False)
    if (place := _limit_place(summary)) is not None:
        scale.plot([-0.24, 0.22], [place, place], color=INK, linewidth=1.6, solid_capstyle="butt")
        scale.text(-0.02, place - 0.08, "limit", ha="right", va="bottom", fontsize=7)
    scale.set(xlim=(-0.25, 1.1), ylim=(max(len(legend), 9) - 0.4, -0.6))
    scale.set_title(textwrap.fill(heading_of(summary["mapped"][0], system), 22), fontsize=8, parse_math=False)
    scale.set_axis_off()


def _draw_histogram(summary: FieldSummary, system: str, canvas: Canvas) -> None:
    views = summary["views"]
    if len(views) > 1:
        bars, close = canvas.subplots(1, 2, width_ratios=[1.15, 1])
        _draw_view(close, views[1], summary)
    else:
        bars = canvas.subplots()
    legend = _legend(summary, system)
    for at, (_, colour, hatch, count) in enumerate(legend):
        drawn = bars.barh(at, count, 0.8, color=colour, hatch=hatch, edgecolor=INK, linewidth=0.4)
        bars.bar_label(drawn, [f"{count:,}"], padding=3)
    if (place := _limit_place(summary)) is not None:
        bars.axhline(place, color=INK, linewidth=0.8, linestyle="--")
        bars.text(1, place, "limit", ha="right", va="bottom", fontsize=7, transform=bars.get_yaxis_transform())
    bars.set_yticks(range(len(legend)), [one[0] for one in legend])
    bars.set(xlim=(0, 1.25 * max(1, *(one[3] for one in legend))), ylim=(max(len(legend), 5) - 0.4, -0.6), xticks=[])
    bars.spines["bottom"].set_visible(False)
    bars.tick_params(left=False)
    bars.set_ylabel(heading_of(summary["mapped"][0], system), parse_math=False)


def _draw_view(axes: Axes, view: View, summary: FieldSummary) -> None:
    from matplotlib.patches import PathPatch, Rectangle
    from matplotlib.path import Path

    width, height, pixels = view["width"], view["height"], _decoded(view)
    # Each band is laid over all the safer ones, so that no seam opens between them.
    for band, colour in reversed(list(enumerate(_colours(summary)))):
        if (pixels == ord("a") + band).any():
            axes.add_patch(PathPatch(_outline(pixels <= ord("a") + band), facecolor=colour, edgecolor="none"))
    for letter, (_, colour, hatch) in _STATES.items():
        if (own := pixels == ord(letter)).any():
            axes.add_patch(PathPatch(_outline(own), facecolor=colour, hatch=hatch, edgecolor=INK, linewidth=0))
    if ends := np.array(view["lines"].split(), float).reshape(-1, 2).tolist():
        lines = PathPatch(Path(ends, [Path.MOVETO, Path.LINETO] * (len(ends) // 2)), fill=False, ec=INK, lw=0.45)
        axes.add_patch(lines).set_clip_path(Rectangle((0, 0), width, height, transform=axes.transData))
    axes.add_patch(PathPatch(_outline(pixels != ord(EMPTY)), fill=False, edgecolor=GREY, linewidth=0.3))
    unit = max(width / 22, height / 12)  # about the size of a label
    _draw_marks(axes, view, unit, {at for at, spot in enumerate(summary["hot_spots"], 1) if spot["fails"]})
    _draw_bearings(axes, view, unit, summary["length_unit"])
    axes.set(xlim=(-1.3 * unit, width + 1.3 * unit), ylim=(-2.6 * unit, height + 1.3 * unit), aspect="equal")
    axes.set_axis_off()


def _draw_marks(axes: Axes, view: View, unit: float, failing: set[int]) -> None:
    """Each number beside its hot spot, where it is furthest from the other numbers and spots."""
    taken = [complex(mark["x"], mark["y"]) for mark in view["marks"]]
    for mark, spot in zip(view["marks"], list(taken), strict=True):
        if not mark["number"]:
            axes.plot(spot.real, spot.imag, "X", color=_STATES[REFUSED][1], markeredgecolor=INK, markeredgewidth=0.5)
            continue
        around = [spot + reach * unit * 1j ** (turn / 2) for reach in (1.1, 2) for turn in (1, 3, 7, 5, 2, 6, 0, 4)]
        around = [
            one
            for one in around
            if -unit < one.real < view["width"] + unit and -unit < one.imag < view["height"] + unit
        ]
        free = max(around, key=lambda one: min(1.05 * unit, *(round(abs(one - other), 3) for other in taken)))
        taken.append(free)
        style = "--" if mark["hidden"] else "-"
        axes.plot([spot.real, free.real], [spot.imag, free.imag], color=INK, linewidth=0.6, linestyle=style)
        axes.plot(spot.real, spot.imag, "o", markersize=1.8, color="white", markeredgecolor=INK, markeredgewidth=0.3)
        # A failing band may be too thin to see.
        paper, ink = (_FAILING, "white") if mark["number"] in failing else ("white", INK)
        ring = {"boxstyle": "circle,pad=0.18", "fc": paper, "ec": INK, "lw": 0.6, "ls": style}
        axes.text(free.real, free.imag, str(mark["number"]), ha="center", va="center", size=7, bbox=ring, color=ink)


def _draw_bearings(axes: Axes, view: View, unit: float, length_unit: str) -> None:
    """The directions of the axes, and a bar of a round length."""
    origin = complex(0, -1.5 * unit)
    for name, (right, up) in zip("xyz", view["axes"], strict=True):
        if abs(way := complex(right, up)) > 0.2:
            tip, letter = origin + 0.7 * unit * way, origin + unit * (0.7 * way + 0.3 * way / abs(way))
            axes.plot([origin.real, tip.real], [origin.imag, tip.imag], color=GREY, linewidth=0.7)
            axes.text(letter.real, letter.imag, name, ha="center", va="center", size=7, color=GREY)
    if view["width"] > 5 * unit and view["span"] > 0:
        decade = 10.0 ** math.floor(math.log10(view["span"] / 3))
        length = max(one * decade for one in (0.5, 1, 2, 5) if one * decade <= view["span"] / 3)
        ends = [view["width"] * (1 - length / view["span"]), view["width"]]
        axes.plot(ends, [origin.imag] * 2, color=GREY, linewidth=0.7, marker="|", markersize=4)
        text = f"{format_number(length)} {length_unit}".strip()
        axes.text(
            sum(ends) / 2, origin.imag - 0.2 * unit, text, ha="center", va="top", size=7, color=GREY, parse_math=False
        )


def _decoded(view: View) -> NDArray[np.int64]:
    """The letter of each pixel. A record's runs may be anything, so they are cut or filled to the view's size."""
    width, height = (min(max(size, 1), math.isqrt(_MOST_PIXELS)) for size in (view["width"], view["height"]))
    pixels, at = np.full(width * height, ord(EMPTY)), 0
    for letter, count in re.findall(r"([a-z])([0-9]{1,7})", view["pixels"]):
        pixels[at : (at := at + int(count))] = ord(letter)
    return pixels.reshape(height, width)


def _outline(inside: NDArray[np.bool_]) -> "Path":
    """The border of these pixels, with its steps smoothed, and without the points along its straight stretches."""
    from contourpy import LineType, contour_generator
    from matplotlib.path import Path

    paths = []
    for line in contour_generator(z=np.pad(inside, 1).astype(float), line_type=LineType.Separate).lines(0.5):
        ring = np.asarray(line)[:-1] - 0.5
        before, after = ring - np.roll(ring, 1, axis=0), np.roll(ring, -1, axis=0) - ring
        if len(ring) > 24:
            # The middles of its sides lie closer to a sloping border than the corners of its steps do.
            ring = ring[before[:, 0] * after[:, 1] != before[:, 1] * after[:, 0]]
            side = np.roll(ring, -1, axis=0) - ring
            inset = side * np.minimum(0.5, 3 / np.abs(side).max(axis=1, keepdims=True))
            ring = np.stack([ring + inset, ring + side - inset], axis=1).reshape(-1, 2).round(2)
            ring = ring[(ring != np.roll(ring, 1, axis=0)).any(axis=1)]
        paths.append(Path(np.vstack([ring, ring[:1]]), closed=True))
    return Path.make_compound_path(*paths)
