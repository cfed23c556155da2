"""Sorting rows into classes by small whole numbers, without the cost of sorting the rows."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

_MOST_COUNTED = 1 << 20


def classes_of(columns: Iterable[tuple[NDArray[Any], int]], size: int) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Each row's class, and one row of each class. A column is its codes, and how many different ones it may hold."""
    codes, span = np.zeros(size, np.intp), 1
    for column, count in columns:
        if span * count > _MOST_COUNTED:
            codes, span = _renumbered(codes, span)
        codes *= count
        codes += column
        span *= count
    codes, span = _renumbered(codes, span)
    examples = np.empty(span, np.intp)
    examples[codes] = np.arange(size)
    return codes, examples


def rows_by_class(codes: NDArray[np.intp]) -> Iterator[NDArray[np.intp]]:
    """The rows of each class, in their own order."""
    counts = np.bincount(codes)
    order = np.argsort(codes.astype(np.min_scalar_type(len(counts))), kind="stable")  # short codes sort in one pass
    yield from (rows for rows in np.split(order, np.cumsum(counts)[:-1]) if len(rows))


def _renumbered(codes: NDArray[np.intp], span: int) -> tuple[NDArray[np.intp], int]:
    if span > _MOST_COUNTED:
        present, codes = np.unique(codes, return_inverse=True)
        return codes, len(present)
    seen = np.bincount(codes, minlength=span) > 0
    return (np.cumsum(seen) - 1)[codes], int(seen.sum())
