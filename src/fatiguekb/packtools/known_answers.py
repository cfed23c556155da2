"""Comparing a calculation with the known answers under its case's [expect]."""

import math
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from fatiguekb.cases.case import Value
from fatiguekb.evaluation.calculation import Calculation, json_value

# An expected zero has no relative tolerance, and rounding must not fail it.
_AS_GOOD_AS_ZERO = 1e-9


@dataclass(frozen=True)
class Agreement:
    """A known answer beside the computed one. `missing` are the inputs for lack of which there is none."""

    quantity: str
    unit: str
    expected: Value
    computed: Value | None
    tolerance: float
    missing: tuple[str, ...] = ()

    @property
    def deviation(self) -> float | None:
        """The relative difference, where both are ordinary numbers."""
        expected, computed = self.expected, self.computed
        if isinstance(expected, float) and isinstance(computed, float) and math.isfinite(expected) and expected:
            return (computed - expected) / abs(expected)
        return None

    @property
    def passed(self) -> bool:
        if self.deviation is not None:
            return abs(self.deviation) <= self.tolerance
        if self.expected == 0 and isinstance(self.computed, float):
            return abs(self.computed) <= _AS_GOOD_AS_ZERO
        return self.computed == self.expected

    def to_dict(self) -> dict[str, object]:
        fields = {name: json_value(getattr(self, name)) for name in ("quantity", "unit", "expected", "computed")}
        return fields | {"deviation": json_value(self.deviation), "tolerance": self.tolerance, "passed": self.passed}


class CheckedCase(NamedTuple):
    """A calculated case, and how it agrees with each of its known answers."""

    calculation: Calculation
    values: list[Agreement]

    @property
    def passed(self) -> bool:
        return all(row.passed for row in self.values)

    def to_dict(self) -> dict[str, object]:
        values = [row.to_dict() for row in self.values]
        return {"file": self.calculation.case.file, "passed": self.passed, "values": values}


class _Calculated(Protocol):
    calculation: Calculation


def agreements(calculation: Calculation | _Calculated) -> list[Agreement]:
    """Each known answer of a case against the computed one. It takes a Result, or the calculation inside."""
    if not isinstance(calculation, Calculation):
        calculation = calculation.calculation
    case = calculation.case
    return [
        Agreement(
            name,
            case.method.quantities[name].unit,
            expectation.value,
            calculation.values.get(name),
            expectation.tolerance,
            calculation.not_computed.get(name, ()),
        )
        for name, expectation in case.expect.items()
    ]
