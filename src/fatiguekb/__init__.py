"""Stress-life metal fatigue in which every number can be traced. docs/python.md describes this API.

The public names are listed in __init__.pyi. Each is imported when first used, so that no command pays for another's
libraries.
"""

import importlib
from pathlib import Path

_LINES = map(str.split, Path(__file__).with_suffix(".pyi").read_text(encoding="utf-8").splitlines())
_HOMES = {words[3]: words[1] for words in _LINES if words[:1] == ["from"]}
__all__ = list(_HOMES)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = globals()[name] = getattr(importlib.import_module(_HOMES[name]), name)
    return value


def __dir__() -> list[str]:
    return sorted(__all__)
