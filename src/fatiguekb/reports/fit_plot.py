"""The plot of an S-N fit: the tests, the median line with its confidence band, and the design line."""

from functools import partial

import numpy as np

from fatiguekb.fitting.sn_fit import SNFit
from fatiguekb.reports.drawing.axis_ticks import plain_log_ticks
from fatiguekb.reports.section_blocks import BLUE, INK, RED, Axes, Canvas, Figure

# From this many on, full-sized points would hide the lines.
_MANY_POINTS = 60


def fit_figure(fit: SNFit, title: str) -> Figure:
    return Figure(title, partial(_draw, fit, title), (6.5, 4.8))


def _draw(fit: SNFit, title: str, canvas: Canvas) -> None:
    from matplotlib.ticker import NullFormatter

    axes = canvas.add_subplot(xscale="log", yscale="log")
    _draw_tests(axes, fit)
    _draw_lines(axes, fit)
    _draw_other_slope(axes, fit)
    axes.set_xlabel("Life N, cycles")
    axes.set_ylabel("Stress amplitude S, MPa")
    ticks = dict(plain_log_ticks(*axes.get_ylim()))
    axes.set_yticks(list(ticks), ticks.values())
    axes.set_yticks([], minor=True)
    if axes.get_xlim()[1] > 30 * axes.get_xlim()[0]:
        axes.xaxis.set_minor_formatter(NullFormatter())
    axes.grid(which="both")
    axes.set_title(title, parse_math=False)
    canvas.legend(loc="outside lower center", ncols=2)


def _draw_tests(axes: Axes, fit: SNFit) -> None:
    left_out = set(fit.left_out)
    kinds = (
        ("Failures", [one for one in fit.failures if one not in left_out], "o", INK),
        ("Failures left out", [one for one in fit.failures if one in left_out], "o", "white"),
        ("Run-outs left out" if left_out else "Run-outs", fit.runouts, ">", "white"),
    )
    size = 6 if len(fit.specimens) < _MANY_POINTS else 3
    for label, specimens, marker, fill in kinds:
        if specimens:
            cycles, amplitudes = [one.cycles for one in specimens], [one.amplitude for one in specimens]
            label = f"{label} ({len(specimens)})"
            axes.plot(cycles, amplitudes, marker, color=INK, mfc=fill, ms=size, label=label, zorder=3)


def _draw_lines(axes: Axes, fit: SNFit) -> None:
    """The lines stop at the ends of the tested range, as their validity does."""
    amplitudes = np.geomspace(*fit.tested_amplitudes, num=60)
    median = fit.line.at(np.log10(amplitudes))
    band = fit.line.band(np.log10(amplitudes), fit.confidence)
    design = median - fit.tolerance_factor * fit.line.scatter
    confidence, power = f"{100 * fit.confidence:g}", f"$N^{{{fit.exponent:.4f}}}$ MPa"
    band_label = f"{confidence} % confidence band of the median"
    shortest, longest = 10 ** (median - band), 10 ** (median + band)
    axes.fill_betweenx(amplitudes, shortest, longest, color=BLUE, alpha=0.15, lw=0, label=band_label)
    median_label = f"Median: S = {fit.coefficient:.5g} {power}, k = {-fit.line.slope:.1f}"
    axes.plot(10**median, amplitudes, color=BLUE, label=median_label)
    design_label = f"Design, R{100 * fit.reliability:g} C{confidence}: S = {fit.design_coefficient:.5g} {power}"
    axes.plot(10**design, amplitudes, "--", color=RED, label=design_label)


def _draw_other_slope(axes: Axes, fit: SNFit) -> None:
    """The line of the levels that were not chosen, so that the pull of the run-outs can be seen."""
    if fit.finite_life_line:
        levels, line = ("All", fit.all_levels_line) if fit.left_out else ("Finite-life", fit.finite_life_line)
        ends = np.array(fit.tested_amplitudes)
        axes.plot(10 ** line.at(np.log10(ends)), ends, ":", color=INK, label=f"{levels} levels: k = {-line.slope:.1f}")
