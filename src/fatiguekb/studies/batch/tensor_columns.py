"""The stresses of a finite-element model as the keys of [load.tensor], at one step or at two as the ends of a cycle."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

from fatiguekb.cases.case import Case, Document
from fatiguekb.cases.document import entry_at, with_key
from fatiguekb.cases.reader import SPECTRUM_KEYS
from fatiguekb.errors import Fault, InputError
from fatiguekb.names import fold
from fatiguekb.studies.batch.overrides import STEADY, STRESS, TENSOR, Cells, column_keys
from fatiguekb.tables.column import Column
from fatiguekb.tables.meaning.column_options import Naming
from fatiguekb.tables.meaning.load_vocabulary import load_heading, names_a_result
from fatiguekb.tables.models.model_columns import (
    COMPONENTS,
    LARGEST,
    LARGEST_IN_SIZE,
    MIDDLE,
    SMALLEST,
    VON_MISES,
    ModelColumns,
)

_FACTOR = f"{TENSOR}.factor"
_FROM_FIRST_TO_SECOND = {"max": 1, "min": 0}
_OUTPUT_VARIABLE = re.compile(r"[A-Z]{1,6}[.-]")  # as in Abaqus's LE.Max. Principal


@dataclass(frozen=True)
class ModelHeadings:
    """What a table's headings say of a model. With two `steps`, `other_end` has the second's stresses."""

    columns: ModelColumns
    other_end: Mapping[str, Column] = field(default_factory=dict)
    steps: Sequence[str] = ()
    is_solvers: bool = False  # the file is in a format that only a solver writes

    @property
    def places(self) -> list[Column]:
        """The columns that say where and when a stress acts."""
        found = self.columns
        labels = filter(None, (found.node, found.element, found.face, found.point, found.part))
        return [*labels, *found.coordinates, *found.steps]


def takes_tensor(document: Document, columns: Sequence[Column], naming: Naming) -> bool:
    """Whether the case, an option or a heading speaks of [load.tensor]."""
    keys = (*(key for key, _ in (*naming.maps, *naming.sets)), *(column.name for column in columns))
    return entry_at(document.data, TENSOR.split(".")) is not None or any(fold(key).startswith(TENSOR) for key in keys)


def named_columns(case: Case, columns: Sequence[Column], place: str, naming: Naming) -> set[int]:
    """The numbers of the columns that an option names, which do not go by their headings."""
    rest = naming.apply(columns, place, list(column_keys(case))).rest
    return {column.number for column in columns if column not in rest}


class TensorColumns:
    """The options and the case with which a model's stresses become the keys of [load.tensor]."""

    def __init__(self, case: Case, columns: Sequence[Column], place: str, naming: Naming, model: ModelHeadings) -> None:
        self.document, self.place = case.document, place
        self.remarks: list[str] = []
        self._preloads: dict[str, float] = {}  # with two steps: by component, what the case adds to the first
        keys = {fold(key): key for key in column_keys(case) if key.startswith(f"{STRESS}.")}
        if not keys and case.faults:
            raise InputError(case.faults)
        named = naming.apply(columns, place, list(column_keys(case)))
        headed = (keys.get(fold(column.name), "") for column in named.rest)
        stated = {key.rpartition(".")[2] for key in (*named.mapped, *headed) if key in keys.values()}
        found = {} if stated else _stresses(model.columns)
        mapped = {f"{STRESS}.{part}": column for part, column in found.items()}
        if model.other_end:
            mapped = self._between_steps(case, found, model)
        if found or stated:
            set_ = {key.rpartition(".")[2] for key in named.values if key in keys.values()}
            self._fit_stress(naming, {*found, *stated, *set_}, replaces_all=bool(found))
        taken, known = ({one.number for one in some} for some in (mapped.values(), _described(model)))
        idle = [one for one in named.rest if one.number not in taken and fold(one.name) not in keys]
        idle = [one for one in idle if one.number in known or ((found or stated) and _is_output(one, model))]
        maps = tuple(
            (f"{key} [{one.unit}]" if one.unit else key, _reference(one, columns)) for key, one in mapped.items()
        )
        keep = tuple(_reference(column, columns) for column in idle)
        self.naming = replace(naming, maps=naming.maps + maps, keep=naming.keep + keep)

    def adjust(self, cells: Sequence[Cells]) -> None:
        """With two steps, make the second's stresses the change from the first's, which stay as a preload."""
        numbers = {one.override.key: one.numbers for one in cells if one.numbers is not None}
        for part, preload in self._preloads.items():
            numbers[f"{STRESS}.{part}"] -= numbers[f"{STEADY}.{part}"]
            numbers[f"{STEADY}.{part}"] += preload

    def _fit_stress(self, naming: Naming, parts: Collection[str], replaces_all: bool) -> None:
        """Take out of the case the stress that the table replaces, and refuse a tensor of five components."""
        own = entry_at(self.document.data, STRESS.split("."))
        own = [part for part in own if part not in parts] if isinstance(own, dict) else []
        if own and (replaces_all or not {*own, *parts} <= set(COMPONENTS)):
            self.document, own = with_key(self.document, STRESS, None), []
            self.remarks.append(f"The case's {STRESS} is not used: the table has the stresses.")
        self.remarks += [f"The case's {STRESS}.{part} has no column, so it holds for every row." for part in own]
        absent = [part for part in COMPONENTS if part not in (*own, *parts)]
        if len(absent) == 1:
            zero = naming.option("set", f"{STRESS}.{absent[0]}=0 MPa")
            problem = f"The stress has five of its six components, and {absent[0]} is missing"
            raise InputError(Fault(self.place, "", problem, f"Export it too or, if it is zero everywhere, add {zero}"))
        if 0 < len(absent) < len(COMPONENTS):
            self.remarks.append(f"The components {', '.join(absent)} have no column, and are taken as 0.")

    def _between_steps(self, case: Case, found: Mapping[str, Column], model: ModelHeadings) -> dict[str, Column]:
        if not found or not set(found) <= set(COMPONENTS):
            problem = "The range between two steps needs the components: a von Mises or principal stress hides it"
            raise InputError(Fault(self.place, "", problem, "Export the six components, under their usual headings"))
        if faults := [fault for fault in case.faults if fault.key.startswith(STEADY)]:
            raise InputError(faults)
        factor = entry_at(self.document.data, _FACTOR.split("."))
        if not any(key.startswith(TENSOR) and key.endswith(SPECTRUM_KEYS) for key in case.spectra):
            if factor not in (None, _FROM_FIRST_TO_SECOND):
                problem = "The two steps are the ends of the cycle, so no other factor can be"
                raise InputError(Fault(case.file, _FACTOR, problem, "Remove it, or name one step"))
            self.document = with_key(self.document, _FACTOR, dict(_FROM_FIRST_TO_SECOND))
        stated = {one.key: one.value for one in case.inputs.values()}
        self._preloads = {part: stated.get(f"{STEADY}.{part}", 0.0) for part in found}
        self.remarks.append(
            f"A factor of 0 is {model.steps[0]}, and 1 is {model.steps[1]}. So the first is a steady stress, "
            "and the stress that varies is the second less the first."
        )
        first = {f"{STEADY}.{part}": column for part, column in found.items()}
        return first | {f"{STRESS}.{part}": model.other_end[part] for part in found}


