"""The stresses of a test table: the amplitude of each test, and proof that no column shows a mean."""

from dataclasses import dataclass, replace

import numpy as np

from fatiguekb.errors import BadValueError, Fault, InputError, blaming
from fatiguekb.fitting.lives import without_logarithm
from fatiguekb.fitting.regression import Floats
from fatiguekb.materials.chosen_rows import ChosenRows, cell_key
from fatiguekb.materials.method_data import method_data
from fatiguekb.tables.column import Column
from fatiguekb.tables.meaning.load_vocabulary import holds_ratios, load_heading
from fatiguekb.tables.meaning.mean_remarks import fix_the_mean, stated_mean
from fatiguekb.units import matching_unit, read_value
from fatiguekb.units.conversions import is_of_kind
from fatiguekb.units.typography import quoted

STRESS_KEYS = ("amplitude", "range", "max", "min", "mean", "ratio", "log_amplitude", "log_range")
# In a fully reversed test, each part of the cycle over the amplitude. The first three can give the amplitude.
_SHARES = {"amplitude": 1, "range": 2, "max": 1, "min": -1, "mean": 0}
_SIZES = ("amplitude", "range", "max")
_MEND = "The fitted line is for zero mean stress: fit fully reversed tests only"


@dataclass(frozen=True)
class LoadColumn:
    """A column that is, or unless `sure` may be, this part of the cycle. `base` is that of its logarithm."""

    column: Column
    part: str
    sure: bool
    base: float | None = None
    is_mapped: bool = False
    is_shear: bool = False

    @property
    def is_stress(self) -> bool:
        """Whether its unit, if it has one, is that of a stress."""
        return self.column.unit is None or is_of_kind(self.column.unit, "MPa")


def _by_heading(column: Column) -> LoadColumn | None:
    name, base = without_logarithm(column.name)
    found = load_heading(name, column.unit)
    return LoadColumn(column, found.part, found.sure, base, is_shear=found.kind == "torsion") if found else None


def load_columns(chosen: ChosenRows) -> list[LoadColumn]:
    """Every column that the options or the headings show to be about the load."""
    loads = []
    for key, column in chosen.named.mapped.items():
        if key in STRESS_KEYS:
            own = _by_heading(chosen.table.columns[column.number - 1]) or LoadColumn(column, "", False)
            part, base = key.removeprefix("log_"), own.base or (10 if key.startswith("log_") else None)
            if own.sure and own.part == "max" and part == "amplitude":
                part = "max"  # the two are one only if the tests are shown to be fully reversed
            elif own.sure and own.part != part:
                mend = f"Write {chosen.named.options(map={own.part: column})} in its place"
                chosen.ask(column, f"It is mapped as the {part}, but its heading says {own.part}", "", mend)
            loads.append(LoadColumn(column, part, True, base, True, own.is_shear))
    for load in map(_by_heading, chosen.filled(chosen.named.rest)):
        if load and (load.part or chosen.holds_numbers(load.column)):
            loads.append(load)
    for load in map(_by_heading, chosen.filled(chosen.named.kept)):
        if load and load.part in ("mean", "ratio", "max", "min"):
            chosen.warnings.append(f"As asked, {quoted(load.column.heading)} was not checked for a mean stress.")
    return loads


def find_size(chosen: ChosenRows, loads: list[LoadColumn]) -> LoadColumn | None:
    """The column that gives the amplitudes. Where the headings do not say, the likeliest one is asked about."""
    sizes = [load for load in loads if load.part in _SIZES and load.sure and (load.is_stress or load.is_mapped)]

    def rank(load: LoadColumn) -> tuple[object, ...]:
        return not load.is_mapped, _SIZES.index(load.part), bool(load.base), load.is_shear, not load.column.unit

    if not sizes:
        return _ask_for_size(chosen, loads)
    size = min(sizes, key=rank)
    column = chosen.named.with_unit(size.column)
    if not replace(size, column=column).is_stress:
        _ask_for_stress(chosen, column)
    elif not column.unit and chosen.holds_numbers(column):
        chosen.ask(column, "The numbers have no unit", chosen.named.options(unit="MPa"), "State it in the heading")
    if size.is_shear:
        chosen.warnings.append(f"{quoted(column.heading)} seems to be a shear stress, but a case takes it as normal.")
    return replace(size, column=chosen.use(column))


