"""Which columns of a model's table hold its stresses, its nodes and their coordinates.

A component is known by the axes in its heading and never by its place, since programs differ: Abaqus lists the shears
as 12, 13, 23, Ansys and CalculiX as XY, YZ, XZ, and SolidWorks as XY, XZ, YZ.
"""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from fatiguekb.errors import BadValueError, Fault, InputError
from fatiguekb.tables.column import Column
from fatiguekb.units import dimension
from fatiguekb.units.typography import quoted

COMPONENTS = ("xx", "yy", "zz", "xy", "yz", "zx")
IN_PLANE = frozenset({"xx", "yy", "xy"})
VON_MISES, LARGEST, MIDDLE, SMALLEST = "von-mises", "max-principal", "mid-principal", "min-principal"
LARGEST_IN_SIZE = "abs-principal"

# Headings are matched without their spaces and signs, in small letters.
_STRESS = r"(?:nodal|cauchy|element|normal|shear)*(?:stress(?:es)?|sigma|sig|si|s|σ)(?:tensor|components?)?"
_AXES = re.compile(
    rf"(?:{_STRESS}){{1,2}}(?P<normal>[xyz]{{1,2}}|[123]{{2}})|(?:t|tau|τ)(?P<shear>[xyz]{{2}}|[123]{{2}})"
)
_AXES_FIRST = re.compile(
    r"([xyz]{1,2})(?:normal|shear)?stress|(?:normal|shear)stress([xyz]{1,2})(?:axis|plane|component)"
)
_PRINCIPAL = r"(?:{0})prin(?:cipal)?|principal(?:stress)?(?:{0}|{1})"
_MISES = (
    r"(?:contrainte|tensi[oó]ne?|tensão|esfuerzo)?(?:[eé]quivalente?|vergleichs(?:spannung)?)?(?:de|di|nach)?"
    r"(?:von|v)?mises(?:spannung)?"
)
_DERIVED = {
    key: re.compile(rf"(?:{_STRESS})?(?:{words})(?:stress)?|{symbols}")
    for key, words, symbols in (
        (VON_MISES, _MISES, "seqv|von|s?vm|(?:sigma|σ)(?:vm|v|eq)|equivalentstress|vergleichsspannung"),
        (LARGEST, _PRINCIPAL.format("max|maximum|major|first|1st", 1), "(?:s|p|ps|sigma|σ)1"),
        (MIDDLE, _PRINCIPAL.format("mid|middle|intermediate|second|2nd", 2), "(?:s|p|ps|sigma|σ)2"),
        (SMALLEST, _PRINCIPAL.format("min|minimum|minor|third|3rd", 3), "(?:s|p|ps|sigma|σ)3"),
        (LARGEST_IN_SIZE, "(?:max|maximum)prin(?:cipal)?a(?:bs)?", "absmaxprincipal"),
    )
}
_FACE = re.compile(r"(?i)(?<![a-z])(top|bottom|bot|upper|lower|spos|sneg|loc ?\d+)(?![a-z0-9])")
_NUMBER = r"(?:label|number|num|no|nr|ids?|nummer)?"
_AXIS = r"(?:coord(?:inate)?s?|pos|node)?{0}(?:loc(?:ation)?|coord(?:inate)?|position)?|(?:coord)?coor{1}|points{2}"
_ROLES = {
    "node": rf"(?:ansys|global)?(?:nodes?|grid|point|knoten|noeud|nœud|nodo|nó){_NUMBER}|nid|结点编号",
    "element": rf"(?:ansys|global)?(?:element|elem|cell|elemento|élément){_NUMBER}|eid",
    "point": r"intpt|ipointid|integrationpoint",
    "face": r"sectionpoint|(?:shell)?face|layer",
    "part": r"part(?:instance)?(?:name)?|instance(?:name)?|components?|body(?:name)?",
    "set": r"(?:material|section|region|(?:node|element)?set|group|zone|namedselection)(?:name|ids?|number)?",
    "step": r"(?:load|sub|time)?step(?:name|number)?|frame|increment|loadcase|subcase|time",
    **{axis: _AXIS.format(axis, at + 1, at) for at, axis in enumerate("xyz")},
}
_LAST_BRACKETS = re.compile(r"(.*?)\s*\(((?:[^()]|\([^()]*\))*)\)(\W*(?:top|bottom))?", re.IGNORECASE)
_NUMBERED = re.compile(r"(.*\D)([0-9])([\])]?)")


class Stress(NamedTuple):
    """What a column of stresses holds: a key of `COMPONENTS` or of a derived stress, and the shell face if it says."""

    key: str
    face: str = ""


@dataclass(frozen=True)
class ModelColumns:
    """`components` are keyed by `COMPONENTS`, and are all six or a whole plane state. `derived` are the others.

    `stray` are components too few to make a tensor, beside a derived stress. `regions` include the `part`, within
    which alone a node's number is its own.
    """

    components: dict[str, Column] = field(default_factory=dict)
    derived: dict[str, Column] = field(default_factory=dict)
    node: Column | None = None
    element: Column | None = None
    face: Column | None = None
    coordinates: tuple[Column, ...] = ()
    regions: tuple[Column, ...] = ()
    steps: tuple[Column, ...] = ()
    point: Column | None = None  # of integration
    part: Column | None = None
    stray: dict[str, Column] = field(default_factory=dict)

    @property
    def stresses(self) -> dict[str, Column]:
        return self.components | self.derived

    @property
    def labels(self) -> dict[str, Column]:
        """The columns that say where a row is, by the word that goes before their cell."""
        named = {"node": self.node, "element": self.element, "point": self.point, "face": self.face, "in": self.part}
        return {word: column for word, column in named.items() if column}


