"""Truth by row. A mask is True (every row), False (none), or a boolean array that holds both."""

from typing import Any, TypeAlias

Mask: TypeAlias = Any


def settle(mask: Mask) -> Mask:
    """A plain bool if all rows agree, so that uniform rows take the same short path as a single case."""
    if not mask.any():
        return False
    return True if mask.all() else mask


def negated(mask: Mask) -> Mask:
    return not mask if mask is True or mask is False else ~mask


def both(first: Mask, second: Mask) -> Mask:
    if first is True or second is False:
        return second
    if second is True or first is False:
        return first
    return settle(first & second)


def either(first: Mask, second: Mask) -> Mask:
    if first is False or second is True:
        return second
    if second is False or first is True:
        return first
    return settle(first | second)


class MixedRowsError(Exception):
    """Raised where these rows need other rules than the rest, so the two groups must be evaluated apart."""

    def __init__(self, rows: Mask) -> None:
        self.rows = rows
