"""A file of test results to a material whose entry cites the fit.

The tests must belong on one line: one material, temperature and notch.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from fatiguekb.errors import BadValueError, Fault, InputError, blaming
from fatiguekb.files.text import file_hash
from fatiguekb.fitting.amplitudes import STRESS_KEYS, find_size, load_columns, read_amplitudes
from fatiguekb.fitting.lives import LIFE_KEYS, find_lives, read_lives
from fatiguekb.fitting.outcomes import RunoutMarks, read_runouts
from fatiguekb.fitting.sn_fit import Levels, SNFit, fit_sn
from fatiguekb.materials import Material
from fatiguekb.materials.chosen_rows import ChosenRows, TableOptions, cell_key, distinct, some_of
from fatiguekb.materials.heading_words import listed, mentions, squeezed
from fatiguekb.materials.loading import checked_material
from fatiguekb.materials.method_data import method_data
from fatiguekb.materials.tested_points import Specimen
from fatiguekb.tables.column import Column
from fatiguekb.tables.meaning.load_vocabulary import sure_headings
from fatiguekb.tables.what_was_read import Reading
from fatiguekb.units import read_value
from fatiguekb.units.conversions import is_of_kind
from fatiguekb.units.typography import quoted

# A similar material's own fatigue figures are left behind: the tests replace them.
_STATIC = (
    "family",
    "temper",
    "graphite",
    "elastic_modulus",
    "ultimate_strength",
    "yield_strength",
    "compressive_strength",
    "hardness",
    "true_fracture_strength",
    "size_min",
    "size_max",
)
_OWN = ("name", *_STATIC)  # what --set may say of the material

COLUMN_KEYS = (*STRESS_KEYS, *LIFE_KEYS, "outcome")
_SETTABLE = ("mean", "ratio", "outcome")
_SPELLINGS = {"R": "ratio", "maximum": "max", "minimum": "min", "life": "cycles", "runout": "outcome"}
_USUAL_HEADINGS = ("cycles", "life", "cycles to failure", "Nf", "outcome", "result", "status", "stress", "load")


@dataclass(frozen=True)
class FitResult:
    """A fitted material, its line and statistics, what was read, and the files that were written, if any."""

    material: Material
    fit: SNFit
    reading: Reading
    warnings: list[str]
    output: Path | None = None
    plot: Path | None = None

    def to_dict(self) -> dict[str, object]:
        """What `fatiguekb materials fit --json` prints."""
        return self.fit.to_dict() | {
            "name": self.material.name,
            "data_hash": self.material.data_hash,
            "output": self.output and str(self.output),
            "plot": self.plot and str(self.plot),
            "warnings": self.warnings,
            "reading": self.reading.to_dict(),
        }


def fit_material(
    path: Path,
    *,
    table: TableOptions | None = None,
    marks: RunoutMarks | None = None,
    levels: Levels = "all",
    reliability: float | None = None,
    confidence: float | None = None,
    like: Material | None = None,
    stated: Mapping[str, object] | None = None,
) -> FitResult:
    """Fit the tests. `stated` holds keys of the entry, such as its name; `like` gives the static ones it lacks."""
    table, marks = table or TableOptions(), marks or RunoutMarks()
    specimens, tests = _read_specimens(path, table, marks)
    reading, by_set = tests.reading(), {key: text for key, text in tests.named.values.items() if key in _OWN}
    with blaming(str(path), ""):
        fit = fit_sn(specimens, reliability, confidence, levels)
    warnings = [*tests.warnings, *fit.warnings()]

    if twice := by_set.keys() & (stated or {}):
        raise InputError(Fault("", table.naming.option("set"), f"{min(twice)} is stated twice", "Keep one of the two"))
    stated = {**by_set, **(stated or {})}
    data_hash, sheet = file_hash(path), reading.sheet
    place = [path.name, *[f"sheet {sheet}"] * bool(sheet), *(f"where {one}" for one in tests.selection)]
    source = _citation(fit, f"{', '.join(place)} (SHA-256 {data_hash})")
    borrowed = {key: value for key in _STATIC if like and key not in stated and (value := getattr(like, key))}
    if like:
        source += f'. Taken from "{like.name}" ({like.source}): {", ".join(borrowed).replace("_", " ")}'
    if typed := [key.replace("_", " ") for key in _STATIC if key in stated and key.endswith("strength")]:
        source += f". Stated by whoever made the fit: {', '.join(typed)}"
    entry: dict[str, object] = {
        "name": path.stem,
        **borrowed,
        "line_coefficient": f"{fit.coefficient!r} MPa",
        "line_exponent": fit.exponent,
        "line_scatter": fit.line.scatter,
        "design_line_coefficient": f"{fit.design_coefficient!r} MPa",
        "design_line_reliability": fit.reliability,
        "design_line_confidence": fit.confidence,
        "tested_cycles_min": fit.tested_cycles[0],
        "tested_cycles_max": fit.tested_cycles[1],
        "tested_amplitude_min": f"{fit.tested_amplitudes[0]!r} MPa",
        "tested_amplitude_max": f"{fit.tested_amplitudes[1]!r} MPa",
        "data_hash": f"sha256:{data_hash}",
        "test_points": list(map(str, specimens)),
        "source": source,
        "basis": "unstated" if typed else like.basis if like else "mean",
        "evidence": like.evidence if like and not typed else "single-source",
        "fatigue_evidence": "single-source",
        **stated,
    }
    try:
        material = checked_material(entry)
    except InputError as error:
        raise InputError(_placed(fault, path, stated) for fault in error.faults) from None
    if like and like.family not in (None, material.family):
        problem = f'"{like.name}" is {like.family}, not {material.family}'
        raise InputError(Fault("", "--family", problem, "Drop one of them"))
    if material.ultimate_strength and fit.tested_amplitudes[1] > read_value(material.ultimate_strength, "MPa"):
        warnings.append(f"Some amplitudes are above the ultimate strength, {material.ultimate_strength}: check both.")
    slopes = [] if any(fit.slopes() in warning for warning in warnings) else [fit.slopes()]
    notes = " ".join([_statistics(fit), *slopes, *warnings, *reading.sentences(), *_as_told(table, marks)])
    return FitResult(material.model_copy(update={"notes": notes}), fit, reading, warnings)


def _as_told(table: TableOptions, marks: RunoutMarks) -> list[str]:
    """What the file does not say, and the user did."""
    naming = table.naming
    told = [f"column '{column}' is {key}" for key, column in naming.maps]
    told += [f"{key} is {value}" for key, value in naming.sets if key not in _OWN]
    told += [f"stresses with no unit are in {naming.unit}"] * bool(naming.unit)
    told += [f"'{mark}' marks a run-out" for mark in marks.runout]
    told += [f"'{mark}' marks a failure" for mark in marks.failure]
    told += [f"tests that reached {marks.cycles:.12g} cycles ran out"] if marks.cycles else []
    return [f"Whoever made the fit said how to read the file: {'; '.join(told)}."] if told else []


def _placed(fault: Fault, path: Path, stated: Mapping[str, object]) -> Fault:
    """The fault under the option that stated its key, else under the file of tests."""
    if fault.key in stated:
        is_flag = fault.key in ("name", "family", "ultimate_strength", "yield_strength")
        return replace(fault, key=f"--{fault.key.replace('_', '-')}" if is_flag else f"--set {fault.key}")
    return replace(fault, file=str(path))


def _citation(fit: SNFit, data: str) -> str:
    method = method_data("fit")[fit.method]
    tests = f"{len(fit.failures)} failures"
    if fit.left_out:
        tests = f"the {len(fit.used)} failures at the finite-life levels, out of {len(fit.specimens)} tests"
    elif fit.runouts:
        tests += f" and {len(fit.runouts)} run-out{'s' * (len(fit.runouts) > 1)}"
    return f"S-N fit to {tests} in {data}, by {method['title']}: {method['source']}"


def _statistics(fit: SNFit) -> str:
    (low, high), design = fit.exponent_interval, method_data("fit")["design-line"]
    return (
        f"{100 * fit.confidence:g} % confidence interval of the exponent: {low:.4g} to {high:.4g}. "
        f"The design line is a {design['title']}, {fit.tolerance_factor:.3f} standard deviations below the median: "
        f"{design['source']}."
    )


def _read_specimens(path: Path, options: TableOptions, marks: RunoutMarks) -> tuple[list[Specimen], ChosenRows]:
    """Every row as a specimen, and the table as read. A refusal names every bad row, or the options that it needs."""
    keys = {key: key for key in (*COLUMN_KEYS, *_OWN)} | _SPELLINGS
    chosen = ChosenRows(path, options, keys, [*_USUAL_HEADINGS, *sure_headings("amplitude"), *sure_headings("range")])
    _refuse_misplaced_keys(chosen)
    lives = find_lives(chosen)
    _check_conditions(chosen)
    loads = load_columns(chosen)
    size = find_size(chosen, loads)
    if not (lives and size):
        raise chosen.refusal()
    # Notes beside or under the tests make rows that hold no test.
    filled = zip(chosen.rows.texts(size.column), chosen.rows.texts(lives[0]), strict=True)
    if any(is_test := list(map(any, filled))):
        chosen.keep_rows(is_test, "with neither a stress nor a life")

    faults: list[Fault] = []
    cycles, exceeded = read_lives(chosen, *lives, faults)
    amplitudes = read_amplitudes(chosen, size, loads, faults)
    runouts = read_runouts(chosen, cycles, exceeded, marks, faults)
    for column, values in ((size.column, amplitudes), (lives[0], cycles)):
        for index in map(int, np.flatnonzero((values <= 0) | np.isinf(values))):
            problem = f"{chosen.rows.texts(column)[index]} is {'too large' if values[index] > 0 else 'not above zero'}"
            faults.append(chosen.rows.fault(index, column, problem, "Correct the cell, or delete its row"))
    if faults or chosen.questions:
        raise chosen.refusal(sorted(faults, key=lambda fault: int(re.findall(r"[0-9]+", fault.key)[0])))

    _warn_of_groups(chosen)
    if unused := [column.heading for column in chosen.filled(chosen.table.columns)]:
        chosen.skipped.append(f"the column{'s' * (len(unused) > 1)} {some_of(unused, most=len(unused))}")
    tests = zip(chosen.rows.row_numbers, amplitudes, cycles, runouts, strict=True)
    specimens = [Specimen(int(row), float(s), float(n), "runout" if out else "failure") for row, s, n, out in tests]
    chosen.warnings += chosen.named.unused()
    return specimens, chosen


def _refuse_misplaced_keys(chosen: ChosenRows) -> None:
    for key in chosen.named.mapped.keys() - COLUMN_KEYS:
        problem = f"A fitted material has one {key}, not one for each test"
        raise InputError(Fault("", chosen.option("map"), problem, f"Use {chosen.option('set')}"))
    for key in chosen.named.values.keys() - {*_SETTABLE, *_OWN}:
        problem = f"The tests cannot all have one {key}"
        raise InputError(Fault("", chosen.option("set"), problem, f"Name its column with {chosen.option('map')}"))


def _condition(column: Column) -> str | None:
    """The kind of test condition that a column's heading or unit names."""
    if is_of_kind(column.unit, "degC"):
        return "temperature"
    kinds = ("notch", "temperature", "material")
    return next((kind for kind in kinds if mentions(column.name, listed("conditions", kind))), None)


