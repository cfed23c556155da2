"""What the formats share: loading a library, wording damage, and samples, labels and steps of time as stored."""

import importlib
import logging
import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from types import ModuleType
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
_HEARD: ContextVar[list[str] | None] = ContextVar("heard", default=None)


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
        step = PIECE_SAMPLES if together == 1 else self.length
        for run in range(0, self.count, together):
            for first in range(0, self.length, step):
                shape = min(together, self.count - run), min(step, self.length - first)
                stream.seek(self.offset + run * self.stride + first * size)
                data = stream.read((shape[0] - 1) * self.stride + shape[1] * size)
                yield np.ndarray(shape, self.dtype, data, strides=(self.stride, size)).ravel()


def in_pieces(chunks: Iterable[Samples], size: int) -> Iterator[Samples]:
    """The same samples in pieces of `size`, but for the last."""
    waiting: list[Samples] = []
    room = size
    for chunk in chunks:
        while len(chunk) >= room:
            yield np.concatenate([*waiting, chunk[:room]]) if waiting else chunk[:room]
            waiting, chunk, room = [], chunk[room:], size
        if len(chunk):
            waiting.append(chunk)
            room -= len(chunk)
    if waiting:
        yield np.concatenate(waiting)


def label(stored: bytes) -> str:
    """Bytes as text. Loggers write UTF-8 or the Western Windows code page, and do not say which."""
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


def library(module: str, kind: str, extra: str) -> ModuleType:
    """The module, or a refusal that says how to install it."""
    package = module.partition(".")[0]
    try:
        return importlib.import_module(module)
    except ImportError as error:
        state = "is not installed" if (error.name or package).startswith(package) else f"cannot be loaded ({error})"
        problem = f"Reading this {kind} file needs {package}, which {state}"
        raise BadValueError(problem, f'Run pip install "fatiguekb[{extra}]"') from None


def damaged(kind: str, how: str = "") -> BadValueError:
    problem = f"This {kind} file is cut off or damaged" + (f": {how}" if how else "")
    return BadValueError(problem, "Copy or export it again")


@contextmanager
def complaints(*loggers: logging.Logger) -> Iterator[list[str]]:
    """Collects what these loggers warn of in this thread. The program's other uses of them are left alone."""
    for logger in loggers:
        logger.addFilter(_passes)
    heard: list[str] = []
    token = _HEARD.set(heard)
    try:
        yield heard
    finally:
        _HEARD.reset(token)


def _passes(record: logging.LogRecord) -> bool:
    heard = _HEARD.get()
    if heard is not None and record.levelno >= logging.WARNING:
        heard.append(record.getMessage())
    return heard is None
