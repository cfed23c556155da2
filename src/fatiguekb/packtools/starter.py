"""A new pack, filled in from kb/starter-pack."""

import re
import unicodedata
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from fatiguekb.errors import Fault, InputError, blaming
from fatiguekb.files.output import write_all
from fatiguekb.resources import data_folder
from fatiguekb.rules.knowledge import KnowledgeBase
from fatiguekb.rules.pack import MANIFEST_FILE

# The templates end so, lest they be read as a pack themselves.
_TEMPLATE_SUFFIX = ".in"
_LONGEST_NAME = 100


@dataclass(frozen=True)
class NewPack:
    """A pack that was just written. The last of its files is an example case."""

    name: str
    extends: str
    files: list[Path]

    def to_dict(self) -> dict[str, object]:
        return {"name": self.name, "extends": self.extends, "files": list(map(str, self.files))}


def write_starter_pack(folder: Path, extends: str, knowledge: KnowledgeBase, name: str | None = None) -> NewPack:
    """Write the pack. Nothing that exists is replaced."""
    with blaming("", "--extends"):
        parent = knowledge.method(extends).name
    name = _pack_name(folder, name, knowledge)
    templates = data_folder("kb") / "starter-pack"
    files = {
        folder / path.relative_to(templates).with_suffix(""): (
            path.read_text(encoding="utf-8").replace("@NAME@", name).replace("@EXTENDS@", parent).encode()
        )
        for path in sorted(templates.rglob(f"*{_TEMPLATE_SUFFIX}"))
    }
    made: list[Path] = []
    try:
        _refuse_used_folder(folder, list(files))
        for wanted in sorted({above for path in files for above in path.parents if not above.exists()}):
            wanted.mkdir(exist_ok=True)
            made.append(wanted)
        write_all(files)
    except OSError as error:
        problem = f"The folder cannot be made ({error.strerror or error})"
        raise InputError(Fault(str(folder), "", problem, "Choose another")) from None
    finally:
        for new in reversed(made):
            with suppress(OSError):  # only a folder that was left empty goes
                new.rmdir()
    in_order = sorted(files, key=lambda path: (path.name != MANIFEST_FILE, len(path.parts), path.name))
    return NewPack(name, parent, in_order)


def _pack_name(folder: Path, wanted: str | None, knowledge: KnowledgeBase) -> str:
    text = unicodedata.normalize("NFKD", wanted or folder.resolve().name).encode("ascii", "ignore").decode()
    name = "-".join(re.findall(r"[a-z0-9]+", text.lower()))
    mend = "Choose one with --name, such as --name house-rules"
    if not 0 < len(name) <= _LONGEST_NAME:
        raise InputError(Fault(str(folder), "", f"A pack's name needs 1 to {_LONGEST_NAME} letters or digits", mend))
    if name in knowledge:
        raise InputError(Fault(str(folder), "", f"A pack called {name} is installed already", mend))
    return name


def _refuse_used_folder(folder: Path, files: list[Path]) -> None:
    mend = "Name a new or empty folder"
    if folder.exists() and not folder.is_dir():
        raise InputError(Fault(str(folder), "", "This is a file", mend))
    # Every .toml file beside pack.toml is read as rules, so a case lying there would break the pack.
    taken = [*sorted(folder.glob("*.toml")), *(path for path in files if path.exists() or path.is_symlink())]
    if taken:
        raise InputError(Fault(str(folder), "", f"This folder holds {taken[0].name} already", mend))
