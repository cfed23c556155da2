"""The diagrams that a case's method declares. Every curve is worked out by the case's own rules."""

from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.reports.diagrams.factors import factors_figure
from fatiguekb.reports.diagrams.part_sketch import sketch
from fatiguekb.reports.diagrams.shown_values import Reading
from fatiguekb.reports.section_blocks import Figure

__all__ = ["case_figures", "sketch"]


def case_figures(calculation: Calculation) -> list[Figure]:
    """The figures in the order they are worked. One whose inputs are missing is left out."""
    reading, declared = Reading(calculation), calculation.case.method.declarations.diagram
    figures = [factors_figure(reading, one) for one in reading.holding(declared.factors.values())]
    if declared.sn or declared.mean_amplitude:  # only these need numpy
        from fatiguekb.reports.diagrams.curve_diagrams import mean_amplitude_figure, sn_figure

        figures += (sn_figure(reading, one) for one in reading.holding(declared.sn.values()))
        figures += (mean_amplitude_figure(reading, one) for one in reading.holding(declared.mean_amplitude.values()))
    return list(filter(None, figures))
