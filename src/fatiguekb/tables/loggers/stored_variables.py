"""Finding the channels among the variables of a MAT or HDF5 file, which have no fixed layout.

A number stored with a channel may be its calibration. Whether that has been applied, and whether it multiplies or
divides, differs from one program to the next, so it puts the channel's unit in doubt.

- A matrix `data`: `data column 1`, `data column 2` and so on; `data row 1` if it is wider than long. A list beside it
  called `names`, `labels`, `channels` or `columns` names them, and `units` gives their units.
- A compound dataset: a channel for each field.
- `unit` or `units`, as an attribute or beside a lone vector; `force_unit` beside `force`: the unit.
- `fs`, `sample_rate`, `sampling_frequency`, `dt` and the like, in Hz or seconds: the sample rate. Beside several
  vectors it is that of the longest. Two that disagree give none.
- `t` or `time` of the same length; `force_time` beside `force`: the times.
- `scale_factor`, `add_offset`, `_FillValue`, `missing_value`: packing and missing samples, by the CF conventions.
- `gain`, `scale`, `offset`, `calibration` and the like, with the channel or in a group above it: not applied, since
  programs differ. The channel then has no unit: state `unit` and `scale` in the case.
- Any other number that is not understood, with samples that are whole numbers: the same, since they may be a
  converter's counts.
- Exports of catman and Dewesoft; Simulink's structure with time; a pandas frame in fixed format: their channels' own
  names and times.
- MATLAB tables, timeseries and other objects: passed over. Save the columns as plain vectors.

A MAT file before 7.3 is loaded whole, and a UFF channel too. The other formats are read in pieces.
"""

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TypeAlias

import numpy as np

from fatiguekb.errors import BadValueError
from fatiguekb.names import fold
from fatiguekb.tables.column import split_heading
from fatiguekb.tables.loggers.interface import Signal
from fatiguekb.tables.loggers.stored import SECONDS, Samples, rate_of

Note: TypeAlias = float | str | list[str]

MOST_LEVELS = 32
MOST_ELEMENTS = 4096  # of a cell or struct array, and channels of a matrix
MATLAB_OBJECT = "is a MATLAB object, such as a table or timeseries: save its columns as plain vectors"

_UNITS = ("unit", "units", "yunit", "yunits", "unitstring", "engineeringunits", "channelunits")
_NAMES = ("name", "names", "label", "labels", "signalname", "channelname", "channelnames", "channels", "columns")
_RATES = (
    *("fs", "sr", "fsamp", "samplerate", "samplingrate", "samplefrequency", "samplingfrequency", "samplingfreq"),
    *("fshz", "sampleratehz", "samplingratehz"),
)
_STEPS = ("dt", "deltat", "timestep", "sampleinterval", "samplinginterval", "sampletime", "wfincrement", "xincrement")
_STEP_UNITS = ("xunit", "xunits", "timeunit", "timeunits", "wfxunitstring")
_PACKING = ("scalefactor", "addoffset")
_MARKERS = ("fillvalue", "missingvalue")
_UNDERSTOOD = (*_RATES, *_STEPS, *_PACKING, *_MARKERS, *_NAMES, *_UNITS)
_VALUES = ("data", "values", "value", "samples", "signal", "y")
_SHIFT = re.compile("offset|intercept")
_SCALE = re.compile(
    "scal|gain|slope|factor|sensitiv|^cal|calib|conver|multipl|divis|coef|poly|lsb|resolution|^yinc"
    f"|per(count|bit|volt|unit)|{_SHIFT.pattern}"
)
_OF_TIME = re.compile("^(x|wf|start|time|utc)|(time|date|stamp)$")
_BOOKKEEPING = re.compile(
    "(t0|delta|duration|rate|length|n|(n|num|numberof)?(samples|points|channels)|channel|ch|run|id|index|serial)"
    "(number|no|id|index|count)?|.*version|netcdf4.*|(valid|actual)?(min|max|range)(imum)?"
)
_NUMBERS = re.compile(r"[-+.,;\s\[\]eE]*[0-9][-+.,;\s\[\]eE0-9]*")


@dataclass(frozen=True)
class Array:
    """Real numbers. `along(axis, index)` yields, in pieces, those along that axis at that index of the other."""

    shape: tuple[int, int]
    along: Callable[[int, int], Iterator[Samples]]
    notes: Mapping[str, Note] = field(default_factory=dict)


@dataclass(frozen=True)
class Passed:
    """A variable that holds no channel. `why` follows "which"."""

    why: str


@dataclass(frozen=True)
class Folder:
    """A file, group, struct or cell array. `notes` are its attributes."""

    members: "Mapping[str, Variable]"
    notes: Mapping[str, Note] = field(default_factory=dict)


