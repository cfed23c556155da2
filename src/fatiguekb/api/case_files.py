"""Cases as files that a program edits: finding them, opening one, and saving it with its comments and order."""

import codecs
import hashlib
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from fatiguekb import limits
from fatiguekb.cases.document import open_document
from fatiguekb.errors import Fault, InputError, refusing_bad_paths
from fatiguekb.files.output import check_ending, write_all
from fatiguekb.files.text import FilePath, decode, read_bytes
from fatiguekb.files.toml import lower_keys, parse_toml
from fatiguekb.files.toml_editing import edited_toml
from fatiguekb.rules.pack import MANIFEST_FILE
from fatiguekb.workspace.settings import TEAM_FILE

_DEEPEST, _MOST_FOLDERS = 3, 2000


class ChangedOnDiskError(InputError):
    """The file is no longer the one that was opened. `sha256` is what it has now, and empty if it is gone."""

    sha256 = ""


@dataclass(frozen=True)
class CaseText:
    """A case's text and the data in it. Text that is not TOML has `faults` and no data."""

    text: str
    data: Mapping[str, object] | None
    faults: tuple[Fault, ...] = ()
    sha256: str = ""  # of its file

    @classmethod
    def of(cls, text: str, file: str = "case", sha256: str = "") -> "CaseText":
        text = text.replace("\r\n", "\n")
        try:
            return cls(text, open_document(lower_keys(parse_toml(text, file))).data, (), sha256)
        except InputError as error:
            return cls(text, None, error.faults, sha256)

    def with_data(self, data: Mapping[str, object]) -> "CaseText":
        """The text changed as little as makes it hold this data."""
        if self.data is None:
            raise InputError(self.faults)
        return self.of(edited_toml(self.text, self.data, open_document(data).data), sha256=self.sha256)


@refusing_bad_paths()
def open_case(file: FilePath) -> CaseText:
    """A case file for editing."""
    content = read_bytes(file, limits.TOML_BYTES)
    return CaseText.of(decode(content, os.fspath(file)), os.fspath(file), hashlib.sha256(content).hexdigest())


@refusing_bad_paths()
def save_case(file: FilePath, case: CaseText) -> CaseText:
    """Write the case whole or not at all, if the file is still the one with its `sha256`, or is new and it has none."""
    path = Path(file)
    check_ending(path, "A case is a TOML file", ".toml")
    old = read_bytes(path, limits.TOML_BYTES) if path.exists() else None
    if (found := "" if old is None else hashlib.sha256(old).hexdigest()) != case.sha256:
        problem = "The file is gone" if old is None else "The file has changed on disk" if case.sha256 else "It exists"
        error = ChangedOnDiskError(Fault(str(path), "", problem, "Open it again, or save under another name"))
        error.sha256 = found
        raise error
    earlier = "" if old is None else decode(old, str(path))
    if old is None or earlier.replace("\r\n", "\n") != case.text:
        mark = codecs.BOM_UTF8 if old and old.startswith(codecs.BOM_UTF8) else b""
        line_end = "\r\n" if old and b"\r\n" in old else "\n"
        write_all({path: mark + case.text.replace("\n", line_end).encode(errors="replace")})
    return open_case(path)


def list_cases(folder: FilePath = ".") -> list[Path]:
    """The case files in a folder and a few levels below it. A TOML file that cannot be read is taken to be one."""
    top, found = Path(folder), list[Path]()
    for count, (here, folders, files) in enumerate(os.walk(top)):
        is_pack, is_deep = MANIFEST_FILE in files, len(Path(here).relative_to(top).parts) >= _DEEPEST
        is_last = is_deep or count >= _MOST_FOLDERS or "pyvenv.cfg" in files
        folders[:] = [] if is_last else sorted(name for name in folders if not name.startswith("."))
        paths = (Path(here, name) for name in sorted(files, key=str.casefold) if name.lower().endswith(".toml"))
        found += (path for path in paths if not is_pack and path.name != TEAM_FILE and _is_case(path))
    return found


def _is_case(path: Path) -> bool:
    try:
        data = open_case(path).data
    except InputError:
        return True
    return data is None or "method" in data or "load" in data
