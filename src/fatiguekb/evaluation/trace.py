"""What an evaluation leaves behind: a step for each quantity, and what its rule had to say."""

import re
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from fatiguekb.cases.case import Origin
from fatiguekb.formulas.masks import Mask
from fatiguekb.rules.pack_format import Range, System
from fatiguekb.units import format_quantity

if TYPE_CHECKING:
    from fatiguekb.evaluation.application import Application

Level = Literal["note", "warning", "refuse"]
PLACEHOLDER = re.compile(r"\{([A-Za-z_]\w*)\}")


class MixedRowsError(Exception):
    """These rows need other rules than the rest, so the two groups must be evaluated apart."""

    def __init__(self, rows: Mask) -> None:
        self.rows = rows


@dataclass(slots=True)
class Notice:
    """A finding or refusal for some rows, not yet put into words. `values` fill the text's placeholders."""

    id: str
    level: Level
    quantity: str
    message: str
    mend: str = ""
    values: dict[str, tuple[Any, str]] = field(default_factory=dict)  # name: (value, the engine's unit)
    rows: Mask = True
    about: tuple[str, ...] = ()  # the quantities to blame, if not `quantity` itself

    def words(self, system: System, row: int = 0) -> tuple[str, str]:
        """The message and the mend, with the values of one row."""

        def shown(match: re.Match[str]) -> str:
            if match[1] not in self.values:
                return match[0]
            value, unit = self.values[match[1]]
            if not isinstance(value, (float, str, bool)):
                value = value[row]
            return str(value) if isinstance(value, (str, bool)) else format_quantity(float(value), unit, system)

        return PLACEHOLDER.sub(shown, self.message), PLACEHOLDER.sub(shown, self.mend)


@dataclass(slots=True)
class RangeCheck:
    """One validity range and where the input lay, in the rule's own unit and before any clamping."""

    range: Range
    value: Any
    unit: str
    outside: Mask


@dataclass(slots=True)
class Step:
    """How one quantity got its value, or why it has none."""

    name: str
    value: Any = None
    origin: Origin = "rule"
    missing: tuple[str, ...] | None = None  # None if there is a value; empty if an input was refused
    applies: bool = True
    # Everything looked at, in choosing the rule too. False where no rule used the value itself.
    reads: dict[str, bool] = field(default_factory=dict)
    application: "Application | None" = None
    notices: list[Notice] = field(default_factory=list)

    @property
    def used(self) -> list[str]:
        """The quantities that its rule read, with or without a value."""
        if self.application is None:
            return []
        plan = self.application.plan
        read = dict.fromkeys(
            (*self.application, *(name for name, for_its_value in self.reads.items() if for_its_value))
        )
        return [name for name in read if name in plan.mentions or (plan.rule.model and name in plan.quantities)]
