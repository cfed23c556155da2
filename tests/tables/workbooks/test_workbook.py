import datetime

import openpyxl
import pytest

from fatiguekb.errors import InputError
from fatiguekb.tables.opening import open_table

DATA = [["x [mm]"], [1], [2]]


@pytest.fixture
def book(tmp_path):
    def make(**sheets):
        workbook = openpyxl.Workbook()
        workbook.remove(workbook.active)
        for name, rows in sheets.items():
            sheet = workbook.create_sheet(name)
            for row in rows:
                sheet.append(row)
        workbook.save(tmp_path / "a book.xlsx")
        return tmp_path / "a book.xlsx"

    return make


def test_titles_units_and_blank_margins(book):
    rows = [[], [None, "Rig 4"], [], [None, "id", "X"], [None, None, "mm"], [None, "007", 1.125], [], [None, 8, 1e-12]]
    table = open_table(book(Data=[*rows, [None, "NA", 0.123456789012345]]))
    chunk = table.whole()
    assert (table.row_count, table.column("x").unit) == (3, "mm")
    assert chunk.row_numbers.tolist() == [6, 8, 9]
    assert chunk.numbers("x").tolist() == [1.125, 1e-12, 0.123456789012345]
    assert chunk.texts("id") == ["007", "8", "NA"]


@pytest.mark.parametrize("margin", [[], [None, None]])
@pytest.mark.parametrize("row", [2, 3, 5])
@pytest.mark.parametrize("cell", ["#N/A", "#DIV/0!", "=1+1", True, datetime.date(2024, 5, 1), "1,250"])
def test_a_cell_that_is_no_number_is_never_dropped(book, cell, row, margin):
    cells = ["x", 1.5, 2, 3]
    cells.insert(row - 1, cell)
    with pytest.raises(InputError, match=f"sheet 'Data': row {row}, column 'x'"):
        open_table(book(Data=[[*margin, cell] for cell in cells])).whole().numbers("x")


def test_numbers_stored_as_text(book):
    assert open_table(book(Data=[["x"], ["31,5"], ["1,250"], [2.5]])).whole().numbers(1).tolist() == [31.5, 1.25, 2.5]
    with pytest.raises(InputError, match="ambiguous"):
        open_table(book(Data=[["x"], ["31,5"], ["1.250"]])).whole().numbers(1)


def test_choosing_the_sheet(book):
    assert open_table(book(Empty=[], Notes=[["Read me"], ["first"]], Data=DATA)).sheet == "Data"
    path = book(Other=[["y"], [5]], Data=DATA)
    assert open_table(path, wanted=["x"]).sheet == open_table(path, "data").sheet == open_table(path, 2).sheet == "Data"
    with pytest.raises(InputError, match="'Other', 'Data'"):
        open_table(path)
    with pytest.raises(InputError, match="Did you mean Data"):
        open_table(path, "Dataa")


def test_a_stray_cell_far_away_is_refused_before_loading(tmp_path):
    workbook = openpyxl.Workbook()
    workbook.active["A1"] = workbook.active["XFD1048576"] = 1
    workbook.save(tmp_path / "far.xlsx")
    with pytest.raises(InputError, match="larger than the limit"):
        open_table(tmp_path / "far.xlsx")


def test_damaged_workbooks(book):
    path = book(Data=DATA)
    for data, words in [(path.read_bytes()[:500], "damaged"), (b"\xd0\xcf\x11\xe0 old", "damaged")]:
        path.write_bytes(data)
        with pytest.raises(InputError, match=words):
            open_table(path)


def test_an_error_keeps_its_column_beside_a_column_of_unsaved_formulas(book):
    chunk = open_table(book(Data=[[None, "x", "y"], [None, 1, "#N/A", "=B2"], [None, 2, 3]]), wanted=["x"]).whole()
    assert chunk.numbers("x").tolist() == [1, 2]
    assert chunk.texts("y") == ["#N/A", "3"]
