"""Figures of blocks or a history. Each is drawn from a summary, so none grows with the length of the history."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from fatiguekb.damage.histograms import RangeMeanMatrix
from fatiguekb.damage.running_sums import LIFE
from fatiguekb.damage.worked_spectrum import SpectrumAnalysis
from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.evaluation.rows import Floats, values_under
from fatiguekb.reports.palette import BLUE, GREY, RED
from fatiguekb.reports.section_blocks import Figure
from fatiguekb.spectra.counted_history import History
from fatiguekb.units import convert, pretty_unit, shown_unit
from fatiguekb.version import Conventions

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

_MATRIX_CELLS = 40
_MOST_EXACT_STEPS = 1000
_LINE_POINTS = 300
# The stress axis ends at this share of its top, so that noise does not squeeze the cycles that matter.
_LOWEST_SHOWN = 0.03


def spectrum_figures(calculation: Calculation, analysis: SpectrumAnalysis) -> list[Figure]:
    spectrum, figures = analysis.spectrum, []
    if isinstance(spectrum, History):
        stride = spectrum.outline.stride
        caption = "The load history" + (f", as the lowest and highest of every {stride} samples" if stride > 1 else "")
        figures.append(Figure(caption, partial(_draw_history, calculation, analysis, spectrum), (6.5, 2.6)))
        if spectrum.matrix is not None:
            caption = "Counted cycles by range (twice the amplitude) and mean. Only this picture is binned"
            figures.append(Figure(caption, partial(_draw_matrix, calculation, spectrum, spectrum.matrix), (6.5, 3.2)))
    stresses, counts = _falling(analysis)
    if len(stresses) and "damage" in calculation.values and "sn_coefficient" in calculation.values:
        caption = "The cumulative spectrum against the S-N line: cycles at or above each reversed stress amplitude"
        figures.append(Figure(caption, partial(_draw_cumulative, calculation, stresses, counts), (6.5, 3.6)))
    return figures


def _load_axis(calculation: Calculation, history: History) -> tuple[float, str, str]:
    """The factor from the engine's unit to the shown one, the name of the load, and that unit."""
    unit = shown_unit(history.unit, calculation.case.units)
    kind = next(iter(history.keys.values())).split(".")[1].replace("_", " ")
    return (
        convert(1.0, history.unit, unit),
        f"{kind} {'stress' if history.unit == 'MPa' else 'load'}",
        pretty_unit(unit),
    )


