"""Indented JSON, as the standard library writes it but several times faster."""

import json
import re

from pydantic_core import PydanticSerializationError, to_json

# The numbers that the two write differently. No text ends a line without its quote.
_ODD_NUMBER = re.compile(r"(?:[\d.]++e[-+]?\d++|0\.0000\d++|NaN|Infinity)")
_MAY_BE_ODD = re.compile(r" -?([\dNI][\w.+-]{2,}+)(?=,?\n)")
_NOT_ASCII = re.compile(r"[^\x00-\x7e]+")


def indented_json(data: object) -> str:
    """`json.dumps(data, indent=1, allow_nan=False)` of a table or list. That has no compiled path when it indents."""
    try:
        text = to_json(data, indent=1, inf_nan_mode="constants").decode()
    except PydanticSerializationError:  # half of a surrogate pair
        return json.dumps(data, indent=1, allow_nan=False)
    return _NOT_ASCII.sub(lambda letters: json.dumps(letters[0])[1:-1], _MAY_BE_ODD.sub(_as_python_writes, text))


def _as_python_writes(number: re.Match[str]) -> str:
    if not _ODD_NUMBER.fullmatch(number[1]):
        return number[0]
    return f" {json.dumps(float(number[0]), allow_nan=False)}"