def model_columns(columns: Sequence[Column], place: str) -> ModelColumns:
    """Sort columns by their headings. A tensor that lacks a component is refused, unless a derived stress stands in."""
    found: dict[str, Column] = {}
    for column, stress in stress_columns(columns).items():
        if twin := found.get(stress.key):
            problem = f"Columns {quoted(twin.heading)} and {quoted(column.heading)} both hold the {stress.key} stress"
            raise InputError(Fault(place, "", problem, "Leave one of them unused with --keep"))
        found[stress.key] = column
    components = {key: found.pop(key) for key in COMPONENTS if key in found}
    if not components or is_whole(components):
        return replace(label_columns(columns), components=components, derived=found)
    if not found:
        listed = ", ".join(quoted(column.heading) for column in components.values())
        mend = "Export all six components. If the others are zero, name those that are there with --map"
        raise InputError(Fault(place, "", f"The stress tensor lacks {lacking(components)}: it has only {listed}", mend))
    return replace(label_columns(columns), stray=components, derived=found)


def label_columns(columns: Sequence[Column]) -> ModelColumns:
    """All but the stresses."""
    roles: dict[str, list[Column]] = {role: [] for role in _ROLES}
    for column in columns:
        letters = _letters(column.name)
        if role := next((role for role, pattern in _ROLES.items() if re.fullmatch(pattern, letters)), None):
            roles[role].append(column)
    first = {role: found[0] for role, found in roles.items() if found}
    coordinates = tuple(first[axis] for axis in "xyz" if axis in first and _measures(first[axis].unit, "mm"))
    return ModelColumns(
        node=first.get("node"),
        element=first.get("element"),
        face=first.get("face"),
        coordinates=coordinates if len(coordinates) > 1 and coordinates[:2] == (first.get("x"), first.get("y")) else (),
        regions=(*roles["part"], *roles["set"]),
        steps=tuple(roles["step"]) if "node" in first or "element" in first else (),
        point=first.get("point"),
        part=first.get("part"),
    )


def stress_columns(columns: Sequence[Column]) -> dict[Column, Stress]:
    """The columns that hold a stress, each with the unit that its heading states."""
    found = {column: stress for column in map(with_stress_unit, columns) if (stress := stress_named(column.name))}
    names = {column.name for column in columns}
    for column in columns:
        # S:1 after S:0 is no principal stress. The order is known only if ParaView wrote it, and there are six.
        if (match := _NUMBERED.fullmatch(column.name)) and f"{match[1]}0{match[3]}" in names:
            found.pop(column, None)
            is_known = f"{match[1]}5" in names and f"{match[1]}6" not in names and names & {"Points:0", "Points_0"}
            if is_known and (stress := stress_named(f"{match[1]} {COMPONENTS[int(match[2])]}")):
                found[column] = stress
    return {column: stress for column, stress in found.items() if _measures(column.unit, "MPa")}


def stress_named(name: str) -> Stress | None:
    face = _FACE.search(name)
    letters = _letters(_FACE.sub("", name))
    if match := _AXES.fullmatch(letters) or _AXES_FIRST.fullmatch(letters):
        key = component_named(next(filter(None, match.groups())))
    else:
        key = next((key for key, pattern in _DERIVED.items() if pattern.fullmatch(letters)), "")
    return Stress(key, face[1] if face else "") if key else None


def component_named(axes: str) -> str:
    """The key of `13`, `XZ` or `x`."""
    pair = (axes.lower().translate(str.maketrans("123", "xyz")) * 2)[:2]
    return pair if pair in COMPONENTS else pair[::-1]


def with_stress_unit(column: Column) -> Column:
    """The column with a unit in round brackets that is not an everyday one, such as SolidWorks' `(N/mm^2 (MPa))`."""
    match = None if column.unit else _LAST_BRACKETS.fullmatch(column.name[:200])
    if match and stress_named(name := match[1] + (match[3] or "")) and (unit := stress_unit(match[2])):
        return replace(column, name=name, unit=unit)
    return column


def stress_unit(text: str) -> str | None:
    unit = text.partition(" (")[0].strip()
    with suppress(BadValueError):
        if unit and dimension(unit) == dimension("MPa"):
            return unit
    return None


def is_whole(keys: Iterable[str]) -> bool:
    """Whether these components are all six, or those of a plane or shell model."""
    return set(COMPONENTS).intersection(keys) in (set(COMPONENTS), IN_PLANE, IN_PLANE | {"zz"})


def lacking(keys: Iterable[str]) -> str:
    return ", ".join(sorted(set(COMPONENTS).difference(keys), key=COMPONENTS.index))


def _measures(unit: str | None, example: str) -> bool:
    """False only for a unit that is surely of something else. One that cannot be read is refused where it is used."""
    try:
        return not unit or dimension(unit) == dimension(example)
    except BadValueError:
        return True


def _letters(name: str) -> str:
    return "".join(filter(str.isalnum, name[:200].lower()))
