"""ASAM MDF 3 and 4, by asammdf. No attachment is opened and no formula is evaluated."""

import io
import logging
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from fatiguekb.errors import BadValueError
from fatiguekb.files.text import opened
from fatiguekb.tables.loggers.interface import Reader, Signal
from fatiguekb.tables.loggers.libraries import complaints, damaged, library
from fatiguekb.tables.loggers.mdf_blocks import KIND, check_blocks
from fatiguekb.tables.loggers.stored import PIECE_SAMPLES, Samples, refused

# The standard's codes, by whether the file is of version 4.
_NUMBER_TYPES = {True: range(6), False: (0, 1, 2, 3, 9, 10, 11, 12, 13, 14, 15, 16)}
_FORMULA = {True: 3, False: 10}
_TO_TEXT = {True: (7, 8, 10, 11), False: (11, 12)}
_TIME = 1
_ALL_INVALID = 1
_PIECE_BYTES = 64_000_000


class _LentFile(io.BufferedIOBase):
    """What asammdf takes for the file. It is open only while lent, so that the blocks are parsed just once."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._lock = threading.Lock()
        self._stream: BinaryIO = io.BytesIO()

    @contextmanager
    def lent(self) -> Iterator[None]:
        with self._lock, opened(self._path) as self._stream, complaints(logging.getLogger("asammdf")):
            yield

    def read(self, size: int | None = -1) -> bytes:
        return self._stream.read(-1 if size is None else size)

    def seek(self, offset: int, whence: int = 0) -> int:
        return self._stream.seek(offset, whence)

    def tell(self) -> int:
        return self._stream.tell()


def _recognises(path: Path, start: bytes) -> bool:
    return start.startswith((b"MDF     ", b"UnFinMF ")) and start[8:9] in (b"", b"\0", b" ", b"2", b"3", b"4")


def _read(path: Path) -> Iterator[Signal | str]:
    with opened(path) as stream:
        check_blocks(stream, path.stat().st_size)
    asammdf, file = library("asammdf", KIND, "mdf"), _LentFile(path)
    with file.lent():
        try:
            # Decoding bus traffic would open the databases that the file links to.
            mdf = asammdf.MDF(file, process_bus_logging=False, use_display_names=False)
        except Exception as error:
            _silence_half_made(error)
            raise
    names = [_group_name(group, number) for number, group in enumerate(mdf.groups, 1)]
    uses = Counter(names)
    names = [name if uses[name] == 1 else f"{name} {number}" for number, name in enumerate(names, 1)]
    for index, group in enumerate(mdf.groups):
        # From version 4.2 a group may borrow another's times.
        timed_by = getattr(group.channel_group, "cg_master_index", None)
        timed_by = index if timed_by is None else timed_by
        master = mdf.groups[timed_by].channels[mdf.masters_db[timed_by]] if timed_by in mdf.masters_db else None
        clock = master if master is not None and getattr(master, "sync_type", _TIME) == _TIME else None
        for number in range(len(group.channels)):
            yield _signal(file, mdf, (index, number), names[timed_by], clock)


def _silence_half_made(error: Exception) -> None:
    """An MDF object whose constructor failed prints a traceback when it is collected, unless it counts as closed."""
    trace = error.__traceback__
    while trace:
        if hasattr(made := trace.tb_frame.f_locals.get("self"), "_tempfile"):
            made._tempfile.close()  # type: ignore[union-attr]
            made._closed = True  # type: ignore[union-attr]
        trace = trace.tb_next


def _group_name(group: Any, number: int) -> str:
    return str(getattr(group.channel_group, "acq_name", "") or "").strip() or f"group {number}"


def _signal(file: _LentFile, mdf: Any, place: tuple[int, int], group_name: str, clock: Any) -> Signal | str:
    group, is_new = mdf.groups[place[0]], mdf.version >= "4"
    channel, length = group.channels[place[1]], group.channel_group.cycles_nr
    kinds = [conversion.conversion_type for conversion in _conversions(channel.conversion)]
    is_text = bool(kinds) and all(kind in _TO_TEXT[is_new] for kind in kinds)
    if is_text or channel.data_type not in _NUMBER_TYPES[is_new] or group.channel_dependencies[place[1]]:
        return f"{group_name}/{channel.name}, which is text, bytes or an array"
    # The channel's own unit overrides that of its conversion.
    unit = getattr(channel, "unit", "") or getattr(channel.conversion, "unit", "") or ("s" if channel is clock else "")
    if _FORMULA[is_new] in kinds:
        problem = "The channel is scaled by a formula in the file, which is never run"
        return refused(channel.name, group_name, length, problem, "Export it as physical values", unit)
    clock_name = "" if clock is None or channel is clock else clock.name
    return Signal(channel.name, partial(_samples, file, mdf, place), unit, None, group_name, clock_name, length)


def _conversions(conversion: Any) -> Iterator[Any]:
    """A conversion, and those that it hands some values on to."""
    if hasattr(conversion, "conversion_type"):
        yield conversion
        for inner in (getattr(conversion, "referenced_blocks", None) or {}).values():
            yield from _conversions(inner)


def _samples(file: _LentFile, mdf: Any, place: tuple[int, int]) -> Iterator[Samples]:
    records, channel = mdf.groups[place[0]].channel_group, mdf.groups[place[0]].channels[place[1]]
    step = max(1, min(PIECE_SAMPLES, _PIECE_BYTES // (records.samples_byte_nr or 1)))
    for first in range(0, records.cycles_nr, step):
        count = min(step, records.cycles_nr - first)
        with file.lent():
            values, invalid = mdf.get(
                group=place[0],
                index=place[1],
                raw=True,
                samples_only=True,
                ignore_invalidation_bits=True,  # or invalid samples are dropped, and their neighbours joined
                record_offset=first,
                record_count=count,
            )
            if len(values) != count:
                raise damaged(KIND, "a group holds fewer samples than it states")
            if channel.conversion:
                converted = channel.conversion.convert(values.astype(float))
                values = values if np.array_equal(converted, values) else converted
        if values.dtype.kind not in "iufb":
            raise BadValueError("The file gives text in place of the channel's samples", "Export it as numbers")
        if getattr(channel, "flags", 0) & _ALL_INVALID:
            invalid = True
        yield values if invalid is None else np.ma.masked_array(values, np.asarray(invalid))


MDF = Reader(KIND, _recognises, _read)
