"""Indented JSON, as the standard library writes it but several times faster."""

import json
import re

from pydantic_core import PydanticSerializationError, to_json

# The ends of the numbers that the two write differently. No text ends a line without its quote.
_ODD_ENDS = [re.compile(rf"{end}(?=,?\n)") for end in (r"e[-+]?\d++", r"0\.0000\d++", "NaN", "Infinity")]
_NOT_ASCII = re.compile(r"[^\x00-\x7e]+")


def indented_json(data: object) -> str:
    """`json.dumps(data, indent=1, allow_nan=False)` of a table or list. That has no compiled path when it indents."""
    try:
        text = to_json(data, indent=1, inf_nan_mode="constants").decode()
    except PydanticSerializationError:  # half of a surrogate pair
        return json.dumps(data, indent=1, allow_nan=False)
    pieces, done = list[str](), 0
    for end in sorted(found.end() for odd in _ODD_ENDS for found in odd.finditer(text)):
        start = text.rindex(" ", 0, end) + 1
        pieces += text[done:start], json.dumps(float(text[start:end]), allow_nan=False)
        done = end
    return _NOT_ASCII.sub(lambda letters: json.dumps(letters[0])[1:-1], "".join((*pieces, text[done:])))
