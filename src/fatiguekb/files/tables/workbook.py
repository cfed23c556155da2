"""Excel workbooks: choosing the sheet and reading its cells as text, with numbers in full."""

import zipfile
import zlib
from collections.abc import Collection
from typing import TYPE_CHECKING

import polars as pl

from fatiguekb import limits
from fatiguekb.errors import Fault, InputError
from fatiguekb.files.tables.layout import SAMPLE_ROWS, find_layout, folded, is_number
from fatiguekb.files.tables.sheet_scan import SheetScan, scan_sheet, sheet_parts
from fatiguekb.files.tables.table import Source, without_blank_rows
from fatiguekb.files.text import opened
from fatiguekb.names import fold, suggestion
from fatiguekb.units.typography import quoted
from fatiguekb.version import Conventions

if TYPE_CHECKING:
    from fastexcel import ExcelReader


class _NoTableError(InputError):
    """A sheet that holds no table, which matters only if no other sheet does."""


def workbook_source(file: str, sheet: str | int | None, wanted: Collection[str], conventions: Conventions) -> Source:
    import fastexcel

    damaged = (zipfile.BadZipFile, zlib.error, KeyError, IndexError, UnicodeError, EOFError, RuntimeError, OSError)
    try:
        with zipfile.ZipFile(file) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > limits.WORKBOOK_UNPACKED_BYTES:
                raise _too_large(file)
            parts = sheet_parts(archive)
            with opened(file) as stream:
                book = fastexcel.read_excel(stream.read())
            names = book.sheet_names
            if sheet is not None:
                index = _named_sheet(names, sheet, file)
                return _read_sheet(book, archive, parts[index], index, file, folded(wanted))[1]
            return _only_table(book, archive, parts, file, folded(wanted))
    except (*damaged, fastexcel.FastExcelError):
        problem = "This is not an .xlsx workbook, or it is damaged"
        raise InputError(Fault(file, "", problem, "Save it again as .xlsx or CSV.")) from None


def _too_large(place: str) -> InputError:
    mend = "Delete any stray cells far from the table, or save it as CSV."
    return InputError(Fault(place, "", "The workbook is larger than the limit", mend))


def _named_sheet(names: list[str], sheet: str | int, file: str) -> int:
    if sheet in names:
        return names.index(sheet)
    alike = [index for index, name in enumerate(names) if fold(name) == fold(str(sheet))]
    alike = alike or [index for index in range(len(names)) if str(index + 1) == str(sheet)]
    if len(alike) != 1:
        raise InputError(Fault(file, "", f"There is no sheet {quoted(sheet)}", suggestion(str(sheet), names, 100)))
    return alike[0]


def _only_table(
    book: "ExcelReader", archive: zipfile.ZipFile, parts: list[str], file: str, wanted: frozenset[str]
) -> Source:
    found, refusals = [], []
    for index, part in enumerate(parts):
        if "worksheets/" in part:
            try:
                found.append(_read_sheet(book, archive, part, index, file, wanted))
            except _NoTableError as error:
                refusals.append(error)
    if not found:
        raise refusals[0] if refusals else InputError(Fault(file, "", "The workbook has no table"))
    best = max(score for score, _ in found)
    candidates = [source for score, source in found if score == best]
    if len(candidates) > 1:
        names = ", ".join(quoted(source.sheet) for source in candidates)
        raise InputError(Fault(file, "", f"Several sheets hold a table: {names}", "Name the sheet to read."))
    return candidates[0]


def _read_sheet(
    book: "ExcelReader", archive: zipfile.ZipFile, part: str, index: int, file: str, wanted: frozenset[str]
) -> tuple[tuple[bool, bool], Source]:
    """A sheet, and how like the wanted table it is: whether it has a wanted heading, and whether it has numbers."""
    name = book.sheet_names[index]
    place = f"{file}, sheet {quoted(name)}"
    scan = scan_sheet(archive, part)
    if scan.rows * scan.columns > limits.WORKBOOK_CELLS:
        raise _too_large(place)
    frame = _with_unreadable(_cells(book, index), scan)
    sample = [[cell or "" for cell in row] for row in frame.head(SAMPLE_ROWS).iter_rows()]
    try:
        layout = find_layout(sample, wanted, place)
    except InputError as error:
        has_numbers = any(is_number(cell) for row in sample for cell in row)
        raise (InputError if has_numbers else _NoTableError)(error.faults) from None
    data = pl.DataFrame({str(number): frame.to_series(at) for number, at in enumerate(layout.places, 1)})
    block = without_blank_rows(data.slice(layout.first_data_row), layout.first_data_row + 1)
    numeric_rows = sum(any(map(is_number, row)) for row in sample[layout.first_data_row :])
    score = (layout.wanted_found > 0, numeric_rows > 0)
    has_header = layout.heading_row is not None
    source = Source(
        file, layout.columns, lambda _: iter([block]), len(block[0]), has_header, name, "workbook", block[1]
    )
    return score, source


def _cells(book: "ExcelReader", index: int) -> dict[int, pl.Series]:
    """Every cell as text. The reader rounds a number that it turns into text, so numbers are read a second time."""
    texts = book.load_sheet(index, header_row=None, skip_rows=0, dtypes="string")
    if not texts.width:
        return {}
    numbers = book.load_sheet(index, header_row=None, skip_rows=0, dtypes="float").to_polars()
    columns = {}
    for about, text, number in zip(texts.selected_columns, texts.to_polars(), numbers, strict=True):
        shown = text.cast(pl.Float64, strict=False)
        rounded = ((shown != number) & number.is_finite()).fill_null(False)
        columns[about.absolute_index] = number.cast(pl.String).zip_with(rounded, text)
    return columns


def _with_unreadable(cells: dict[int, pl.Series], scan: SheetScan) -> pl.DataFrame:
    """The sheet with its error values put back."""
    marked: dict[int, dict[int, str]] = {}
    for (row, place), text in scan.unreadable.items():
        marked.setdefault(place, {})[row] = text
    height = max([scan.rows, *map(len, cells.values())])
    columns = {}
    for place in sorted(cells.keys() | marked.keys()):
        column = cells.get(place, pl.Series(dtype=pl.String))
        column = column.extend_constant(None, height - len(column))
        if place in marked:
            column = column.scatter(list(marked[place]), list(marked[place].values()))
        columns[str(place)] = column
    return pl.DataFrame(columns)
