"""Calculating a case, whatever its kind of load, with the analyses that it asks for."""

from fatiguekb.cases.case import Case
from fatiguekb.damage import calculate_plain
from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.plugins.hooks import Models


def calculate_case(case: Case, models: Models) -> Calculation:
    calculation = calculate_plain(case, models)
    if calculation.values.get("sensitivity"):
        from fatiguekb.studies.sensitivity import add_sensitivity

        add_sensitivity(calculation)
    if any(stated.spread for stated in case.inputs.values()):
        from fatiguekb.studies.scatter import add_scatter

        add_scatter(calculation)
    return calculation