def _stresses(columns: ModelColumns) -> dict[str, Column]:
    """The components, or else whatever stands for them, by the last word of its key."""
    derived = {name: column for name, column in columns.derived.items() if name in (VON_MISES, LARGEST, SMALLEST)}
    if LARGEST in derived and SMALLEST in derived:
        derived |= {MIDDLE: columns.derived[MIDDLE]} if MIDDLE in columns.derived else {}
    elif LARGEST_IN_SIZE in columns.derived and VON_MISES not in derived:
        derived = {LARGEST: columns.derived[LARGEST_IN_SIZE]}  # alone, either is taken as a uniaxial stress
    return dict(columns.components) or {name.replace("-", "_"): column for name, column in derived.items()}


def _described(model: ModelHeadings) -> list[Column]:
    found = model.columns
    stresses = (*found.components.values(), *found.derived.values(), *found.stray.values(), *model.other_end.values())
    return [*stresses, *model.places, *found.regions]


def _is_output(column: Column, model: ModelHeadings) -> bool:
    """Whether a column is one more of a solver's results. A mean or a ratio could change the cycle, and is none."""
    heading = load_heading(column.name, column.unit)
    if names_a_result(column.name) or _OUTPUT_VARIABLE.match(column.name):
        return True
    return "." not in column.name and (model.is_solvers or bool(heading and heading.part in ("max", "min")))


def _reference(column: Column, columns: Sequence[Column]) -> str:
    column = next(one for one in columns if one.number == column.number)
    is_alone = sum(other.heading == column.heading for other in columns) == 1
    return column.heading if is_alone and column.heading.strip() else str(column.number)
