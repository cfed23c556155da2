"""The channels that a reader finds in a file, as a table: one column each, under a name that only it has."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import polars as pl
from numpy.typing import ArrayLike

from fatiguekb.errors import BadValueError, Fault, InputError
from fatiguekb.names import fold, suggestion
from fatiguekb.tables.column import NO_UNIT, Column, split_heading
from fatiguekb.tables.loggers.interface import Signal
from fatiguekb.tables.loggers.readers import ProvidedReader
from fatiguekb.tables.loggers.stored import PIECE_SAMPLES, SECONDS, Samples, in_pieces
from fatiguekb.tables.table import Block, Request, Table, numbered
from fatiguekb.units.typography import quoted

_BLOCK_CELLS = 4_000_000
_MOST_LISTED = 12
_TIME_WORD = re.compile(r"time ?stamps?|datetime|times?|zeit|temps|tiempo", re.IGNORECASE)


@dataclass(eq=False)
class SignalTable(Table):
    """A table in which a channel is found by its name, with as many of its groups as tell it from its namesakes."""

    signals: Sequence[Signal] = ()

    def find(self, name: str) -> Column | None:
        if exact := [column for column in self.columns if column.name == name]:
            return exact[0]
        for spelling in (str, fold):
            typed = spelling(name.removeprefix("/"))
            pairs = zip(self.columns, self.signals, strict=True)
            found = [column for column, signal in pairs if typed in map(spelling, _spellings(signal))]
            if len(found) > 1:
                problem = f"{len(found)} channels are called {quoted(name)}"
                names = ", ".join(one.name for one in found[:_MOST_LISTED]) + (", ..." if found[_MOST_LISTED:] else "")
                raise InputError(Fault(self.place, "", problem, f"Name one of: {names}"))
            if found:
                return found[0]
        return super().find(name)


def signal_table(file: str, provided: ProvidedReader, group: str | int | None) -> Table:
    """The channels of a file; with `group`, only those in or below that group."""
    kind = provided.reader.name
    with provided.reading(file):
        items = [item if isinstance(item, str) else _checked(item) for item in provided.reader.read(Path(file))]
    skipped = [item for item in items if isinstance(item, str)]
    skipped += [f"{_path(item)}, which is empty" for item in items if isinstance(item, Signal) and not item.length]
    if len(skipped) > _MOST_LISTED:
        skipped[_MOST_LISTED - 1 :] = [f"{len(skipped) - _MOST_LISTED + 1} more entries of the file"]
    signals = [item for item in items if isinstance(item, Signal) and item.length]
    if not signals:
        mend = f"Passed over: {'; '.join(skipped)}" if skipped else "Check that it is the right file"
        raise InputError(Fault(file, "", f"This {kind} file holds no channel of samples", mend))
    if group is not None:
        signals = _in_group(signals, str(group), file)
    columns = _columns(signals)

    def blocks(needed: Sequence[int]) -> Iterator[Block]:
        step = max(1, min(PIECE_SAMPLES, _BLOCK_CELLS // len(needed)))
        streams = {n: in_pieces(_pieces(file, provided, signals[n - 1], columns[n - 1]), step) for n in needed}
        count = max(columns[number - 1].samples or 0 for number in needed)
        for first in range(0, count, step):
            rows = min(step, count - first)
            cells = [pl.Series(str(number), next(stream, np.empty(0))) for number, stream in streams.items()]
            padded = [one if len(one) == rows else one.extend_constant(None, rows - len(one)) for one in cells]
            yield numbered(first + 1, pl.DataFrame(padded))
        for stream in streams.values():
            next(stream, None)  # its length is checked at its end

    described = f"{kind} (plugin {provided.plugin})" if provided.plugin else kind
    longest = max(column.samples or 0 for column in columns)
    sheet = None if group is None else str(group)
    return SignalTable(
        Request(file), columns, blocks, longest, sheet=sheet, format=described, skipped=skipped, signals=signals
    )


def _checked(signal: object) -> Signal:
    """The signal with its length set. A plugin's may be wrong in any way."""
    if not isinstance(signal, Signal):
        raise TypeError(f"it returned {type(signal).__name__} where a fatiguekb.Signal is needed")
    if not all(isinstance(text, str) for text in (signal.name, signal.unit, signal.group, signal.clock)):
        raise TypeError("a Signal's name, unit, group and clock must be text")
    if signal.sample_rate is not None and not 0 < signal.sample_rate < math.inf:
        raise ValueError(f"the sample rate of {signal.name} is {signal.sample_rate}")
    if not callable(signal.samples):
        samples = _as_samples(signal.samples)
        signal = replace(signal, samples=samples, length=len(samples) if signal.length is None else signal.length)
    if not isinstance(signal.length, (int, np.integer)) or signal.length < 0:
        raise TypeError(f"{signal.name} comes in pieces, so it needs its length")
    rate = None if signal.sample_rate is None else float(signal.sample_rate)
    return replace(signal, name=signal.name.strip() or "channel", length=int(signal.length), sample_rate=rate)