def _draw_history(calculation: Calculation, analysis: SpectrumAnalysis, history: History, canvas: "Canvas") -> None:
    axes, outline = canvas.add_subplot(), history.outline
    factor, name, unit = _load_axis(calculation, history)
    lows, highs = ((ends * history.factor + history.offset) * factor for ends in (outline.lows, outline.highs))
    rate = history.timing.sample_rate if calculation.case.document.conventions > Conventions.V0_1 else None
    origin, step = (0, 1 / rate) if rate else (1, 1)
    axes.plot(
        np.repeat(origin + step * outline.middles, 2), np.column_stack([lows, highs]).ravel(), color=BLUE, linewidth=0.6
    )
    worst = analysis.summary.severest
    if worst.count:
        amplitude, mean = (value * factor for value in worst.loads.values())
        first, last = (position // outline.stride for position in (worst.start, worst.end))
        # The summary keeps no direction, so each end takes the extreme that lies nearer the outline there.
        ends = np.array([mean - amplitude, mean + amplitude])
        spans = np.sort([[lows[first], highs[first]], [lows[last], highs[last]]])
        ends = min(ends, ends[::-1], key=lambda pair: np.abs(pair - np.clip(pair, *spans.T)).sum())
        places = origin + step * np.array([worst.start, worst.end])
        axes.plot(places, ends, "o", color=RED, fillstyle="none", label="Severest cycle")
        canvas.legend(loc="outside upper right", frameon=False)
    axes.xaxis.get_major_locator().set_params(integer=not rate)  # type: ignore[call-arg]
    axes.set_xlabel("Time [s]" if rate else "Sample")
    axes.set_ylabel(f"{name.capitalize()} [{unit}]", parse_math=False)


def _draw_matrix(calculation: Calculation, history: History, matrix: RangeMeanMatrix, canvas: "Canvas") -> None:
    from matplotlib.colors import LogNorm

    axes = canvas.add_subplot()
    factor, name, unit = _load_axis(calculation, history)
    ranges, means, counts = matrix.grid(_MATRIX_CELLS)
    shades = LogNorm(0.5, max(counts.max(), 10))
    cells = axes.pcolormesh(
        ranges * factor, means * factor, np.ma.masked_equal(counts.T, 0), norm=shades, cmap="viridis_r"
    )
    canvas.colorbar(cells, label="Cycles")
    axes.set_xlabel(f"Range of the {name} [{unit}]", parse_math=False)
    axes.set_ylabel(f"Mean [{unit}]")


def _falling(analysis: SpectrumAnalysis) -> tuple[Floats, Floats]:
    """Reversed stresses from the highest down, with their cycles."""
    blocks = analysis.blocks
    if blocks is not None and len(blocks.batch) <= _MOST_EXACT_STEPS:
        order = np.argsort(-blocks.values["reversed_stress"])
        stresses, counts = blocks.values["reversed_stress"][order], blocks.batch.counts[order]
    else:
        stresses, counts = analysis.levels.falling()
    drawn = np.isfinite(stresses) & (stresses > 0) & (counts > 0)
    return stresses[drawn], counts[drawn]


def _draw_cumulative(calculation: Calculation, stresses: Floats, counts: Floats, canvas: "Canvas") -> None:
    from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

    axes, evaluation = canvas.add_subplot(), calculation.evaluation
    unit = shown_unit("MPa", calculation.case.units)
    factor, limit = convert(1.0, "MPa", unit), evaluation["endurance_limit"]
    strongest = evaluation.get("static_strength") or evaluation["strength_at_1000_cycles"]
    top = max(strongest, min(stresses[0], 2 * strongest))
    damaged = evaluation.get("damaged_endurance_limit") if "damaged_endurance_limit" in calculation.needed else None
    bottom = 0.7 * min(max(min(stresses[-1], damaged or limit), _LOWEST_SHOWN * top), limit)

    totals, passes = np.cumsum(counts), evaluation.get("required_repeats")
    by_share = evaluation["spectrum_kind"] == "shares"
    curves = [] if by_share else [("Closed blocks" if evaluation["has_open_block"] else "One pass", 1.0, "-")]
    if passes:
        curves.append(("Design life", passes, "--"))
    elif 0 < (repeats := evaluation["repeats"]) < np.inf and not evaluation["has_open_block"]:
        curves.append(("At the damage limit", repeats, "--"))
    curves = curves or [("Over the life at the endurance limit", evaluation["endurance_cycles"], "--")]
    left = min(1.0, *(totals[0] * times / 2 for _, times, _ in curves))
    right = 10 * max(10 * evaluation["endurance_cycles"], *(totals[-1] * times for _, times, _ in curves))
    for label, times, style in curves:
        corners = np.concatenate([[left], totals * times]), np.append(stresses, bottom / 2) * factor
        axes.plot(*corners, style, drawstyle="steps-post", color=BLUE, label=label)

    levels = np.sort(np.append(np.geomspace(bottom, strongest, _LINE_POINTS), [limit, limit * (1 - 1e-6)]))
    lives = values_under(evaluation, {"reversed_stress": levels, "fails_at_once": False}, LIFE)
    axes.plot(
        np.minimum(lives, 10 * right), levels * factor, color=RED, linewidth=2, label="S-N line of the damage rule"
    )
    if damaged and damaged < 0.99 * limit:
        axes.axhline(damaged * factor, color=GREY, linestyle=":", label="Damaged limit")

    axes.set(xscale="log", yscale="log", xlim=(left, right), ylim=(bottom * factor, 1.15 * top * factor))
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 3, 5, 7)))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.set_xlabel("Cycles")
    axes.set_ylabel(f"Reversed stress amplitude [{pretty_unit(unit)}]")
    canvas.legend(loc="outside upper center", ncols=4, frameon=False)
