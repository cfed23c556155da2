"""Choosing the reader for a file, by what it holds rather than what it is called."""

import os
from collections.abc import Collection
from pathlib import Path
from typing import Literal, NoReturn

from fatiguekb.errors import BadValueError, Fault, InputError, sentences
from fatiguekb.files.text import FilePath, opened
from fatiguekb.names import fold
from fatiguekb.tables.binary import npy_table, parquet_table
from fatiguekb.tables.column import split_heading
from fatiguekb.tables.forking import check_polars_can_run
from fatiguekb.tables.loggers.readers import START_BYTES, Readers
from fatiguekb.tables.loggers.signal_table import signal_table
from fatiguekb.tables.table import Request, Table
from fatiguekb.tables.text.delimited import delimited_table
from fatiguekb.tables.unread_formats import is_binary, unknown_binary, unread_format
from fatiguekb.tables.workbooks.workbook import workbook_table
from fatiguekb.version import LATEST, Conventions


def open_table(
    path: FilePath,
    sheet: str | int | None = None,
    wanted: Collection[str] = (),
    gaps: Literal["skip", "refuse"] = "skip",
    *,
    lists_cases: bool = False,
    encoding: str | None = None,
    first_row: int | None = None,
    conventions: Conventions = LATEST,
    readers: Readers | None = None,
) -> Table:
    """Open delimited text, a workbook, Parquet, .npy or a logger's file. No file is held open between reads.

    `wanted` names columns that may be there, which helps to find the heading row and the sheet.
    `lists_cases` says that the rows are blocks, load cases or specimens, which may bear any name, and not samples.
    With `gaps="refuse"`, a blank row among the data of a one-column table is a missing value.
    `first_row` is the row, from 1, at which the data of text or a sheet start, where that is in doubt.
    `readers` are a case's or a workspace's; without them no plugin is asked.
    """
    check_polars_can_run()
    file, readers = os.fspath(path), readers or Readers()
    with opened(path) as stream:
        start = stream.read(START_BYTES)
    ending = Path(path).suffix.lower()
    if ending == ".toml":
        mend = "Name a .csv, .xlsx or .parquet file here."
        raise InputError(Fault(file, "", "This is a case or other TOML file, where a table is needed", mend))

    names = frozenset(fold(form) for name in wanted for form in (name, split_heading(name)[0]))
    request = Request(file, names, lists_cases, gaps == "refuse", encoding, first_row, conventions)

    def refuse(error: BadValueError) -> NoReturn:
        raise InputError(Fault(file, "", error.problem, sentences(error.mend, *readers.excuses(file, start))))

    def check_unstated(kind: str, has_sheets: bool = False, has_rows: bool = False) -> None:
        if first_row is not None and not has_rows:
            raise InputError(Fault(file, "", f"A first row is named, but this is {kind}", "Leave the first row out."))
        if sheet is not None and not has_sheets:
            problem = "A sheet is named, but this file is not a workbook"
            raise InputError(Fault(file, "", problem, "Leave the sheet out."))
        if encoding is not None and kind:
            raise InputError(Fault(file, "", f"An encoding is named, but this is {kind}", "Leave the encoding out."))

    if request.is_current and (provided := readers.find(file, start)):
        check_unstated(f"read as {provided.reader.name}", has_sheets=True)
        return signal_table(file, provided, sheet)
    if request.is_current and (error := unread_format(Path(path), start)):
        refuse(error)
    if start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        check_unstated("a workbook", has_sheets=True, has_rows=True)
        return workbook_table(request, sheet)
    if start.startswith(b"\x93NUMPY") or ending == ".npy":
        check_unstated("a NumPy file")
        return npy_table(request)
    if ending == ".parquet" or (start.startswith(b"PAR1") and b"\x15" in start[:8]):
        check_unstated("a Parquet file")
        return parquet_table(request)
    if request.is_current and encoding is None and is_binary(start):
        refuse(unknown_binary(Path(path)))
    check_unstated("", has_rows=True)
    return delimited_table(request)
