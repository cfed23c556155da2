"""What the formats share: samples at even distances in a file, labels as bytes, and steps of time."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from fatiguekb.errors import BadValueError
from fatiguekb.tables.loggers.interface import Signal

Samples = NDArray[Any]

PIECE_SAMPLES = 1 << 20
_PIECE_BYTES = 8 * PIECE_SAMPLES
SECONDS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **{"ms": 1e-3, "msec": 1e-3, "us": 1e-6, "µs": 1e-6, "μs": 1e-6, "ns": 1e-9, "min": 60.0, "h": 3600.0},
}


@dataclass(frozen=True)
class Runs:
    """`count` runs of `length` samples each. They start at `offset`, and then every `stride` bytes."""

    offset: int
    dtype: np.dtype[Any]
    count: int
    length: int
    stride: int

    def read(self, stream: BinaryIO) -> Iterator[Samples]:
        size = self.dtype.itemsize
        together = max(1, _PIECE_BYTES // self.stride)
        for run in range(0, self.count, together):
            for first in range(0, self.length, PIECE_SAMPLES if together == 1 else self.length):
                shape = min(together, self.count - run), self.length - first
                if together == 1:
                    shape = 1, min(PIECE_SAMPLES, shape[1])
                stream.seek(self.offset + run * self.stride + first * size)
                data = stream.read((shape[0] - 1) * self.stride + shape[1] * size)
                yield np.ndarray(shape, self.dtype, data, strides=(self.stride, size)).ravel()


def label(stored: bytes) -> str:
    """Loggers write UTF-8 or the Western Windows code page, and do not say which."""
    stored = stored.partition(b"\0")[0]
    try:
        return stored.decode()
    except UnicodeDecodeError:
        return stored.decode("cp1252", errors="replace")


def rate_of(step: float, unit: str = "") -> float | None:
    """The sample rate in Hz, if this is a step of time. With no unit it is in seconds."""
    seconds = step * SECONDS.get(unit.strip(" []()").lower() or "s", 0)
    return 1 / seconds if seconds > 0 and math.isfinite(seconds + 1 / seconds) else None


def refused(name: str, group: str, length: int, problem: str, mend: str, unit: str = "") -> Signal:
    """A channel that cannot be read. It stays listed, so that another is never taken in its place."""

    def refuse() -> Iterator[Samples]:
        raise BadValueError(problem, mend)

    return Signal(name, refuse, unit, group=group, length=length)
