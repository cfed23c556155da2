"""Keeping what is read for a folder inside it, for a program that serves a folder which may have come from anyone."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from fatiguekb.errors import BadValueError

OUTSIDE = "outside the workbench's folder"

# The folder, and then any other places that its user has named.
_allowed: ContextVar[tuple[Path, ...]] = ContextVar("allowed places", default=())


@contextmanager
def confined_to(folder: Path, also: Iterable[Path] = ()) -> Iterator[None]:
    """Within this, no link in the folder and no file in it may lead to a path outside, other than those in `also`."""
    token = _allowed.set(tuple(Path(os.path.realpath(one)) for one in (folder, *also)))
    try:
        yield
    finally:
        _allowed.reset(token)


def check_confined(path: Path, start: Path, mend: str = "Copy it into the folder") -> None:
    """Refuse a path that lies outside, if what leads to it is inside: the link or the naming file's folder, `start`."""
    if not (allowed := _allowed.get()) or not start.absolute().is_relative_to(allowed[0]):
        return
    try:
        # Even to look at a network path would hand the user's name to that machine.
        is_near = any(path.absolute().drive.lower() == one.drive.lower() for one in allowed)
        is_inside = is_near and any(map(Path(os.path.realpath(path)).is_relative_to, allowed))
    except (OSError, ValueError):
        is_inside = False
    if not is_inside:
        raise BadValueError(f"This leads {OUTSIDE}", mend)
