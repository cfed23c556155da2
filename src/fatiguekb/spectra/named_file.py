"""The table file that a spectrum names, and the unit of its numbers."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from fatiguekb.cases.document import named_path
from fatiguekb.cases.typed_values import read_text
from fatiguekb.errors import BadValueError
from fatiguekb.files.text import file_hash
from fatiguekb.spectra.spectrum import LoadTable
from fatiguekb.tables.loggers.readers import Readers
from fatiguekb.units import conversion, matching_unit
from fatiguekb.version import Conventions

if TYPE_CHECKING:
    from fatiguekb.tables.table import Table


@dataclass(frozen=True)
class NamedFile:
    """A file and how to open it. Two are equal only while its bytes are, so it may key what was read from it."""

    name: str  # as typed
    path: Path
    sheet: str | int | None
    digest: str
    encoding: str | None
    conventions: Conventions
    readers: Readers
    first_row: int | None = None

    @property
    def files(self) -> dict[str, str]:
        return {self.name: self.digest}

    def open(self, wanted: Collection[str], lists_cases: bool = False) -> "Table":
        from fatiguekb.tables.opening import open_table

        return open_table(
            self.path,
            self.sheet,
            wanted,
            gaps="refuse",
            lists_cases=lists_cases,
            encoding=self.encoding,
            first_row=self.first_row,
            conventions=self.conventions,
            readers=self.readers,
        )


def named_file(load: LoadTable) -> NamedFile:
    """The file of the keys `file`, `sheet`, `encoding` and `first_row`."""
    entries = load.entries
    document, name, sheet = load.case.document, read_text(entries["file"]), entries.get("sheet")
    sheet = sheet if sheet is None or type(sheet) is int else read_text(sheet)
    encoding = read_text(entries["encoding"]) if "encoding" in entries else None
    if (first_row := entries.get("first_row")) is not None and (type(first_row) is not int or first_row < 1):
        raise BadValueError("first_row must be a row's number, from 1", "Write it without quotes: first_row = 3")
    path = named_path(document.folder, name)
    return NamedFile(name, path, sheet, file_hash(path), encoding, document.conventions, load.case.readers, first_row)


def unit_of_numbers(
    load: LoadTable, stated: object, in_heading: str | None, scale: float | None = None
) -> tuple[str, float]:
    """The engine's unit for the numbers, and the factor that brings them to it.

    `stated` is the case's unit. With a `scale` it is that of the scaled numbers, and the heading's may differ.
    """
    typed = in_heading if stated is None else read_text(stated)
    if not typed:
        raise BadValueError("The numbers have no unit", f'Add unit = "{load.units[-1]}", or whichever they are in')
    unit = matching_unit(typed, load.units)
    if in_heading and typed != in_heading:
        try:
            ratio = conversion(in_heading, typed)[0]
        except BadValueError:
            agree = scale is not None
        else:
            agree = math.isclose(ratio, 1) or math.isclose(ratio, abs(scale or 1))
        if not agree:
            problem = f"The unit is {typed}, but the column is headed {in_heading}"
            raise BadValueError(problem, "Remove `unit` to use the heading's, or add the `scale` from a sensor's unit")
    return unit, conversion(typed, unit)[0] * (1 if scale is None else scale)
