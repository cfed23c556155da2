"""Parquet and NumPy files. Slices are read one at a time, so that a long history needs little memory."""

import io
import math
import tokenize
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import polars as pl
from numpy.typing import NDArray

from fatiguekb import limits
from fatiguekb.errors import Fault, InputError
from fatiguekb.files.text import opened
from fatiguekb.tables.column import Column, split_heading
from fatiguekb.tables.table import Block, Request, Table, numbered

BLOCK_CELLS = 4_000_000


def _columns(headings: Sequence[str]) -> list[Column]:
    return [Column(heading, *split_heading(heading), number) for number, heading in enumerate(headings, 1)]


@contextmanager
def _as_parquet(file: str) -> Iterator[None]:
    try:
        yield
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError):
        raise InputError(Fault(file, "", "This is not a whole Parquet file", "Export or copy it again.")) from None


def parquet_table(request: Request) -> Table:
    file = request.file
    with _as_parquet(file):
        # An absolute path and no patterns: the name can only mean this one local file.
        scan = pl.scan_parquet(Path(file).resolve(), glob=False, hive_partitioning=False)
        headings = scan.collect_schema().names()
        count = int(scan.select(pl.len()).collect().item())

    def blocks(needed: Sequence[int]) -> Iterator[Block]:
        chosen = scan.select(pl.nth(number - 1).alias(str(number)) for number in needed)
        step = max(1, BLOCK_CELLS // len(needed))
        for start in range(0, count, step):
            with _as_parquet(file):
                frame = chosen.slice(start, step).collect()
            yield numbered(start + 1, frame)

    if not headings or not count:
        raise InputError(Fault(file, "", "The table has no rows of data"))
    return Table(request, _columns(headings), blocks, count, format="Parquet")


def npy_table(request: Request) -> Table:
    file = request.file
    with opened(file) as stream:
        shape, by_columns, dtype = _npy_header(stream, file)
        offset = stream.tell()
        size = stream.seek(0, io.SEEK_END)
    fields = dtype.names
    if any(kind.kind not in "iuf" for kind in ([dtype[name] for name in fields] if fields else [dtype])):
        problem = "The array does not hold plain real numbers"
        raise InputError(Fault(file, "", problem, "Save an array of floats; pickled objects are never loaded."))
    if size - offset != math.prod(shape) * dtype.itemsize or min(shape, default=0) < 0:
        raise InputError(Fault(file, "", "The file is not the size that its header states", "Save or copy it again."))
    if not math.prod(shape):
        raise InputError(Fault(file, "", "The table has no rows of data"))
    count, width = (*[length for length in shape if length != 1], 1, 1)[:2]
    if count * width != math.prod(shape) or width > (1 if fields else limits.TABLE_COLUMNS):
        problem = f"An array of shape {shape} is not a table"
        raise InputError(Fault(file, "", problem, "Save one sample a row and one channel a column."))

    def read(stream: BinaryIO, first: int, items: int) -> NDArray[Any]:
        values = np.empty(items, dtype)
        stream.seek(offset + first * dtype.itemsize)
        if stream.readinto(values.view(np.uint8)) != values.nbytes:  # type: ignore[attr-defined]
            raise InputError(Fault(file, "", "The file changed while it was being read", "Run the command again."))
        return values

    def blocks(needed: Sequence[int]) -> Iterator[Block]:
        step = max(1, BLOCK_CELLS // (width * len(fields or [1])))
        with opened(file) as stream:
            for start in range(0, count, step):
                rows = min(step, count - start)
                if by_columns and not fields:
                    arrays = [read(stream, (number - 1) * count + start, rows) for number in needed]
                else:
                    block = read(stream, start * width, rows * width)
                    arrays = [block[fields[number - 1]] if fields else block[number - 1 :: width] for number in needed]
                floats = (np.ascontiguousarray(array, dtype=np.float64) for array in arrays)
                yield numbered(start + 1, pl.DataFrame(dict(zip(map(str, needed), floats, strict=True))))

    headings = fields or [f"column {number + 1}" for number in range(width)]
    return Table(request, _columns(headings), blocks, count, has_header=bool(fields), format="NumPy array")


def _npy_header(stream: BinaryIO, file: str) -> tuple[tuple[int, ...], bool, np.dtype[Any]]:
    try:
        version = np.lib.format.read_magic(stream)
        if version == (1, 0):
            return np.lib.format.read_array_header_1_0(stream)
        if version == (2, 0):
            return np.lib.format.read_array_header_2_0(stream)
    except (ValueError, TypeError, SyntaxError, RecursionError, tokenize.TokenError):
        pass
    raise InputError(Fault(file, "", "This is not a .npy file that can be read", "Save the array with numpy.save."))
