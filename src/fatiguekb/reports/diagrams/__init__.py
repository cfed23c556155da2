"""The diagrams that a case's method declares. Every curve is worked out by the case's own rules."""

from dataclasses import replace

from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.reports.diagrams.factors import factors_figure
from fatiguekb.reports.diagrams.part_sketch import sketch
from fatiguekb.reports.diagrams.shown_values import Reading
from fatiguekb.reports.section_blocks import Figure
from fatiguekb.rules.declarations.charts import Chart, Diagram

__all__ = ["case_figures", "sketch"]


def case_figures(calculation: Calculation) -> list[Figure]:
    """The figures in the order they are worked, with the main one marked. One whose inputs are missing is left out."""
    reading, declared = Reading(calculation), calculation.case.method.declarations.diagram
    figures: list[tuple[Diagram, Figure | None]] = []
    figures += ((one, factors_figure(reading, one)) for one in reading.holding(declared.factors.values()))
    if declared.sn or declared.mean_amplitude:  # only these need numpy
        from fatiguekb.reports.diagrams.curve_diagrams import mean_amplitude_figure, sn_figure

        figures += ((one, sn_figure(reading, one)) for one in reading.holding(declared.sn.values()))
        envelopes = reading.holding(declared.mean_amplitude.values())
        figures += ((one, mean_amplitude_figure(reading, one)) for one in envelopes)
    drawn = [(one, figure) for one, figure in figures if figure]
    # Where the method names none, the first that shows the case against a curve.
    ranks = [(not (one.main and reading.holds(one.main)), not isinstance(one, Chart)) for one, _ in drawn]
    return [replace(figure, is_main=place == ranks.index(min(ranks))) for place, (_, figure) in enumerate(drawn)]
