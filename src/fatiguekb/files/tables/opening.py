"""Choosing the reader for a file, by what it holds rather than what it is called."""

import os
from collections.abc import Collection
from pathlib import Path
from typing import Literal

from fatiguekb.errors import Fault, InputError
from fatiguekb.files.loggers.readers import Readers
from fatiguekb.files.tables.binary import npy_source, parquet_source
from fatiguekb.files.tables.delimited import delimited_source
from fatiguekb.files.tables.table import Table
from fatiguekb.files.tables.workbook import workbook_source
from fatiguekb.files.text import FilePath, opened
from fatiguekb.version import LATEST, Conventions


def open_table(
    path: FilePath,
    sheet: str | int | None = None,
    wanted: Collection[str] = (),
    gaps: Literal["skip", "refuse"] = "skip",
    *,
    encoding: str | None = None,
    conventions: Conventions = LATEST,
    readers: Readers | None = None,
) -> Table:
    """Open delimited text, a workbook, Parquet or .npy. No file is held open between reads.

    `wanted` names columns that may be there, which helps to find the heading row and the sheet.
    With `gaps="refuse"`, a blank row among the data of a one-column table is a missing value.
    """
    file = os.fspath(path)
    with opened(path) as stream:
        start = stream.read(8)
    ending = Path(path).suffix.lower()
    if ending == ".toml":
        mend = "Name a .csv, .xlsx or .parquet file here."
        raise InputError(Fault(file, "", "This is a case or other TOML file, where a table is needed", mend))
    if start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return Table(workbook_source(file, sheet, wanted, conventions), gaps)
    if sheet is not None:
        raise InputError(Fault(file, "", "A sheet is named, but this file is not a workbook", "Leave the sheet out."))
    if start.startswith(b"\x93NUMPY") or ending == ".npy":
        return Table(npy_source(file), gaps)
    if ending == ".parquet" or (start.startswith(b"PAR1") and not start.isalnum() and b"\x15" in start):
        return Table(parquet_source(file), gaps)
    return Table(delimited_source(file, wanted, encoding, conventions), gaps)
