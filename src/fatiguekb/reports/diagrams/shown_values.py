"""A calculation's values as a diagram needs them: in the units that the case shows, and in words."""

from typing import Any

from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.reports.headline import shown, shown_value
from fatiguekb.units import convert, pretty_unit, shown_unit


class Reading:
    def __init__(self, calculation: Calculation) -> None:
        self.calculation = calculation
        self.values = calculation.values
        self._stress_unit = shown_unit("MPa", calculation.case.units)
        self.stress_unit = pretty_unit(self._stress_unit)
        self.in_shear = self.get("works_in_shear") is True

    def get(self, name: str) -> Any:
        """A value that the report shows, or a link between rules, which is worked out if nothing has needed it."""
        quantity = self.calculation.case.method.quantities.get(name)
        if name in self.values or quantity is None or quantity.role != "link":
            return self.values.get(name)
        return self.calculation.evaluation.what_if({}).get(name)

    def is_given(self, name: str) -> bool:
        return name in self.values and self.calculation.steps[name].origin == "given"

    def stress(self, megapascals: Any) -> Any:
        return convert(megapascals, "MPa", self._stress_unit)

    def text(self, name: str) -> str:
        """The value with its unit, as the rest of the report prints it."""
        if name in self.values:
            return shown_value(self.calculation, name)
        case = self.calculation.case
        return shown(self.get(name), case.method.quantities[name], case.units)

    def stress_name(self, noun: str) -> str:
        """`Shear stress amplitude` or `Mean shear stress`, from a noun with {} where the kind goes."""
        equivalent = not self.is_given("stress_amplitude") and self.get("load_kind") in ("combined", "torsion")
        name = noun.format("shear stress" if self.in_shear else "von Mises stress" if equivalent else "stress")
        return name[0].upper() + name[1:]
