"""CSV and other text tables, read in blocks so that a file of any size needs little memory."""

import codecs
import csv
import io
import re
from collections.abc import Collection, Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass

import numpy as np
import polars as pl

from fatiguekb import limits
from fatiguekb.errors import Fault, InputError
from fatiguekb.files.tables.dialect import SPACES, declared_delimiter, find_delimiter, sample_rows, split_on_spaces
from fatiguekb.files.tables.layout import Layout, Row, find_layout, folded
from fatiguekb.files.tables.table import Block, Source, without_blank_rows
from fatiguekb.files.text import SAVE_AS_UTF8, decode, marked_encoding, opened
from fatiguekb.version import Conventions

BLOCK_BYTES = 8_000_000
_SAMPLE_BYTES = 500_000
_MOST_CELLS = 4_000_000


def delimited_source(file: str, wanted: Collection[str], encoding: str | None, conventions: Conventions) -> Source:
    with closing(_text_blocks(file, _SAMPLE_BYTES)) as blocks:
        text = next(blocks, b"").decode()
    names = folded(wanted)
    declared = declared_delimiter(text)
    if declared:
        text = text[text.index("\n") :]
    delimiter = declared or find_delimiter(text, names, file)
    sample = sample_rows(text, delimiter)
    if max(map(len, sample), default=0) > limits.TABLE_COLUMNS:
        problem = f"A row has more than {limits.TABLE_COLUMNS} cells"
        raise InputError(Fault(file, "", problem, "Put the values down a column, not along a row."))
    layout = find_layout(sample, names, file)
    data = sample[layout.first_data_row :]
    width = layout.places[-1] + 1
    if layout.heading_row is not None:
        width = min(width, len(sample[layout.heading_row]))
    reader = _Reader(file, delimiter, layout, width, max(width, *map(len, data)))
    first_row = layout.first_data_row + 1
    first_cells = reader.named(reader.frame_of(data, first_row))
    has_header = layout.heading_row is not None
    return Source(file, layout.columns, reader.blocks, None, has_header, None, delimiter, first_cells, first_row)


def _text_blocks(file: str, size: int) -> Generator[bytes, None, None]:
    """The file as UTF-8, in blocks of whole lines that each end with a line feed."""
    with opened(file) as stream:
        encoding, skip = marked_encoding(stream.read(4096))
        stream.seek(skip)
        wide = codecs.getincrementaldecoder(encoding)() if encoding and encoding != "utf-8" else None
        rest, line = b"", 1
        while True:
            read = stream.read(size)
            last = len(read) < size
            try:
                block = rest + (wide.decode(read, last).encode() if wide else read)
            except UnicodeError:
                problem = f"The file starts as {str(encoding).upper()} but is damaged or cut short"
                raise InputError(Fault(file, "", problem, SAVE_AS_UTF8)) from None
            if not last:
                end = block.rfind(b"\n") + 1 or block.rstrip(b"\r").rfind(b"\r") + 1
                block, rest = block[:end], block[end:]
                if len(rest) > limits.TABLE_LINE_BYTES:
                    problem = f"The line is longer than the limit of {limits.TABLE_LINE_BYTES / 1e6:g} MB"
                    raise InputError(Fault(file, f"row {line}", problem, "Put the values down a column."))
            if block:
                block = _clean(block, encoding is not None, file, line)
                yield block
                line += _lines_in(block)
            if last:
                return


def _lines_in(block: bytes) -> int:
    return int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n")))  # several times quicker than bytes.count


def _clean(block: bytes, unicode: bool, file: str, line: int) -> bytes:
    if not block.isascii() or b"\0" in block or block.endswith(b"\x1a"):
        block = decode(codecs.BOM_UTF8 + block if unicode else block, file, line).encode()
    elif b"\r" in block:
        signs = np.frombuffer(block, np.uint8)
        lone_returns = (signs[:-1] == ord("\r")) & (signs[1:] != ord("\n"))
        block = (
            decode(block, file).encode()
            if lone_returns.any() or block.endswith(b"\r")
            else block.translate(None, b"\r")
        )
    return block if block.endswith(b"\n") else block + b"\n"


