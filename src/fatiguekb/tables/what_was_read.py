"""The record of what was read from a table, which every result that rests on one shows."""

from dataclasses import asdict, dataclass
from typing import TypedDict, cast

from fatiguekb.errors import sentences


class ColumnReadingJson(TypedDict):
    name: str
    unit: str | None
    lowest: float | None
    highest: float | None


class ReadingJson(TypedDict):
    file: str
    format: str
    sheet: str | None
    first_row: int
    last_row: int
    rows: int
    skipped: list[str]
    columns: list[ColumnReadingJson]


@dataclass(frozen=True)
class ColumnReading:
    """A column's extremes, in its own unit. They are None for a column that was not read as numbers."""

    name: str
    unit: str | None
    lowest: float | None = None
    highest: float | None = None

    @property
    def span(self) -> str:
        """Such as `-40.5 to 50.5 kN`, or nothing for a column of text."""
        if self.lowest is None or self.highest is None:
            return ""
        return f"{self.lowest + 0.0:.7g} to {self.highest + 0.0:.7g} {self.unit or ''}".strip()

    def sentence(self) -> str:
        unit = "" if self.unit else ", with no unit stated"
        return f"Column '{self.name}': {self.span}{unit}." if self.span else f"Column '{self.name}': text."


@dataclass(frozen=True)
class Reading:
    """What was read. `file` has no folder. Rows are numbered as the user sees them; `rows` counts those with data."""

    file: str
    format: str
    sheet: str | None
    first_row: int
    last_row: int
    rows: int
    skipped: tuple[str, ...]
    columns: tuple[ColumnReading, ...]

    def sentences(self) -> list[str]:
        """Plain text, a line each: where the rows were, each column, and what was skipped."""
        place = self.file + (f" ({self.format})" if self.format else "")
        place += "" if self.sheet is None else f", sheet '{self.sheet}'"
        span = f"row {self.first_row}" if self.rows == 1 else f"{self.rows} rows, {self.first_row} to {self.last_row}"
        lines = [f"Read {place}: {span}.", *(column.sentence() for column in self.columns)]
        return [*lines, sentences(f"Skipped: {'; '.join(self.skipped)}")] if self.skipped else lines

    def to_dict(self) -> ReadingJson:
        lists = {"skipped": list(self.skipped), "columns": list(map(asdict, self.columns))}
        return cast(ReadingJson, vars(self) | lists)

    @classmethod
    def from_dict(cls, data: ReadingJson) -> "Reading":
        columns = tuple(ColumnReading(**one) for one in data["columns"])
        rows = data["first_row"], data["last_row"], data["rows"]
        return cls(data["file"], data["format"], data["sheet"], *rows, tuple(data["skipped"]), columns)
