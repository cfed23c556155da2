"""Getting the JSON of a record out of a .json, .html or .pdf file, whoever made the file."""

import io
import json
import logging
import math
import re
from typing import Any, Literal

from fatiguekb import limits
from fatiguekb.errors import BadValueError, Fault, InputError
from fatiguekb.files.nesting import is_deeper_than
from fatiguekb.files.text import decode
from fatiguekb.record import look
from fatiguekb.record.package import check_count, check_size
from fatiguekb.record.writing import HTML_ID, PDF_ATTACHMENT

Kind = Literal["json", "html", "pdf"]

_WRITE_AGAIN = "Use the file as `fatiguekb run CASE -o FILE` wrote it"
_SCRIPT = re.compile(rf"<script\s[^<>]{{0,200}}?\bid=[\"']?{HTML_ID}[\"'\s][^<>]{{0,200}}>", re.IGNORECASE)
_SCRIPT_END = re.compile("</script", re.IGNORECASE)
_SPACE = re.compile(r"\s*")
_LONGEST_INTEGER = 300  # any longer and it is no float


def embedded_json(data: bytes, file: str) -> tuple[Kind, list[Any], bytes]:
    """The file's kind, by its content; its JSON documents, of which output may hold several; and a report's look."""
    try:
        if data.lstrip()[:5] == b"%PDF-":
            record, stated_look = _attachments(data)
            return "pdf", _documents(decode(record, file)), stated_look
        text = decode(data, file)
        if not text.lstrip().startswith("<"):
            return "json", _documents(text), b""
        start = text.rfind(look.HTML_MARK)
        stated = text[start + len(look.HTML_MARK) : text.find("-->", start)] if start >= 0 else ""
        return "html", _documents(_script(text)), stated.encode()
    except BadValueError as error:
        raise InputError(Fault(file, "", error.problem, error.mend or _WRITE_AGAIN)) from None


def _attachments(data: bytes) -> tuple[bytes, bytes]:
    from pypdf import PdfReader

    logging.getLogger("pypdf").setLevel(logging.CRITICAL)  # it narrates every flaw of a damaged file
    try:
        attachments = PdfReader(io.BytesIO(data)).attachments
        found, looks = attachments.get(PDF_ATTACHMENT, []), attachments.get(look.PDF_ATTACHMENT, [b""])
    except Exception:  # a damaged PDF raises nearly any kind
        raise BadValueError("The PDF is damaged or locked, or its attachment is too large to read") from None
    if len(found) != 1:
        problem = f"The PDF has {'more than one' if found else 'no'} attachment called {PDF_ATTACHMENT}"
        raise BadValueError(problem, f"{_WRITE_AGAIN}; printing to PDF drops attachments")
    return bytes(found[0]), bytes(looks[0])


def _script(page: str) -> str:
    start = _SCRIPT.search(page)
    if start is None or _SCRIPT.search(page, start.end()):
        raise BadValueError(f"The page holds {'more than one' if start else 'no'} fatiguekb record")
    end = _SCRIPT_END.search(page, start.end())
    if end is None:
        raise BadValueError("The page is cut short inside its record")
    return page[start.end() : end.start()]


def _documents(text: str) -> list[Any]:
    text = text.strip()
    if not text.startswith("{"):
        raise BadValueError("This is not a record", "Name a .json, .html or .pdf file that `fatiguekb run` wrote")
    check_size(text)
    decoder = json.JSONDecoder(object_pairs_hook=_table, parse_float=_float, parse_int=_integer, parse_constant=_float)
    too_deep = BadValueError(f"The record is nested more than {limits.RECORD_DEPTH} deep")
    documents, position = [], 0
    while position < len(text):
        try:
            document, end = decoder.raw_decode(text, position)
        except json.JSONDecodeError as error:
            problem = f"The record is damaged or cut short at its line {error.lineno} ({error.msg})"
            raise BadValueError(problem) from None
        except RecursionError:
            raise too_deep from None
        if not isinstance(document, dict):
            raise BadValueError("Something else follows the record")
        if is_deeper_than(document, limits.RECORD_DEPTH):
            raise too_deep
        documents.append(document)
        check_count(len(documents))
        gap = _SPACE.match(text, end)
        position = gap.end() if gap else end
    return documents


def _table(pairs: list[tuple[str, object]]) -> dict[str, object]:
    table = dict(pairs)
    if len(table) < len(pairs):  # a reader could be shown one value while the other is checked
        repeated = next(key for key, _ in pairs if table.pop(key, table) is table)
        raise BadValueError(f"The record states {repeated[:80]!r} twice in one table")
    return table


def _float(text: str) -> float:
    if not math.isfinite(number := float(text)):
        raise BadValueError(f"The record holds {text[:20]}, which is not a finite number")
    return number


def _integer(text: str) -> int:
    if len(text) > _LONGEST_INTEGER:
        raise BadValueError(f"The record holds a number of {len(text)} digits")
    return int(text)