@dataclass(frozen=True)
class _Reader:
    """A row may have `room` cells, but those past `width` must be empty."""

    file: str
    delimiter: str
    layout: Layout
    width: int
    room: int

    def named(self, frame: pl.DataFrame) -> pl.DataFrame:
        return pl.DataFrame({str(number): frame.to_series(at) for number, at in enumerate(self.layout.places, 1)})

    def blocks(self, needed: Sequence[int]) -> Iterator[Block]:
        row, unfinished, started = self.layout.first_data_row + 1, b"", False
        for whole_lines in _text_blocks(self.file, BLOCK_BYTES):
            for piece in self._pieces(whole_lines if started else self._after_headings(whole_lines)):
                block = unfinished + piece
                frame, unfinished = self._quickly(block), b""
                if frame is None:
                    rows, unfinished = self._slowly(block, row)
                    frame = self.frame_of(rows, row)
                yield without_blank_rows(self.named(frame), row)
                row += frame.height
            started = True
        if unfinished:
            raise self._bad_quote(row)

    def _pieces(self, block: bytes) -> Iterator[bytes]:
        """The block, cut smaller if short lines under many headings would make too many cells."""
        if self.room < 8 or _lines_in(block) * self.room <= _MOST_CELLS:
            yield block
            return
        stream = io.BytesIO(block)
        while piece := b"".join(stream.readline() for _ in range(_MOST_CELLS // self.room)):
            yield piece

    def _after_headings(self, block: bytes) -> bytes:
        stream = io.BytesIO(block)
        lines = (line.decode() for line in stream)
        rows = lines if self.delimiter == SPACES else csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True)
        for _ in range(self.layout.first_data_row):
            next(rows)
        return stream.read()

    def _quickly(self, block: bytes) -> pl.DataFrame | None:
        """The block by polars, or None if anything in it is out of the ordinary."""
        if b'"' in block and not self._quotes_are_simple(block):
            return None
        if self.delimiter == SPACES:
            if re.search(rb'["#(\[]', block):
                return None
            squeezed = pl.Series([block.decode()]).str.replace_all("[ \t]+", " ").str.replace_all("(?m)^ | $", "")
            block = squeezed[0].encode()
        heading = self.delimiter.join(map(str, range(self.room))).encode()
        try:
            frame = pl.read_csv(heading + b"\n" + block, separator=self.delimiter, infer_schema=False)
        except pl.exceptions.PolarsError:
            return None
        spare = frame.get_columns()[self.width :]
        if frame.height != _lines_in(block) or any(cells.null_count() < frame.height for cells in spare):
            return None
        return frame

    def _quotes_are_simple(self, block: bytes) -> bool:
        sign = f"\\x{ord(self.delimiter):02x}"
        cell = rf'(?:"(?:[^"\n]|"")*"|[^"\n{sign}]*)'
        return bool(pl.Series([block.decode()]).str.contains(rf"\A(?:{cell}[{sign}\n])*\z")[0])

    def _slowly(self, block: bytes, first_row: int) -> tuple[list[Row], bytes]:
        """The rows of a block, and the start of one whose quoted cell goes on in the next."""
        lines = io.StringIO(block.decode()).readlines()
        if self.delimiter == SPACES:
            return [split_on_spaces(line.rstrip("\n")) for line in lines], b""
        # Spaces after a closing quote are padding, which the strict reader would refuse.
        padding = re.compile(rf'(?<=[^"{re.escape(self.delimiter)}\s])" +(?={re.escape(self.delimiter)}|$)')
        trimmed = (padding.sub('"', line) if '" ' in line else line for line in lines)
        reader = csv.reader(trimmed, delimiter=self.delimiter, skipinitialspace=True, strict=True)
        rows: list[Row] = []
        done = 0
        try:
            for row in reader:
                rows.append(row)
                done = reader.line_num
        except csv.Error as error:
            if "end of data" not in str(error):
                raise self._bad_quote(first_row + len(rows)) from None
        return rows, "".join(lines[done:]).encode()

    def frame_of(self, rows: list[Row], first_row: int) -> pl.DataFrame:
        for index, row in enumerate(rows):
            if len(row) > self.width and any(cell.strip() for cell in row[self.width :]):
                problem = f"The row has {len(row)} cells, but the table has {self.width} columns"
                mend = "Give every column a heading."
                if self.delimiter == ",":
                    mend += " A number or text that holds a comma needs quotes round it."
                raise InputError(Fault(self.file, f"row {first_row + index}", problem, mend))
        cells = {str(at): [row[at] or None if at < len(row) else None for row in rows] for at in range(self.room)}
        return pl.DataFrame(cells, schema=dict.fromkeys(cells, pl.String))

    def _bad_quote(self, row: int) -> InputError:
        mend = 'End the quoted cell with ", and write a quote inside it as "".'
        return InputError(Fault(self.file, f"row {row}", "A quote is not closed, or text follows it", mend))
