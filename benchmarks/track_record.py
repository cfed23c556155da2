"""Derive the textbook methods' track record from measured failures, and check the warning that rests on it.

python benchmarks/track_record.py FOLDER [--write] [--plot FILE]

FOLDER holds the data that docs/accuracy.md credits. Only summary figures leave it: --write puts them in the packs.
It exits 1 if the packs' figures are not those derived, or if the warning misses a limit.
"""

import argparse
import math
import statistics
import sys
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from pathlib import Path
from typing import NamedTuple

from measured_points import Point, measured_points

import fatiguekb

KB = Path(__file__).resolve().parents[1] / "kb"
METHODS = ("shigley-11", "shigley-10", "norton")
WARNING = "margin-within-error"
MOST_SILENT, LEAST_QUIET, GOOD_MARGIN = 0.07, 0.98, 1.5
LIMITED = [(family, load) for family in ("steel", "aluminium") for load in ("axial", "bending")]
HEAD = """\
# This method's fatigue safety factor at measured failures, for each kind in common/track-record.toml: the number of
# points, and the 5th percentile, median and 95th percentile. Written by benchmarks/track_record.py.

[track_record.figures]
"""


class Trial(NamedTuple):
    point: Point
    ratio: float
    passes: bool
    warnings: frozenset[str]

    @property
    def is_silent(self) -> bool:
        """Only the track record's own warning counts, so that no limit is met by a warning of something else."""
        return self.passes and WARNING not in self.warnings


def trial(workspace: fatiguekb.Workspace, method: str, point: Point, case: dict | None = None) -> Trial:
    calculation = workspace.calculate({"method": method, **(case or point.case)})
    warnings = frozenset(finding.id for finding in calculation.open_warnings)
    return Trial(point, calculation.values["fatigue_safety_factor"], calculation.verdict == "pass", warnings)


def grouped(trials: Iterable[Trial], keys: Callable[[Point], Iterable[Hashable]]) -> dict:
    groups = defaultdict(list)
    for one in trials:
        for key in keys(one.point):
            groups[key].append(one)
    return dict(groups)


def figures_of(trials: list[Trial]) -> dict[str, float]:
    """Percentiles by nearest rank, rounded outwards: at most 5 % of the points, however few, lie beyond either."""
    ratios = sorted(one.ratio for one in trials)
    beyond = len(ratios) // 20
    return {
        "points": len(ratios),
        "low": math.floor(100 * ratios[beyond]) / 100,
        "median": round(statistics.median(ratios), 2),
        "high": (math.floor(100 * ratios[-1 - beyond]) + 1) / 100,
    }


def pack_text(figures: dict[str, dict[str, float]]) -> str:
    cells = {kind: ", ".join(f"{name} = {value}" for name, value in one.items()) for kind, one in figures.items()}
    return HEAD + "".join(f"{kind} = {{ {text} }}\n" for kind, text in cells.items())


def share(count: int, total: int) -> str:
    return f"{count} of {total} ({100 * count / total:.1f} %)"


def print_table(title: str, rows: dict[str, dict[str, str]]) -> None:
    """`rows` has each row's cells by method."""
    print(f"\n| {title} | {' | '.join(METHODS)} |\n|---{'|---' * len(METHODS)}|")
    for name, cells in rows.items():
        print(f"| {name} | {' | '.join(cells[method] for method in METHODS)} |")


def left_out(trials: list[Trial]) -> Iterable[tuple[str, str]]:
    """For each source, its silent passes by figures that were derived without it."""
    for kind, own in grouped(trials, lambda point: point.kinds).items():
        sources = grouped(own, lambda point: [point.source])
        for source, held in sources.items() if len(sources) > 1 else ():
            high = figures_of([one for one in own if one.point.source != source])["high"]
            yield f"{kind}: {source}", share(sum(one.passes and one.ratio >= high for one in held), len(held))
    unused = grouped(trials, lambda point: [] if point.kinds else [f"{point.family}, {point.load}: {point.source}"])
    for name, held in unused.items():
        yield f"never used, {name}", share(sum(one.is_silent for one in held), len(held))


def with_margin(one: Trial) -> dict:
    """A rotating-bending point's case, with the load at which it has a good margin and is asked for it."""
    case = one.point.case
    amplitude = float(case["load"]["bending"]["amplitude"].split()[0]) * one.ratio / GOOD_MARGIN
    analysis = case["analysis"] | {"required_safety_factor": GOOD_MARGIN}
    return case | {"load": {"bending": {"amplitude": f"{amplitude} MPa"}}, "analysis": analysis}


