"""The folder that the workbench serves, outside which it reads and writes nothing."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path

from fatiguekb.cases.case import Document
from fatiguekb.cases.document import named_path, open_document
from fatiguekb.errors import Fault, InputError, blaming
from fatiguekb.files.confinement import OUTSIDE

# A text under one of these keys of a case names a file.
_FILE_KEYS = ("file", "history", "blocks", "points")


class Folder:
    def __init__(self, path: Path) -> None:
        self.path = Path(os.path.realpath(path))

    def inside(self, name: str | Path, key: str = "") -> Path:
        """The path of a name in the folder. One that leads out of it, by `..` or by a link, is refused at `key`."""
        path = Path(os.path.abspath(self.path / name))  # noqa: PTH100 (a case's own links are not followed)
        try:
            ways = (Path(os.path.realpath(one)) for one in (self.path / name, path))
            is_inside = path.is_relative_to(self.path) and all(one.is_relative_to(self.path) for one in ways)
        except (OSError, ValueError):
            is_inside = False
        if not is_inside:
            raise InputError(Fault("", key, f"This file is {OUTSIDE}", "Copy it into the folder"))
        return path

    def name_of(self, path: Path) -> str:
        return path.relative_to(self.path).as_posix()

    def case_path(self, name: str) -> Path:
        path = self.inside(name)
        if path.suffix.lower() != ".toml":
            raise InputError(Fault(name, "", "A case is a TOML file", "End its name in .toml"))
        return path

    def beside(self, case: str) -> Path:
        """The folder of a case, or the top one if none is named."""
        return self.case_path(case).parent if case else self.path

    def document(self, name: str, data: Mapping[str, object] | None = None) -> Document:
        """A case of the folder, as saved or with this data. Every file that it names must be inside too."""
        path = self.case_path(name)
        document = open_document(path) if data is None else Document(open_document(data).data, name, path.parent, path)
        for key, file in _named_files(document.data, ""):
            with blaming("", key):
                self.inside(named_path(path.parent, file), key)
        return document


def _named_files(value: object, key: str) -> Iterator[tuple[str, str]]:
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from _named_files(inner, f"{key}.{name}" if key else name)
    elif isinstance(value, list):
        for number, inner in enumerate(value, start=1):
            yield from _named_files(inner, f"{key}.{number}")
    elif key.rpartition(".")[2].lower() in _FILE_KEYS:
        yield key, str(value)
