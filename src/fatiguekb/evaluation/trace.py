"""What an evaluation leaves behind: a step for each quantity."""

from dataclasses import dataclass, field
from typing import Any

from fatiguekb.cases.case import Origin
from fatiguekb.evaluation.application import Application
from fatiguekb.evaluation.notices import Notice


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
    application: Application | None = None
    notices: list[Notice] = field(default_factory=list)

    @property
    def is_refused(self) -> bool:
        return self.missing == ()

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
