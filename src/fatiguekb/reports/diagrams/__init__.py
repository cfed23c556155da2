"""The diagrams of a case. Every curve is worked out by the case's own rules."""

from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.reports.diagrams.curves import sn_curve
from fatiguekb.reports.diagrams.factors import factors_figure
from fatiguekb.reports.diagrams.mean_amplitude import mean_amplitude_figure
from fatiguekb.reports.diagrams.part_sketch import sketch
from fatiguekb.reports.diagrams.sn import sn_figure
from fatiguekb.reports.section_blocks import Figure

__all__ = ["case_figures", "sketch", "sn_curve"]


def case_figures(calculation: Calculation) -> list[Figure]:
    """In the order they are worked. A figure whose inputs are missing is left out."""
    figures = (make(calculation) for make in (factors_figure, sn_figure, mean_amplitude_figure))
    return [figure for figure in figures if figure is not None]
