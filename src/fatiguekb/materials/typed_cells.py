"""A table's cells as the values that a material file would hold, with a fault in place of each bad one."""

import math

import numpy as np
import polars as pl
from numpy.typing import NDArray

from fatiguekb.errors import BadValueError, Fault
from fatiguekb.tables.headings import Column
from fatiguekb.tables.layout import is_number
from fatiguekb.tables.table import Chunk
from fatiguekb.units import read_value

# None is an empty cell.
Cell = str | float | BadValueError | None


def holds_numbers(rows: Chunk, column: Column) -> bool:
    """Whether most of a column's filled cells are bare numbers."""
    filled = list(filter(None, rows.texts(column)))
    return 2 * sum(map(is_number, filled)) > len(filled)


def typed_cells(rows: Chunk, column: Column, texts: list[str] | None = None) -> list[Cell]:
    """Each cell of a numeric column, with the heading's unit. Unlike `Chunk.numbers`, it goes on past any fault.

    `texts` stand in for the cells where marks have been taken off them.
    """
    written, reader = rows.texts(column), rows.table.number_reader(column)
    cells = rows.raw(column) if texts in (None, written) else pl.Series(texts, dtype=pl.String)
    numbers = cells.cast(pl.Float64) if cells.dtype.is_numeric() else reader.read(cells.cast(pl.String))
    read: list[float] = []

    def typed(text: str, number: float | None) -> Cell:
        if not text:
            return None
        if number is None or not math.isfinite(number):
            if column.unit is None and text[0] in "+-0123456789" and text[-1].isalpha():
                return text  # it carries its own unit
            try:
                number = reader.read_cell(text)
            except BadValueError as error:
                return error
        read.append(number)
        return f"{number:.15g} {column.unit}" if column.unit else number

    found = list(map(typed, texts or written, numbers))
    rows.table.note_numbers(column, np.array(read))
    return found


def cell_values(
    rows: Chunk, column: Column, unit: str, faults: list[Fault], texts: list[str] | None = None
) -> NDArray[np.float64]:
    """A column's values in this unit. A cell that is empty or unreadable is NaN, and adds to `faults`."""
    values = np.full(len(rows), np.nan)
    for index, cell in enumerate(typed_cells(rows, column, texts)):
        try:
            if isinstance(cell, BadValueError):
                raise cell
            if cell is None:
                raise BadValueError("The cell is empty", "Fill it in, or delete its row")
            values[index] = read_value(cell, unit)
        except BadValueError as error:
            faults.append(rows.fault(index, column, error.problem, error.mend))
    return values