def _ask_for_stress(chosen: ChosenRows, column: Column) -> None:
    try:
        matching_unit(column.unit or "", ("MPa",))
    except BadValueError as error:
        chosen.ask(column, error.problem, "", "The line is fitted to stresses, such as MPa")


def _ask_for_size(chosen: ChosenRows, loads: list[LoadColumn]) -> LoadColumn | None:
    likely = [load for load in loads if load.part in (*_SIZES, "") and load.is_stress]
    others = {load.column.number for load in loads}
    numeric = [one for one in chosen.filled(chosen.named.rest) if chosen.holds_numbers(one)]
    # Stresses repeat, as specimen numbers do not, and take more values than a flag.
    counts = {one: len(set(chosen.rows.texts(one))) for one in numeric if one.number not in others}
    unnamed = sorted(counts, key=lambda one: (counts[one] <= 2, counts[one] == len(chosen.rows)))
    candidates = [*likely, *(LoadColumn(one, "", False) for one in unnamed)]
    # Bare numbers that are all under 1 are strains.
    size = next((one for one in candidates if one.column.unit or not (_values(chosen, one, []) < 1).all()), None)
    if size is None:
        chosen.ask(None, "There is no column amplitude", "", "The line is fitted to stresses, not strains or forces")
        return None
    size = replace(size, part=size.part or "amplitude")
    unit = "" if size.column.unit or chosen.naming.unit else " [MPa]"
    problem = f"There is no column amplitude: {quoted(size.column.heading)} does not say which stress it is"
    mend = "Map it as amplitude, range or max, whichever it holds" + ", with its own unit" * bool(unit)
    if size.is_stress:
        chosen.ask(None, problem, chosen.named.options(map={size.part + unit: size.column}), mend)
    else:
        _ask_for_stress(chosen, size.column)
    chosen.use(size.column)
    return size


def read_amplitudes(chosen: ChosenRows, size: LoadColumn, loads: list[LoadColumn], faults: list[Fault]) -> Floats:
    """Each test's amplitude in MPa. Every other column about the load must fit a fully reversed test."""
    in_stress = size.is_stress and bool(size.column.unit or not chosen.holds_numbers(size.column))
    written = _values(chosen, size, faults if in_stress else [])
    amplitudes = _in_mpa(written, size.column.unit if size.is_stress else None) / _SHARES[size.part]
    if size.part == "range" or size.base:
        read_as = "a range, twice the amplitude" if size.part == "range" else f"the {size.part}"
        read_as = f"the logarithm of {read_as}" if size.base else read_as
        chosen.warnings.append(f"The column {quoted(size.column.heading)} was read as {read_as}.")
    others = [load for load in loads if load.column.number != size.column.number]
    shown_reversed = _is_set_reversed(chosen) or any(load.sure and load.part in ("mean", "ratio") for load in others)
    for load in others:
        expected = _expected(chosen, load, size, written, others)
        if expected is not None:
            _compare(chosen, load, expected, faults)
        elif load.part in ("max", "min") and not shown_reversed:
            _ask_if_reversed(chosen, load)
    if size.part == "max" and not shown_reversed and not any(load.part == "min" and load.sure for load in others):
        _ask_if_reversed(chosen, size)
    if not shown_reversed and not fix_the_mean([load.part for load in (size, *others) if load.sure]):
        _ask_about_a_stated_mean(chosen)
    return amplitudes


def _values(chosen: ChosenRows, load: LoadColumn, faults: list[Fault]) -> Floats:
    """A column's values in its own unit; in MPa if it is the cells that state units."""
    column = load.column
    own_units = not column.unit and load.part != "ratio" and not chosen.holds_numbers(column)
    texts = [text.removeprefix("±").strip() for text in chosen.rows.texts(column)] if load.part == "amplitude" else None
    if load.base or not load.is_stress:
        column = replace(column, unit=None)
    values = chosen.cell_values(column, "MPa" if own_units else column.unit or "", faults, texts)
    with np.errstate(over="ignore"):
        return load.base**values if load.base else values


def _in_mpa(values: Floats, unit: str | None) -> Floats:
    return values * read_value(f"1 {unit}", "MPa") if unit else values


