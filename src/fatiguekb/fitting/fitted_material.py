"""A file of test results to a material whose entry cites the fit."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from fatiguekb.errors import Fault, InputError, blaming
from fatiguekb.files.text import file_hash
from fatiguekb.fitting.outcomes import RunoutMarks
from fatiguekb.fitting.sn_fit import Levels, SNFit, fit_sn
from fatiguekb.fitting.specimens import read_specimens
from fatiguekb.materials import Material
from fatiguekb.materials.chosen_rows import TableOptions
from fatiguekb.materials.loading import checked_material
from fatiguekb.materials.method_data import method_data
from fatiguekb.tables.what_was_read import Reading
from fatiguekb.units import read_value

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


@dataclass(frozen=True)
class FittedMaterial:
    fit: SNFit
    material: Material
    warnings: list[str]
    reading: Reading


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
) -> FittedMaterial:
    """Fit the tests. `stated` holds keys of the entry, such as its name; `like` gives the static ones it lacks."""
    table, marks = table or TableOptions(), marks or RunoutMarks()
    specimens, tests = read_specimens(path, table, marks, _OWN)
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
        raise InputError(
            Fault("", "--family", f'"{like.name}" is {like.family}, not {material.family}', "Drop one of them")
        )
    if material.ultimate_strength and fit.tested_amplitudes[1] > read_value(material.ultimate_strength, "MPa"):
        warnings.append(f"Some amplitudes are above the ultimate strength, {material.ultimate_strength}: check both.")
    slopes = [] if any(fit.slopes() in warning for warning in warnings) else [fit.slopes()]
    notes = " ".join([_statistics(fit), *slopes, *warnings, *reading.sentences(), *_as_told(table, marks)])
    return FittedMaterial(fit, material.model_copy(update={"notes": notes}), warnings, reading)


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
