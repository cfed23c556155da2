"""Figures of blocks or a history. Each is drawn from a summary, so none grows with the length of the history."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from fatiguekb.counting.range_mean_matrix import RangeMeanMatrix
from fatiguekb.damage.worked_spectrum import SpectrumAnalysis, optional
from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.evaluation.notices import in_sentence
from fatiguekb.evaluation.rows import Floats, values_under
from fatiguekb.reports.section_blocks import BLUE, GREY, RED, Canvas, Figure
from fatiguekb.rules.declarations.cycle import SpectrumChart
from fatiguekb.spectra.counted_history import History
from fatiguekb.spectra.spectrum import SIZES
from fatiguekb.units import convert, format_number, pretty_unit, shown_unit
from fatiguekb.version import Conventions

_MATRIX_CELLS = 40
_MOST_EXACT_STEPS = 1000
_LINE_POINTS = 300
_MOST_BARS = 15
# The stress axis ends at this share of its top, so that noise does not squeeze the cycles that matter.
_LOWEST_SHOWN = 0.03


class _Line(NamedTuple):
    """An S-N line: the quantities along its axes, the label of the stress, and the stresses at which it bends."""

    severity: str
    life: str
    axis: str
    knees: tuple[str, ...]


def spectrum_figures(calculation: Calculation, analysis: SpectrumAnalysis) -> list[Figure]:
    spectrum, figures = analysis.spectrum, []
    if isinstance(spectrum, History):
        stride = spectrum.outline.stride
        caption = "The load history" + (f", as the lowest and highest of every {stride} samples" if stride > 1 else "")
        figures.append(Figure(caption, partial(_draw_history, calculation, analysis, spectrum), (6.5, 2.6)))
        if spectrum.matrix is not None:
            caption = "Counted cycles by range (twice the amplitude) and mean. Only this picture is binned"
            figures.append(Figure(caption, partial(_draw_matrix, calculation, spectrum, spectrum.matrix), (6.5, 3.2)))
    cycle = analysis.cycle
    if cycle.chart and cycle.life and calculation.values.keys() >= {cycle.damage, cycle.line or cycle.damage}:
        axis = cycle.chart.axis or calculation.case.method.quantities[cycle.severity].title
        lines = [_Line(one.severity, one.life, one.heading, one.knees) for one in analysis.curves]
        worst = max(cycle.curves.values(), key=lambda one: float(calculation.values.get(one.damage, 0)), default=None)
        for line in lines or [_Line(cycle.severity, cycle.life, axis, (cycle.chart.knee,))]:
            if len(_falling(analysis, line.severity)[0]):
                each = in_sentence(line.axis)
                caption = f"The cumulative spectrum against the S-N line: cycles at or above each {each}"
                draw = partial(_draw_cumulative, calculation, analysis, cycle.chart, line)
                figures.append(
                    Figure(caption, draw, (6.5, 3.6), is_main=not (lines and worst) or line.life == worst.life)
                )
    return figures


def damage_figures(calculation: Calculation) -> list[Figure]:
    """The damage by block, if there are several closed ones, with some damage and none that breaks the part at once."""
    analysis: SpectrumAnalysis = calculation.details["spectrum"]
    closed = (row for row in analysis.listed if row is not analysis.summary.open_block and not math.isnan(row.damage))
    damages = {row.start + 1: row.damage for row in closed}
    if analysis.blocks is None or analysis.beside or len(damages) < 2 or not 0 < sum(damages.values()) < math.inf:
        return []
    worst = sorted(sorted(damages, key=lambda number: -damages[number])[:_MOST_BARS])
    caption = "Damage by block" + (f": the {len(worst)} most damaging." if len(worst) < len(damages) else ".")
    draw = partial(_draw_damages, {number: damages[number] for number in worst})
    return [Figure(caption, draw, (6.5, 0.7 + 0.22 * len(worst)))]


def _draw_damages(damages: dict[int, float], canvas: Canvas) -> None:
    axes = canvas.subplots()
    bars = axes.barh([f"Block {number}" for number in damages], list(damages.values()), height=0.65, color=BLUE)
    axes.bar_label(bars, [format_number(damage) for damage in damages.values()], padding=3)
    axes.invert_yaxis()
    axes.margins(x=0.15)
    axes.ticklabel_format(axis="x", scilimits=(-2, 4), useMathText=True)
    axes.set_xlabel("Damage in one pass: cycles over life")


def _load_axis(calculation: Calculation, history: History) -> tuple[float, str, str]:
    """The factor from the engine's unit to the shown one, the name of the load, and that unit."""
    unit = shown_unit(history.unit, calculation.case.units)
    kind = next(iter(history.keys.values())).split(".")[1].replace("_", " ")
    name = f"{kind} {'stress' if history.unit == 'MPa' else 'load'}"
    return convert(1.0, history.unit, unit), name, pretty_unit(unit)


