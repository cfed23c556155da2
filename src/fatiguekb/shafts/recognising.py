"""Telling a whole shaft from a single section. Only a shaft imports the rest of this package, and numpy with it."""

from typing import TYPE_CHECKING, TypeGuard

from fatiguekb.cases.case import Case, Document
from fatiguekb.cases.document import entry_at
from fatiguekb.cases.reader import table_keys
from fatiguekb.cases.study_settings import SENSITIVITY, setting
from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.plugins.hooks import Models
from fatiguekb.rules.method import Method
from fatiguekb.shafts import PACK, SHAFT

if TYPE_CHECKING:
    from fatiguekb.shafts.whole_shaft import ShaftCalculation


def is_shaft(case: Case) -> bool:
    """Whether the case has [shaft], and that is not a table of its own method's."""
    return SHAFT in case.document.data and SHAFT not in table_keys(case.method)[""]


def is_whole_shaft(calculation: Calculation) -> TypeGuard["ShaftCalculation"]:
    return is_shaft(calculation.case)


def parts_of(calculation: Calculation) -> list[Calculation]:
    """The calculations whose rules were applied for this one."""
    return calculation.parts if is_whole_shaft(calculation) else [calculation]


def pack_named(document: Document) -> str:
    """The pack that holds the shaft's own rules."""
    return str(entry_at(document.data, [SHAFT, "pack"]) or PACK)


def calculate_whole(case: Case, pack: Method, models: Models) -> "ShaftCalculation":
    """A case with [shaft], with the studies that it asks for."""
    from fatiguekb.shafts.shaft_case import read_shaft
    from fatiguekb.shafts.whole_shaft import calculate_shaft

    calculation = calculate_shaft(read_shaft(case, pack), models)
    if (asked := setting(case, SENSITIVITY)) and asked.value:
        from fatiguekb.shafts.shaft_studies import add_shaft_sensitivity

        add_shaft_sensitivity(calculation)
    return calculation
