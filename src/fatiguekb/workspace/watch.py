"""Noticing, for the price of a few system calls, that files were edited after they were read."""

import os
import time
import zlib
from collections.abc import Iterable
from pathlib import Path

from fatiguekb import limits

# File times are coarse (2 s on some shares), so two quick edits may share one. So young a file is compared by content.
_SETTLED_NS = 2_500_000_000
_MOST_STAMPED = 2000

_Stamp = tuple[int, int, int, int] | None


class Watch:
    def __init__(self) -> None:
        self._files: dict[str, _Stamp] = {}
        self._young: dict[str, int] = {}
        self._folders: dict[str, list[str]] = {}

    def add(self, paths: Iterable[Path]) -> None:
        """Watch these files, and the entries and .toml files of these folders."""
        for path in map(os.fspath, paths):
            if path in self._files or path in self._folders:
                continue
            if not Path(path).is_dir():
                self._add_file(path)
                continue
            self._folders[path] = _entries(path)
            for entry in self._folders[path]:
                if entry.lower().endswith(".toml"):
                    self._add_file(entry)

    def changed(self) -> bool:
        if any(_stamp(path) != stamp for path, stamp in self._files.items()):
            return True
        if any(_entries(path) != entries for path, entries in self._folders.items()):
            return True
        for path, checksum in list(self._young.items()):
            settled = not _is_young(self._files[path])
            if _checksum(path) != checksum:
                return True
            if settled:
                self._young.pop(path, None)
        return False

    def _add_file(self, path: str) -> None:
        stamp = self._files.setdefault(path, _stamp(path))
        if _is_young(stamp):
            self._young.setdefault(path, _checksum(path))


def tree_stamp(paths: Iterable[Path], but: Path) -> str:
    """A text that changes with any of these files, or any below these folders. Among too many it always changes."""
    waiting, stamps = [os.fspath(path) for path in paths], list[tuple[str, _Stamp]]()
    for path in waiting:
        if len(waiting) > _MOST_STAMPED:
            return str(time.time_ns())
        try:
            with os.scandir(path) as entries:
                for entry in entries:
                    is_linked_folder = entry.is_symlink() and entry.is_dir()
                    if not (entry.name.startswith(".") or is_linked_folder or entry.path == os.fspath(but)):
                        waiting.append(entry.path)
        except OSError:
            stamps.append((path, _stamp(path)))
    return str(zlib.crc32(ascii(sorted(stamps, key=lambda one: one[0])).encode()))


def _stamp(path: str) -> _Stamp:
    try:
        status = os.stat(path)  # noqa: PTH116 (a Path for each would double the cost)
    except (OSError, ValueError):
        return None
    return status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino


def _is_young(stamp: _Stamp) -> bool:
    return stamp is not None and abs(time.time_ns() - stamp[0]) < _SETTLED_NS


def _checksum(path: str) -> int:
    file = Path(path)
    try:
        if not file.is_file():
            return -1
        with file.open("rb") as stream:
            return zlib.crc32(stream.read(limits.TOML_BYTES))
    except OSError:
        return -1


def _entries(folder: str) -> list[str]:
    """What could be, or could hold, a pack or a material file. A report saved beside them changes nothing."""
    try:
        with os.scandir(folder) as entries:
            return sorted(entry.path for entry in entries if entry.name.lower().endswith(".toml") or entry.is_dir())
    except OSError:
        return []
