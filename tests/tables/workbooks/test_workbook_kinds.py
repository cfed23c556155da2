"""The same guarantees for .xlsx, .xls and .ods."""

import struct
import zipfile
from dataclasses import dataclass

import pytest
import xlsxwriter
import xlwt
from odf import opendocument, style, table, text

from fatiguekb.errors import InputError
from fatiguekb.tables.opening import open_table
from fatiguekb.tables.workbooks.workbook import list_sheets
from fatiguekb.version import Conventions


@dataclass
class PerCent:
    value: float


def write_xlsx(path, sheets, hidden_row):
    with xlsxwriter.Workbook(path) as book:
        per_cent = book.add_format({"num_format": "0.0%"})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            sheet.hide() if name == "old" else sheet.activate()
            sheet.set_row(hidden_row, options={"hidden": True})
            for row, column, cell in cells(rows):
                sheet.write(row, column, *([cell.value, per_cent] if isinstance(cell, PerCent) else [cell]))


def write_xls(path, sheets, hidden_row):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        sheet.visibility, sheet.row(hidden_row).hidden = int(name == "old"), True
        for row, column, cell in cells(rows):
            if isinstance(cell, PerCent):
                sheet.write(row, column, cell.value, xlwt.easyxf(num_format_str="0.0%"))
            elif cell == "#N/A":
                sheet.row(row).set_cell_error(column, "#N/A!")
            else:
                sheet.write(row, column, xlwt.Formula(cell[1:]) if str(cell).startswith("=") else cell)
    book.save(str(path))


def write_ods(path, sheets, hidden_row):
    book = opendocument.OpenDocumentSpreadsheet()
    hidden = style.Style(name="hidden", family="table")
    hidden.addElement(style.TableProperties(display="false"))
    book.automaticstyles.addElement(hidden)
    for name, rows in sheets.items():
        sheet = table.Table(name=name, **({"stylename": hidden} if name == "old" else {}))
        for number, row in enumerate(rows):
            line = table.TableRow(visibility="filter" if number == hidden_row else "visible")
            for cell in row or [None]:
                line.addElement(ods_cell(cell))
            sheet.addElement(line)
        book.spreadsheet.addElement(sheet)
    book.save(str(path))


def ods_cell(cell):
    if cell is None:
        return table.TableCell()
    if isinstance(cell, PerCent):
        return table.TableCell(valuetype="percentage", value=cell.value)
    if not isinstance(cell, str):
        return table.TableCell(valuetype="float", value=cell)
    if cell.startswith("="):
        return table.TableCell(formula=f"of:{cell}", valuetype="float", value=0)
    made = table.TableCell(valuetype="string")
    made.addElement(text.P(text=cell))
    return made


def cells(rows):
    return [(r, c, cell) for r, row in enumerate(rows) for c, cell in enumerate(row) if cell is not None]


@pytest.fixture(params=[write_xlsx, write_xls, write_ods])
def book(request, tmp_path):
    def make(hidden_row=99, **sheets):
        path = tmp_path / f"a.{request.param.__name__.removeprefix('write_')}"
        request.param(path, sheets, hidden_row)
        return path

    return make


def test_rows_units_and_full_precision(book):
    rows = [
        [],
        [],
        [None, "Time", "force"],
        [None, "s", "kN"],
        [None, "Gain", 500],
        [None, 0, 0.123456789012345],
        [None, 1, -2],
    ]
    found = open_table(book(Data=rows))
    assert found.whole().numbers("force").tolist() == [0.123456789012345, -2]
    assert (found.column("force").unit, found.reading().first_row) == ("kN", 6)
    assert found.skipped == ["row 5, settings ('Gain')"]


@pytest.mark.parametrize(
    ("cell", "words"), [("=2*200", "The formula has no calculated value"), ("#N/A", "'#N/A' is not")]
)
def test_a_cell_with_no_value_is_refused_even_in_the_last_row(book, cell, words):
    with pytest.raises(InputError, match=f"row 4, column 'x': {words}"):
        open_table(book(Data=[[None, "x"], [None, 1], [None, 2], [None, cell]])).whole().numbers("x")


