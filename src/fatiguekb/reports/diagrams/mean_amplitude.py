"""The mean-amplitude diagram: the criterion, Langer's line, and the load line through the case's point."""

import math
from functools import partial
from typing import TYPE_CHECKING

from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.reports.diagrams.axes import key, mark
from fatiguekb.reports.diagrams.curves import envelope
from fatiguekb.reports.diagrams.shown_values import Reading
from fatiguekb.reports.palette import BLUE, GREY, INK, PALE, RED
from fatiguekb.reports.section_blocks import Figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Canvas

    from fatiguekb.evaluation.rows import Floats

Point = tuple[float, float]  # mean and amplitude, in MPa


def mean_amplitude_figure(calculation: Calculation) -> Figure | None:
    reading = Reading(calculation)
    mean, amplitude, strength = map(reading.get, ("mean_stress", "stress_amplitude", "design_strength"))
    if mean is None or amplitude is None or strength is None:
        return None
    strengths = [reading.get(name) or 0.0 for name in ("static_strength", "static_yield_strength", "mean_intercept")]
    reach = max(*strengths, strength)
    limit = _limit_of_load_line(reading, (mean, amplitude), 2 * reach)
    means = [mean, _elastic_mean(reading) or 0.0, limit[0] if limit else 0.0]
    lowest = 1.08 * min(*means, -(strengths[1] or reach / 2)) if mean < 0 else 0.0
    highest = 1.04 * max(*means, reach)
    if (curve := envelope(calculation, lowest, highest)) is None:
        return None
    whose = "the severest load" if reading.get("has_spectrum") else "this case"
    caption = f"Mean-amplitude diagram. The filled point is {whose}; the shaded area lies inside the limits."
    if reading.get("has_spectrum") and reading.get("has_design_repeats"):
        caption += " A load may lie above the fatigue line and pass: the damage sum decides."
    if limit is None and reading.get("load_path") == "nearest":
        limit = _nearest(curve, (mean, amplitude))
    return Figure(caption, partial(_draw, reading, curve, limit, (lowest, highest)), (6.5, 2.9))


def _limit_of_load_line(reading: Reading, point: Point, furthest: float) -> Point | None:
    """The load grown by its safety factor. That it lands on the criterion's line is a check of both."""
    (mean, amplitude), factor = point, reading.get("fatigue_safety_factor")
    if not factor or math.isinf(factor) or reading.is_given("fatigue_safety_factor"):
        return None
    limit = {
        "proportional": (factor * mean, factor * amplitude),
        "static": (factor * mean, factor * amplitude),
        "constant-mean": (mean, factor * amplitude),
        "constant-amplitude": (factor * mean, amplitude),
    }.get(reading.get("load_path"))
    return limit if limit and max(map(abs, limit)) <= furthest else None


def _nearest(curve: "tuple[Floats, Floats]", point: Point) -> Point:
    import numpy as np

    means = np.linspace(curve[0][0], curve[0][-1], 4000)
    amplitudes = np.interp(means, *curve)
    nearest = np.hypot(means - point[0], amplitudes - point[1]).argmin()
    return float(means[nearest]), float(amplitudes[nearest])


def _elastic_mean(reading: Reading) -> float | None:
    """The mean at which yield is checked, where that is not the one at which fatigue is."""
    elastic = reading.values.get("elastic_mean_stress")
    if reading.get("mean_is_elastic") is not False or not isinstance(elastic, float):
        return None
    mean = reading.get("mean_stress")
    return None if math.isclose(elastic, abs(mean)) else math.copysign(elastic, mean)


