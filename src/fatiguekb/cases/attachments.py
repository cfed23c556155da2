"""The pictures and notes that a case attaches to its report. No result depends on them."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path, PureWindowsPath

from fatiguekb import limits
from fatiguekb.cases.case import Case
from fatiguekb.cases.document import named_path
from fatiguekb.cases.typed_values import read_text
from fatiguekb.errors import BadValueError, InputError
from fatiguekb.files.pictures import MEDIA_TYPES, read_picture
from fatiguekb.files.text import decode, read_bytes
from fatiguekb.names import suggestion

ATTACH = "attach"
ATTACH_KEYS = ("file", "note", "caption")
MOST_ATTACHED = 20
NOTE_BYTES = 100_000
_NOTE_ENDINGS = (".txt", ".md")


@dataclass(frozen=True)
class Attachment:
    """A file, a typed note, or both."""

    file: str = ""
    note: str = ""
    caption: str = ""

    @property
    def ending(self) -> str:
        return PureWindowsPath(self.file).suffix.lower()

    @property
    def is_picture(self) -> bool:
        return self.ending in MEDIA_TYPES


def read_attachment(raw: object) -> Attachment:
    """One `[[attach]]` table. Its file is not opened, so that a record can be recomputed without it."""
    if not isinstance(raw, Mapping):
        raise BadValueError("It must be a table", f'Head it with [[{ATTACH}]], and write file = "drawing.png" below')
    for key in raw:
        if key not in ATTACH_KEYS:
            raise BadValueError(f"The key {key} is not known", suggestion(key, ATTACH_KEYS))
    one = Attachment(**{key: read_text(text) for key, text in raw.items()})
    if not one.file and not one.note.strip():
        raise BadValueError("It attaches nothing", "State a file, a note or both")
    if one.file and not one.is_picture and one.ending not in _NOTE_ENDINGS:
        mend = "Attach a PNG, JPEG or SVG picture, or a .txt or .md note. Save a sheet of a PDF drawing as a picture"
        raise BadValueError(f"{one.file} cannot be shown in a report", mend)
    if len(one.note.encode(errors="replace")) > NOTE_BYTES or len(one.caption) > limits.VALUE_LENGTH:
        mend = f"Keep a caption within {limits.VALUE_LENGTH} characters, and a note within {NOTE_BYTES // 1000} kB"
        raise BadValueError("The text is too long", mend)
    return one


def attachments_of(case: Case) -> list[Attachment]:
    """Those of a case that was read without a fault. A method may have a key of this name for itself."""
    listed = case.document.data.get(ATTACH)
    return list(map(read_attachment, listed)) if isinstance(listed, list) and ATTACH not in case.method.keyed else []


def attached_paths(case: Case) -> list[Path]:
    return [named_path(case.document.folder, one.file) for one in attachments_of(case) if one.file]


def attached_contents(case: Case) -> dict[str, bytes]:
    """The content of each attached file, by the name that the case has for it."""
    contents = {}
    for number, one in enumerate(attachments_of(case), start=1):
        path = named_path(case.document.folder, one.file)
        try:
            if one.is_picture:
                contents[one.file] = read_picture(path, "picture").data
            elif one.file:
                contents[one.file] = read_bytes(path, NOTE_BYTES)
                decode(contents[one.file], str(path))
        except InputError as error:
            place = {"file": case.file, "key": f"{ATTACH}.{number}.file"}
            faults = (replace(fault, **place, problem=f"{one.file}: {fault.problem}") for fault in error.faults)
            raise InputError(faults) from None
    return contents


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
