"""Where the shipped data lies."""

import os
from functools import cache
from pathlib import Path
from typing import Literal


@cache
def data_folder(name: Literal["kb", "materials", "reports", "examples"]) -> Path:
    """The folder inside the installed package or, in a checkout, at the top of the repository."""
    package = Path(__file__).resolve().parent
    installed = package / "data" / name
    return installed if installed.is_dir() else package.parents[1] / name


def is_shipped(file: str) -> bool:
    return file.startswith((f"{data_folder('kb')}{os.sep}", f"{data_folder('materials')}{os.sep}"))