def test_a_hidden_sheet_is_read_only_when_named(book):
    path = book(old=[["force"], [1]], New=[["force new"], [2]])
    found = open_table(path, wanted=["force"])
    assert (found.sheet, found.skipped) == ("New", ["the hidden sheet 'old'"])
    assert open_table(path, "old").whole().numbers("force").tolist() == [1]
    assert list(list_sheets(path).items()) == [("old", True), ("New", False)]
    with pytest.raises(InputError, match="is hidden"):
        open_table(path, 1)
    with pytest.raises(InputError, match="Hidden: 'old'"):
        open_table(book(old=[["force"], [1]], New=[["Read me"]]))


def test_a_hidden_row_is_read_and_noted(book):
    found = open_table(book(hidden_row=2, Data=[["x"], [1], [9], [2]]))
    assert found.whole().numbers(1).tolist() == [1, 9, 2]
    assert found.skipped == ["no hidden or filtered row (1 read like the others, from row 3)"]


@pytest.mark.parametrize(
    ("top", "expected"), [([["x [%]"]], [90, -90, 7]), ([["x"]], [0.9, -0.9, 0.07]), ([], [0.9, -0.9, 0.07])]
)
def test_per_cent_cells_give_what_their_csv_gives(book, tmp_path, top, expected):
    (tmp_path / "a.csv").write_text("".join(f"{row[0]}\n" for row in top) + "90%\n-90%\n7%\n")
    for path in (book(Data=[*top, [PerCent(0.9)], [PerCent(-0.9)], [PerCent(0.07)]]), tmp_path / "a.csv"):
        assert open_table(path).whole().numbers(1).tolist() == expected


def test_a_cut_off_workbook(book):
    path = book(Data=[["x"], *([n] for n in range(500))])
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.raises(InputError, match="cut"):
        open_table(path)


def test_new_error_values_and_stored_results(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as made:
        sheet = made.add_worksheet()
        sheet.write_row(0, 0, ["x", "y", "z"])
        sheet.write_formula("A2", "=2*200", made.add_format({"num_format": '0"%"'}), 400)
        sheet.write("A3", 5)
        sheet.write_formula("B2", "=A:A", None, "#NUM!")
        sheet.write_array_formula("C2:C3", "{=A2:A3}")
    with zipfile.ZipFile(tmp_path / "a.xlsx") as old, zipfile.ZipFile(tmp_path / "b.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"#NUM!", b"#SPILL!"))
    chunk = open_table(tmp_path / "b.xlsx").whole()
    assert chunk.numbers("x").tolist() == [400, 5]
    for column, words in [("y", "row 2.*#SPILL!"), ("z", "row 3.*no calculated value")]:
        with pytest.raises(InputError, match=words):
            chunk.numbers(column)


def test_passwords_are_named(tmp_path):
    write_xls(tmp_path / "a.xls", {"Data": [["x"], [1]]}, 9)
    data = (tmp_path / "a.xls").read_bytes()
    (tmp_path / "a.xls").write_bytes(data.replace(struct.pack("<HH", 0xE1, 2), struct.pack("<HH", 0x2F, 2), 1))
    with zipfile.ZipFile(tmp_path / "a.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("content.xml", b"\x01\x02")
        archive.writestr("META-INF/manifest.xml", "<manifest:encryption-data/>")
    for name in ("a.xls", "a.ods"):
        with pytest.raises(InputError, match="protected by a password"):
            open_table(tmp_path / name)


def test_an_old_record_reads_a_workbook_as_the_first_release_did(tmp_path):
    write_xlsx(tmp_path / "a.xlsx", {"old": [["x [%]"], [PerCent(0.9)], ["=2*200"]], "New": [["y"], [1]]}, 9)
    found = open_table(tmp_path / "a.xlsx", wanted=["x"], conventions=Conventions.V0_1)
    assert (found.sheet, found.whole().numbers("x").tolist()) == ("old", [0.9, 0])
