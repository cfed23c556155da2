"""What each column of a batch table is: an override of one key of the case, or something to pass through."""

import difflib
import re
from collections.abc import Collection, Sequence
from dataclasses import replace

from fatiguekb.cases.case import Case
from fatiguekb.cases.document import entry_at
from fatiguekb.cases.reader import MATERIAL_NAME, SPECTRUM_KEYS
from fatiguekb.cases.typed_values import read_input
from fatiguekb.errors import BadValueError, Fault, InputError
from fatiguekb.evaluation.calculation import Finding
from fatiguekb.names import fold, suggestion
from fatiguekb.rules.declarations import VERDICT
from fatiguekb.rules.pack_format import Quantity
from fatiguekb.spectra.cycle_parts import RATIO
from fatiguekb.studies.batch.empty_cells import NONE
from fatiguekb.studies.batch.outcome import FINDINGS, REFUSAL
from fatiguekb.studies.batch.overrides import STEADY, STRESS, TENSOR, Override, column_keys, optional_keys, override_of
from fatiguekb.tables.column import Column
from fatiguekb.tables.meaning.column_options import Naming
from fatiguekb.tables.meaning.load_vocabulary import LoadHeading, load_heading, measure_of, names_a_result
from fatiguekb.units import dimension
from fatiguekb.units.typography import quoted

# These say what a row is in many a table, and would be poor guesses at a key.
_EVERYDAY_WORDS = ("name", "kind", "shape", "local", "life")
_ALIKE = 0.85
# A table with these is an earlier batch's output, whose results are no attempt at a key.
_OF_AN_OUTPUT = {VERDICT, FINDINGS, REFUSAL}
_COMPONENT = re.compile(r"(?:s|ss|sig|sigma|σ|t|tau|τ|stress|normalstress|shearstress)+(?:[123]{2}|[xyz]{1,2})")
_MOST_OFFERED = 3
# By a word of its heading, the key for a lone stress, and what it then is.
_LONE_STRESSES = {"shear": ("xy", "the only shear stress"), "normal": ("xx", "the only normal stress")}
_UNSIGNED = ("von_mises", "an equivalent stress")
_ACTING = ("N", "N*m", "degC")


