"""The S-N diagram, with the case's own point."""

import math
from functools import partial
from typing import TYPE_CHECKING

from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.reports.diagrams.axes import key, mark, plain_log_stress
from fatiguekb.reports.diagrams.curves import sn_curve
from fatiguekb.reports.diagrams.shown_values import Reading
from fatiguekb.reports.palette import BLUE, GREY, RED
from fatiguekb.reports.section_blocks import Figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Canvas

    from fatiguekb.evaluation.rows import Floats

# A point further from the line than this factor is shown at the edge, so that the line keeps its shape.
_FURTHEST = 5
_BELOW_THE_KNEE = ("miner-elementary", "haibach")


def sn_figure(calculation: Calculation) -> Figure | None:
    if (curve := sn_curve(calculation)) is None:
        return None
    reading = Reading(calculation)
    caption = "S-N diagram of the part, for fully reversed stress."
    if reading.get("reversed_stress") is not None:
        whose = "the severest load, as if it acted alone," if reading.get("has_spectrum") else "this case"
        caption += f" The filled point is {whose} at its equivalent fully reversed stress."
    if reading.get("has_spectrum") and reading.get("has_knee") and reading.get("damage_rule") in _BELOW_THE_KNEE:
        caption += " The damage rule continues the line below the knee, which is not drawn here."
    return Figure(caption, partial(_draw, reading, *curve), (6.5, 2.7))


def _draw(reading: Reading, cycles: "Floats", strength: "Floats", canvas: "Canvas") -> None:
    from matplotlib.ticker import LogLocator, NullLocator

    axes = canvas.add_subplot(xscale="log", yscale="log")
    levels = [float(strength.min()), float(strength.max())]
    for name in ("reversed_stress", "fatigue_strength_at_life"):
        if (stress := reading.get(name)) is not None and levels[0] / _FURTHEST < stress < levels[1] * _FURTHEST:
            levels.append(stress)
    axes.set_xlim(cycles[0], cycles[-1])
    axes.set_ylim(reading.stress(min(levels)) / 1.3, reading.stress(max(levels)) * 1.2)
    _draw_line(axes, reading, cycles, reading.stress(strength))
    _draw_design_life(axes, reading)
    _draw_point(axes, reading)
    axes.set_xlabel("Life, cycles")
    axes.set_ylabel(f"{reading.stress_name('{} amplitude')}, {reading.stress_unit}")
    axes.xaxis.set_major_locator(LogLocator(numticks=14))
    axes.xaxis.set_minor_locator(NullLocator())
    plain_log_stress(axes)
    axes.grid()
    key(axes)


def _draw_line(axes: "Axes", reading: Reading, cycles: "Floats", strength: "Floats") -> None:
    knee, end = reading.get("has_knee"), reading.get("endurance_cycles") or math.inf
    line = (cycles >= 1000) & (knee or cycles <= end)
    if (low := cycles <= 1000).sum() > 1:
        axes.plot(cycles[low], strength[low], "--", color=BLUE, lw=1, label="Low-cycle line (rough)")
    axes.plot(cycles[line], strength[line], color=BLUE, label="S-N line")
    if not knee and (beyond := cycles >= end).sum() > 1:
        axes.plot(cycles[beyond], strength[beyond], ":", color=BLUE, label="Extrapolated: no knee")
    if (start := reading.get("strength_at_1000_cycles")) is not None and reading.stress(start) < axes.get_ylim()[1]:
        mark(axes, 1000, reading.stress(start), "s", f"At 1000 cycles: {reading.text('strength_at_1000_cycles')}")
    if (limit := reading.get("endurance_limit")) is not None and end <= cycles[-1]:
        name = "Endurance limit" if knee else f"At {reading.text('endurance_cycles')} cycles"
        mark(axes, end, reading.stress(limit), "D", f"{name}: {reading.text('endurance_limit')}")


def _draw_design_life(axes: "Axes", reading: Reading) -> None:
    life, strength = reading.get("design_life"), reading.get("fatigue_strength_at_life")
    if life is None or not axes.get_xlim()[0] <= life <= axes.get_xlim()[1]:
        return
    axes.axvline(life, color=GREY, ls="-.", lw=0.9, label=f"Design life: {reading.text('design_life')} cycles")
    if strength is not None and axes.get_ylim()[0] < reading.stress(strength) < axes.get_ylim()[1]:
        given = " (given)" if reading.is_given("fatigue_strength_at_life") else ""
        label = f"Strength there: {reading.text('fatigue_strength_at_life')}{given}"
        mark(axes, life, reading.stress(strength), "^", label)


def _draw_point(axes: "Axes", reading: Reading) -> None:
    """A point that lies off the plot is an arrowhead on its edge, pointing to where it is."""
    name = "block_life" if reading.get("has_spectrum") else "life"
    stress, life = reading.get("reversed_stress"), reading.get(name)
    if stress is None or life is None:
        return
    (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
    level = reading.stress(stress)
    x, y = min(max(life, left), right), min(max(level, bottom), top)
    marker = ">" if life > right else "<" if life < left else "o"
    if y == level:
        axes.plot([left, x, x], [y, y, bottom if marker == "o" else y], color=RED, lw=0.7)
    else:
        marker = "v" if level < bottom else "^"
    lasts = f"life {reading.text(name)} cycles" + (" (given)" if reading.is_given(name) else "")
    lasts = {math.inf: "infinite life", 0: "fails in the first cycle"}.get(life, lasts)
    load = reading.text("reversed_stress") if math.isfinite(stress) else "mean too high"
    who = "Severest load" if name == "block_life" else "This case"
    mark(axes, x, y, marker, f"{who}: {load},\n{lasts}", own=True)