def _draw_history(calculation: Calculation, analysis: SpectrumAnalysis, history: History, canvas: Canvas) -> None:
    axes, outline = canvas.add_subplot(), history.outline
    factor, name, unit = _load_axis(calculation, history)
    lows, highs = ((ends * history.factor + history.offset) * factor for ends in (outline.lows, outline.highs))
    rate = history.timing.sample_rate if calculation.case.document.conventions > Conventions.V0_1 else None
    origin, step = (0, 1 / rate) if rate else (1, 1)
    middles = origin + step * outline.middles
    axes.plot(np.repeat(middles, 2), np.column_stack([lows, highs]).ravel(), color=BLUE, linewidth=0.6)
    worst = analysis.summary.severest
    if worst.count:
        size, *stated_mean = (value * factor for value in worst.loads.values())
        first, last = (position // outline.stride for position in (worst.start, worst.end))
        spans = np.sort([[lows[first], highs[first]], [lows[last], highs[last]]])
        amplitude, mean = size / SIZES[history.load.size], (*stated_mean, (spans.min() + spans.max()) / 2)[0]
        # The summary keeps no direction, so each end takes the extreme that lies nearer the outline there.
        ends = np.array([mean - amplitude, mean + amplitude])
        ends = min(ends, ends[::-1], key=lambda pair: np.abs(pair - np.clip(pair, *spans.T)).sum())
        places = origin + step * np.array([worst.start, worst.end])
        axes.plot(places, ends, "o", color=RED, fillstyle="none", label="Severest cycle")
        canvas.legend(loc="outside upper right", frameon=False)
    axes.xaxis.get_major_locator().set_params(integer=not rate)  # type: ignore[call-arg]
    axes.set_xlabel("Time [s]" if rate else "Sample")
    axes.set_ylabel(f"{name.capitalize()} [{unit}]", parse_math=False)


def _draw_matrix(calculation: Calculation, history: History, matrix: RangeMeanMatrix, canvas: Canvas) -> None:
    from matplotlib.colors import LogNorm

    axes = canvas.add_subplot()
    factor, name, unit = _load_axis(calculation, history)
    ranges, means, counts = matrix.grid(_MATRIX_CELLS)
    shades = LogNorm(0.5, max(counts.max(), 10))
    occupied = np.ma.masked_equal(counts.T, 0)
    cells = axes.pcolormesh(ranges * factor, means * factor, occupied, norm=shades, cmap="viridis_r")
    canvas.colorbar(cells, label="Cycles")
    axes.set_xlabel(f"Range of the {name} [{unit}]", parse_math=False)
    axes.set_ylabel(f"Mean [{unit}]")


def _falling(analysis: SpectrumAnalysis, severity: str) -> tuple[Floats, Floats]:
    """Severities from the highest down, with their cycles."""
    blocks = analysis.blocks
    if blocks is not None and len(blocks.batch) <= _MOST_EXACT_STEPS:
        order = np.argsort(-blocks.values[severity])
        stresses, counts = blocks.values[severity][order], blocks.batch.counts[order]
    else:
        stresses, counts = analysis.summary.levels[severity].falling()
    drawn = np.isfinite(stresses) & (stresses > 0) & (counts > 0)
    return stresses[drawn], counts[drawn]


def _draw_cumulative(
    calculation: Calculation, analysis: SpectrumAnalysis, chart: SpectrumChart, line: _Line, canvas: Canvas
) -> None:
    from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

    axes, evaluation = canvas.add_subplot(), calculation.evaluation
    axis, (stresses, counts) = line.axis, _falling(analysis, line.severity)
    cycle, spectrum, value_of = analysis.cycle, analysis.spectrum, partial(optional, evaluation)
    own_unit = calculation.case.method.quantities[line.severity].unit
    unit = shown_unit(own_unit, calculation.case.units)
    knees = [*filter(None, map(value_of, line.knees))] or [stresses[-1]]
    factor, limit = convert(1.0, own_unit, unit), min(knees)
    strongest = next(filter(None, map(value_of, chart.top)), 2 * max(stresses[0], *knees))
    top = max(strongest, min(stresses[0], 2 * strongest))
    damaged = value_of(chart.damaged) if chart.damaged in calculation.needed else None
    bottom = 0.7 * min(max(min(stresses[-1], damaged or limit), _LOWEST_SHOWN * top), limit)

    levels = np.sort(np.append(np.geomspace(bottom, strongest, _LINE_POINTS), np.outer(knees, [1, 1 - 1e-6])))
    lives = values_under(evaluation, {line.severity: levels, **dict.fromkeys(chart.held_false, False)}, line.life)
    totals = np.cumsum(counts)
    knee_life = value_of(chart.knee_life) or lives[np.isfinite(lives)].max(initial=1.0)
    once = "Closed blocks" if spectrum.has_open_block else "One pass"
    curves = [] if spectrum.kind == "shares" else [(once, 1.0, "-")]
    if passes := value_of(cycle.asked.passes):
        curves.append((chart.over_passes, passes, "--"))
    elif 0 < (repeats := value_of(cycle.asked.passes_to_limit) or 0) < np.inf and not spectrum.has_open_block:
        curves.append(("At the damage limit", repeats, "--"))
    curves = curves or [(chart.over_knee_life, knee_life, "--")]
    left = min(1.0, *(totals[0] * times / 2 for _, times, _ in curves))
    right = 10 * max(10 * knee_life, *(totals[-1] * times for _, times, _ in curves))
    for label, times, style in curves:
        corners = np.concatenate([[left], totals * times]), np.append(stresses, bottom / 2) * factor
        axes.plot(*corners, style, drawstyle="steps-post", color=BLUE, label=label)
    borne = np.minimum(lives, 10 * right), levels * factor
    axes.plot(*borne, color=RED, linewidth=2, label="S-N line of the damage rule")
    if damaged and damaged < 0.99 * limit:
        axes.axhline(damaged * factor, color=GREY, linestyle=":", label="Damaged limit")

    axes.set(xscale="log", yscale="log", xlim=(left, right), ylim=(bottom * factor, 1.15 * top * factor))
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 3, 5, 7)))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.set_xlabel("Cycles")
    axes.set_ylabel(f"{axis} [{pretty_unit(unit)}]" if unit else axis, parse_math=False)
    canvas.legend(loc="outside upper center", ncols=4, frameon=False)