Variable: TypeAlias = Array | Folder | Passed | Note


def matrix_shape(shape: tuple[int, ...]) -> tuple[int, int] | None:
    """Rows and columns, if at most two dimensions are longer than 1. A vector is a column."""
    lengths = [length for length in shape if length != 1]
    rows, columns = (*lengths, 1, 1)[:2]
    return (rows, columns) if len(lengths) <= 2 else None


def cell_array(cells: Sequence[Variable]) -> Variable:
    """MATLAB's cells as one text, as several if all are text, or else as a folder."""
    if len(texts := [cell for cell in cells if isinstance(cell, str)]) == len(cells):
        return texts if len(texts) > 1 else texts[0]
    return Folder({f"{{{number}}}": cell for number, cell in enumerate(cells, 1)})


def signals_in(
    folder: Folder, group: str = "", rate: float | None = None, outer: Mapping[str, Note] | None = None
) -> Iterator[Signal | str]:
    """The channels in a folder. `rate` is the sample rate that one above states for all in it, `outer` its notes."""
    members = _with_headers_applied(folder.members)
    beside = {fold(name): one for name, one in members.items() if isinstance(one, (float, str, list))}
    above = _folded(folder.notes)
    arrays = {name: one for name, one in members.items() if isinstance(one, Array)}
    longest = max((max(one.shape) for one in arrays.values()), default=0)
    rate = _rate(above) or rate
    loads = [name for name in arrays if fold(name) not in ("t", "time")]
    owners = tuple(filter(None, map(fold, arrays)))
    common = {**(outer or {}), **above, **{key: note for key, note in beside.items() if not key.startswith(owners)}}
    # A calibration may also be a short vector or a struct.
    tables = [
        fold(name)
        for name, one in members.items()
        if _is_named_as_scale(fold(name))
        and (max(one.shape) < longest if isinstance(one, Array) else isinstance(one, Folder) and _is_settings(one))
    ]
    for name, member in members.items():
        is_element = name.startswith(("(", "{"))
        path = (group + name if is_element else f"{group}/{name}").removeprefix("/")
        if isinstance(member, Folder):
            yield from signals_in(member, path, rate if arrays else _rate(beside) or rate, common)
        elif isinstance(member, Passed):
            yield f"{path}, which {member.why}"
        elif isinstance(member, Array):
            # Notes beside an array are its own if it is alone there, or if they start with its name.
            prefixed = {fold(name) + key for key in _UNDERSTOOD} & beside.keys()
            notes = {key: note for key, note in (above | beside).items() if loads == [name] and key not in prefixed}
            notes |= {key.removeprefix(fold(name)): note for key, note in beside.items() if key.startswith(fold(name))}
            notes |= _folded(member.notes)
            # Shorter arrays beside one sample rate may have been sampled more slowly.
            shared = _rate(beside) if max(member.shape) == longest else None
            is_named_beside = loads == [name] and fold(name) in _VALUES and not member.notes
            own_name = _text(beside, _NAMES) if is_named_beside else ""
            parent, _, title = path.rpartition("/") if is_element else (group, "", own_name or name)
            doubts = [key for key in tables if key != fold(name)] + _named_scales(common | notes, notes)
            yield from _signals(title, parent, replace(member, notes=notes), _rate(notes) or shared or rate, doubts)


def _is_settings(folder: Folder) -> bool:
    return not any(isinstance(one, (Array, Folder)) for one in folder.members.values())


def _named_scales(notes: Mapping[str, Note], own: Mapping[str, Note]) -> list[str]:
    """The notes that are called as a calibration is, but for the packing that is applied."""
    applied = [key for key in _PACKING if isinstance(own.get(key), float)]
    return _stated({key: note for key, note in notes.items() if _is_named_as_scale(key) and key not in applied})


def _stated(notes: Mapping[str, Note]) -> list[str]:
    shown = {key: f"{note:g}" if isinstance(note, float) else note for key, note in notes.items()}
    return [f"{key} = {shown[key]}" for key, note in notes.items() if _would_change_samples(key, note)]


def _may_be_counts(array: Array, axis: int, index: int) -> bool:
    """Whether the samples start as whole numbers, as a converter's do."""
    with suppress(BadValueError):  # it is refused when it is read
        start = np.ma.filled(next(_scaled(array, axis, index)), 0)
        return not np.any(np.abs(start - np.round(start.astype(float))) > 0)
    return False


