"""How each factor takes the specimen's endurance limit to the part's."""

import math
import textwrap
from functools import partial
from typing import TYPE_CHECKING

from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.reports.diagrams.shown_values import Reading
from fatiguekb.reports.palette import BLUE, INK, PALE
from fatiguekb.reports.section_blocks import Figure
from fatiguekb.units import format_number

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

_SPECIMEN, _PART = "specimen_endurance_limit", "endurance_limit"


def factors_figure(calculation: Calculation) -> Figure | None:
    if not (factors := endurance_factors(calculation)):
        return None
    caption = "From the specimen to the part: the strength that is left after each factor. The hatched part is lost."
    return Figure(caption, partial(_draw, Reading(calculation), factors), (6.5, 0.5 + 0.2 * (len(factors) + 2)))


def endurance_factors(calculation: Calculation) -> list[tuple[str, float]]:
    """The titles and values of what the rule multiplies the specimen's limit by, whichever pack wrote it."""
    steps, quantities = calculation.steps, calculation.case.method.quantities
    if _PART not in steps or _SPECIMEN not in calculation.inputs_of(steps[_PART]):
        return []
    names = [part for name in _numbers_behind(calculation, _PART) for part in _parts(calculation, name)]
    factors = [
        (quantities[name].title + (" (given)" if steps[name].origin == "given" else ""), float(steps[name].value))
        for name in names
        if steps[name].origin != "default" or steps[name].value != 1
    ]
    ratio = steps[_PART].value / steps[_SPECIMEN].value
    if math.isclose(math.prod(value for _, value in factors), ratio):
        return factors
    return [("All corrections together", ratio)]  # the rule is not a plain product


def _numbers_behind(calculation: Calculation, name: str) -> list[str]:
    quantities = calculation.case.method.quantities
    inputs = calculation.inputs_of(calculation.steps[name])
    return [other for other in inputs if quantities[other].type == "number" and not quantities[other].unit]


def _parts(calculation: Calculation, name: str) -> list[str]:
    """A pack's own factors, where it makes the miscellaneous factor their product."""
    parts, steps = _numbers_behind(calculation, name), calculation.steps
    is_product = parts and math.isclose(math.prod(steps[part].value for part in parts), steps[name].value)
    return parts if name == "miscellaneous_factor" and is_product else [name]


def _draw(reading: Reading, factors: list[tuple[str, float]], canvas: "Canvas") -> None:
    axes = canvas.add_subplot()
    noun = "endurance limit" if reading.get("has_knee") is not False else "fatigue strength"
    level = widest = reading.stress(reading.get(_SPECIMEN))
    axes.barh(0, level, 0.62, color=BLUE)
    names, figures = [f"Specimen {noun}"], [reading.text(_SPECIMEN)]
    for row, (title, factor) in enumerate(factors, start=1):
        before, level = level, level * factor
        widest = max(widest, level)
        axes.barh(row, level, 0.62, color=PALE, edgecolor=BLUE, lw=0.6)
        if level < before:
            axes.barh(row, before - level, 0.62, left=level, fill=False, edgecolor=INK, hatch="/////", lw=0.4)
        names.append(textwrap.shorten(title, 42, placeholder=" …"))
        figures.append(f"× {format_number(factor)} = {format_number(level)} {reading.stress_unit}")
    axes.barh(len(names), level, 0.62, color=BLUE)
    names.append(f"{noun.capitalize()} of the part")
    figures.append(reading.text(_PART))
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.set_xlim(0, 1.01 * widest)
    axes.set_yticks(range(len(names)), names, parse_math=False)
    for row, figure in enumerate(figures):
        axes.text(1.02, row, figure, va="center_baseline", transform=axes.get_yaxis_transform())
    axes.tick_params(axis="y", length=0)
    axes.set_xlabel(f"Fully reversed strength, {reading.stress_unit}")
    axes.grid(axis="x")
