"""How each analysis shows itself. For each key of `Calculation.sections`, `KEY_section` has `build(calculation)`."""

import importlib

from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.reports.section_blocks import Section


def analysis_sections(calculation: Calculation) -> list[Section]:
    return [importlib.import_module(f"{__name__}.{key}_section").build(calculation) for key in calculation.sections]
