"""Turning a figure into an image: one house style, and the same bytes for the same figure."""

import hashlib
import os
import re
import sys
import threading
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from io import BytesIO
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from xml.sax.saxutils import escape, quoteattr

from fatiguekb.reports.section_blocks import BLUE, GREEN, GREY, GRID, INK, RED, Canvas, Figure

_METADATA: dict[str, dict[str, None]] = {
    "svg": {"Date": None, "Creator": None, "Format": None, "Type": None},
    "png": {"Software": None},
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
}
_FONT = "DejaVu Sans"  # it comes with matplotlib, so every machine draws the same letters
_STYLE: dict[str, Any] = {
    "font.family": _FONT,
    "font.size": 8,
    "text.color": INK,
    "axes.titlesize": 9,
    "axes.titlelocation": "left",
    "axes.edgecolor": INK,
    "axes.labelcolor": INK,
    "axes.linewidth": 0.6,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.prop_cycle": f"cycler(color={[BLUE, RED, GREEN, GREY]})",
    "grid.color": GRID,
    "grid.linewidth": 0.5,
    "hatch.linewidth": 0.5,
    "legend.frameon": False,
    "lines.linewidth": 1.4,
    "lines.markersize": 5,
    "xtick.color": INK,
    "ytick.color": INK,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "svg.fonttype": "path",  # outlines: no reader's fonts can move a label
    "svg.hashsalt": "fatiguekb",
    "pdf.fonttype": 42,
}
_URL = re.compile(r"(?<=url\(#)[^)]+")
_DECIMAL = re.compile(r"-?\d+\.\d{3,}")
# Two points that are one on this machine may be a bit apart on another. A lone dot, `M p L p`, stays.
_SAME_POINT = re.compile(r"(?<=M)([-\d.]+ [-\d.]+)(?:L\1(?=L))+|(?<=L)([-\d.]+ [-\d.]+)(?:L\2(?![\d.]))+")
_SHIFT = re.compile(r"translate\([^)]*\)")
# One figure at a time: matplotlib's typesetter and caches are shared by all threads.
_DRAWING = threading.Lock()
if hasattr(os, "register_at_fork"):  # a child must not inherit it locked
    os.register_at_fork(before=_DRAWING.acquire, after_in_parent=_DRAWING.release, after_in_child=_DRAWING.release)


def image_of(figure: Figure, suffix: str) -> bytes:
    """The content of a `.svg`, `.png` or `.pdf` file."""
    file_format = suffix.lower().lstrip(".")
    if file_format == "svg":
        return f'<?xml version="1.0" encoding="utf-8"?>\n{svg_of(figure)}\n'.encode()
    return _rendered(figure, file_format)[0]


def svg_of(figure: Figure, salt: str = "") -> str:
    """An `<svg>` element to place inline. Its ids follow from its content and `salt`, which tells two copies apart."""
    image, fonts = _rendered(figure, "svg")
    root = ElementTree.fromstring(image)
    used = dict.fromkeys(name for node in root.iter() for name in _references(node))
    # matplotlib's own ids, like its unrounded coordinates, follow the last bit of a float.
    ids = {name: f"\0{number:x}" for number, name in enumerate(used)}
    unnamed = "".join(_compact(node, ids) for node in root)
    prefix = "f" + hashlib.sha256((unnamed + figure.caption + salt).encode(errors="replace")).hexdigest()[:6]
    size = " ".join(f"{name}={quoteattr(root.attrib[name])}" for name in ("width", "height", "viewBox"))
    title = escape("".join(letter for letter in figure.caption if letter.isprintable()))
    mark = f' data-fonts="{fonts}"' if fonts else ""
    opening = f'<svg xmlns="http://www.w3.org/2000/svg" {size} role="img" stroke-linejoin="round"{mark}>'
    return f"{opening}<title>{title}</title>{unnamed.replace(chr(0), prefix)}</svg>"


def screen_svg_of(figure: Figure) -> str:
    """A whole SVG file, in far less time. It looks the same, but its bytes are not always the same."""
    warnings.filterwarnings("ignore", message="Glyph .* missing", module=r"fatiguekb\.")
    with own_settings(_STYLE | {"svg.fonttype": "none"}):
        from fatiguekb.reports.screen_svg import ScreenSheet

        def draw(canvas: Canvas) -> None:
            sheets.append(ScreenSheet(canvas))
            figure.draw(canvas)

        sheets: list[ScreenSheet] = []
        _canvas(Figure(figure.caption, draw, figure.size))
        # Its letters are the browser's to draw. Verdana is as wide as the house font, and is on Windows and macOS.
        return sheets[0].svg().replace(f"font-family: '{_FONT}'", f"font-family: '{_FONT}', Verdana, sans-serif")


def _canvas(figure: Figure) -> tuple[Canvas, str]:
    """The drawn figure, and a hash of what this machine's own fonts supplied, if they supplied any letter."""
    import matplotlib.figure
    from matplotlib.text import Text

    canvas = matplotlib.figure.Figure(figsize=figure.size, layout="constrained")
    figure.draw(canvas)
    for part in canvas.findobj(lambda part: bool(part.get_rasterized())):
        # A colour bar. As pixels its bytes would depend on the machine's zlib.
        part.set(rasterized=False, edgecolor="face", linewidth=0.3)
    local = []
    for text in canvas.findobj(Text):
        if not text.get_text().isascii():
            names, borrowed = _fonts_for(text.get_text())
            text.set_fontfamily(names)
            local += borrowed
    return canvas, hashlib.sha256(repr(local).encode()).hexdigest()[:12] if local else ""


