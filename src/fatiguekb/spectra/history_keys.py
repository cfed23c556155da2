"""From the keys inside `history = { ... }` to a history that is ready to count."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from fatiguekb.cases.typed_values import read_as, read_text
from fatiguekb.counting.samples import LARGEST_SAMPLE
from fatiguekb.errors import BadValueError
from fatiguekb.evaluation.rows import Floats
from fatiguekb.histories.timing import NO_TIMES, Timing
from fatiguekb.rules.pack_format import Quantity
from fatiguekb.spectra.counted_history import History, Samples
from fatiguekb.spectra.named_file import NamedFile, named_file, unit_of_numbers
from fatiguekb.spectra.spectrum import LoadTable, check_keys
from fatiguekb.units import matching_unit, read_value
from fatiguekb.units.conversions import MICROSTRAIN, strain_size
from fatiguekb.units.numerals import split_numeral
from fatiguekb.units.typography import plain

if TYPE_CHECKING:
    from fatiguekb.histories.channel import Channel

_FILE_KEYS = ("file", "column", "sheet", "encoding", "first_row", "time", "time_unit")
_KEYS = (*_FILE_KEYS, "values", "unit", "scale", "offset", "multiplier", "repeating", "sample_rate")
_EXAMPLE = 'Write history = { file = "load.csv", column = "stress" } or history = { values = [...], unit = "MPa" }'
_STRESS = "MPa"


@dataclass(frozen=True)
class _Typed:
    """Samples typed in the case."""

    values: Floats
    name: str = ""
    unit: str | None = None
    timing: Timing = NO_TIMES

    def read(self) -> Iterator[Floats]:
        yield self.values

    def row_of(self, position: int) -> int:
        return position + 1

    def reading(self) -> None:
        return None


def read_history(load: LoadTable) -> History:
    entries = load.entries
    if ("file" in entries) == ("values" in entries):
        raise load.refusal("A history needs either a file or its values", _EXAMPLE)
    try:
        check_keys(entries, _KEYS if "file" in entries else [key for key in _KEYS if key not in _FILE_KEYS])
        scale, time_unit = load.entry("scale", _read_scale), load.entry("time_unit", _read_time_unit)
        typed = load.entry("values", _read_values)
        samples, files = (typed, {}) if typed else _from_file(load, time_unit)
        microstrain = _microstrain(samples, load.entry("unit", read_text), scale) if _STRESS in load.units else None
        if microstrain:
            unit, factor = _STRESS, microstrain
        else:
            unit, factor = unit_of_numbers(load, entries.get("unit"), samples.unit, scale)
    except BadValueError as error:
        raise load.refusal(error.problem, error.mend) from None
    multiplier = load.multiplier
    strain_offset = load.entry("offset", _read_microstrain) if microstrain else None
    repeating = load.entry("repeating", lambda typed: read_as(typed, Quantity(title="", type="flag")))
    history = History(
        kind="history",
        keys=dict.fromkeys(load.names(unit), load.key),
        notices=load.unused_means(unit),
        files=files,
        load=load,
        samples=samples,
        unit=unit,
        factor=factor * multiplier,
        offset=0.0,
        is_strain=bool(microstrain),
        repeating=bool(repeating),
        repeating_is_stated=repeating is not None,
        sample_rate=load.entry("sample_rate", _read_rate),
    )
    if strain_offset is not None:
        return replace(history, strain_offset=strain_offset * multiplier)
    return replace(history, offset=(load.entry("offset", lambda typed: read_value(typed, unit)) or 0.0) * multiplier)


def _microstrain(samples: Samples, stated: str | None, scale: float | None) -> float | None:
    """The microstrain in one unit of the samples, if they are a strain. With a `scale`, `stated` holds after it."""
    size = strain_size(stated or samples.unit or "", samples.name)
    if size is None:
        if (stated or samples.unit or "").strip() == "%":
            raise BadValueError("Per cent could be of anything", 'If it is a strain, set unit = "% strain"')
        return None
    if stated is None and scale is not None and abs(scale) != 1:
        # Taken as a strain, a scale that was meant to give a stress would be applied twice over.
        problem = f"The column is in {samples.unit}, and nothing says what `scale` turns that into"
        raise BadValueError(problem, 'Add unit = "MPa" or unit = "microstrain", or remove `scale` to use the modulus')
    if stated and samples.unit and scale is None and not math.isclose(strain_size(samples.unit, stated) or 0, size):
        problem = f"The unit is {stated}, but the column is headed {samples.unit}"
        raise BadValueError(problem, "Remove `unit` to use the heading's, or add the `scale` from a sensor's unit")
    return size / MICROSTRAIN * (scale or 1)


def _read_microstrain(typed: object) -> float | None:
    """A typed strain in microstrain, or None for a value that is no strain, such as a stress."""
    numeral, unit = split_numeral(plain(read_text(typed)))
    size = strain_size(unit)
    return size and float(numeral.value("unknown")) * size / MICROSTRAIN


def _read_scale(typed: object) -> float:
    if scale := read_value(typed, ""):
        return scale
    raise BadValueError("A scale of zero would leave no load", "Remove it, or give the factor on every sample")


def _read_rate(typed: object) -> float:
    if (rate := read_value(typed, "Hz")) > 0:
        return rate
    raise BadValueError("It must be above zero", 'Give the samples a second, such as "100 Hz"')


def _read_time_unit(typed: object) -> str:
    matching_unit(read_text(typed), ["s"])
    return read_text(typed)


def _read_values(typed: object) -> _Typed:
    if not isinstance(typed, list) or not typed:
        raise BadValueError("It must be a list of one or more numbers", _EXAMPLE)
    values = np.empty(len(typed))
    for position, item in enumerate(typed):
        try:
            values[position] = read_value(item, "")
        except BadValueError as error:
            mend = "Give plain, finite numbers, and their unit as `unit`"
            raise BadValueError(f"Value {position + 1}: {error.problem}", mend) from None
        if abs(values[position]) > LARGEST_SAMPLE:
            raise BadValueError(f"Value {position + 1} is too large to count", "Check its exponent")
    return _Typed(values)


def _from_file(load: LoadTable, time_unit: str | None) -> tuple[Samples, dict[str, str]]:
    entries = load.entries
    column = read_text(entries["column"]) if "column" in entries else None
    time = entries.get("time", True)
    time = time if isinstance(time, bool) else read_text(time)
    file = named_file(load)
    channel = _channel(file, column, time, time_unit)
    doubts = [one for one in channel.table.skipped if f"the unit of {channel.name.rpartition('/')[2]}," in one]
    if doubts and not channel.unit and "unit" not in entries:
        raise BadValueError(f"The numbers have no unit. Skipped: {doubts[0]}", "Add unit, and scale if they need one")
    return channel, file.files


@lru_cache(maxsize=1)
def _channel(file: NamedFile, column: str | None, time: str | bool, time_unit: str | None) -> "Channel":
    """Open a file's channel. It is kept, since a study asks for the same one hundreds of times."""
    from fatiguekb.histories.channel import Channel

    table = file.open([name for name in (column, time) if isinstance(name, str)])
    return Channel(table, column, time, time_unit, file.conventions)
