"""What the segments of a TDMS file state anew of a channel's scale, unit and times. npTDMS keeps only the last."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import Any, NamedTuple

import numpy as np

from fatiguekb.tables.loggers.stored import PIECE_SAMPLES, Samples, rate_of

UNITS = ("unit_string", "NI_UnitDescription", "unit", "Unit")
_SCALES = ("NI_Scal", "NI_Number_Of_Scales")
_START, _OFFSET, _STEP = _TIMES = ("wf_start_time", "wf_start_offset", "wf_increment")
# How far a segment's start may stray, beyond half a step: it may come from the computer's clock.
_STAMP_SECONDS = 0.001


class Change(NamedTuple):
    position: int  # the samples that came before
    key: str
    value: Any
    is_first: bool


class Stretch(NamedTuple):
    """Evenly spaced samples from the `first` on. `time`, from the channel's start, and `step` are in seconds."""

    first: int
    time: float
    step: float


class Changes:
    def __init__(self) -> None:
        self._by_path: dict[str, list[Change]] = defaultdict(list)

    def listen_to(self, reader: Any) -> None:
        """Note what npTDMS's reader meets from now on."""
        read_segment, objects = reader._read_segment_metadata, reader.object_metadata

        def noting(*arguments: Any, **options: Any) -> Any:
            segment, properties = read_segment(*arguments, **options)
            for path, pairs in (properties or {}).items():
                known = objects[path].properties if path in objects else {}
                for key, value in pairs:
                    if (key in UNITS + _TIMES or key.startswith(_SCALES)) and _differ(known.get(key), value):
                        # A scale of a group, or of the file, is one of each channel in it.
                        within = [one for one in objects if one.startswith(path)] if key.startswith(_SCALES) else []
                        for one in {path, *within}:
                            position = objects[one].num_values if one in objects else 0
                            self._by_path[one].append(Change(position, key, value, key not in known))
            return segment, properties

        reader._read_segment_metadata = noting

    def of_meaning(self, path: str, length: int) -> Change | None:
        """The first change of scale or unit under samples already written. One stated only late is of them all."""
        for change in self._by_path[path]:
            is_late = change.is_first and (change.key in UNITS or change.position == length)
            if change.position and change.key not in _TIMES and not is_late:
                return change
        return None

    def stretches(self, path: str, length: int, step_unit: str) -> list[Stretch]:
        """One for a channel that goes on evenly, and another after each gap, overlap or change of step."""
        changes = [one for one in self._by_path[path] if one.key in _TIMES and one.position < length]
        stated = {one.key: one.value for one in changes if one.is_first}
        found = [Stretch(0, 0.0, _step(stated, step_unit))]
        stamped_at, stamp = 0.0, _start(stated)
        for position, together in groupby(changes, lambda change: change.position):
            stated |= {one.key: one.value for one in together}
            last, step, start = found[-1], _step(stated, step_unit), _start(stated)
            time = due = last.time + (position - last.first) * last.step
            if start != stamp:
                if position and abs(stamped_at + start - stamp - due) > last.step / 2 + _STAMP_SECONDS:
                    time = stamped_at + start - stamp
                stamped_at, stamp = time, start
            if time != due or _differ(step, last.step):
                found[len(found) if position else 0 :] = [Stretch(position, time, step)]
        return found


def times_of(stretches: list[Stretch], length: int) -> Iterator[Samples]:
    for (first, time, step), (end, _, _) in pairwise([*stretches, Stretch(length, 0, 0)]):
        for start in range(0, end - first, PIECE_SAMPLES):
            yield time + step * np.arange(start, min(start + PIECE_SAMPLES, end - first))


def _step(stated: dict[str, object], unit: str) -> float:
    rate = rate_of(step, unit) if isinstance(step := stated.get(_STEP), (int, float)) else None
    return 1 / rate if rate else 0.0


def _start(stated: dict[str, object]) -> float:
    stamp, offset = stated.get(_START), stated.get(_OFFSET)
    seconds = getattr(stamp, "seconds", 0) + getattr(stamp, "second_fractions", 0) / 2**64
    return float(seconds + (offset if isinstance(offset, (int, float)) else 0))


def _differ(old: object, new: object) -> bool:
    if isinstance(old, (int, float)) and isinstance(new, (int, float)):
        return not (math.isclose(old, new, rel_tol=1e-9) or (math.isnan(old) and math.isnan(new)))
    return repr(old) != repr(new)
