"""Scanning an OpenDocument spreadsheet (.ods)."""

import re
import zipfile
from dataclasses import replace
from functools import partial
from itertools import islice, product
from xml.parsers import expat

from fatiguekb import limits
from fatiguekb.tables.number_cells import NOT_CALCULATED
from fatiguekb.tables.workbooks.sheet_scan import MOST_UNREADABLE, PasswordError, SheetEntry, SheetScan

_CALCULATES = re.compile(rb"<meta:generator>[^<]*(?:Office|Gnumeric|Calligra)")
_CELLS = ("table:table-cell", "table:covered-table-cell")


def ods_sheets(archive: zipfile.ZipFile) -> list[SheetEntry]:
    names = archive.namelist()
    if "META-INF/manifest.xml" in names and b"encryption-data" in archive.read("META-INF/manifest.xml"):
        raise PasswordError
    walk = _Walk("meta.xml" in names and bool(_CALCULATES.search(archive.read("meta.xml"))))
    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = walk.start, walk.end
    parser.CharacterDataHandler, parser.EntityDeclHandler = walk.text, _refuse_entity
    with archive.open("content.xml") as stream:
        parser.ParseFile(stream)
    return [SheetEntry(style in walk.hidden_styles, partial(replace, scan)) for style, scan in walk.sheets]


def _refuse_entity(*_: object) -> None:
    raise expat.ExpatError


class _Walk:
    """Goes through the elements. One row or cell may stand for many that are alike."""

    def __init__(self, was_calculated: bool) -> None:
        self.was_calculated = was_calculated
        self.sheets: list[tuple[str, SheetScan]] = []
        self.hidden_styles: set[str] = set()
        self._scan, self._style, self._shown = SheetScan(), "", ""
        self._rows = self._columns = self._declared = range(0)
        self._cell: dict[str, str] | None = None
        self._depth = 0  # of tables: a chart or a text box in a sheet may hold its own

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._depth += tag == "table:table"
        is_hidden = attributes.get("table:visibility", "visible") != "visible"
        if tag == "style:style":
            self._style = attributes.get("style:name", "")
        elif tag == "style:table-properties" and attributes.get("table:display") == "false":
            self.hidden_styles.add(self._style)
        elif self._depth != 1:
            return
        elif tag == "table:table":
            self._scan, self._rows, self._declared = SheetScan(), range(0), range(0)
            self.sheets.append((attributes.get("table:style-name", "none"), self._scan))
        elif tag == "table:table-column":
            self._declared = _next(self._declared, attributes.get("table:number-columns-repeated"))
            self._scan.hidden_columns += [self._declared] * is_hidden
        elif tag == "table:table-row":
            self._rows, self._columns = _next(self._rows, attributes.get("table:number-rows-repeated")), range(0)
            self._scan.hidden_rows += [self._rows] * is_hidden
        elif tag in _CELLS:
            self._columns = _next(self._columns, attributes.get("table:number-columns-repeated"))
            self._cell, self._shown = attributes, ""

    def text(self, text: str) -> None:
        if self._cell is not None and len(self._shown) < 30:
            self._shown += text.strip()

    def end(self, tag: str) -> None:
        self._depth -= tag == "table:table"
        if tag not in _CELLS or self._cell is None:
            return
        cell, scan, self._cell = self._cell, self._scan, None
        kind = cell.get("office:value-type")
        if not (kind or self._shown or "table:formula" in cell):
            return
        scan.rows, scan.columns = max(scan.rows, self._rows.stop), max(scan.columns, self._columns.stop)
        if scan.rows * scan.columns > limits.WORKBOOK_CELLS:
            return
        if text := self._unreadable(cell):
            for row, column in islice(product(self._rows, self._columns), MOST_UNREADABLE - len(scan.unreadable)):
                scan.mark(row, column, text)
        elif kind == "percentage":
            for column in self._columns:
                scan.per_cent.setdefault(column, []).extend(self._rows)

    def _unreadable(self, cell: dict[str, str]) -> str | None:
        is_formula = "table:formula" in cell
        if cell.get("calcext:value-type") == "error" or (is_formula and self._shown.startswith(("#", "Err:"))):
            return self._shown if self._shown.startswith("#") else "#VALUE!"
        if not is_formula or self.was_calculated:
            return None
        if cell.get("office:value-type") == "string":
            return None if self._shown or cell.get("office:string-value") else NOT_CALCULATED
        return NOT_CALCULATED if not float(cell.get("office:value") or 0) else None


def _next(before: range, repeats: str | None) -> range:
    return range(before.stop, before.stop + int(repeats or 1))
