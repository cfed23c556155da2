"""The median and design S-N lines of a set of tests, with what a checker should know about them.

The model is log N = A + B log S, with normal scatter s in log N, so that S = a N^b with b = 1/B and a = 10^(−A/B).
Citations and thresholds are in `materials/method/fit.toml`.

- No run-outs: least squares with life as the dependent variable, with the intervals, band and linearity test of ASTM
  E739.
- Run-outs: maximum likelihood, each run-out being a life known only to exceed its cycles. For r failures, s is scaled
  by √(r/(r − 2)), so a run-out far below the line leaves the least-squares result. Intervals and the design line are
  then approximate.
- Design line: log N = A + B log S − K s, with K = √h · t′(C; r − 2, z/√h). Here t′ is the noncentral-t quantile at
  confidence C, z the normal quantile of the reliability, and h s² the largest variance of the median line at a
  failure's amplitude. K is above the tabulated single-sample factor, which ignores the uncertain slope.
- Finite-life levels: those above every level at which a test ran out or lasted half the run-out cycles. Their slope k =
  −B, by least squares, is shown beside that of all levels. If the two differ by over 10 %, the fit warns, and so does
  every run that uses the line of all levels.
- Valid range: the amplitudes and lives of the failures; a run-out does not widen it.
- Refused: fewer than 4 failures; one stress level; B not below −1; a mean stress.
- Warned of: fewer than 6 failures; an outlier; curvature; a slope that may be zero; a run-out that far outlives the
  line; reliability above 95 %.

No point is dropped unless you choose `--levels finite-life`, and the entry lists them all even then.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from fatiguekb.errors import BadValueError
from fatiguekb.evaluation.calculation import json_value
from fatiguekb.fitting.regression import Floats, Line, Linearity, least_squares, maximum_likelihood, tolerance_factor
from fatiguekb.materials.method_data import method_data
from fatiguekb.materials.tested_points import Specimen, finite_life_specimens, slopes_differ

Levels = Literal["all", "finite-life"]


@dataclass(frozen=True)
class SNFit:
    """A fit. `line` is log10 N = A + B log10 S; the coefficients and the exponent restate it as S = a N^b, in MPa.

    `line` rests on the specimens in `used`, which `levels` chose. With run-outs, both choices are kept to compare.
    """

    specimens: tuple[Specimen, ...]
    line: Line
    reliability: float
    confidence: float
    tolerance_factor: float
    linearity: Linearity | None
    levels: Levels
    used: tuple[Specimen, ...]
    all_levels_line: Line
    finite_life_line: Line | None

    @property
    def failures(self) -> list[Specimen]:
        return [specimen for specimen in self.specimens if specimen.outcome == "failure"]

    @property
    def runouts(self) -> list[Specimen]:
        return [specimen for specimen in self.specimens if specimen.outcome == "runout"]

    @property
    def left_out(self) -> list[Specimen]:
        used = set(self.used)
        return [specimen for specimen in self.specimens if specimen not in used]

    @property
    def method(self) -> str:
        return "maximum-likelihood" if any(one.outcome == "runout" for one in self.used) else "least-squares"

    def slopes(self) -> str:
        """Both slopes in a sentence, or nothing if there is only one."""
        if not self.finite_life_line:
            return ""
        lowest = min(one.amplitude for one in finite_life_specimens(self.specimens))
        return (
            f"The slope is k = {-self.all_levels_line.slope:.1f} for all levels, "
            f"and k = {-self.finite_life_line.slope:.1f} for the finite-life levels, those from {lowest:.4g} MPa up."
        )

    @property
    def exponent(self) -> float:
        return 1 / self.line.slope

    @property
    def coefficient(self) -> float:
        return math.pow(10, -self.line.intercept / self.line.slope)

    @property
    def design_coefficient(self) -> float:
        return self.coefficient * math.pow(10, self.tolerance_factor * self.line.scatter / self.line.slope)

    @property
    def exponent_interval(self) -> tuple[float, float]:
        steepest, flattest = self.line.intervals(self.confidence)[1]
        return 1 / flattest if flattest < 0 else -math.inf, 1 / steepest

    # A run-out shows only that the line is no lower there, so the failures alone set the range.
    @property
    def tested_amplitudes(self) -> tuple[float, float]:
        amplitudes = [specimen.amplitude for specimen in self.failures]
        return min(amplitudes), max(amplitudes)

    @property
    def tested_cycles(self) -> tuple[float, float]:
        cycles = [specimen.cycles for specimen in self.failures]
        return min(cycles), max(cycles)

    def warnings(self) -> list[str]:
        return [*_warnings_on_data(self), *_warnings_on_line(self)]

    def to_dict(self) -> dict[str, Any]:
        intercept, slope = self.line.intervals(self.confidence)
        return {
            "sn_coefficient": self.coefficient,
            "sn_exponent": self.exponent,
            "unit": "MPa",
            "method": {"id": self.method, **method_data("fit")[self.method]},
            "intercept": self.line.intercept,
            "slope": self.line.slope,
            "scatter": self.line.scatter,
            "degrees_of_freedom": self.line.degrees_of_freedom,
            "intervals": {
                "confidence": self.confidence,
                "intercept": list(intercept),
                "slope": list(slope),
                "sn_exponent": list(map(json_value, self.exponent_interval)),
            },
            "design_line": {
                "sn_coefficient": self.design_coefficient,
                "sn_exponent": self.exponent,
                "reliability": self.reliability,
                "confidence": self.confidence,
                "tolerance_factor": self.tolerance_factor,
                "source": method_data("fit")["design-line"]["source"],
            },
            "levels": self.levels,
            "all_levels": _line_json(self.all_levels_line),
            "finite_life_levels": _line_json(self.finite_life_line) if self.finite_life_line else None,
            "rows_left_out": [one.row for one in self.left_out],
            "linearity": asdict(self.linearity) if self.linearity else None,
            "tested_amplitudes": list(self.tested_amplitudes),
            "tested_cycles": list(self.tested_cycles),
            "failures": len(self.failures),
            "runouts": len(self.runouts),
            "points": [asdict(specimen) for specimen in self.specimens],
            "warnings": self.warnings(),
        }


def _line_json(line: Line) -> dict[str, float | None]:
    falls = line.slope < -1
    return {
        "k": -line.slope,
        "sn_coefficient": math.pow(10, -line.intercept / line.slope) if falls else None,
        "sn_exponent": 1 / line.slope if falls else None,
    }


def fit_sn(
    specimens: Sequence[Specimen],
    reliability: float | None = None,
    confidence: float | None = None,
    levels: Levels = "all",
) -> SNFit:
    """Fit every specimen, or those of the finite-life levels. Raises BadValueError when they cannot carry a line."""
    settings = method_data("fit")["settings"]
    reliability = check_probability(settings["reliability"] if reliability is None else reliability)
    confidence = check_probability(settings["confidence"] if confidence is None else confidence)
    x, y = _logarithms(specimens)
    runout = np.array([specimen.outcome == "runout" for specimen in specimens], dtype=bool)
    failed = x[~runout]
    if len(failed) < settings["least_failures"]:
        raise BadValueError(
            f"Too few points: a line needs at least {settings['least_failures']} failures, and there are {len(failed)}",
            "Test more specimens; run-outs do not count towards this",
        )
    if _levels(failed, settings["level_width"]).max() == 0:
        raise BadValueError(
            "All the failures are at one stress level, which gives no slope", "Test at two or more levels"
        )
    line = whole = maximum_likelihood(x, y, runout) if runout.any() else least_squares(x, y)
    finite = finite_life_specimens(specimens) if runout.any() else []
    finite_line = least_squares(*_logarithms(finite)) if finite else None
    used = specimens
    if levels == "finite-life" and runout.any():
        if not finite_line:
            raise BadValueError(
                f"The levels above the run-outs give no line: it needs {settings['least_failures']} failures at two "
                "or more of them",
                "Leave --levels out, or test at higher stresses",
            )
        line, used = finite_line, finite
    if not line.slope < -1:
        raise BadValueError(
            f"Life does not fall with stress as it does in fatigue: the slope of log N on log S is {line.slope:.3g}",
            "Check that each amplitude is beside its own cycles, and test over a wider range of stress",
        )
    # The design line is parallel to the median, so it takes the factor of the least certain tested amplitude.
    factor = tolerance_factor(reliability, confidence, line.degrees_of_freedom, float(line.leverage(failed).max()))
    straightness = None
    if all(one.outcome == "failure" for one in used):
        x, y = _logarithms(used)
        straightness = line.linearity(x, y, _levels(x, settings["level_width"]), confidence)
    design = reliability, confidence, max(factor, 0.0)
    return SNFit(tuple(specimens), line, *design, straightness, levels, tuple(used), whole, finite_line)


def check_probability(fraction: float) -> float:
    if not 0.5 <= fraction < 1:
        raise BadValueError(f"{100 * fraction:g} % is not from 50 % to under 100 %", "Give a value such as 95% or 0.95")
    return fraction


def _logarithms(specimens: Sequence[Specimen]) -> tuple[Floats, Floats]:
    return np.log10([one.amplitude for one in specimens]), np.log10([one.cycles for one in specimens])


def _levels(x: Floats, width: float) -> NDArray[np.intp]:
    """The number of each point's stress level, from 0."""
    starts = [x.min()]
    for value in np.sort(x):
        if value - starts[-1] > math.log10(1 + width):
            starts.append(value)
    return np.searchsorted(starts, x, side="right") - 1