def _check_conditions(chosen: ChosenRows) -> None:
    """Ask about each condition in which the tests differ, and warn of one that a case would not expect."""
    for column in chosen.filled([*chosen.named.rest, *chosen.named.kept]):
        if not (kind := _condition(column)):
            continue
        values, heading = distinct(chosen.rows.texts(column)), quoted(column.heading)
        chosen.use(column)
        if len(values) == 1:
            if kind != "material" and not _is_ordinary(kind, values[0], column.unit):
                chosen.warnings.append(
                    f"Every test has {quoted(values[0])} under {heading}, but a case takes the line as that of "
                    "smooth specimens at room temperature."
                )
        elif column in chosen.named.kept:
            chosen.warnings.append(f"As asked, tests that differ in {heading} were pooled: {some_of(values)}.")
        else:
            one = chosen.option("where", f"{column.name}={next(filter(None, values))}")
            mend = f"Fit one kind at a time, or add {chosen.named.options(keep=[column])} to pool them"
            chosen.ask(column, f"The tests are of several kinds: {some_of(values)}", one, mend)


def _is_ordinary(kind: str, text: str, unit: str | None) -> bool:
    if {squeezed(text), cell_key(text)} & set(listed("conditions", "ordinary")):
        return True
    low, high = method_data("headings")["conditions"]["room_temperature"]
    try:
        stated = f"{text} {unit or 'degC'}" if text[-1].isdigit() else text
        return kind == "temperature" and bool(low <= read_value(stated, "degC") <= high)
    except BadValueError:
        return False


def _warn_of_groups(chosen: ChosenRows) -> None:
    """Warn of any other column that sorts the tests into a few groups, unless it only numbers the stress levels."""
    read = [chosen.rows.texts(column) for column in chosen.used.values()]
    for column in chosen.filled(chosen.named.rest):
        texts = chosen.rows.texts(column)
        values = distinct(filter(None, texts))
        is_numeric = chosen.holds_numbers(column)
        follows = is_numeric and any(
            len(set(zip(other, texts, strict=True))) == len(set(other)) == len(set(texts)) for other in read
        )
        # A measured value, such as a diameter, repeats now and then without making groups.
        if 1 < len(values) <= sum(map(bool, texts)) / (3 if is_numeric else 2) and not follows:
            chosen.warnings.append(
                f"Tests that differ in {quoted(column.heading)} were pooled: {some_of(values)}. If that matters, "
                f"{chosen.option('where', f'{column.name}={values[0]}')} fits one kind."
            )