def _draw(reading: Reading, curve: "tuple[Floats, Floats]", limit: Point | None, span: Point, canvas: "Canvas") -> None:
    axes = canvas.add_subplot()
    stress, point = reading.stress, (reading.get("mean_stress"), reading.get("stress_amplitude"))
    _draw_limits(axes, reading, curve, span[0] < 0)
    _draw_load_line(axes, reading, point, limit)
    if (elastic := _elastic_mean(reading)) is not None:
        mark(axes, stress(elastic), stress(point[1]), "s", "With the full Kf on the mean,\nfor the yield check")
    who = "Severest load" if reading.get("has_spectrum") else "This case"
    label = f"{who}: mean {reading.text('mean_stress')},\namplitude {reading.text('stress_amplitude')}"
    mark(axes, stress(point[0]), stress(point[1]), "o", label, own=True)
    strength = reading.get("design_strength")
    # Langer's line may stand far above the rest; its top is cut rather than flatten the criterion.
    yields = min(reading.get("static_yield_strength") or 0, 3 * strength)
    axes.set_ylim(0, stress(1.08 * max(yields, 1.2 * strength, point[1], limit[1] if limit else 0)))
    axes.set_xlim(stress(span[0]), stress(span[1]))
    if span[0] < 0:
        axes.axvline(0, color=INK, lw=0.6)
    axes.set_xlabel(f"{reading.stress_name('mean {}')}, {reading.stress_unit}")
    axes.set_ylabel(f"{reading.stress_name('{} amplitude')}, {reading.stress_unit}")
    axes.locator_params(nbins=7)
    axes.grid()
    key(axes)


def _draw_limits(axes: "Axes", reading: Reading, curve: "tuple[Floats, Floats]", compressive: bool) -> None:
    import numpy as np

    stress, criterion = reading.stress, str(reading.get("criterion"))
    at_life = reading.get("design_life") and reading.get("design_strength") == reading.get("fatigue_strength_at_life")
    life = f"\nfor {reading.text('design_life')} cycles" if at_life else ""
    words = reading.calculation.case.method.declarations.words
    label = f"{words.choice('criterion', criterion)}, from {reading.text('design_strength')}{life}"
    axes.plot(stress(curve[0]), stress(curve[1]), color=BLUE, label=label)
    means = np.union1d(np.linspace(curve[0][0], curve[0][-1], 100), [0.0])
    safe = np.interp(means, *curve)
    # With no yield strength, the shading still must not take in a peak stress that breaks the part.
    if bound := reading.get("static_yield_strength") or reading.get("static_strength"):
        safe = np.clip(bound - abs(means), 0, safe)
    axes.fill_between(stress(means), stress(safe), color=PALE, lw=0, zorder=0)
    if yields := reading.get("static_yield_strength"):
        corners = stress(np.array([(-yields, 0), (0, yields), (yields, 0)][0 if compressive else 1 :]))
        label = f"Langer's yield line, {reading.text('static_yield_strength')}"
        if reading.get("yield_safety_factor") is not None:
            label += f":\nyield factor {reading.text('yield_safety_factor')}"
        axes.plot(*corners.T, "--", color=GREY, lw=1.1, label=label)


def _draw_load_line(axes: "Axes", reading: Reading, point: Point, limit: Point | None) -> None:
    path, (mean, amplitude) = reading.get("load_path"), point
    if path not in ("proportional", "static", "constant-mean", "constant-amplitude", "nearest"):
        return
    start = {"constant-mean": (mean, 0.0), "constant-amplitude": (0.0, amplitude)}.get(path, (0.0, 0.0))
    stops = [start, point, *([limit] if limit else [])]
    if path != "nearest":
        stops = [start, max(stops, key=lambda stop: math.dist(start, stop))]
    name = {"static": "proportional", "nearest": "to the nearest point"}.get(path, path.replace("-", " "))
    line = [[reading.stress(stop[side]) for stop in stops] for side in (0, 1)]
    axes.plot(*line, color=RED, lw=0.9, ls="-.", label=f"Load line: {name}", clip_on=False, zorder=4)
    if limit and reading.get("fatigue_safety_factor") is not None:
        what = "Static fracture" if path == "static" else "Its limit"
        label = f"{what}: fatigue factor {reading.text('fatigue_safety_factor')}"
        mark(axes, reading.stress(limit[0]), reading.stress(limit[1]), "D", label)