def _warnings_on_data(fit: SNFit) -> Iterator[str]:
    settings = method_data("fit")["settings"]
    if (failures := sum(one.outcome == "failure" for one in fit.used)) < settings["few_failures"]:
        where = " at the finite-life levels" if fit.left_out else ""
        yield f"Only {failures} specimens failed{where}: treat the line as preliminary."
    (lowest, highest), (low, high) = fit.tested_amplitudes, settings["plausible_amplitude"]
    if lowest < low or highest > high:
        yield f"The amplitudes run from {lowest:.4g} to {highest:.4g} MPa, unlikely for a metal: check the unit."
    if fit.line.scatter < settings["least_scatter"]:
        yield "The points have almost no scatter. If they were read off a curve, the design line means nothing."
        return
    x, y = _logarithms(fit.used)
    long_runouts = []
    for specimen, deviations in zip(fit.used, (y - fit.line.at(x)) / fit.line.scatter, strict=True):
        if specimen.outcome == "failure" and abs(deviations) > settings["outlier_deviations"]:
            yield f"Row {specimen.row} lies {abs(deviations):.1f} standard deviations from the line. It was kept."
        elif specimen.outcome == "runout" and deviations > settings["long_runout_deviations"]:
            long_runouts.append((deviations, specimen.row))
    if long_runouts:
        most, row = max(long_runouts)
        others = f", and {len(long_runouts) - 1} more by over {settings['long_runout_deviations']}"
        yield (
            f"The run-out in row {row} outlived the line by {most:.1f} standard deviations"
            f"{others * (len(long_runouts) > 1)}. "
            "If it is below an endurance limit, it flattens the line and overstates life at the lowest stresses."
        )


def _warnings_on_line(fit: SNFit) -> Iterator[str]:
    if math.isinf(fit.exponent_interval[0]):
        yield "The confidence interval of the slope includes zero: these tests do not establish an S-N line."
    if fit.linearity and fit.linearity.f > fit.linearity.critical:
        yield f"The points do not follow one straight line (F = {fit.linearity.f:.3g} > {fit.linearity.critical:.3g})."
    limit = method_data("fit")["design-line"]["limit"]
    if fit.reliability > limit["reliability"]:
        yield f"A reliability of {100 * fit.reliability:g} % rests on the assumed log-normal tail: {limit['source']}."
    finite = fit.finite_life_line
    if finite and fit.levels == "all" and slopes_differ(fit.all_levels_line.slope, finite.slope):
        yield (
            f"Levels with run-outs pull the slope. {fit.slopes()} The line of all levels was written; "
            "--levels finite-life writes the other."
        )
    elif fit.runouts and not finite:
        yield "Too few specimens broke above the levels with run-outs to check the slope against finite-life levels."
