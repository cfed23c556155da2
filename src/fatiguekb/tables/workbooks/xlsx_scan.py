"""Scanning the XML of an Excel workbook (.xlsx, .xlsm)."""

import html
import io
import posixpath
import re
import zipfile
from functools import partial
from itertools import islice, product

import polars as pl

from fatiguekb.tables.number_cells import NOT_CALCULATED
from fatiguekb.tables.workbooks.sheet_scan import (
    BUILT_IN_PER_CENT,
    MOST_UNREADABLE,
    SheetEntry,
    SheetScan,
    shows_per_cent,
)

_BLOCK_BYTES = 8_000_000
_CELL = r"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Z]{1,3})([0-9]{1,8})["']"""
# An error value, or a formula that was saved without its result.
_UNREADABLE = (
    r"""<(?:\w+:)?c\s[^>]*\bt=["']e["'][^>]*>(?:<(?:\w+:)?f[^>]*>(?:[^<]*</(?:\w+:)?f>)?)?(?:<(?:\w+:)?v>[^<]*)?"""
    r"""|<(?:\w+:)?c\s[^>]*><(?:\w+:)?f[^>]*>(?:[^<]*</(?:\w+:)?f>)?(?:<(?:\w+:)?v ?/>|<v></v>)?</(?:\w+:)?c>"""
)
# A program that cannot calculate stores 0, and asks for the workbook to be calculated when it is opened.
_PLACEHOLDER = r"""<(?:\w+:)?c\s[^>]*><(?:\w+:)?f[^>]*>(?:[^<]*</(?:\w+:)?f>)?<(?:\w+:)?v>0(?:\.0*)?<"""
_STALE = re.compile(r"""\bfullCalcOnLoad=["'](?:1|true)|\bcalcOnSave=["'](?:0|false)""")
_HIDDEN = r"""\s[^>]*\bhidden=["'](?:1|true)[^>]*>"""
_OLD_ERRORS = ("#NULL!", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#N/A")


def _attribute(tag: str, name: str) -> str:
    match = re.search(rf"""\b{name}=["']([^"']*)""", tag)
    return match[1] if match else ""


def _tags(name: str, xml: str) -> list[str]:
    return re.findall(rf"<(?:\w+:)?{name}\s[^<]*", xml)


def xlsx_sheets(archive: zipfile.ZipFile, is_current: bool) -> list[SheetEntry]:
    """The sheets in the workbook's order. Only with `is_current` are per cent cells and placeholders looked for."""
    links = _tags("Relationship", archive.read("xl/_rels/workbook.xml.rels").decode())
    targets = {_attribute(link, "Id"): _attribute(link, "Target") for link in links}
    book = archive.read("xl/workbook.xml").decode()
    is_stale = is_current and bool(_STALE.search(book))
    per_cent = _per_cent_styles(archive) if is_current and "xl/styles.xml" in archive.namelist() else []
    entries = []
    for sheet in _tags("sheet", book):
        part = posixpath.join("xl", targets[_attribute(sheet, r"\w+:id")]).lstrip("/")
        scan = partial(_scan_sheet, archive, part, per_cent, is_stale) if "worksheets/" in part else None
        entries.append(SheetEntry(_attribute(sheet, "state") in ("hidden", "veryHidden"), scan, part))
    return entries


def _per_cent_styles(archive: zipfile.ZipFile) -> list[int]:
    styles = archive.read("xl/styles.xml").decode(errors="replace").partition("dxfs")[0]
    formats = dict.fromkeys(map(str, BUILT_IN_PER_CENT), True)
    for tag in _tags("numFmt", styles):
        code = re.search(r"""formatCode=(["'])(.*?)\1""", tag)
        formats[_attribute(tag, "numFmtId")] = bool(code and shows_per_cent(html.unescape(code[2])))
    of_cells = _tags("xf", "".join(styles.split("cellXfs")[1:2]))
    return [index for index, tag in enumerate(of_cells) if formats.get(_attribute(tag, "numFmtId"))]


def with_errors_as_text(archive: zipfile.ZipFile, part: str) -> bytes:
    """A copy of the workbook in which one sheet's error values are text, so that the library reads past them."""
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as target:
        for name in dict.fromkeys(archive.namelist()):
            data = archive.read(name)
            target.writestr(name, re.sub(rb"""(\st=["'])e(["'][^<>]*>)""", rb"\1str\2", data) if name == part else data)
    return copy.getvalue()


def _column_index(letters: str) -> int:
    index = 0
    for letter in letters:
        index = index * 26 + ord(letter) - ord("A") + 1
    return index - 1


def _scan_sheet(archive: zipfile.ZipFile, part: str, per_cent: list[int], is_stale: bool) -> SheetScan:
    scan, rest = SheetScan(), b""
    with archive.open(part) as stream:
        while block := stream.read(_BLOCK_BYTES):
            block = rest + block
            end = block.rfind(b"row>") + 4 if b"row>" in block else len(block)
            xml = pl.Series([block[:end].decode(errors="replace")])
            _scan_block(xml, scan, per_cent)
            _find_hidden(xml, scan)
            if is_stale:
                _find_placeholders(xml, scan)
            rest = block[end:]
    return scan


def _scan_block(xml: pl.Series, scan: SheetScan, per_cent: list[int]) -> None:
    # A cell that closes itself holds only formatting, which often reaches far past the data.
    filled = xml.str.extract_all(_CELL + "(?:[^>]*[^/>])?>")[0]
    if len(filled):
        scan.rows = max(scan.rows, int(filled.str.extract(_CELL, 2).cast(pl.Int64).max()))
        scan.columns = max(scan.columns, *(_column_index(name) + 1 for name in filled.str.extract(_CELL, 1).unique()))
    if per_cent and len(filled):
        style = filled.str.extract(r"""\ss=["']([0-9]{1,9})""").cast(pl.Int64).fill_null(0)
        cells = filled.filter(style.is_in(per_cent) & ~filled.str.contains(r"""\st=["'][^n]"""))
        for letters, row in cells.str.extract_groups(_CELL).struct.unnest().iter_rows():
            scan.per_cent.setdefault(_column_index(letters), []).append(int(row) - 1)
    for cell in xml.str.extract_all(_UNREADABLE)[0]:
        error = re.search(r"v>(#[^<]*)", cell)
        place = re.match(_CELL, cell)
        if place and not re.match(r"""[^>]*t=["']str""", cell):
            scan.mark(int(place[2]) - 1, _column_index(place[1]), error[1] if error else NOT_CALCULATED)
            scan.has_new_errors |= bool(error and error[1] not in _OLD_ERRORS)


def _find_placeholders(xml: pl.Series, scan: SheetScan) -> None:
    for cell in xml.str.extract_all(_PLACEHOLDER)[0]:
        # An array formula is in its first cell only.
        array = re.fullmatch(r"([A-Z]{1,3})([0-9]{1,8}):([A-Z]{1,3})([0-9]{1,8})", _attribute(cell, "ref"))
        if array and re.search(r"""t=["']array""", cell):
            rows = range(int(array[2]) - 1, min(int(array[4]), scan.rows + MOST_UNREADABLE))
            columns = range(_column_index(array[1]), _column_index(array[3]) + 1)
            for row, column in islice(product(rows, columns), MOST_UNREADABLE - len(scan.unreadable)):
                scan.mark(row, column, NOT_CALCULATED)
                scan.rows, scan.columns = max(scan.rows, row + 1), max(scan.columns, column + 1)
        elif place := re.match(_CELL, cell):
            scan.mark(int(place[2]) - 1, _column_index(place[1]), NOT_CALCULATED)


def _find_hidden(xml: pl.Series, scan: SheetScan) -> None:
    if not xml.str.contains("hidden=", literal=True)[0]:
        return
    for tag in xml.str.extract_all(rf"<(?:\w+:)?row{_HIDDEN}")[0]:
        if (row := _attribute(tag, "r")).isdecimal():
            scan.hidden_rows.append(range(int(row) - 1, int(row)))
    for tag in xml.str.extract_all(rf"<(?:\w+:)?col{_HIDDEN}")[0]:
        first, last = _attribute(tag, "min"), _attribute(tag, "max")
        if first.isdecimal() and last.isdecimal():
            scan.hidden_columns.append(range(int(first) - 1, int(last)))