def plot(trials: dict[str, list[Trial]], path: Path) -> None:
    """Predicted against measured strength. NIMS's points are not ours to publish, so they appear as their outline."""
    from matplotlib.figure import Figure
    from scipy.spatial import ConvexHull

    def place(one: Trial) -> tuple[float, float]:
        loads = {name: float(table["amplitude"].split()[0]) for name, table in one.point.case["load"].items()}
        measured = math.hypot(loads.get("axial", 0) + loads.get("bending", 0), math.sqrt(3) * loads.get("torsion", 0))
        return measured, measured * one.ratio

    canvas = Figure(figsize=(9, 4.6), layout="constrained")
    for axes, method in zip(canvas.subplots(1, 2, sharey=True), ("shigley-11", "norton"), strict=True):
        shown = [one for one in trials[method] if one.point.source in ("MIL-HDBK-5J", "Quick Fatigue Tool fits")]
        for family, marker, colour in (("steel", "o", "#1f5fa8"), ("aluminium", "^", "#b3401e")):
            places = [place(one) for one in shown if one.point.family == family]
            style = {"s": 11, "marker": marker, "facecolors": "none", "edgecolors": colour, "linewidths": 0.6}
            axes.scatter(*zip(*places, strict=True), label=f"{family.capitalize()}, axial", **style)
        places = [place(one) for one in trials[method] if one.point.source == "NIMS"]
        outline = [places[at] for at in ConvexHull(places).vertices]
        axes.fill(*zip(*outline, strict=True), color="#2e7d4f", alpha=0.85, label="Steel, rotating bending (outline)")
        axes.axline((100, 100), (1000, 1000), color="#222222", linewidth=0.8)
        axes.text(13, 1100, "Above the line: unsafe")
        axes.set(xscale="log", yscale="log", xlim=(10, 1600), ylim=(10, 1600), title=method)
        axes.set_xlabel("Measured amplitude at failure, MPa")
        axes.xaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_major_formatter("{x:g}")
        axes.legend(loc="lower right", frameon=False)
    canvas.axes[0].set_ylabel("Predicted amplitude at the same life, MPa")
    canvas.savefig(path, dpi=100, metadata={"Software": None})


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--write", action="store_true", help="put the figures in the packs; run again to check them")
    parser.add_argument("--plot", type=Path, help="draw predicted against measured strength")
    arguments = parser.parse_args()
    try:
        points = measured_points(arguments.folder)
    except OSError as error:
        parser.error(f"{error.filename} cannot be read. Name the folder that holds the measured data")
    workspace, faults = fatiguekb.Workspace(), []
    trials = {method: [trial(workspace, method, point) for point in points] for method in METHODS}
    record, silent, held_out = (defaultdict(dict) for _ in range(3))
    for method, own in trials.items():
        figures = {kind: figures_of(group) for kind, group in sorted(grouped(own, lambda point: point.kinds).items())}
        for kind, one in figures.items():
            record[f"{kind}, {one['points']}"][method] = "{low:.2f} / {median:.2f} / {high:.2f}".format(**one)
        file = KB / method / "track-record.toml"
        if arguments.write:
            file.write_text(pack_text(figures), encoding="utf-8")
        elif not file.is_file() or file.read_text(encoding="utf-8") != pack_text(figures):
            faults.append(f"The figures of {method} are not those derived. Run with --write")
        for group, held in sorted(grouped(own, lambda point: [(point.family, point.load)]).items()):
            count = sum(one.is_silent for one in held)
            silent[", ".join(group)][method] = share(count, len(held))
            if group in LIMITED and count > MOST_SILENT * len(held):
                faults.append(f"By {method}, {share(count, len(held))} of {', '.join(group)} pass with no warning")
        shafts = [one for one in own if (one.point.family, one.point.load) == ("steel", "bending")]
        quiet = sum(trial(workspace, method, one.point, with_margin(one)).is_silent for one in shafts)
        silent[f"steel, bending, with a margin of {GOOD_MARGIN}"][method] = share(quiet, len(shafts))
        if quiet < LEAST_QUIET * len(shafts):
            faults.append(f"By {method}, only {share(quiet, len(shafts))} sound shafts stay quiet")
        for name, cell in left_out(own):
            held_out[name][method] = cell
    print(f"{len(points)} points")
    print_table("Kind, points", record)
    if arguments.write:
        return 0
    print_table("Pass with no warning", silent)
    print_table("The same, source left out", held_out)
    if arguments.plot:
        plot(trials, arguments.plot)
    print("", *faults or ["Every limit holds."], sep="\n")
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main())
