"""Where a file that a case names lies."""

import os
from pathlib import Path


def named_path(folder: Path, name: str) -> Path:
    """A backslash parts folders on every system, unless a file really has one in its name."""
    as_typed = folder / name
    return as_typed if "\\" not in name or os.path.lexists(as_typed) else folder / name.replace("\\", "/")
