"""CSV and other text tables, read in blocks so that a file of any size needs little memory."""

import codecs
import csv
import io
import re
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing

import numpy as np
import polars as pl

from fatiguekb import limits
from fatiguekb.errors import Fault, InputError
from fatiguekb.files.text import NAME_ENCODING, SAVE_AS_UTF8, decode, marked_encoding, named_encoding, opened
from fatiguekb.tables.layout.plain_table import Row, row_refusal
from fatiguekb.tables.number_cells import is_number
from fatiguekb.tables.table import Block, Request, Table, without_blank_rows
from fatiguekb.tables.text.dialect import SPACES, cells_of, split_on_spaces
from fatiguekb.tables.text.interruptions import Interruptions
from fatiguekb.tables.text.logger_text import INTERRUPTIONS, logger_head
from fatiguekb.tables.text.text_head import RUN_TOGETHER, Head, plain_head

BLOCK_BYTES = 8_000_000
_SAMPLE_BYTES = 500_000
_MOST_CELLS = 4_000_000
# So many rows of one form show that a last row of another is cut off.
_ROWS_OF_ONE_FORM = 5


def delimited_table(request: Request) -> Table:
    file, is_current = request.file, request.is_current
    with closing(_text_blocks(file, _SAMPLE_BYTES, request.encoding)) as blocks:
        text = _ended(next(blocks, (b"", True))[0]).decode()
    head = (logger_head(text, file) if is_current else None) or plain_head(text, request)
    layout, first_row = head.layout, head.layout.first_data_row + 1
    if request.first_row not in (None, first_row):
        problem = f"A first row is named, but this file says that its data start at row {first_row}"
        raise InputError(Fault(file, "", problem, "Leave the first row out."))
    reader = _Reader(request, head)
    sample = [row[: head.width] for row in head.data] if is_current else head.data
    return Table(
        request,
        layout.columns,
        reader.until_channels_end if head.ragged else reader.blocks,
        has_header=layout.heading_row is not None,
        origin=head.delimiter,
        sample=reader.named(reader.frame_of(sample, first_row)),
        first_row=first_row,
        format=head.format,
        skipped=reader.skipped,
        mark=head.mark,
        passed_over=reader.passed_over,
        above=layout.above,
    )


def _text_blocks(file: str, size: int, named: str | None) -> Generator[tuple[bytes, bool], None, None]:
    """The file as UTF-8, in blocks of whole lines, each with whether it is the last, which may lack its line feed."""
    with opened(file) as stream:
        start = stream.read(4096)
        encoding, skip = marked_encoding(start)
        if named is not None:
            encoding = named_encoding(named, start, file)
        stream.seek(skip)
        decoder = codecs.getincrementaldecoder(encoding)() if encoding and (named or encoding != "utf-8") else None
        rest, line, ahead = b"", 1, stream.read(size)
        while read := ahead:
            ahead = stream.read(size)
            try:
                block = rest + (decoder.decode(read, not ahead).encode() if decoder else read)
            except UnicodeError as error:
                if named:
                    line += read.count(b"\n", 0, getattr(error, "start", 0))
                    problem = f"The text is not in the encoding {named}"
                    raise InputError(Fault(file, f"line {line}", problem, NAME_ENCODING)) from None
                problem = f"The file starts as {str(encoding).upper()} but is damaged or cut short"
                raise InputError(Fault(file, "", problem, SAVE_AS_UTF8)) from None
            if len(read) == size:
                end = block.rfind(b"\n") + 1 or block.rstrip(b"\r").rfind(b"\r") + 1
                if len(block) - end > limits.TABLE_LINE_BYTES:
                    problem = f"The line is longer than the limit of {limits.TABLE_LINE_BYTES / 1e6:g} MB"
                    raise row_refusal(file, line, problem, "Put the values down a column.")
                if ahead:
                    block, rest = block[:end], block[end:]
            if block:
                block = _clean(block, encoding is not None, file, line)
                yield block, not ahead
                line += _lines_in(block)


def _ended(block: bytes) -> bytes:
    return block if block.endswith(b"\n") else block + b"\n"


def _lines_in(block: bytes) -> int:
    return int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n")))  # several times quicker than bytes.count


def _clean(block: bytes, unicode: bool, file: str, line: int) -> bytes:
    if not block.isascii() or b"\0" in block or block.endswith(b"\x1a"):
        block = decode(codecs.BOM_UTF8 + block if unicode else block, file, line, NAME_ENCODING).encode()
    elif b"\r" in block:
        signs = np.frombuffer(block, np.uint8)
        lone_returns = (signs[:-1] == ord("\r")) & (signs[1:] != ord("\n"))
        is_odd = lone_returns.any() or block.endswith(b"\r")
        block = decode(block, file).encode() if is_odd else block.translate(None, b"\r")
    return block


