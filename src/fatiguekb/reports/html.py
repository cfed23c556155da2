"""A report as one HTML file that needs nothing else."""

import base64
import re
from typing import Any

from markupsafe import Markup, escape

from fatiguekb.errors import Fault, InputError
from fatiguekb.record import HTML_ID, look
from fatiguekb.reports.maths.boxes import Box
from fatiguekb.reports.maths.mathml import mathml
from fatiguekb.reports.rendering import Rendering, Stamp, drawn_with, stated_look
from fatiguekb.reports.report import Link, Picture, Report, Styled
from fatiguekb.reports.style import Style
from fatiguekb.reports.templating import printable, render

_HASH_GROUP = re.compile(".{1,8}")


def html_of(report: Report, style: Style) -> str:
    return html_rendering(report, style).content.decode()


def html_rendering(report: Report, style: Style, stamp: Stamp | None = None) -> Rendering:
    logo = style.read_logo()
    page, loaded = render(
        "report.html.j2",
        style.templates,
        _show,
        {"css": _css_string},
        report=report,
        paper=style.paper,
        logo=logo and f"data:{logo.media_type};base64,{base64.b64encode(logo.data).decode()}",
        record_id=HTML_ID,
        # Inside a script element only `<` means anything, and JSON can spell it another way.
        record=Markup(report.record.replace("<", "\\u003c")),
    )
    drawn_by = drawn_with("html", [page])
    if report.record:
        if style.templates and HTML_ID not in page:
            mend = 'Begin it with {% extends "fatiguekb/report.html.j2" %}'
            raise InputError(Fault(str(style.templates), "", "The HTML template leaves out the record", mend))
        page += f"\n{look.HTML_MARK}{stated_look(report, style, loaded, stamp or drawn_by)} -->\n"
    return Rendering(page.encode(), loaded, drawn_by)


def in_frame(page: str) -> str:
    """The page inside a frame, which keeps its styles and a notebook's apart."""
    # Without a base of its own, the page's links would load the notebook into the frame.
    page = page.replace("<head>", '<head><base href="about:srcdoc">', 1)
    look = "width:100%;height:720px;border:1px solid #ccc;background:#fff;resize:vertical"
    return f'<iframe title="Fatigue calculation" sandbox="" style="{look}" srcdoc="{escape(page)}"></iframe>'


def _show(value: Any) -> Any:
    if isinstance(value, Markup):
        return value
    if isinstance(value, Box):
        return Markup(printable(mathml(value)))
    match value:
        case tuple():
            return Markup().join(map(_show, value))
        case Link(anchor, text):
            return Markup('<a href="#{}">{}</a>').format(anchor, _show(text))
        case Styled("hash", text):
            groups = Markup().join(Markup("<span>{}</span>").format(group) for group in _HASH_GROUP.findall(text))
            return Markup('<span class="hash">{}</span>').format(groups)
        case Styled(style, text):
            return Markup('<span class="{}">{}</span>').format(style, _show(text))
        case Picture():
            return Markup(value.svg)
    return escape(printable(str(value)))


def _css_string(text: str) -> Markup:
    return Markup('"' + "".join(c if c.isalnum() else f"\\{ord(c):06x}" for c in printable(text)) + '"')
