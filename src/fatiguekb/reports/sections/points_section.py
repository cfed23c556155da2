"""The points of a case's own S-N curve, as they were used."""

import math

from fatiguekb.cases.curve_points import STRESS_UNIT
from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.reports.section_blocks import Section, Table
from fatiguekb.rules.declarations.point_table import POINTS
from fatiguekb.units import format_number, format_quantity


def build(calculation: Calculation) -> Section:
    points, units = calculation.case.points, calculation.case.units
    assert points is not None
    pairs, rows = list(zip(points.cycles, points.stresses, strict=True)), []
    for number, (cycles, stress) in enumerate(pairs, start=1):
        slope = ""
        for later, lower in pairs[number : number + 1]:
            slope = "level" if lower == stress else format_number(math.log(later / cycles, stress / lower))
        rows.append((str(number), format_number(cycles, 7), format_quantity(stress, STRESS_UNIT, units, 6), slope))
    table = Table(("Point", "Cycles", f"Stress {points.measure}", "Slope m to the next"), rows, align="rrrr")
    return Section("Points of the curve", [*filter(None, [" ".join(calculation.sections[POINTS]["read"])]), table])
