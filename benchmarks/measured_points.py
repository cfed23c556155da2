"""The measured failure points of a data folder, each as the case that a user would write for it."""

import csv
import math
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

KSI, INCH = 6.894757, 25.4
HANDBOOK_LIVES = (1e4, 1e5, 1e6, 1e7)
FITTED_LIVES = (1e4, 1e5, 1e6)
# A drawn curve further than this from its figure's equation, in percent, is taken as mislabelled.
MOST_OFF_THE_EQUATION = 7


class Point(NamedTuple):
    """`kinds` are the entries of the track record that it is derived into. With none it only tests them."""

    source: str
    family: str
    load: str
    kinds: tuple[str, ...]
    case: dict


def rows_of(folder: Path, name: str) -> list[dict[str, str]]:
    with (folder / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def middle(text: str) -> float | None:
    """A number, or the middle of a printed range."""
    ends = [float(end) for end in text.split("-") if end]
    return sum(ends) / len(ends) if ends else None


def specimen(family, ultimate, yielding, cycles, finish="polished", **loads) -> dict:
    """Each load is an amplitude and a mean in MPa. The diameter is that of a specimen, which has no size effect."""
    material = {"family": family, "ultimate_strength": f"{ultimate} MPa"}
    if yielding:
        material["yield_strength"] = f"{yielding} MPa"
    if family == "aluminium":
        material["temper"] = "hardened"
    tables = {name: {"amplitude": f"{a} MPa", "mean": f"{m} MPa"} for name, (a, m) in loads.items() if a or m}
    if "bending" in tables and loads["bending"][1]:
        tables["bending"]["fixed_in_space"] = False
    return {
        "material": material,
        "part": {"shape": "round", "diameter": "7.62 mm", "finish": finish},
        "load": tables,
        "analysis": {"required_safety_factor": 1} | ({"design_life": float(cycles)} if cycles else {}),
    }


def nims(folder: Path) -> Iterator[Point]:
    for row in rows_of(folder, "nims-rotating-bending"):
        case = specimen("steel", row["sut_MPa"], None, 1e7, bending=(row["strength_1e7_MPa"], 0))
        yield Point("NIMS", "steel", "bending", ("steel-bending",), case)


def cycle_at(row: dict[str, str], life: float, level_kind: str, level: float) -> tuple[float, float]:
    """The amplitude and mean in ksi at which a handbook equation gives this life, at a stress ratio or a mean."""
    from scipy.optimize import brentq

    wanted = float(row["A4_ksi"]) + 10 ** ((float(row["A1"]) - math.log10(life)) / float(row["A2"]))

    def mean_of(amplitude: float) -> float:
        return amplitude * (1 + level) / (1 - level) if level_kind == "R" else level

    def excess(amplitude: float) -> float:
        mean = mean_of(amplitude)
        if row["seq"].startswith("Sa + "):
            return amplitude + float(row["seq"].split()[2]) * mean - wanted
        peak = amplitude + mean
        return peak * (2 * amplitude / peak) ** float(row["A3"] or 0) - wanted

    amplitude = brentq(excess, 1e-6, 1e4)
    return amplitude, mean_of(amplitude)


def levels_of(row: dict[str, str], drawn: list[dict[str, str]]) -> Iterator[tuple[float, str, float]]:
    """The lives and levels at which a figure is read: along its drawn curves, or else where such tests are usual."""
    if curves := [curve for curve in drawn if curve["figure"] == row["figure"]]:
        for curve in curves:
            lives = (life for life in HANDBOOK_LIVES if float(curve["life_min"]) <= life <= float(curve["life_max"]))
            if abs(float(curve["drawn_over_equation_percent"])) <= MOST_OFF_THE_EQUATION:
                yield from ((life, curve["level_kind"], float(curve["level"])) for life in lives)
    elif row["family"] == "aluminium":
        yield from ((life, "R", ratio) for ratio in (-1.0, 0.0) for life in HANDBOOK_LIVES)
    else:
        yield from ((life, "R", float(row["only_R"] or 0.1)) for life in FITTED_LIVES)


def handbook(folder: Path) -> Iterator[Point]:
    drawn = rows_of(folder, "mil-hdbk-5j-drawn-curves")
    for row in rows_of(folder, "mil-hdbk-5j-equations"):
        if row["used"] != "yes" or row["temperature_F"]:
            continue
        family, kt, ultimate, yielding = row["family"], float(row["kt"]), middle(row["tus_ksi"]), middle(row["tys_ksi"])
        kind = {
            "steel": "steel-axial-notched" if kt > 1 else "steel-axial",
            "aluminium": "aluminium-notched" if kt > 1 else "aluminium-axial",
            "stainless-steel": "stainless-axial",
        }[family]
        finish = "polished" if row["finish"] == "unstated" else row["finish"]
        for life, level_kind, level in levels_of(row, drawn):
            amplitude, mean = cycle_at(row, life, level_kind, level)
            if amplitude + mean >= ultimate:
                continue
            load = (amplitude * KSI, mean * KSI)
            case = specimen(family, ultimate * KSI, yielding and yielding * KSI, life, finish, axial=load)
            if kt > 1:
                case["notch"] = {"radius": f"{float(row['notch_radius_in']) * INCH} mm"}
                case["given"] = {"kt_axial": kt}
            yield Point("MIL-HDBK-5J", family, "axial", (kind,), case)


def fitted_lines(folder: Path) -> Iterator[Point]:
    sources = {"waterloo": "SAE committee fits", "qft": "Quick Fatigue Tool fits", "library": "textbook fits"}
    for row in rows_of(folder, "basquin-fits"):
        family = "cast-iron" if row["family"].endswith("iron") else row["family"]
        kind = f"{row['family'].removesuffix('-steel')}-axial"
        for life in FITTED_LIVES:
            amplitude = float(row["coefficient_MPa"]) * (2 * life) ** float(row["exponent"])
            case = specimen(family, row["sut_MPa"], row["sy_MPa"], life, axial=(amplitude, 0))
            if family == "cast-iron":
                case["material"]["graphite"] = row["family"].removesuffix("-iron")
            yield Point(sources[row["source"]], row["family"], "axial", (kind,), case)


def tabulated(folder: Path) -> Iterator[Point]:
    for row in rows_of(folder, "handbook-limits"):
        form = "cast" if "cast" in row["material"] else "wrought"
        kinds = {"aluminium": (f"{form}-aluminium-bending", "aluminium-bending"), "cast-iron": ("grey-iron-bending",)}
        family = "grey-iron" if row["family"] == "cast-iron" else row["family"]
        case = specimen(row["family"], row["sut_MPa"], None, row["cycles"], bending=(row["strength_MPa"], 0))
        source = row["source"].split()[0].strip(",").removesuffix("’s").replace("F.", "Stulen")
        if family != "copper":  # two points are no record
            yield Point(f"{source} table", family, "bending", kinds.get(row["family"], ()), case)


def multiaxial(folder: Path) -> Iterator[Point]:
    for row in rows_of(folder, "multiaxial-limits"):
        if row["sut_MPa"]:
            bending, torsion = ((float(row[f"{name}_a"]), float(row[f"{name}_m"])) for name in ("sigma", "tau"))
            case = specimen("steel", row["sut_MPa"], None, None, bending=bending, torsion=torsion)
            source = {"P": "Papadopoulos", "C": "Nishihara and Kawamoto"}[row["set"]]
            yield Point(source, "steel", "torsion" if any(torsion) else "bending", ("steel-torsion",), case)
    for row in rows_of(folder, "34crnimo6-limits"):
        load = {row["load"]: (float(row["amplitude_MPa"]), float(row["mean_MPa"]))}
        case = specimen("steel", row["sut_MPa"], row["sy_MPa"], row["cycles"], **load)
        yield Point("34CrNiMo6", "steel", row["load"], (), case)


def single_tests(folder: Path) -> Iterator[Point]:
    """The specimens of 7075-T651 that broke after 1000 cycles or more, below the ultimate strength."""
    for row in rows_of(folder, "al-7075-t651-tests"):
        axial, shear = (float(row["sigma_a_MPa"]), float(row["sigma_m_MPa"])), float(row["tau_a_MPa"])
        if row["runout"] == "0" and float(row["cycles"]) >= 1000 and sum(axial) < 561:
            case = specimen("aluminium", 561, 501, row["cycles"], axial=axial, torsion=(shear, 0))
            kinds = ("aluminium-torsion",) if row["load"] == "torsion" else ()
            yield Point("7075-T651 tests", "aluminium", "torsion" if shear else "axial", kinds, case)


def measured_points(folder: Path) -> list[Point]:
    readers = (nims, handbook, fitted_lines, tabulated, multiaxial, single_tests)
    return [point for reader in readers for point in reader(folder)]
