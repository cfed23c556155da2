"""A finished HTML or PDF file, with what its making depended on."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from fatiguekb.errors import InputError
from fatiguekb.record import look
from fatiguekb.reports.report import Report
from fatiguekb.reports.style import Style
from fatiguekb.rules.pack_format import content_hash

# What a picture took from the machine's own fonts: see plotting.svg_of.
_BORROWED = re.compile(r'<svg [^<>]* data-fonts="([0-9a-f]+)">')

Stamp = Mapping[str, str]


class NotSettableHereError(InputError):
    """This machine lacks a font or a library that the report needs. Another may have it."""


@dataclass(frozen=True)
class Rendering:
    content: bytes
    templates: dict[str, Path]  # the company's files that were loaded, by their names in its folder
    drawn_by: dict[str, str]


def drawn_with(kind: str, pictures: Iterable[str], fonts: Iterable[str] = ()) -> dict[str, str]:
    """The libraries, and a hash of the machine's own fonts if the pictures or the text needed any."""
    borrowed = sorted({*fonts, *(mark for text in pictures for mark in _BORROWED.findall(text))})
    return look.drawn_by(kind) | ({look.FONTS: content_hash(borrowed)[:12]} if borrowed else {})


def stated_look(report: Report, style: Style, templates: Mapping[str, Path], stamp: Stamp) -> str:
    return look.look_json(style.paper, style.logo, templates, report.book_checks, stamp)