def _expected(
    chosen: ChosenRows, load: LoadColumn, size: LoadColumn, written: Floats, others: list[LoadColumn]
) -> Floats | None:
    """What a column would hold, in its own unit, if the tests were fully reversed; None if nothing tells."""
    if load.part in ("ratio", "mean"):
        return np.full(len(written), -1.0 if load.part == "ratio" else 0.0)
    unit, opposite = load.column.unit, {"max": "min", "min": "max"}.get(load.part)
    partners = [one for one in others if one.part == opposite and one.column.unit == unit]
    if partners and not (load.is_stress and unit):
        return -_values(chosen, min(partners, key=lambda one: abs(one.column.number - load.column.number)), [])
    # A force, a strain or a logarithm beside the stress only restates it.
    if not load.is_stress or (not opposite and (load.base or (load.part and not unit and not load.sure))):
        return None
    amplitudes = written / _SHARES[size.part]
    if unit and size.is_stress:
        amplitudes = _in_mpa(amplitudes, size.column.unit) / read_value(f"1 {unit}", "MPa")
    return amplitudes * _SHARES.get(load.part, 1)


def _compare(chosen: ChosenRows, load: LoadColumn, expected: Floats, faults: list[Fault]) -> None:
    unreadable: list[Fault] = []
    values = _values(chosen, load, unreadable)
    within = method_data("fit")["settings"]["reversed_within"]
    is_size = load.part in ("amplitude", "range", "")
    # Another load of no size, such as a shear amplitude of 0, takes nothing from the line.
    fits = np.isclose(values, expected, rtol=within, atol=0) | np.isnan(expected) | (is_size & (values == 0))
    chosen.use(load.column)
    if fits.all():
        return
    keep = chosen.named.options(keep=[load.column])
    if is_size:
        chosen.ask(load.column, "This is a second load, which does not follow from the amplitudes", keep)
    elif not load.sure:
        chosen.ask(load.column, f"This may be the {load.part} of tests that are not fully reversed", keep, _MEND)
    elif unreadable:
        faults += unreadable
    else:
        first, texts, mend = int(np.argmin(fits)), chosen.rows.texts(load.column), _MEND
        if fits.any() and load.part in ("mean", "ratio"):
            mend += f". {chosen.option('where', f'{load.column.name}={texts[int(np.argmax(fits))]}')} picks them out"
        more = f", nor are those of {(~fits).sum() - 1} more rows" if (~fits).sum() > 1 else ""
        problem = f"{texts[first]} is not the {load.part} of a fully reversed test{more}"
        faults.append(chosen.rows.fault(first, load.column, problem, mend))


def _is_set_reversed(chosen: ChosenRows) -> bool:
    """Whether --set says that the tests are fully reversed. Any other mean or ratio is refused."""
    stated = {key: text for key, text in chosen.named.values.items() if key in ("mean", "ratio")}
    for key, text in stated.items():
        with blaming(chosen.table.place, f"{chosen.option('set')} {key}"):
            if cell_key(text) != ("-1" if key == "ratio" else "0") and (key == "ratio" or read_value(text, "MPa")):
                raise BadValueError(f"{text} is not the {key} of a fully reversed test", _MEND)
    return bool(stated)


def _ask_about_a_stated_mean(chosen: ChosenRows) -> None:
    """Refuse a mean that the file states, with no option to paste: what the file says is likely to be true."""
    named = chosen.named
    cells = {column: chosen.rows.texts(column) for column in named.rest}
    if stated := stated_mean(named, chosen.table.above, cells):
        mend = f"{_MEND}. If these are, add {named.options(set={'ratio': '-1'})}"
        raise InputError(Fault(chosen.table.place, stated.place, stated.problem, mend))
    for column in chosen.filled(named.rest):
        if holds_ratios(column, cells[column]):
            chosen.ask(column, "Its cells look like load ratios", "", f"{_MEND}. {named.use_or_keep(column, ())}")


def _ask_if_reversed(chosen: ChosenRows, load: LoadColumn) -> None:
    problem = f"There is a {load.part}, and nothing shows that the tests were fully reversed"
    chosen.ask(load.column, problem, chosen.named.options(set={"ratio": "-1"}), _MEND)
