"""matplotlib's SVG made fit to stand inside a page: smaller, and with the same bytes on every machine."""

import hashlib
import re
from collections.abc import Iterator
from xml.etree import ElementTree
from xml.sax.saxutils import escape, quoteattr

_URL = re.compile(r"(?<=url\(#)[^)]+")
_DECIMAL = re.compile(r"-?\d+\.\d{3,}")
# Two points that are one on this machine may be a bit apart on another. A lone dot, `M p L p`, stays.
_SAME_POINT = re.compile(r"(?<=M)([-\d.]+ [-\d.]+)(?:L\1(?=L))+|(?<=L)([-\d.]+ [-\d.]+)(?:L\2(?![\d.]))+")
_SHIFT = re.compile(r"translate\([^)]*\)")


def inline_svg(image: str, caption: str, salt: str, fonts: str) -> str:
    """An `<svg>` element, with ids that follow from its content and `salt`, and marked with borrowed `fonts`."""
    root = ElementTree.fromstring(image)
    used = dict.fromkeys(name for node in root.iter() for name in _references(node))
    # matplotlib's own ids, like its unrounded coordinates, follow the last bit of a float.
    ids = {name: f"\0{number:x}" for number, name in enumerate(used)}
    unnamed = "".join(_compact(node, ids) for node in root)
    prefix = "f" + hashlib.sha256((unnamed + caption + salt).encode(errors="replace")).hexdigest()[:6]
    size = " ".join(f"{name}={quoteattr(root.attrib[name])}" for name in ("width", "height", "viewBox"))
    title = escape("".join(letter for letter in caption if letter.isprintable()))
    mark = f' data-fonts="{fonts}"' if fonts else ""
    opening = f'<svg xmlns="http://www.w3.org/2000/svg" {size} role="img" stroke-linejoin="round"{mark}>'
    return f"{opening}<title>{title}</title>{unnamed.replace(chr(0), prefix)}</svg>"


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
