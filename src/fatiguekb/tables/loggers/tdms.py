"""National Instruments' TDMS files, by npTDMS. It is given the open file, so it never looks for a .tdms_index."""

import logging
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from types import SimpleNamespace
from typing import Any, BinaryIO

import numpy as np

from fatiguekb.files.text import opened
from fatiguekb.tables.loggers.interface import Reader, Signal
from fatiguekb.tables.loggers.libraries import complaints, damaged, library
from fatiguekb.tables.loggers.stored import Runs, Samples, rate_of, refused
from fatiguekb.tables.loggers.tdms_changes import UNITS, Changes, times_of

_KIND = "TDMS"
_TAG = b"TDSm"
_LEAD_IN_BYTES = 28
_INTERLEAVED, _BIG_ENDIAN = 1 << 5, 1 << 6
_NEVER_CLOSED = 2**64 - 1
_HARMLESS = ("Error decoding string", "Segment version mismatch", "Unrecognised version")
_LABVIEW_EPOCH = np.datetime64("1904-01-01")


def _recognises(path: Path, start: bytes) -> bool:
    return start.startswith(_TAG) and (b"\0" in start[:12] or len(start) < 12)


def _read(path: Path) -> Iterator[Signal | str]:
    with opened(path) as stream:
        _check_segments(stream, path.stat().st_size)
        file = _open(stream, changes := Changes())
    clocks = []
    for group in file.groups():
        for channel in group.channels():
            signal, length = _signal(path, file, group, channel, changes), len(channel)
            parts = changes.stretches(channel.path, length, str(channel.properties.get("wf_xunit_string", "")))
            if isinstance(signal, Signal) and signal.sample_rate and len(parts) > 1:
                # Its times become a channel, so that they are checked as any others are.
                rate = signal.sample_rate if len({part.step for part in parts}) == 1 else None
                signal = replace(signal, clock=f"{signal.name} time", sample_rate=rate)
                clocks.append(
                    Signal(signal.clock, partial(times_of, parts, length), "s", None, group.name, length=length)
                )
            yield signal
    yield from clocks


def _check_segments(stream: BinaryIO, size: int) -> None:
    """npTDMS reads what there is of a file that was cut off."""
    position = 0
    while position < size:
        stream.seek(position)
        lead_in = stream.read(_LEAD_IN_BYTES)
        if len(lead_in) < _LEAD_IN_BYTES or not lead_in.startswith(_TAG):
            raise damaged(_KIND, f"no whole segment starts at byte {position}")
        (length,) = struct.unpack_from(">Q" if lead_in[4] & _BIG_ENDIAN else "<Q", lead_in, 12)
        if length == _NEVER_CLOSED:
            raise damaged(_KIND, "the program that wrote it stopped before closing it")
        position += _LEAD_IN_BYTES + length
    if position > size:
        raise damaged(_KIND, f"its last segment lacks {position - size} bytes")
    stream.seek(0)


@contextmanager
def _listening() -> Iterator[list[str]]:
    loggers: dict[str, logging.Logger] = library("nptdms.log", _KIND, "tdms").log_manager.loggers
    with complaints(*loggers.values()) as heard:
        yield heard


def _open(stream: BinaryIO, changes: Changes | None = None) -> Any:
    class File(library("nptdms", _KIND, "tdms").TdmsFile):  # type: ignore[misc]
        def _read_file(self, reader: Any, *arguments: Any, **options: Any) -> None:
            if changes:
                changes.listen_to(reader)
            super()._read_file(reader, *arguments, **options)

    with _listening() as heard:
        file = File(stream, read_metadata_only=True, keep_open=True)
    partly_filled = any(segment.final_chunk_lengths_override is not None for segment in file._reader._segments)
    if partly_filled or not all(complaint.startswith(_HARMLESS) for complaint in heard):
        raise damaged(_KIND, "a segment does not hold the samples that it states")
    return file


def _signal(path: Path, file: Any, group: Any, channel: Any, changes: Changes) -> Signal | str:
    stated, length = channel.properties, len(channel)
    with _listening() as heard:
        scalings = library("nptdms.scaling", _KIND, "tdms")
        scaling = scalings.get_scaling(stated, group.properties, file.properties)
        kind = channel.dtype.kind if length else "f"
    step_unit = str(stated.get("wf_xunit_string", ""))
    if kind not in "iufbM" or step_unit.lower() == "hz":
        return f"{group.name}/{channel.name}, which is no history of real numbers"
    unit = str(next(filter(None, map(stated.get, UNITS)), ""))
    if heard:
        problem = "The channel has a kind of scaling that is not known"
        return refused(channel.name, group.name, length, problem, "Export it scaled", unit)
    if change := changes.of_meaning(channel.path, length):
        problem = f"The channel's {'unit' if change.key in UNITS else 'scale'} changes after row {change.position}"
        mend = "Export it scaled and in one unit, or put each part in a file of its own"
        return refused(channel.name, group.name, length, f"{problem} ({change.key})", mend, unit)
    step = stated.get("wf_increment", 0)
    # LabVIEW gives a plain array a step of 1 from its epoch.
    is_timed = isinstance(step, (int, float)) and not (step == 1 and stated.get("wf_start_time") == _LABVIEW_EPOCH)
    samples = partial(_from_segments, path, file._reader._segments, channel.path, scaling)
    if kind == "M" or channel.scaler_data_types:
        samples = partial(_from_library, path, group.name, channel.name)
    rate = rate_of(step, step_unit) if is_timed else None
    return Signal(channel.name, samples, unit, rate, group.name, length=length)


def _from_segments(path: Path, segments: list[Any], channel: str, scaling: Any) -> Iterator[Samples]:
    """Plain numbers are read from where npTDMS found them: it would load a segment of any size at once."""
    with opened(path) as stream:
        for segment in segments:
            for piece in runs.read(stream) if (runs := _runs_in(segment, channel)) else ():
                yield scaling.scale(SimpleNamespace(data=piece.astype(float), scaler_data=None)) if scaling else piece


def _runs_in(segment: Any, channel: str) -> Runs | None:
    stored = [one for one in segment.ordered_objects if one.has_data]
    place = next((index for index, one in enumerate(stored) if one.path == channel), None)
    if place is None or not (length := stored[place].number_values):
        return None
    dtype = np.dtype(stored[place].data_type.nptype).newbyteorder(">" if segment.toc_mask & _BIG_ENDIAN else "<")
    count, sizes = segment.num_chunks, [one.data_size for one in stored]
    if segment.toc_mask & _INTERLEAVED:
        if any(one.number_values != length for one in stored):
            raise damaged(_KIND, "interleaved channels differ in length")
        count, length, sizes = count * length, 1, [one.data_type.size for one in stored]
    return Runs(segment.data_position + sum(sizes[:place]), dtype, count, length, sum(sizes))


def _from_library(path: Path, group: str, name: str) -> Iterator[Samples]:
    with opened(path) as stream:
        chunks = _open(stream)[group][name].data_chunks()
        while True:
            with _listening() as heard:
                piece = next((chunk[:] for chunk in chunks), None)
            if heard:
                raise damaged(_KIND, "a segment does not hold the samples that it states")
            if piece is None:
                return
            yield piece


TDMS = Reader(_KIND, _recognises, _read)