class _Reader:
    """Reads the rows. For a record of the first release, every line under the headings is one."""

    def __init__(self, request: Request, head: Head) -> None:
        self.request, self.head = request, head
        self.file, self.delimiter, self.layout = request.file, head.delimiter, head.layout
        self.width, self.room = head.width, head.room
        self.skipped = list(head.layout.skipped)
        self.passed_over: set[int] = set()

    def named(self, frame: pl.DataFrame) -> pl.DataFrame:
        return pl.DataFrame({str(number): frame.to_series(at) for number, at in enumerate(self.layout.places, 1)})

    def blocks(self, needed: Sequence[int]) -> Iterator[Block]:
        row, unfinished, held = self.layout.first_data_row + 1, b"", b""
        kind = INTERRUPTIONS.get(self.head.format, Interruptions)
        sieve = kind(self.file, self.head, needed, self.passed_over) if self.request.is_current else None
        for index, (text, is_last) in enumerate(_text_blocks(self.file, BLOCK_BYTES, self.request.encoding)):
            lines, held = held + (_ended(text) if index else self._after_headings(_ended(text))), b""
            if sieve and not unfinished:
                lines, held = sieve.blank_out(lines, row, is_last)
                if is_last and not text.endswith(b"\n"):
                    self._check_last_row(lines, row, sieve)
            if sieve and is_last:
                sieve.finish(row + _lines_in(lines.rstrip(b"\n")))
                self.skipped[:] = [*self.layout.skipped, *sieve.notes()]
            for piece in self._pieces(lines):
                block = unfinished + piece
                frame, unfinished = self._quickly(block), b""
                if frame is None:
                    rows, unfinished = self._slowly(block, row)
                    frame = self.frame_of(rows, row)
                if sieve and self.delimiter == SPACES:
                    self._check_short_rows(block, frame, row, sieve)
                yield without_blank_rows(self.named(frame), row)
                row += frame.height
        if unfinished:
            raise self._bad_quote(row)

    def until_channels_end(self, needed: Sequence[int]) -> Iterator[Block]:
        """The rows, less those at the end that only faster channels fill."""
        empty: Block | None = None
        for numbers, frame in self.blocks(needed):
            filled = frame.select(pl.any_horizontal(pl.col(map(str, needed)).str.strip_chars() != "")).to_series()
            end = int(filled.arg_true()[-1]) + 1 if filled.any() else 0
            if end:
                yield from [empty] if empty else []
                yield numbers[:end], frame.head(end)
                empty = None
            if empty is None and end < len(numbers):
                empty = numbers[end : end + 1], frame.slice(end, 1)

    def _check_last_row(self, block: bytes, first_row: int, sieve: Interruptions) -> None:
        """Refuse a last line with no line end that has fewer cells, or fewer digits, than all those before it."""
        *before, last = [line.decode() for line in block[:-1].rsplit(b"\n", 21)[-21:]]
        rows, cells = [cells_of(line, self.delimiter) for line in before if line], cells_of(last, self.delimiter)
        may_be_typed = not self.head.by_lines and (len(rows) < _ROWS_OF_ONE_FORM or last.endswith(self.delimiter))
        if not cells or not rows or may_be_typed:
            return
        lacking = [place for place in sieve.numeric if place >= len(cells) and all(place < len(row) for row in rows)]
        forms = {_decimals("".join(row[len(cells) - 1 : len(cells)])) for row in rows}
        form, own = forms.pop(), _decimals(cells[-1])
        shorter = not forms and len(rows) >= _ROWS_OF_ONE_FORM and form != own and form.startswith(own)
        if lacking or (shorter and len(cells) - 1 in sieve.numeric and is_number(rows[-1][len(cells) - 1])):
            mend = "Export or copy it again. If the row is whole, end it with a line break."
            row = first_row + _lines_in(block) - 1
            raise row_refusal(self.file, row, "The file is cut off in the middle of this row", mend)

    def _check_short_rows(self, block: bytes, frame: pl.DataFrame, first_row: int, sieve: Interruptions) -> None:
        """Refuse a short row between spaces: an empty cell leaves no trace, and the numbers after it would move."""
        if not sieve.numeric or not self.head.grid:
            return
        short = (frame.to_series(sieve.numeric[-1]).is_null() & frame.to_series(0).is_not_null()).arg_true()
        lines = block.decode().split("\n") if len(short) else []
        for at in short:
            if not self.head.grid.holds_in_place(lines[at]):
                problem = "The row has fewer cells than the table has columns, and it is not clear which are missing"
                raise row_refusal(self.file, first_row + at, problem, "Fill it in, or delete the row.")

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
        by_lines = self.head.by_lines or self.delimiter == SPACES
        rows = lines if by_lines else csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True)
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
            squeezed = self._parted(block).str.replace_all("[ \t]+", " ").str.replace_all("(?m)^ | $", "")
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

    def _parted(self, block: bytes) -> pl.Series:
        text = pl.Series([block.decode()])
        may_run_together = self.request.is_current and any(letter in block for letter in b"eEdD")
        return text.str.replace_all(RUN_TOGETHER, "${1} -") if may_run_together else text

    def _quotes_are_simple(self, block: bytes) -> bool:
        sign = f"\\x{ord(self.delimiter):02x}"
        cell = rf'(?:"(?:[^"\n]|"")*"|[^"\n{sign}]*)'
        return bool(pl.Series([block.decode()]).str.contains(rf"\A(?:{cell}[{sign}\n])*\z")[0])

    def _slowly(self, block: bytes, first_row: int) -> tuple[list[Row], bytes]:
        """The rows of a block, and the start of one whose quoted cell goes on in the next."""
        lines = io.StringIO(block.decode()).readlines()
        if self.delimiter == SPACES:
            return [split_on_spaces(line) for line in self._parted(block)[0].split("\n")[:-1]], b""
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
                raise row_refusal(self.file, first_row + index, problem, mend)
        cells = {str(at): [row[at] or None if at < len(row) else None for row in rows] for at in range(self.room)}
        return pl.DataFrame(cells, schema=dict.fromkeys(cells, pl.String))

    def _bad_quote(self, row: int) -> InputError:
        mend = 'End the quoted cell with ", and write a quote inside it as "".'
        return row_refusal(self.file, row, "A quote is not closed, or text follows it", mend)


def _decimals(cell: str) -> str:
    """The form of a number after its whole part: `-12.50E+03` gives `.00E+00`."""
    return re.sub("[0-9]", "0", cell.lstrip("+-0123456789").replace("-", "+"))
