"""Calculating a case, whatever its kind of load, with the studies that it asks for."""

from fatiguekb.cases.case import Case
from fatiguekb.cases.study_settings import SENSITIVITY, setting
from fatiguekb.damage import calculate_plain
from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.plugins.hooks import Models


def calculate_case(case: Case, models: Models) -> Calculation:
    calculation = calculate_plain(case, models)
    if (asked := setting(case, SENSITIVITY)) and asked.value:
        from fatiguekb.studies.sensitivity import add_sensitivity

        add_sensitivity(calculation)
    if any(stated.spread for stated in case.inputs.values()):
        from fatiguekb.studies.scatter.monte_carlo import add_scatter

        add_scatter(calculation)
    return calculation
