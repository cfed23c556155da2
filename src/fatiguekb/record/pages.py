"""Whether the pages of a saved report are those that its record gives. The caller renders them afresh."""

import html
import io
import re
from dataclasses import asdict, dataclass, field
from difflib import SequenceMatcher
from itertools import islice
from typing import Literal

from fatiguekb.files.text import decode
from fatiguekb.record.look import BUILD
from fatiguekb.record.saved_record import RecordFile
from fatiguekb.version import __version__

Status = Literal["none", "skipped", "identical", "altered", "unconfirmed", "unchecked"]

_UNSEEN = re.compile(r"<(script|style|svg)\b|<!--", re.IGNORECASE)
_TAG = re.compile(r"<[^<>]*>")
_PROGRAM = "fatiguekb"
_WORDS_AROUND = 5
_MOST_PLACES = 10
_MOST_WORDS_MATCHED = 10_000


@dataclass(frozen=True)
class Pages:
    status: Status
    message: str = ""
    places: list[dict[str, str]] = field(default_factory=list)  # each has the words `shown` and those `expected`

    def fails(self, strict: bool) -> bool:
        """Whether they fail. Unchecked ones do only if `strict`: an archived report must verify after an upgrade."""
        return self.status in ("altered", "unconfirmed") or (strict and self.status == "unchecked")

    def to_dict(self) -> dict[str, object]:
        return asdict(self)


def unconfirmed(reason: str) -> Pages:
    return Pages("unconfirmed", f"The visible pages could not be confirmed. {reason}")


def unchecked(reason: str) -> Pages:
    return Pages("unchecked", f"The visible pages were NOT checked, and may show something else. {reason}")


def compare_pages(saved: RecordFile, fresh: bytes, drawn_by: dict[str, str]) -> Pages:
    """Compare a file with a `fresh` rendering under its own version and stamp. `drawn_by` is what really drew that."""
    # A version control system may have changed the line endings.
    is_recoded = saved.kind == "html" and saved.content != fresh
    content = decode(saved.content, str(saved.path)).encode() if is_recoded else saved.content
    if content == fresh:
        return Pages("identical", "The visible pages are verified: the file is identical to a fresh rendering.")
    if saved.kind == "pdf":
        shown, expected = _pdf_words(content, fresh)
    else:
        shown, expected = _html_words(content.decode()), _html_words(fresh.decode())
    here = drawn_by | {_PROGRAM: __version__}
    stated = (saved.look.drawn_by if saved.look else here) | {_PROGRAM: saved.records[0].audit.program.version}
    others = [
        f"{name} {stated.get(name, '?')[:20]} (here {here[name]})" for name in here if stated.get(name) != here[name]
    ]
    cause = f"The file says that it was drawn by {' and '.join(others)}." if others else ""
    # The text of a PDF includes the diagrams' ticks, and depends on where pages break.
    if cause and (
        shown == expected or saved.kind == "pdf" or any(stated.get(key) != here[key] for key in (BUILD, _PROGRAM))
    ):
        return unchecked(f"{cause} {'Their text is the same.' if shown == expected else 'Their text differs.'}")
    if shown == expected:
        cause = "Editing them does that, and so does signing, annotating or saving the file again."
        return unconfirmed(f"Their text is right, but their pictures or styling may not be: the file differs. {cause}")
    places = _places(shown, expected)
    return Pages("altered", "The visible pages are not those that the record gives.", places)


def _html_words(page: str) -> list[str]:
    """The text outside scripts, styles, drawings and comments, in one pass however the markup is broken."""
    pieces, position = [], 0
    while start := _UNSEEN.search(page, position):
        pieces.append(page[position : start.start()])
        end = re.compile(f"</{start[1]}[^<>]*>" if start[1] else "-->", re.IGNORECASE).search(page, start.end())
        position = end.end() if end else len(page)
    return html.unescape(_TAG.sub(" ", " ".join((*pieces, page[position:])))).split()


def _pdf_words(content: bytes, fresh: bytes) -> tuple[list[str], list[str]]:
    """The words of the first page that differs, on each side."""
    from pypdf import PdfReader

    shown, expected = (PdfReader(io.BytesIO(data)).pages for data in (content, fresh))
    for first, second in zip(shown, expected, strict=False):
        if (words := (first.extract_text().split(), second.extract_text().split()))[0] != words[1]:
            return words
    return [f"{len(shown)} sheets"], [f"{len(expected)} sheets"]


def _places(shown: list[str], expected: list[str]) -> list[dict[str, str]]:
    same = next((at for at, pair in enumerate(zip(shown, expected, strict=False)) if pair[0] != pair[1]), None)
    start = max((min(len(shown), len(expected)) if same is None else same) - _WORDS_AROUND, 0)
    shown, expected = (words[start : start + _MOST_WORDS_MATCHED] for words in (shown, expected))
    return [
        {
            "shown": " ".join(shown[group[0][1] : group[-1][2]])[:300],
            "expected": " ".join(expected[group[0][3] : group[-1][4]])[:300],
        }
        for group in islice(SequenceMatcher(None, shown, expected).get_grouped_opcodes(_WORDS_AROUND), _MOST_PLACES)
    ]
