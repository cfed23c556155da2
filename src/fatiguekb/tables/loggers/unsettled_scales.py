"""Numbers stored with a MAT or HDF5 channel that may be its calibration, and so put its unit in doubt.

Whether one has been applied, and whether it multiplies or divides, differs from one program to the next. Names are
folded.
"""

import re

_SHIFT = re.compile("offset|intercept")
_SCALE = re.compile(
    "scal|gain|slope|factor|sensitiv|^cal|calib|conver|multipl|divis|coef|poly|lsb|resolution|^yinc"
    f"|per(count|bit|volt|unit)|{_SHIFT.pattern}"
)
_OF_TIME = re.compile("^(x|wf|start|time|utc)|(time|date|stamp)$")
_BOOKKEEPING = re.compile(
    "(t0|delta|duration|rate|length|n|(n|num|numberof)?(samples|points|channels)|channel|ch|run|id|index|serial)"
    "(number|no|id|index|count)?|.*version|netcdf4.*|(valid|actual)?(min|max|range)(imum)?"
)
_NUMBERS = re.compile(r"[-+.,;\s\[\]eE]*[0-9][-+.,;\s\[\]eE0-9]*")


def is_named_as_scale(key: str) -> bool:
    return bool(_SCALE.search(key)) and not _OF_TIME.search(key)


def is_unexplained(key: str) -> bool:
    return not (_OF_TIME.search(key) or _BOOKKEEPING.fullmatch(key))


def would_change_samples(key: str, note: object) -> bool:
    """`note` may be a number, or a text of one or several."""
    if isinstance(note, str) and _NUMBERS.fullmatch(note):
        try:
            note = float(note)
        except ValueError:
            return True
    return isinstance(note, float) and note not in ((0,) if _SHIFT.search(key) else (0, 1))
