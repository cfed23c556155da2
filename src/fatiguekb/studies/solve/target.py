"""What a solution must reach: `NAME=1.5`, `NAME=inf`, `NAME<=200 MPa`. A plain `=` is met on the safe side."""

import math
import re
from dataclasses import dataclass

from fatiguekb.cases.case import Case
from fatiguekb.cases.typed_values import INFINITE
from fatiguekb.errors import BadValueError
from fatiguekb.rules.pack_format import Quantity
from fatiguekb.studies.solve.study import example_result, numeric_result
from fatiguekb.studies.solve.varied_input import read_number

_FORM = re.compile(r"([^<>=]+)(<=|>=|=)(.+)", re.DOTALL)
_BARE = re.compile(r"[0-9][-+0-9.e]*")


@dataclass(frozen=True)
class Target:
    name: str
    quantity: Quantity
    value: float
    at_least: bool

    def is_met(self, value: float) -> bool:
        return value >= self.value if self.at_least else value <= self.value


def read_target(case: Case, target: str | tuple[str, object]) -> Target:
    raw: object
    if not isinstance(target, str):
        (name, raw), sign = target, "="
    elif match := _FORM.fullmatch(target):
        name, sign, raw = (part.strip() for part in match.groups())
    else:
        raise BadValueError(f"{target[:80]!r} is not QUANTITY=VALUE", f"Write it like {example_result(case)}=1.5")
    quantity = numeric_result(case, name)
    if name in case.inputs:
        raise BadValueError(f"The case states {name}, so no input changes it", "Remove it, or choose another target")
    if name.endswith("_hours") and _BARE.fullmatch(str(raw)):
        raw = f"{raw} h"  # the name says the unit
    if str(raw).lower() not in INFINITE:
        value = read_number(raw, quantity)
    elif quantity.may_be_infinite:
        value = math.inf
    else:
        raise BadValueError(f"{name} is never infinite", "Give a number")
    if quantity.minimum is not None and value < quantity.minimum:
        raise BadValueError(f"{name} is never below {quantity.minimum:g}", "Check the sign")
    at_least = case.method.safe_way(name) == "higher" if sign == "=" else sign == ">="
    return Target(name, quantity, value, at_least or value == math.inf)
