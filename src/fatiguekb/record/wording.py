"""A change in words, for a terminal."""

import json
from typing import Any

from fatiguekb.record.changes import Change, is_number
from fatiguekb.units import format_number

_LONGEST = 300
_FEWEST_DIGITS = 4
_SUBJECTS = {"finding": "finding {}", "not-computed": "{} lacks", "rule-used": "rule for {}", "file": "file {}"}
_SUBJECTS |= {kind: f"{kind} {{}}" for kind in ("quantity", "check", "work")}
_SUBJECTS["unused"] = "unused input {}"
_COMPUTED = ("value", "section")


def subject_of(change: Change) -> str:
    subject = _SUBJECTS.get(change.kind, "{}").format(change.name)
    return f"{subject}, {change.field}" if change.field else subject


def sides_of(change: Change) -> tuple[str, str]:
    """Both sides as text. Computed numbers are rounded, but never so far that the two look alike."""
    sides = (change.before, change.after)
    if change.kind not in _COMPUTED:
        return _text(change.before), _text(change.after)
    digits = _FEWEST_DIGITS
    while all(map(is_number, sides)) and digits < 17 and len({format_number(side, digits) for side in sides}) == 1:
        digits += 1
    old, new = (
        f"{format_number(side, digits)} {change.unit}".strip() if is_number(side) else _text(side) for side in sides
    )
    return old, new


def share_of(change: Change) -> str:
    """How far a result moved. A temperature has no natural zero."""
    old, new = change.before, change.after
    if change.kind not in _COMPUTED or not (is_number(old) and is_number(new)) or not old or change.unit == "degC":
        return ""
    return f" ({'+' if new > old else '-'}{format_number(abs((new - old) / old) * 100, 3)} %)"


def _text(value: Any) -> str:
    if value is None:
        return "(absent)"
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    text = " ".join(text.splitlines()) or '""'
    return text if len(text) <= _LONGEST else f"{text[:_LONGEST]} ..."