def _rendered(figure: Figure, file_format: str) -> tuple[bytes, str]:
    image = BytesIO()
    # Only for our own figures, and for good: to restore the filters afterwards would undo another thread's.
    warnings.filterwarnings("ignore", message="Glyph .* missing", module=r"fatiguekb\.")
    with own_settings(_STYLE):
        canvas, fonts = _canvas(figure)
        canvas.savefig(image, format=file_format, dpi=150, metadata=_METADATA[file_format])
    return image.getvalue(), fonts


def _fonts_for(text: str) -> tuple[list[str], list[str]]:
    """The house font, then others for the letters that it lacks; and what that took from this machine, or lacked."""
    from matplotlib import font_manager, get_data_path

    def is_local(file: str) -> bool:
        return not Path(file).is_relative_to(get_data_path())

    names, borrowed = [_FONT], []
    lacking = {ord(letter) for letter in text if letter.isprintable()}
    lacking -= font_manager.get_font(font_manager.findfont(_FONT)).get_charmap().keys()
    fonts = font_manager.fontManager.ttflist if lacking else []
    for font in sorted(fonts, key=lambda font: (is_local(font.fname), Path(font.fname).name)):
        if font.name.startswith("Last Resort"):  # it has a placeholder for every letter
            continue
        try:
            letters = font_manager.get_font(font.fname).get_charmap().keys()
        except (OSError, RuntimeError):
            continue
        if not lacking.isdisjoint(letters):
            names.append(font.name)
            borrowed += [f"{font.name} {Path(font.fname).stat().st_size}"] if is_local(font.fname) else []
            lacking -= letters
    return names, [*borrowed, *map(chr, sorted(lacking))]


def _rounded(numbers: str) -> str:
    """The number to a hundredth of a point, and never -0."""
    short = _DECIMAL.sub(lambda number: f"{float(number[0]):.2f}".rstrip("0").rstrip("."), numbers)
    return re.sub(r"-0(?![\d.])", "0", short)


def _references(node: ElementTree.Element) -> Iterator[str]:
    for name, value in node.attrib.items():
        yield from [value[1:]] if name.endswith("href") and value.startswith("#") else _URL.findall(value)


def _compact(node: ElementTree.Element, ids: dict[str, str]) -> str:
    """An element without what a page does not need: unused ids, digits and groups, and the style sheet."""
    tag = node.tag.rpartition("}")[2]
    if tag in ("style", "metadata"):  # inline, its style sheet would apply to the whole page
        return ""
    attributes = ""
    for qualified, value in node.attrib.items():
        name = qualified.rpartition("}")[2]
        if name == "id":
            if value not in ids:
                continue
            value = ids[value]
        elif name in ("d", "x", "y", "width", "height"):
            value = re.sub(r" ?([A-Za-z]) ?", r"\1", " ".join(_rounded(value).split()))
            value = _SAME_POINT.sub(r"\1\2", value)
        elif name == "transform":
            value = _SHIFT.sub(lambda shift: _rounded(shift[0]), value)
        elif name == "href" and value.startswith("#"):
            value = f"#{ids[value[1:]]}"
        else:
            value = _URL.sub(lambda match: ids[match[0]], value)
        attributes += f" {name}={quoteattr(value)}"
    content = "".join(_compact(child, ids) for child in node)
    if tag in ("g", "defs") and (not content or (tag == "g" and not attributes)):
        return content
    return f"<{tag}{attributes}>{content}</{tag}>" if content else f"<{tag}{attributes}/>"


@contextmanager
def own_settings(style: Mapping[str, Any]) -> Iterator[None]:
    """matplotlib's defaults and this style, for this thread alone.

    matplotlib has one table of settings, and `rc_context` changes it for every thread. Here the table keeps its
    content, and only this thread's look-ups are answered from another. They all pass through `_get`, which matplotlib
    keeps stable despite its name.
    """
    with _DRAWING:
        _import_matplotlib()
        import matplotlib

        shared, thread = matplotlib.rcParams, threading.get_ident()
        # Read as plain dicts: to iterate over one of matplotlib's would swap the warning filters of every thread.
        tables = (matplotlib.rcParamsDefault, matplotlib.RcParams({**style, "backend": "agg"}))
        own = {key: value for table in tables for key, value in dict.items(table)}
        lookup = shared._get
        vars(shared)["_get"] = lambda key: own[key] if threading.get_ident() == thread else lookup(key)
        try:
            yield
        finally:
            vars(shared).pop("_get", None)


def _import_matplotlib() -> None:
    """Import matplotlib even if MPLBACKEND names a backend that is not installed, and leave that setting."""
    if "matplotlib" in sys.modules or not (backend := os.environ.pop("MPLBACKEND", "")):
        return
    try:
        import matplotlib
    finally:
        os.environ["MPLBACKEND"] = backend
    with suppress(ValueError):
        matplotlib.rcParams["backend"] = backend
