"""What the workbook library does not report: what is hidden, and cells that it would pass off as empty or as plain."""

from collections.abc import Callable
from dataclasses import dataclass, field

MOST_UNREADABLE = 1_100_000


class PasswordError(Exception):
    """The workbook is encrypted."""


@dataclass
class SheetScan:
    """Rows and columns count from 0. `unreadable` holds the text to show for a cell, and `per_cent` rows by column."""

    rows: int = 0
    columns: int = 0
    unreadable: dict[tuple[int, int], str] = field(default_factory=dict)
    per_cent: dict[int, list[int]] = field(default_factory=dict)
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    has_new_errors: bool = False  # such as #SPILL!, at which the library stops

    def mark(self, row: int, column: int, text: str) -> None:
        if len(self.unreadable) < MOST_UNREADABLE:
            self.unreadable[row, column] = text


@dataclass(frozen=True)
class SheetEntry:
    """A sheet as the workbook lists it. `scan` is None for a chart or a macro sheet."""

    hidden: bool
    scan: Callable[[], SheetScan] | None
    part: str = ""
