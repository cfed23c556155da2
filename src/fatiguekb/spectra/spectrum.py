"""What blocks and histories have in common: rows of amplitudes and means, each with its cycles."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from fatiguekb.cases.case import Case
from fatiguekb.errors import BadValueError, Fault, InputError
from fatiguekb.evaluation.rows import Floats, Positions
from fatiguekb.evaluation.trace import Notice
from fatiguekb.names import suggestion
from fatiguekb.tables.what_was_read import Reading


@dataclass(frozen=True)
class Batch:
    """Some blocks or counted cycles. `starts` order them and no two share one; a cycle also has its end."""

    loads: dict[str, Floats]  # by quantity, in the engine's units
    counts: Floats
    starts: Positions
    ends: Positions

    def __len__(self) -> int:
        return len(self.counts)


@dataclass(frozen=True)
class LoadTable:
    """One of a case's [load.*] tables, and which of its keys holds the spectrum."""

    case: Case
    table: str
    form: str

    @property
    def key(self) -> str:
        return f"{self.table}.{self.form}"

    @property
    def units(self) -> tuple[str, ...]:
        """The engine's unit for each way of stating this load: as a stress, and as a moment, force or torque."""
        return tuple(self.quantities("amplitude"))

    def quantities(self, part: str) -> dict[str, str]:
        """The quantity that holds `amplitude`, `mean`, `max` or `min`, by its unit."""
        method = self.case.method
        return {method.quantities[name].unit: name for name in method.keyed.get(f"{self.table}.{part}", ())}

    def refusal(self, problem: str, mend: str = "", inner: str = "") -> InputError:
        return InputError(Fault(self.case.file, f"{self.key}.{inner}" if inner else self.key, problem, mend))


@dataclass
class Spectrum(ABC):
    kind: str  # a choice of the quantity spectrum_kind
    keys: dict[str, str]  # for each load quantity, the key of the case that it came from
    has_open_block: bool = False
    files: dict[str, str] = field(default_factory=dict)  # as typed: SHA-256
    notices: list[Notice] = field(default_factory=list)
    readings: list[Reading] = field(default_factory=list)  # of its tables, each under its name as typed
    rests_on: tuple[str, ...] = ()  # quantities that its loads were worked out with

    @abstractmethod
    def batches(self) -> Iterator[Batch]:
        """Every row, in batches that are never empty."""

    def again(self) -> Iterator[Batch]:
        """The same rows, for a search that goes through them many times."""
        return self.batches()

    def sketch(self) -> Batch | None:
        """A few rows that roughly stand for all, if going through those again is slow. No result comes from it."""
        return None

    @abstractmethod
    def place(self, start: int, end: int) -> str:
        """What to call one row, in lower case."""


def check_keys(entries: Mapping[str, Any], allowed: Collection[str]) -> None:
    for key in entries:
        if key not in allowed:
            raise BadValueError(f"{key[:80]!r} is not known inside the braces", suggestion(key, allowed))
