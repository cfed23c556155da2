"""Scanning the records of an Excel 95 to 2003 workbook (.xls), as [MS-XLS] lays them out."""

import io
import struct
from collections.abc import Iterator
from functools import partial

from fatiguekb.tables.number_cells import NOT_CALCULATED
from fatiguekb.tables.workbooks.sheet_scan import (
    BUILT_IN_PER_CENT,
    PasswordError,
    SheetEntry,
    SheetScan,
    shows_per_cent,
)

_START, _END, _PASSWORD, _SHEET, _FORMAT, _STYLE, _ENGINE = 0x809, 0x0A, 0x2F, 0x85, 0x41E, 0xE0, 0x1C1
_NUMBER, _SHORT_NUMBER, _SHORT_NUMBERS, _FORMULA, _ERROR_OR_TRUTH = 0x203, 0x27E, 0xBD, 0x06, 0x205
_ROW, _COLUMNS, _EXTENT, _STALE, _TEXTS = 0x208, 0x7D, 0x200, 0x5E, (0xFD, 0x204)
_ERRORS = {0x00: "#NULL!", 0x07: "#DIV/0!", 0x0F: "#VALUE!", 0x17: "#REF!", 0x1D: "#NAME?", 0x24: "#NUM!"}
_EXCEL_97 = b"\x00\x06"
_EMPTY_TEXT = b"\x17\x00"


def xls_sheets(data: bytes) -> list[SheetEntry]:
    import olefile  # type: ignore[import-untyped]

    with olefile.OleFileIO(io.BytesIO(data)) as container:
        if container.exists("EncryptedPackage"):
            raise PasswordError
        name = next(filter(container.exists, ("Workbook", "Book")), None)
        if name is None:
            return []
        stream: bytes = container.openstream(name).read()
    sheets, formats, styles, was_calculated = [], dict.fromkeys(BUILT_IN_PER_CENT, True), [], False
    for kind, body in _records(stream, 0):
        if kind == _PASSWORD:
            raise PasswordError
        if kind == _SHEET:
            sheets.append(struct.unpack_from("<IBB", body))
        elif kind == _FORMAT:
            is_new = stream[4:6] == _EXCEL_97
            code = body[5 if is_new else 3 :].decode("utf-16-le" if is_new and body[4] & 1 else "latin-1", "replace")
            formats[struct.unpack_from("<H", body)[0]] = shows_per_cent(code)
        elif kind == _STYLE:
            styles.append(struct.unpack_from("<H", body, 2)[0])
        was_calculated |= kind == _ENGINE
    per_cent = {index for index, number in enumerate(styles) if formats.get(number)}
    return [
        SheetEntry(bool(state & 3), None if kind else partial(_scan, stream, start, per_cent, was_calculated))
        for start, state, kind in sheets
    ]


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """The kind and body of each record of one part, without those of any chart in it."""
    depth = 0
    while True:
        kind, size = struct.unpack_from("<HH", stream, at)
        depth += (kind == _START) - (kind == _END)
        if depth <= 0:
            return
        if depth == 1:
            yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size


def _scan(stream: bytes, start: int, per_cent: set[int], was_calculated: bool) -> SheetScan:
    scan, is_stale = SheetScan(), False
    for kind, body in _records(stream, start):
        if kind == _ROW and body[12] & 0x20:
            row = struct.unpack_from("<H", body)[0]
            scan.hidden_rows.append(range(row, row + 1))
        elif kind == _COLUMNS and body[8] & 1:
            first, last = struct.unpack_from("<HH", body)
            scan.hidden_columns.append(range(first, last + 1))
        elif kind == _EXTENT and len(body) == 14:  # the library sets aside memory for all of it
            rows, _, columns = struct.unpack_from("<IHH", body, 4)
            if rows > 0x10000 or columns > 0x101:
                raise IndexError(rows, columns)
        elif kind in (_NUMBER, _SHORT_NUMBER, _SHORT_NUMBERS, _FORMULA, _ERROR_OR_TRUTH, *_TEXTS):
            row, first = struct.unpack_from("<HH", body)
            for column, at in enumerate(range(4, len(body) - 2, 6) if kind == _SHORT_NUMBERS else [4], first):
                scan.rows, scan.columns = max(scan.rows, row + 1), max(scan.columns, column + 1)
                if kind not in _TEXTS and struct.unpack_from("<H", body, at)[0] in per_cent:
                    scan.per_cent.setdefault(column, []).append(row)
            if kind == _ERROR_OR_TRUTH and body[7]:
                scan.mark(row, first, _ERRORS.get(body[6], "#N/A"))
            elif kind == _FORMULA and (text := _unreadable_result(body, is_stale, was_calculated)):
                scan.mark(row, first, text)
        is_stale |= kind == _STALE
    return scan


def _unreadable_result(body: bytes, is_stale: bool, was_calculated: bool) -> str | None:
    """The text for a formula with no usable result. A program that cannot calculate stores empty text, or a 0."""
    result, on_loading = body[6:14], body[14] & 3
    if result[6:] != b"\xff\xff":
        return NOT_CALCULATED if not any(result) and (is_stale or (on_loading and not was_calculated)) else None
    if result[0] == 2:
        return _ERRORS.get(result[2], "#N/A")
    return NOT_CALCULATED if result[0] == 3 and not was_calculated and _EMPTY_TEXT not in body[22:] else None
