"""The specimens behind a fitted material, and what they say besides the fitted line."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import linear_regression
from typing import Literal

from fatiguekb.materials.method_data import method_data

Outcome = Literal["failure", "runout"]

_NUMBER = r"([1-9][0-9]*(?:\.[0-9]+)?(?:e[+-][0-9]{1,2})?|0\.0*[1-9][0-9]*)"
_POINT = re.compile(rf"row ([0-9]{{1,9}}): {_NUMBER} MPa, {_NUMBER} cycles, (failure|runout)")


@dataclass(frozen=True)
class Specimen:
    """One fully reversed test: its row in the table, its amplitude in MPa, and how it ended."""

    row: int
    amplitude: float
    cycles: float
    outcome: Outcome

    def __str__(self) -> str:
        return f"row {self.row}: {self.amplitude:.10g} MPa, {self.cycles:.12g} cycles, {self.outcome}"


def read_points(texts: Iterable[str]) -> list[Specimen]:
    """The specimens of an entry's `test_points`, or none unless a fit wrote them all."""
    matches = [_POINT.fullmatch(text) for text in texts]
    specimens = [
        Specimen(int(match[1]), float(match[2]), float(match[3]), "failure" if match[4] == "failure" else "runout")
        for match in matches
        if match
    ]
    return specimens if all(matches) else []


def finite_life_specimens(specimens: Sequence[Specimen]) -> list[Specimen]:
    """The failures at the levels where no test ran out or came near it; none if they are too few to give a slope."""
    settings = method_data("fit")["settings"]
    width, near = 1 + settings["level_width"], settings["near_runout"]
    failures = [one for one in specimens if one.outcome == "failure"]
    runouts = [one for one in specimens if one.outcome == "runout"]
    # A test that was broken off early says nothing of where the finite-life levels end.
    runouts = [
        runout
        for runout in runouts
        if not any(one.amplitude >= runout.amplitude and near * one.cycles > runout.cycles for one in failures)
    ]
    long_life = near * max((one.cycles for one in runouts), default=math.inf)
    # Where leaving out the levels that nearly ran out leaves too little, only those that did are left out.
    for lasting in ([*runouts, *(one for one in failures if one.cycles >= long_life)], runouts):
        highest = max((one.amplitude for one in lasting), default=0)
        finite = [one for one in failures if one.amplitude > highest * width]
        amplitudes = [one.amplitude for one in finite]
        if len(finite) >= settings["least_failures"] and max(amplitudes) > min(amplitudes) * width:
            return finite
    return []


def slopes_differ(slope: float, finite_life_slope: float) -> bool:
    """Whether run-outs have pulled a slope of log N on log S away from that of the finite-life levels."""
    return bool(abs(slope - finite_life_slope) > method_data("fit")["settings"]["slope_pull"] * abs(finite_life_slope))


def point_properties(texts: Iterable[str], line_exponent: float) -> dict[str, object]:
    """What rules need to know of an entry's points. It is worked out here so that every fitted entry has it."""
    specimens = read_points(texts)
    if not specimens:
        return {}
    runouts = sum(one.outcome == "runout" for one in specimens)
    found: dict[str, object] = {"has_runouts": runouts > 0}
    if runouts and (finite := finite_life_specimens(specimens)):
        logs = [math.log10(one.amplitude) for one in finite], [math.log10(one.cycles) for one in finite]
        slope = linear_regression(*logs).slope
        if slopes_differ(1 / line_exponent, slope):
            found |= {"all_levels_slope": round(-1 / line_exponent, 2), "finite_life_slope": round(-slope, 2)}
        elif math.isclose(slope, 1 / line_exponent, rel_tol=1e-6) and len(finite) + runouts < len(specimens):
            found["left_out_tests"] = len(specimens) - len(finite)
    return found