def _as_samples(given: ArrayLike) -> Samples:
    """Floats with NaN for what is masked, or times. Single precision is kept, since it limits how even times can be."""
    array = np.asanyarray(given)
    if array.ndim != 1 or array.dtype.kind not in "iufbM":
        raise TypeError(f"samples must be real numbers in one dimension, not {array.dtype} of shape {array.shape}")
    if array.dtype.kind == "M":
        return np.asarray(array, "datetime64[us]")
    floats = array.astype(np.float32 if array.dtype.str[1:] == "f4" else np.float64, copy=False)
    return np.ascontiguousarray(np.ma.filled(floats, np.nan))


def _pieces(file: str, provided: ProvidedReader, signal: Signal, column: Column) -> Iterator[Samples]:
    def stored() -> Iterator[Samples]:
        done = 0
        for piece in map(_as_samples, signal.samples() if callable(signal.samples) else [signal.samples]):
            done += len(piece)
            if done > (signal.length or 0):
                break
            yield piece
        if done != signal.length:
            problem = f"The channel has {'more' if done > (signal.length or 0) else 'fewer'} samples than it states"
            raise BadValueError(f"{problem}, so the file is cut off or damaged", "Copy or export it again")

    pieces, before, key = stored(), 0, f"channel {quoted(column.name)}"
    while True:
        # Entered for each piece, so that a fault of the caller's is never blamed on the reader.
        with provided.reading(file, key), np.errstate(all="ignore"):
            piece = next(pieces, None)
        if piece is None:
            return
        if not (valid := np.isfinite(piece)).all():
            problem = "The sample is marked invalid, or is not a number"
            mend = "A missing peak would hide a cycle: export a stretch without it"
            raise InputError(Fault(file, f"row {before + int(valid.argmin()) + 1}, {key}", problem, mend))
        before += len(piece)
        yield piece


def _path(signal: Signal) -> str:
    return f"{signal.group}/{signal.name}" if signal.group else signal.name


def _spellings(signal: Signal) -> Iterator[str]:
    groups = signal.group.split("/") if signal.group else []
    for name in dict.fromkeys((signal.name, split_heading(signal.name)[0])):
        yield from (sign.join((*groups[first:], name)) for first in range(len(groups) + 1) for sign in "/.")


def _in_group(signals: list[Signal], group: str, file: str) -> list[Signal]:
    for spelling in (str, fold):
        if found := [one for one in signals if spelling(f"{one.group}/").startswith(spelling(f"{group.strip('/')}/"))]:
            return found
    mend = suggestion(group, filter(None, (signal.group for signal in signals))) or "Leave the sheet out"
    raise InputError(Fault(file, "", f"This file has no sheets, and no group {quoted(group)}", mend))


def _columns(signals: list[Signal]) -> list[Column]:
    bare, units = zip(*map(_name_and_unit, signals), strict=True)
    uses = Counter(bare)
    groups = [f"{s.group}/" if s.group and uses[name] > 1 else "" for s, name in zip(signals, bare, strict=True)]
    uses = Counter(group + name for group, name in zip(groups, bare, strict=True))
    clocks = _clocks(signals, bare, units)
    columns = []
    for index, (signal, group, name, unit, clock) in enumerate(zip(signals, groups, bare, units, clocks, strict=True)):
        mark = f" #{index + 1}" if uses[group + name] > 1 else ""
        heading = f"{group}{signal.name}{mark}" + (f" [{unit}]" if unit and name == signal.name else "")
        columns.append(Column(heading, group + name + mark, unit, index + 1, signal.sample_rate, signal.length, clock))
    return columns


def _name_and_unit(signal: Signal) -> tuple[str, str | None]:
    """A name such as `Force [kN]` gives the unit where the file states none."""
    unit = signal.unit.strip().removeprefix("[").removesuffix("]")
    return split_heading(signal.name) if unit in NO_UNIT else (signal.name, unit)


def _clocks(signals: list[Signal], names: Sequence[str], units: Sequence[str | None]) -> Iterator[int | None]:
    """The column that holds each channel's times: the one that the reader names, or the only one that can be meant."""
    named: dict[tuple[str, str], list[int]] = defaultdict(list)
    # By group and length; those of one channel alone, as `force_time` is, also by that channel's name.
    times: dict[tuple[str, int | None, str], list[int]] = defaultdict(list)
    for number, (signal, name, unit) in enumerate(zip(signals, names, units, strict=True), 1):
        named[signal.group, signal.name].append(number)
        if unit and unit.lower() not in SECONDS:
            continue
        rest = "" if name in ("t", "tout") else fold(_TIME_WORD.sub("", name, count=1))
        if rest != fold(name):
            times[signal.group, signal.length, rest].append(number)
            if rest and (unit or rest in SECONDS) and _TIME_WORD.match(name):
                times[signal.group, signal.length, ""].append(number)
    for number, (signal, name) in enumerate(zip(signals, names, strict=True), 1):
        if signal.clock:
            others = [one for one in named[signal.group, signal.clock] if one != number]
            yield max((one for one in others if one < number), default=min(others, default=None))
        else:
            groups = signal.group.split("/")
            above = (("/".join(groups[:depth]), signal.length, "") for depth in range(len(groups), -1, -1))
            found = times[signal.group, signal.length, fold(name)] or next(filter(None, map(times.get, above)), [])
            yield found[0] if len(found) == 1 and found != [number] else None
