"""Bytes from a file, and text from bytes in whatever encoding they were saved."""

import codecs
import hashlib
import os
import re
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from io import BufferedReader
from pathlib import Path
from typing import BinaryIO, cast

from fatiguekb.errors import Fault, InputError, blaming
from fatiguekb.files.confinement import check_confined
from fatiguekb.names import suggestion

FilePath = str | os.PathLike[str]

CODE_PAGE = "cp1252"
SAVE_AS_UTF8 = "Save it again with the encoding UTF-8."
NAME_ENCODING = (
    "Name its encoding, such as cp1250 or shift_jis, with --encoding (`encoding` in a case), or save it as UTF-8."
)
# Python has these as well, but no file is saved in them.
_NO_CODE_PAGES = ("idna", "punycode", "raw-unicode-escape", "unicode-escape", "undefined", "charmap", "utf-7")
# UTF-32 comes first: its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Which of every four bytes are mostly zero.
_BY_ZEROS = {(1, 2, 3): "utf-32-le", (0, 1, 2): "utf-32-be", (1, 3): "utf-16-le", (0, 2): "utf-16-be"}
_NOT_TEXT = {b"%PDF-": "a PDF", b"PK\x03\x04": "an Excel or Word file", b"{\\rtf": "a WordPad file"}
_UTF8_SIGN = re.compile(rb"[\xc2\xc3][\xa0-\xbf]|\xe2[\x80\x88][\x80-\xbf]")
# Western words never have four accented letters running; Cyrillic, Greek or Japanese read as Western do.
_OTHER_ALPHABET = re.compile("[^\x00-\x7f\xa0\u2013\u2014]{4}")


@contextmanager
def opened(path: FilePath) -> Iterator[BinaryIO]:
    """The file, open for reading; whatever the system objects to becomes a refusal."""
    name, file = os.fspath(path), Path(path)
    if "\0" in name:
        raise InputError(Fault(repr(name), "", "This is not a file name", "Check the path."))
    with blaming(name, ""):
        check_confined(file, file)
    try:
        mode = file.stat().st_mode
        if stat.S_ISDIR(mode):
            raise InputError(Fault(name, "", "This is a folder, not a file", "Name a file in it."))
        if not stat.S_ISREG(mode):  # a pipe or a device may never end, and cannot be read twice
            raise InputError(Fault(name, "", "This is not an ordinary file", "Save the data to a file first."))
        with file.open("rb") as stream:
            yield stream
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(Fault(name, "", "There is no such file", _near_files(file) or "Check the path.")) from None
    except PermissionError:
        mend = "Close it in any program that has it open, and check that you may read it."
        raise InputError(Fault(name, "", "Permission to read the file was denied", mend)) from None
    except OSError as error:
        raise InputError(Fault(name, "", f"The file cannot be read ({error.strerror or error})")) from None


def _near_files(file: Path) -> str:
    try:
        return suggestion(file.name, [entry.name for entry in file.parent.iterdir()][:2000], most_listed=0)
    except OSError:
        return ""


def read_bytes(path: FilePath, limit: int) -> bytes:
    with opened(path) as stream:
        if os.fstat(stream.fileno()).st_size > limit:
            size = f"{limit / 1e6:g} MB" if limit >= 1e6 else f"{limit} bytes"
            problem = f"The file is larger than the limit of {size}"
            raise InputError(Fault(os.fspath(path), "", problem, "Check that it is the right file."))
        return stream.read()


def file_hash(path: FilePath) -> str:
    """The SHA-256 of a file's bytes, in hexadecimal."""
    with opened(path) as stream:
        return hashlib.file_digest(cast(BufferedReader, stream), "sha256").hexdigest()


def marked_encoding(start: bytes) -> tuple[str | None, int]:
    """The encoding shown by a byte-order mark or by the zeros of wide characters, and the length of the mark."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding, len(mark)
    sample = start[:4096]
    zeros = tuple(place for place in range(4) if sample[place::4].count(0) * 2 > len(sample[place::4]))
    return _BY_ZEROS.get(zeros), 0


def named_encoding(name: str, start: bytes, file: str) -> str:
    """The codec for an encoding that the user names, which must agree with any mark at the start of the file."""
    try:
        codec = codecs.lookup(re.sub(r"(?i)^(?:windows|cp)[ _-]?(?=[0-9])", "cp", name.strip())).name
        "a".encode("utf-8" if codec in _NO_CODE_PAGES else codec)
    except (LookupError, ValueError):
        codec = "undefined"
    if codec in _NO_CODE_PAGES:
        mend = "Give --encoding (`encoding` in a case) a name such as utf-8, cp1250, cp1251, latin-1, shift_jis or gbk."
        raise InputError(Fault(file, "", f"The encoding {name[:40]!r} is not known", mend))
    codec = codec.removesuffix("-sig")
    marked, length = marked_encoding(start)
    if marked and codec not in (marked, marked[:-3]):
        problem = f"The file {'is marked as' if length else 'is in'} {marked.upper()}, but the encoding {name} is named"
        raise InputError(Fault(file, "", problem, "Leave out --encoding (`encoding` in a case)."))
    return marked or (f"{codec}-le" if codec in ("utf-16", "utf-32") else codec)


def decode(data: bytes, file: str, first_line: int = 1, mend: str = SAVE_AS_UTF8) -> str:
    """Text with `\\n` line ends. With no mark it is UTF-8 if it can be, else the Western Windows code page."""
    for start, kind in _NOT_TEXT.items():
        if first_line == 1 and data.startswith(start):
            raise InputError(Fault(file, "", f"This is {kind}, not a text file", "Check that it is the right file."))
    encoding, skip = marked_encoding(data)
    try:
        text = data[skip:].decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            line = first_line + data[skip : skip + error.start].decode(encoding).count("\n")
            problem = f"The file starts as {encoding.upper()} but is damaged or cut short here"
            raise InputError(Fault(file, f"line {line}", problem, SAVE_AS_UTF8)) from None
        text = data.decode(CODE_PAGE, errors="replace")
        if "\0" not in text and _UTF8_SIGN.search(data):
            line = first_line + data.count(b"\n", 0, error.start)
            problem = "The file mixes UTF-8 with another encoding"
            raise InputError(Fault(file, f"line {line}", problem, f"Retype any odd signs here. {mend}")) from None
        if "\0" not in text and (odd := re.search("\ufffd", text) or _OTHER_ALPHABET.search(text)):
            line = first_line + text.count("\n", 0, odd.start())
            problem = "The encoding is neither Unicode nor the Western Windows code page"
            raise InputError(Fault(file, f"line {line}", problem, mend)) from None
    if "\0" in text:
        raise InputError(Fault(file, "", "This is not a text file", "Save it as plain text, encoded as UTF-8."))
    # Ctrl-Z ends the files of some old loggers.
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
