"""Refuses what is not a row of finite numbers, naming the first sample at fault."""

import math
import reprlib
import sys
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fatiguekb.errors import Fault, InputError

# Beyond this the sum or difference of two samples could overflow.
LARGEST_SAMPLE = sys.float_info.max / 2

_CHECKED_AT_ONCE = 65_536
_MEND_GAP = "Mend the gap or cut it out: a missing peak would hide a cycle"


def checked_samples(samples: ArrayLike, offset: int) -> NDArray[Any]:
    """`samples` as an array of integers or floats, not copied if it is one. `offset` is the position of the first."""
    try:
        array = np.asarray(samples)
    except ValueError:  # Ragged rows: the search below names the first.
        array = np.fromiter(samples, dtype=object)  # type: ignore[arg-type]
    if array.ndim != 1:
        found = f"an array of shape {array.shape}" if array.ndim else reprlib.repr(samples)
        problem = f"A history is one row of numbers, not {found}"
        raise InputError(Fault("", "samples", problem, "Pass one channel, as a list or a one-dimensional array"))
    if isinstance(samples, np.ma.MaskedArray) and samples.mask.any():
        raise _refusal(offset + int(samples.mask.argmax()), "The sample is masked", _MEND_GAP)
    if array.dtype.kind not in "iuf":
        # One text in a list makes numpy turn every number into text, so look at the list itself.
        items = samples if isinstance(samples, list | tuple) else array
        array = np.array([_number(item, position) for position, item in enumerate(items, offset)], np.float64)
    if array.dtype.kind == "f":
        for start in range(0, len(array), _CHECKED_AT_ONCE):
            _check_finite(array[start : start + _CHECKED_AT_ONCE], offset + start)
    return array


def _number(item: object, position: int) -> float:
    if isinstance(item, bool | np.timedelta64) or not isinstance(item, Real | Decimal):
        shown = item.item() if isinstance(item, np.str_ | np.bool_ | np.complexfloating) else item
        raise _refusal(position, f"{reprlib.repr(shown)} is not a real number", "Give plain numbers, without units")
    try:
        return float(item)
    except OverflowError:
        return sys.float_info.max


def _check_finite(block: NDArray[Any], offset: int) -> None:
    # NaN spreads to the least and the greatest, and fails every comparison.
    if float(block.min()) >= -LARGEST_SAMPLE and float(block.max()) <= LARGEST_SAMPLE:
        return
    index = int(np.argmin(np.abs(block) <= np.float64(LARGEST_SAMPLE)))
    if math.isnan(block[index]):
        raise _refusal(offset + index, "The sample is NaN (not a number)", _MEND_GAP)
    size = "infinite" if np.isinf(block[index]) else "too large to count"
    raise _refusal(offset + index, f"The sample is {size}", "Check the channel for an overload marker or a wrong scale")


def _refusal(position: int, problem: str, mend: str) -> InputError:
    return InputError(Fault("", f"samples[{position}]", problem, mend))