class Headings:
    """Sorts a table's columns. Refuses one that looks like a key or a part of a load, and is not surely one."""

    def __init__(self, columns: Sequence[Column], case: Case, place: str, naming: Naming, of_tensor: bool) -> None:
        self.case, self.place, self.of_tensor = case, place, of_tensor
        # Beside any other load, a tensor's keys are no guess at a heading. An empty cell is never a component of 0.
        apart = (f"{STRESS}.", f"{STEADY}.") if of_tensor else (TENSOR,)
        self.optional = {key: names for key, names in optional_keys(case).items() if not key.startswith(apart)}
        self.known = {key: one for key, one in column_keys(case).items() if of_tensor or not key.startswith(TENSOR)}
        self.named = naming.apply(columns, place, list(self.known))
        self._by_key: dict[str, Override] = {}
        self.faults: list[Fault] = []
        self.doubtful: list[Column] = []
        others = self._take_keyed()
        if not of_tensor:
            self._refuse_tensor(others)
        loads = self._loads()
        for column in others:
            self._judge(column, loads)
        self.overrides = list(self._by_key.values())
        read = {one.column.number for one in self.overrides if one.column}
        if not read and (self.doubtful or not self.faults):
            self.faults.append(self._nothing_varies(others, loads))
        if self.faults:
            raise InputError(self.faults)
        self.passed_through = [column for column in self.named.columns if column.number not in read]
        unread = [column for column in others if column in self.passed_through and self._looks_like_an_input(column)]
        self.findings = [self._not_read(unread)] if unread else []  # of every row

    @property
    def remarks(self) -> list[str]:
        """What a reader could not tell from the headings alone."""
        said = [f"{one.key} is set to {one.value} for every row." for one in self.overrides if one.column is None]
        renamed = (one for one in self.overrides if one.column and self.named.as_read(one.column) != one.column)
        return [*(f"Column {one.heading!r} is read as {one.key}." for one in renamed), *said, *self.named.unused()]

    def _take_keyed(self) -> list[Column]:
        """Take what is set and the columns that are headed with a key or mapped to one, and return the others."""
        named, by_fold = self.named, {fold(key): key for key in self.known}
        rest = named.rest
        if {column.name for column in rest} >= _OF_AN_OUTPUT:
            results = set(map(fold, self.case.method.results))
            rest = [column for column in rest if fold(column.name) not in results]
        for key, value in named.values.items():
            self._set(key, value)
        keyed = [(by_fold[fold(column.name)], column) for column in rest if fold(column.name) in by_fold]
        for key, column in (*named.mapped.items(), *keyed):
            self._take(key, column)
        return [column for column in rest if fold(column.name) not in by_fold]

    def _looks_like_an_input(self, column: Column) -> bool:
        """Whether it has the name of a factor of each load, or a load's unit and is no strength or derived stress."""
        if any(f"given.{fold(column.name)}_{table.partition('.')[2]}" in self.known for table in self._loads()):
            return True
        if measure_of(column.unit) == "load" and dimension(column.unit or "") == dimension("MPa"):
            is_result = names_a_result(column.name) or _COMPONENT.fullmatch(_letters(column.name))
            return not is_result and column.name != "E" and load_heading(column.name, column.unit) is not None
        return measure_of(column.unit) in ("load", "other") and dimension(column.unit or "") in map(dimension, _ACTING)

    def _not_read(self, columns: list[Column]) -> Finding:
        listed = ", ".join(repr(column.heading) for column in columns)
        mend = f"Head it with a key or map it to one; if it is for information, add {self.named.options(keep=columns)}"
        return Finding("column-not-read", "warning", "", f"No row is calculated with {listed}. {mend}.")

    def _add(self, override: Override) -> None:
        key = override.key
        word = "" if any(NONE in quantity.choices for quantity in self.known[key].values()) else NONE
        self._by_key[key] = replace(override, may_be_unstated=key in self.optional, unstated_word=word)

    def _set(self, key: str, value: str) -> None:
        override = override_of(f"{key}={value}", key, "", self.known[key])
        try:
            if self.known[key] and value.lower() != NONE:
                name, _ = read_input(value, self.known[key], key, "case")
                override = replace(override, name=name if override.quantities else "")
        except BadValueError as error:
            self.faults.append(error.at("", f"{self.named.naming.option('set')} {key}"))
        self._add(replace(override, value=value))

    def _refuse(self, column: Column, problem: str, mend: str) -> None:
        self.faults.append(Fault(self.place, f"column {column.heading!r}", problem, mend))

    def _take(self, key: str, column: Column) -> None:
        named, quantities = self.named, self.known[key]
        if twin := self._by_key.get(key):
            other = f"column {twin.heading!r}" if twin.column else named.naming.option("set")
            return self._refuse(column, f"{key} is also set by {other}", named.use_or_keep(column, ()))
        unit = named.naming.unit or ""
        if measure_of(unit) == "load" and any(dimension(one.unit) == dimension(unit) for one in quantities.values()):
            column = named.with_unit(column)
        try:
            override = override_of(column.heading, key, column.unit or "", quantities)
        except BadValueError as error:
            return self._refuse(column, error.problem, error.mend)
        if override.quantities and not override.name:
            example = _example_unit(quantities)
            for_all = measure_of(example) == "load" and not unit
            option = named.options(unit=example) if for_all else named.options(map={f"{key} [{example}]": column})
            override = replace(override, unit_option=option)
        return self._add(replace(override, column=replace(column, name=key)))

    def _loads(self) -> list[str]:
        """The tables of the loads that the case or the columns state; all that the method knows, if they state none."""
        every = list(dict.fromkeys(key.rpartition(".")[0] for key in self.optional if key.startswith("load.")))
        named = {override.table for override in self._by_key.values()}
        data = self.case.document.data
        return [table for table in every if table in named or entry_at(data, table.split(".")) is not None] or every

    def _judge(self, column: Column, loads: list[str]) -> None:
        """Take, refuse or pass through a column whose heading is no key."""
        heading = load_heading(column.name, column.unit)
        table, dot, _ = column.name.partition(".")
        has_table = bool(dot) and fold(table) in {key.partition(".")[0] for key in self.known}
        if heading and heading.part and not has_table:
            return self._judge_load(column, heading, loads)
        near = _keys_like(column.name, self.known, self._by_key)
        if near or has_table:
            guess = f"Did you mean {' or '.join(near)}?" if near else suggestion(column.name, self.known)
            mend = f"{guess} {self.named.use_or_keep(column, near[:1])}"
            self._refuse(column, "This looks like a key of the case, but is not one", mend.strip())
        return None

    def _judge_load(self, column: Column, heading: LoadHeading, loads: list[str]) -> None:
        part = heading.part
        fitting = [table for table in loads if heading.kind in table]
        keys = [key for table in fitting if (key := f"{table}.{part}") in self.known]
        if not heading.sure or self.of_tensor:
            problem = f"This may be a load's {part}, or may not"
        elif len(keys) != 1:
            problem = f"This is a load's {part}, but it is unclear of which load"
        elif keys[0] in self._by_key:
            problem, keys = f"This is a load's {part}, but {keys[0]} is set already", []
        elif any(key.rpartition(".")[0] == fitting[0] for key in self.case.spectra):
            problem, keys = f"This is a load's {part}, but the case gives [{fitting[0]}] a spectrum", []
        elif part == RATIO and entry_at(self.case.document.data, [*fitting[0].split("."), "mean"]) is not None:
            problem = f"As a load ratio this would replace the case's {fitting[0]}.mean"
        else:
            return self._take(keys[0], column)
        every = [key for key in self.optional if key.startswith("load.") and key.endswith(f".{part}")]
        keys = [key for key in keys or every if heading.kind in key and key not in self._by_key]
        self.doubtful.append(column)
        unit = _example_unit(self.known[keys[0]]) if keys else ""
        return self._refuse(column, problem, self.named.use_or_keep(column, keys[:_MOST_OFFERED], unit))

    def _refuse_tensor(self, columns: list[Column]) -> None:
        """Refuse a tensor's components, unless a load has its own column and they merely stand beside it."""
        components = [column for column in columns if _COMPONENT.fullmatch(_letters(column.name))]
        components = [column for column in components if measure_of(column.unit) != "other"]
        has_load = any(one.part and one.column for one in self._by_key.values())
        if len(components) > 2 and not has_load:
            mend = f"In place of the case's loads write [{TENSOR}], and under it factor = {{ max = 1, min = 0 }}"
            mend += " or however that stress varies"
            if loads := [one for one in columns if one not in components and load_heading(one.name, one.unit)]:
                mend += f". {self._offer(loads, self._loads())}"
            listed = ", ".join(column.heading for column in components[:6])
            problem = f"The table holds a stress tensor ({listed}), but the case has no [{TENSOR}]"
            raise InputError(Fault(self.place, "", problem, mend))

    def _nothing_varies(self, columns: list[Column], loads: list[str]) -> Fault:
        likely = [column for column in columns if load_heading(column.name, column.unit)]
        likely = likely or [column for column in columns if measure_of(column.unit) != "other"][-1:]
        mend = "Head a column with a key and its unit, such as load.bending.amplitude [MPa] or part.diameter [mm]"
        offer = self._offer(likely, loads)
        if self.of_tensor:
            example = self.named.naming.option("map", f"{STRESS}.xx [MPa]=COLUMN")
            offer = f"None has a usual heading of a stress. Name each component, or a von_mises stress, as in {example}"
            if len(likely) == 1:
                offer = self._offer_as_stress(likely[0])
        mend = f"{self.named.listing()} {offer or mend}"
        return Fault(self.place, "", "No column sets a key of the case, so every row would be the same", mend)

    def _offer_as_stress(self, column: Column) -> str:
        """The option that reads a lone column, such as Workbench's `Shear Stress`, into the tensor."""
        part, kind = next((one for word, one in _LONE_STRESSES.items() if word in column.name.lower()), _UNSIGNED)
        key, unit = (f"{STRESS}.{part}", "") if column.unit else (f"{STRESS}.{part} [MPa]", " in MPa")
        option = self.named.naming.option("map", f"{key}={column.heading}")
        return f"If {quoted(column.heading)} is {kind}{unit}, add {option}. Better, export all six components"

    def _offer(self, likely: list[Column], loads: list[str]) -> str:
        """The whole of the options that read one of these columns as a load, and leave the doubtful others unused."""
        sizes = (f"{table}.{part}" for table in loads for part in ("amplitude", "range"))
        key = next((key for key in sizes if key in self.known), "")
        if not key or not likely:
            return ""
        named, part, offers = self.named, key.rpartition(".")[2], []
        parts = [column for column in likely if (one := load_heading(column.name, column.unit)) and one.part]
        for column in likely[:_MOST_OFFERED]:
            has_unit = column.unit or named.naming.unit
            unit = "" if has_unit else _example_unit(self.known[key])
            options = named.options(
                map={f"{key} [{unit}]" if unit else key: column}, keep=[one for one in parts if one != column]
            )
            offers.append(f"If {column.heading!r} is the {part}{f' in {unit}' if unit else ''}, add {options}")
        peak = key.replace(part, "max")
        if peak in self.known and (ratio := key.replace(part, RATIO)) in self.known:
            zero = named.options(set={ratio: "0"})
            offers.append(f"If it is the top of a cycle that starts from zero, map it to {peak} and add {zero}")
        return ". ".join(offers)


