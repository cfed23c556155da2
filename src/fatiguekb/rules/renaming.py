"""Giving a quantity another name throughout the data of rules, checks and quantities."""

import re
from typing import Any

# In these a name stands only inside braces.
_PROSE = ("title", "message", "mend", "notes", "convention", "label", "advice", "reason", "symbol", "text", "caption")
_NO_NAMES = ("id", "key", "group", "source", "model", "compare", "choices", "spellings", "cues", "default", "help")


def renamed(data: Any, old: str, new: str, field: str = "") -> Any:
    if field in _NO_NAMES:
        return data
    if isinstance(data, dict):
        return {new if key == old else key: renamed(value, old, new, key) for key, value in data.items()}
    if isinstance(data, list):
        return [renamed(item, old, new, field) for item in data]
    if not isinstance(data, str):
        return data
    if field in _PROSE:
        return data.replace(f"{{{old}}}", f"{{{new}}}")
    return re.sub(rf"(?<![\w']){old}(?![\w'])", new, data)