def _with_headers_applied(members: Mapping[str, Variable]) -> dict[str, Variable]:
    """Moves onto each array what catman (`Channel_1_Header`) and pandas (`block0_items`) store apart from it."""
    applied = dict(members)
    for name, array in members.items():
        if not isinstance(array, Array):
            continue
        header = members.get(re.sub("_Data$", "_Header", name))
        items = members.get(re.sub("_values$", "_items", name))
        if isinstance(header, Folder):
            notes = {key: note for key, note in header.members.items() if isinstance(note, str)}
            title = _text(_folded(notes), _NAMES)
            del applied[name]
            applied[title if title and title not in applied else name] = replace(array, notes=notes)
        elif isinstance(items, (list, str)):
            applied[name] = replace(array, notes={"columns": [items] if isinstance(items, str) else items})
    if isinstance(header := members.get("File_Header"), Folder):
        stated = str(header.members.get("SampleFrequency", "")).replace(",", ".")
        if re.fullmatch(r"\s*[0-9]+\.?[0-9]*\s*", stated):
            applied["SampleFrequency"] = float(stated)
    return applied


def _signals(name: str, group: str, array: Array, rate: float | None, doubts: list[str]) -> Iterator[Signal | str]:
    notes, (rows, columns) = array.notes, array.shape
    lists = [note for key in _NAMES if isinstance(note := notes.get(key), list) and len(note) in array.shape]
    width = len(lists[0]) if lists and (columns > 1 or len(lists[0]) == 1) else min(rows, columns)
    axis = 0 if width == columns else 1
    if width > MOST_ELEMENTS:
        yield f"{name}, which is a matrix of {rows} by {columns}"
        return
    names = [name] if width == 1 else [f"{name} {('column', 'row')[axis]} {index + 1}" for index in range(width)]
    if lists and len(lists[0]) == width:
        names = [stated or default for stated, default in zip(lists[0], names, strict=True)]
    units = next((note for key in _UNITS if isinstance(note := notes.get(key), list) and len(note) == width), None)
    units = units or [_text(notes, _UNITS)] * width
    others = [key for key in notes if not (key in _UNDERSTOOD or _OF_TIME.search(key) or _BOOKKEEPING.fullmatch(key))]
    unknown = _stated({key: notes[key] for key in others})
    for index, (title, unit) in enumerate(zip(names, units, strict=True)):
        bare, named_unit = (title, unit) if unit else split_heading(title)
        is_load = named_unit and named_unit.lower() not in SECONDS
        # No list of names is ever whole, so beside whole numbers any number that is not understood may be a scale.
        if (doubts and (is_load or not named_unit)) or (unknown and is_load and _may_be_counts(array, axis, index)):
            doubt = (doubts or unknown)[0]
            yield f"{doubt} and the unit of {bare}, since the file does not say whether it has been applied"
            title, unit = bare, ""
        yield Signal(title, partial(_scaled, array, axis, index), unit, rate, group, length=array.shape[axis])


def _scaled(array: Array, axis: int, index: int) -> Iterator[Samples]:
    """The samples, with packed and missing values taken by the CF conventions, as netCDF and loggers write them."""
    numbers = {key: note for key, note in array.notes.items() if isinstance(note, float)}
    scale, offset = numbers.get("scalefactor", 1), numbers.get("addoffset", 0)
    markers = [numbers[key] for key in _MARKERS if key in numbers]
    for stored in array.along(axis, index):
        piece = stored if (scale, offset) == (1, 0) else stored.astype(float) * scale + offset
        yield np.ma.masked_array(piece, np.any([stored == marker for marker in markers], axis=0)) if markers else piece


def _folded(notes: Mapping[str, Note]) -> dict[str, Note]:
    return {fold(key): note for key, note in notes.items()}


def _text(notes: Mapping[str, Note], keys: tuple[str, ...]) -> str:
    return next((note.strip() for key in keys if isinstance(note := notes.get(key), str) and note.strip()), "")


def _rate(notes: Mapping[str, Note]) -> float | None:
    """The sample rate that the notes state, unless they state two."""
    step_unit = _text(notes, _STEP_UNITS)
    steps = (*_STEPS, "delta") if step_unit else _STEPS
    rates = [note for key in _RATES if isinstance(note := notes.get(key), float) and 0 < note < math.inf]
    rates += filter(None, (rate_of(note, step_unit) for key in steps if isinstance(note := notes.get(key), float)))
    return rates[0] if rates and math.isclose(min(rates), max(rates), rel_tol=1e-4) else None


def _is_named_as_scale(key: str) -> bool:
    return bool(_SCALE.search(key)) and not _OF_TIME.search(key)


def _would_change_samples(key: str, note: object) -> bool:
    """Whether a scale or offset is other than neutral. `note` may be a number, or a text of one or several."""
    if isinstance(note, str) and _NUMBERS.fullmatch(note):
        try:
            note = float(note)
        except ValueError:
            return True
    return isinstance(note, float) and note not in ((0,) if _SHIFT.search(key) else (0, 1))
