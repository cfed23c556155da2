"""Blocks and histories: each cycle through the rules for a single load, and the damage that they add up to."""

from collections.abc import Mapping
from dataclasses import replace

from fatiguekb.cases.case import Case, Input
from fatiguekb.evaluation.calculation import Calculation, calculate
from fatiguekb.evaluation.estimate_error import Reworked, aside, error_notices
from fatiguekb.evaluation.evaluation import Evaluation
from fatiguekb.plugins.hooks import Models
from fatiguekb.progress import checkpoint


def calculate_plain(case: Case, models: Models) -> Calculation:
    """A case of any kind of load, without the studies that it asks for. A single load imports no numpy."""
    checkpoint()
    if case.spectra:
        from fatiguekb.damage.variable_load import calculate_spectrum

        calculation = calculate_spectrum(case, models)
        calculation.add_notices(list(error_notices(calculation.evaluation, reworked(calculation.evaluation))))
        return calculation
    return calculate(Evaluation(case, models))


def reworked(evaluation: Evaluation) -> Reworked:
    """Works the case under other choices, as a track record may ask. A spectrum is summed afresh."""
    case = evaluation.case

    def summed_afresh(choices: Mapping[str, str]) -> Evaluation:
        from fatiguekb.damage.variable_load import calculate_spectrum

        inputs = case.inputs | {name: Input(choice, "case") for name, choice in choices.items()}
        return calculate_spectrum(replace(case, inputs=inputs), evaluation.models).evaluation

    return summed_afresh if case.spectra else aside(evaluation)
