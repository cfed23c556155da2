"""Reading finished reports back."""

import io
import re
import unicodedata
from html.parser import HTMLParser

import pypdf

from fatiguekb.reports import diagrams

AWKWARD = '<script>alert(1)</script> #read("x") {{ x }} $a$ *b* @c \\ // & Wöhler Вал'


def leave_out_pictures(monkeypatch):
    """Drawing them takes most of a report's time."""
    monkeypatch.setattr(diagrams, "case_figures", lambda calculation: [])
    monkeypatch.setattr(diagrams, "sketch", lambda calculation: None)


def squeezed(text):
    """Without spaces and ligatures, which depend on where lines break."""
    return re.sub(r"[\s\u200b]", "", unicodedata.normalize("NFKC", text))


def pdf_pages(data):
    return [squeezed(page.extract_text()) for page in pypdf.PdfReader(io.BytesIO(data)).pages]


def html_text(page):
    """What a reader sees, squeezed."""
    parts = []

    class Reader(HTMLParser):
        def handle_data(self, data):
            if self.cdata_elem is None:
                parts.append(data)

    Reader().feed(page)
    return squeezed("".join(parts))
