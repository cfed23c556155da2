"""The factor diagram: how each factor takes one strength, such as a specimen's, to another."""

import math
import textwrap
from functools import partial
from itertools import accumulate, pairwise
from operator import mul

from fatiguekb.evaluation.bypasses import behind
from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.reports.diagrams.shown_values import Reading
from fatiguekb.reports.drawing.axis_ticks import Axis, even_ticks
from fatiguekb.reports.drawing.lettering import width_of
from fatiguekb.reports.drawing.svg_sheet import Label, OnSheet, Sheet
from fatiguekb.reports.drawing.xy_plot import Plot
from fatiguekb.reports.section_blocks import BLUE, INK, PALE, Figure
from fatiguekb.rules.declarations.charts import FactorDiagram
from fatiguekb.units import format_number, pretty_unit

_TOGETHER = "All corrections together"
_BAR = 0.62


def factors_figure(reading: Reading, diagram: FactorDiagram) -> Figure | None:
    if not reading.are_numbers(diagram.start, diagram.end) or not (factors := factors_of(reading.calculation, diagram)):
        return None
    size = (6.5, 0.5 + 0.2 * (len(factors) + 2))
    return Figure(reading.words(diagram.caption), OnSheet(partial(_draw, reading, diagram, factors)), size)


def factors_of(calculation: Calculation, diagram: FactorDiagram) -> list[tuple[str, float]]:
    """The titles and values of what the rule multiplies the first strength by, whichever pack wrote it."""
    steps, quantities = calculation.steps, calculation.case.method.quantities
    start, end = diagram.start.quantity, diagram.end.quantity
    if end not in steps or start not in calculation.inputs_of(steps[end]) or not steps[start].value:
        return []
    if diagram.through:
        return _in_turn(calculation, diagram)
    names = [
        part
        for name in _numbers_behind(calculation, end)
        for part in (_parts(calculation, name) if name in diagram.expands else [name])
    ]
    factors = [
        (quantities[name].title + (" (given)" if steps[name].origin == "given" else ""), float(steps[name].value))
        for name in names
        if steps[name].origin != "default" or steps[name].value != 1
    ]
    ratio = steps[end].value / steps[start].value
    if math.isclose(math.prod(value for _, value in factors), ratio):
        return factors
    return [(_TOGETHER, ratio)]  # the rule is not a plain product


def _in_turn(calculation: Calculation, diagram: FactorDiagram) -> list[tuple[str, float]]:
    """What each factor multiplies the strength by, once those before it act and while those after it are 1."""
    steps, quantities, end = calculation.steps, calculation.case.method.quantities, diagram.end.quantity
    reached = behind([end], steps)
    names = [name for name in diagram.through if name in reached and steps[name].value != 1]
    trials = (calculation.evaluation.what_if(dict.fromkeys(names[at:], 1.0)) for at in range(len(names) + 1))
    levels = [trial.get(end) for trial in trials]
    if not all(levels) or not math.isclose(levels[0], steps[diagram.start.quantity].value):
        return [(_TOGETHER, steps[end].value / steps[diagram.start.quantity].value)]  # a given value hides the rest
    titles = (f"{quantities[name].title.partition(',')[0]} {format_number(steps[name].value)}" for name in names)
    return [(title, after / before) for title, (before, after) in zip(titles, pairwise(levels), strict=True)]


def _numbers_behind(calculation: Calculation, name: str) -> list[str]:
    quantities = calculation.case.method.quantities
    inputs = calculation.inputs_of(calculation.steps[name])
    return [other for other in inputs if quantities[other].type == "number" and not quantities[other].unit]


def _parts(calculation: Calculation, name: str) -> list[str]:
    """The factors behind a factor, where it is their product."""
    parts, steps = _numbers_behind(calculation, name), calculation.steps
    is_product = parts and math.isclose(math.prod(steps[part].value for part in parts), steps[name].value)
    return parts if is_product else [name]


def _draw(reading: Reading, diagram: FactorDiagram, factors: list[tuple[str, float]], sheet: Sheet) -> None:
    start, end, unit = diagram.start, diagram.end, pretty_unit(reading.unit(diagram.start))
    levels = list(
        accumulate((factor for _, factor in factors), mul, initial=reading.shown(start, reading[start.quantity]))
    )
    rows = [(reading.words(start.label), reading.text(start.quantity))]
    for (title, factor), level in zip(factors, levels[1:], strict=True):
        figure = f"× {format_number(factor)} = {format_number(level)} {unit}"
        rows.append((textwrap.shorten(title, 42, placeholder=" …"), figure))
    rows.append((reading.words(end.label), reading.text(end.quantity)))
    widest = 1.01 * max(levels)
    plot = Plot(
        Axis(0, widest, even_ticks(0, widest, 7), reading.title(start, diagram.label)),
        Axis(len(rows) - 0.4, -0.6, [(row, name) for row, (name, _) in enumerate(rows)], has_grid=False),
    )
    plot.draw(sheet, beside=6 + max(width_of(figure, plot.size) for _, figure in rows))
    for row, level in ((0, levels[0]), (len(levels), levels[-1])):
        plot.bar(sheet, (0, level), row, _BAR, BLUE)
    for row, (before, level) in enumerate(pairwise(levels), start=1):
        plot.bar(sheet, (0, level), row, _BAR, PALE, BLUE, 0.6)
        if level < before:
            plot.bar(sheet, (level, before), row, _BAR, "", INK, 0.4)
    for row, (_, figure) in enumerate(rows):
        sheet.write(Label((plot.frame.right + 6, plot.at(0, row)[1]), figure, INK, along=0))