def _example_unit(quantities: dict[str, Quantity]) -> str:
    return [quantity.unit for quantity in quantities.values()][-1]


def _keys_like(name: str, known: dict[str, dict[str, Quantity]], taken: Collection[str]) -> list[str]:
    """The keys that a heading may be meant for. Passed through, it would leave the case's value in every row unseen."""
    spellings: dict[str, list[str]] = {}
    for key, quantities in known.items():
        parts = key.split(".")
        spellings.setdefault(_letters(key), []).append(key)
        is_input = parts[0] != "given" or any(quantity.is_numeric for quantity in quantities.values())
        if is_input and parts[0] != "rules" and set(SPECTRUM_KEYS).isdisjoint(parts) and key not in taken:
            short = {"".join(parts[start:]) for start in range(1, len(parts))} | {*quantities}
            for words in sorted(short | ({"material"} if key == MATERIAL_NAME else set())):
                if words not in _EVERYDAY_WORDS:
                    spellings.setdefault(_letters(words), []).append(key)
    letters = _letters(name)[:200]
    near = [letters] if letters in spellings else []
    if not near and len(letters) > 5:
        near = difflib.get_close_matches(letters, [words for words in spellings if len(words) > 5], 1, _ALIKE)
    return list(dict.fromkeys(spellings[near[0]]))[:_MOST_OFFERED] if near else []


def _letters(name: str) -> str:
    return "".join(sign for sign in fold(name) if sign.isalnum())
