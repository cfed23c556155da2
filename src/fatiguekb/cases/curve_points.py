"""Reading the points of an S-N curve, typed or from a table file."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

from fatiguekb.cases.case import CurvePoints
from fatiguekb.cases.document import named_path
from fatiguekb.cases.typed_values import read_text
from fatiguekb.errors import BadValueError, Fault, InputError, blaming, sentences
from fatiguekb.files.text import file_hash
from fatiguekb.materials import Material
from fatiguekb.names import suggestion
from fatiguekb.rules.declarations.point_table import POINTS
from fatiguekb.units import read_value

MEASURES, CYCLES, STRESS_UNIT = ("range", "amplitude"), "cycles", "MPa"
MOST_POINTS = 1000
FILE_KEYS = ("file", "sheet", "first_row", "map", "unit", "keep", "encoding")
_EXAMPLE = 'Write points = [{ cycles = 1e4, range = "400 MPa" }, ...], with range or amplitude, or name a file'


class _Point(NamedTuple):
    cycles: float
    stress: float
    place: str


def read_points(raw: object, file: str, key: str, folder: Path) -> CurvePoints:
    """The points that `key` of that file states. The name of a table file starts from `folder`."""
    with blaming(file, key):
        if isinstance(raw, list):
            return _typed(raw, file, key)
        entries = {"file": raw} if isinstance(raw, str) else raw
        if not isinstance(entries, dict) or "file" not in entries:
            raise BadValueError("It is neither a list of points nor a file", _EXAMPLE)
        for name in entries.keys() - set(FILE_KEYS):
            raise BadValueError(f"{name[:80]!r} is not known inside the braces", suggestion(name, FILE_KEYS))
        return _from_file(entries, folder)


def material_points(material: Material) -> tuple[CurvePoints, Material]:
    """The points of a material's curve, and the material with those of a file written in, so that a record has them."""
    raw, path = material.curve[POINTS], material.path
    key = f"material {material.name}, curve.{POINTS}"
    if path is None and not isinstance(raw, list):
        raise InputError(Fault(material.origin, key, "Only a material in a file can name a table", _EXAMPLE))
    points = read_points(raw, str(path or material.origin), key, path.parent if path else Path())
    for name, digest in points.files.items():
        notes = sentences(material.notes, *points.read, f"The SHA-256 of {PureWindowsPath(name).name} is {digest}")
        material = material.model_copy(update={"curve": material.curve | {POINTS: _as_typed(points)}, "notes": notes})
    return replace(points, files={}, read=()), material


def _as_typed(points: CurvePoints) -> list[dict[str, float | str]]:
    """The points as a case would list them, to the last digit."""
    pairs = zip(points.cycles, points.stresses, strict=True)
    return [{CYCLES: cycles, points.measure: f"{stress!r} {STRESS_UNIT}"} for cycles, stress in pairs]


def _typed(entries: Sequence[object], file: str, key: str) -> CurvePoints:
    points, measures = [], set[str]()
    for number, entry in enumerate(entries[: MOST_POINTS + 1], start=1):
        with blaming(file, f"{key}, point {number}"):
            if not isinstance(entry, dict) or not any(entry.keys() == {CYCLES, one} for one in MEASURES):
                raise BadValueError("A point has its cycles, and a stress that is named range or amplitude", _EXAMPLE)
            (measure,) = entry.keys() - {CYCLES}
            if len(measures := measures | {measure}) > 1:
                raise BadValueError("Some points are ranges and some amplitudes", "Give them all as one of the two")
            stress = read_value(entry[measure], STRESS_UNIT)
            points.append(_Point(read_value(entry[CYCLES], CYCLES), stress, f"{key}, point {number}"))
    return CurvePoints(min(measures, default=""), *_falling(points, file, key))


def _from_file(entries: Mapping[str, object], folder: Path) -> CurvePoints:
    from fatiguekb.cases.point_columns import read_columns

    name = read_text(entries["file"])
    path = named_path(folder, name)
    digest = file_hash(path)
    read = read_columns(path, entries)
    points = list(map(_Point, read.cycles, read.stresses, (f"row {row}" for row in read.rows)))
    return CurvePoints(read.measure, *_falling(points, read.place, ""), {name: digest}, read.sentences, path)


def _falling(points: list[_Point], file: str, key: str) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """The cycles and stresses by rising cycles, or a refusal of points that are no S-N curve."""
    if not 2 <= len(points) <= MOST_POINTS:
        raise InputError(Fault(file, key, f"A curve takes from 2 to {MOST_POINTS} points", _EXAMPLE))
    mend = "Give cycles and stresses themselves, not their logarithms, and leave out a point at zero or infinity"
    wrong = (one for one in points if not (0 < one.cycles < math.inf and 0 < one.stress < math.inf))
    if faults := [Fault(file, one.place, "Its cycles and stress must be above zero", mend) for one in wrong]:
        raise InputError(faults[:20])
    points = sorted(points)
    for first, second in pairwise(points):
        if second.cycles == first.cycles or second.stress > first.stress * (1 + 1e-9):
            problem = f"The curve does not fall from {first.place.rpartition(', ')[2]} to this one"
            mend = "List one curve, whose stress falls as its cycles rise. `fatiguekb materials fit` takes test results"
            raise InputError(Fault(file, second.place, problem, mend))
    stresses = [points[0].stress]
    for point in points[1:]:  # a level that was typed in two units is still a level
        stresses.append(stresses[-1] if math.isclose(point.stress, stresses[-1]) else point.stress)
    if stresses[0] == stresses[-1]:
        raise InputError(Fault(file, key, "All the points have one stress", "Add a point of the falling part"))
    return tuple(point.cycles for point in points), tuple(stresses)
