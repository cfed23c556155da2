"""A sweep as a table to read, a table to save and a plot."""

import math
from functools import partial
from typing import TYPE_CHECKING, Any

from fatiguekb.cases.case import Value
from fatiguekb.reports.headline import shown
from fatiguekb.reports.section_blocks import Figure, Paragraph, Section, Table
from fatiguekb.rules.pack_format import Quantity, System
from fatiguekb.studies.sweep import Sweep
from fatiguekb.units import convert, pretty_unit, shown_unit

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Canvas

_LINES = ("-o", "--s", "-.D", ":v")
_MOST_MARKERS = 60
_PANEL_HEIGHT = 1.9


def on_axis(value: Value | None, quantity: Quantity, system: System) -> float:
    """In the unit that the case shows. What cannot be drawn is NaN, which breaks the line."""
    if not isinstance(value, float) or not math.isfinite(value):
        return math.nan
    return convert(value, quantity.unit, shown_unit(quantity.unit, system))


def axis_label(quantity: Quantity, system: System) -> str:
    unit = pretty_unit(shown_unit(quantity.unit, system))
    return f"{quantity.title} [{unit}]" if unit else quantity.title


def sweep_section(sweep: Sweep) -> Section:
    case, columns = sweep.study.case, _columns(sweep)
    rows = []
    for place, point in enumerate(sweep.points):
        cells = [(values[place], quantity) for _, quantity, values in columns]
        texts = ["" if value is None else shown(value, quantity, case.units, 5) for value, quantity in cells]
        rows.append([*texts, point.verdict, point.refusal or ", ".join(point.warnings)])
    headings = [*(key for key, _, _ in columns), "verdict", "warnings or refusal"]
    first = {finding.id: finding for point in reversed(sweep.points) for finding in point.findings}
    warned = dict.fromkeys(finding_id for point in sweep.points for finding_id in point.warnings)
    notes = [Paragraph(f"Warning [{key}], where it first appears: {first[key].message}") for key in warned]
    title = f"{case.title or case.file}: sweep of {sweep.study.variable.key}  ({case.method.name})"
    return Section(title, [Table(headings, rows, align="r" * len(columns)), *notes])


def sweep_columns(sweep: Sweep) -> dict[str, list[Any]]:
    """Unrounded, each heading with its unit in brackets."""
    table: dict[str, list[Any]] = {}
    for key, quantity, values in _columns(sweep):
        unit = shown_unit(quantity.unit, sweep.study.case.units)
        converted = [convert(value, quantity.unit, unit) if isinstance(value, float) else value for value in values]
        table[f"{key} [{unit}]" if unit else key] = converted
    table["verdict"] = [point.verdict for point in sweep.points]
    table["warnings"] = [" ".join(point.warnings) or None for point in sweep.points]
    table["refusal"] = [point.refusal or None for point in sweep.points]
    return table


def sweep_figure(sweep: Sweep) -> Figure:
    quantities = sweep.study.case.method.quantities
    panels: dict[str, list[str]] = {}
    for name in sweep.names:
        if any(isinstance(value, float) for value in sweep[name]):
            panels.setdefault("Safety factor" if name.endswith("safety_factor") else quantities[name].title, []).append(
                name
            )
    size = (6.5, 0.9 + _PANEL_HEIGHT * max(len(panels), 1))
    return Figure(f"Sweep of {sweep.study.variable.key}", partial(_draw, sweep, list(panels.values())), size)


def _columns(sweep: Sweep) -> list[tuple[str, Quantity, list[Any]]]:
    study = sweep.study
    ratios = [(study.variable, 1.0), *((hold.variable, hold.ratio) for hold in study.holds)]
    inputs = [(one.key, one.quantity, [value * ratio for value in sweep.values]) for one, ratio in ratios]
    return [*inputs, *((name, study.case.method.quantities[name], sweep[name]) for name in sweep.names)]


def _draw(sweep: Sweep, panels: list[list[str]], canvas: "Canvas") -> None:
    case, variable = sweep.study.case, sweep.study.variable.quantity
    across = [on_axis(value, variable, case.units) for value in sweep.values]
    column = canvas.subplots(max(len(panels), 1), sharex=True, squeeze=False)[:, 0]
    for axes, names in zip(column, panels, strict=False):
        _draw_panel(sweep, axes, across, names)
        _mark(axes, [x for x, point in zip(across, sweep.points, strict=True) if point.refusal], 0.03, "x", "Refused")
        if len(axes.get_legend_handles_labels()[1]) > 1:
            for text in axes.legend(loc="upper left", bbox_to_anchor=(1, 1)).get_texts():
                text.set_parse_math(False)
    column[0].set_title(case.title or case.file, parse_math=False)
    column[-1].set_xlabel(axis_label(variable, case.units), parse_math=False)
    if sweep.logarithmic:
        column[-1].set_xscale("log")


def _draw_panel(sweep: Sweep, axes: "Axes", across: list[float], names: list[str]) -> None:
    case = sweep.study.case
    every = max(1, len(across) // _MOST_MARKERS)
    for place, name in enumerate(names):
        quantity = case.method.quantities[name]
        values = [on_axis(value, quantity, case.units) for value in sweep[name]]
        axes.plot(across, values, _LINES[place % len(_LINES)], markersize=3, markevery=every, label=quantity.title)
        if (quantity.type == "cycles" or quantity.unit == "h") and any(value > 0 for value in values):
            axes.set_yscale("log", nonpositive="mask")
            _mark(axes, [x for x, value in zip(across, values, strict=True) if value == 0], 0.03, "v", "Zero")
    endless = [x for x, point in zip(across, sweep.points, strict=True) if math.inf in map(point.results.get, names)]
    _mark(axes, endless, 0.97, "^", "Infinite")
    if names[0].endswith("safety_factor"):
        stated = case.inputs.get("required_safety_factor")
        level, label = (stated.value, "Required") if stated else (1.0, "1")
        axes.axhline(level, color="0.3", linestyle=":", linewidth=0.9, label=label if stated else None)
    axes.set_ylabel("Safety factor" if len(names) > 1 else axis_label(quantity, case.units), parse_math=False)
    axes.margins(y=0.14)  # room for the marks along the edges
    axes.grid()


def _mark(axes: "Axes", places: list[float], height: float, marker: str, label: str) -> None:
    """Marks along the top or bottom edge, for points that have no place on the scale."""
    if places:
        heights, along = [height] * len(places), axes.get_xaxis_transform()
        axes.plot(places, heights, marker, color="0.2", markersize=4, transform=along, label=label)
