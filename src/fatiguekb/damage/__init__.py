"""Blocks and histories: each cycle through the rules for a single load, and the damage that they add up to."""

from fatiguekb.cases.case import Case
from fatiguekb.evaluation.calculation import Calculation, calculate
from fatiguekb.evaluation.evaluation import Evaluation
from fatiguekb.plugins.hooks import Models


def calculate_plain(case: Case, models: Models) -> Calculation:
    """A case of any kind of load, without the studies that it asks for. A single load imports no numpy."""
    if case.spectra:
        from fatiguekb.damage.variable_load import calculate_spectrum

        return calculate_spectrum(case, models)
    return calculate(Evaluation(case, models))
