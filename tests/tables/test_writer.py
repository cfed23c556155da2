import math

import openpyxl
import polars as pl
import pytest

from fatiguekb.errors import InputError
from fatiguekb.tables import writer
from fatiguekb.tables.opening import open_table
from fatiguekb.tables.writer import TableWriter

FRAME = pl.DataFrame({"=id": ["007", "=1+1", "-5", "é"], "life": [0.1, math.inf, 3.0, None]})


def write(path, *frames):
    with TableWriter(path) as table:
        for frame in frames:
            table.write(frame)
    return path


def test_csv(tmp_path):
    rows = "007,0.1\n'=1+1,inf\n-5,3.0\né,\n"
    assert write(tmp_path / "a.csv", FRAME, FRAME).read_text("utf-8") == "\ufeff'=id,life\n" + rows * 2


def test_parquet(tmp_path):
    assert pl.read_parquet(write(tmp_path / "a.parquet", FRAME, FRAME)).equals(pl.concat([FRAME, FRAME]))
    assert [path.name for path in tmp_path.iterdir()] == ["a.parquet"]


def test_xlsx(tmp_path):
    sheet = openpyxl.load_workbook(write(tmp_path / "a.xlsx", FRAME, FRAME)).active
    assert list(sheet.values) == [("=id", "life"), *[("007", 0.1), ("=1+1", "inf"), ("-5", 3), ("é", None)] * 2]
    assert {cell.data_type for cell in sheet["A"]} == {"s"}
    assert open_table(tmp_path / "a.xlsx").whole().texts(1)[:2] == ["007", "=1+1"]


@pytest.mark.parametrize("name", ["a.csv", "a.xlsx", "a.parquet"])
def test_a_failed_write_leaves_the_old_file(tmp_path, name):
    (tmp_path / name).write_text("old")
    with pytest.raises(ValueError, match="columns changed"):
        write(tmp_path / name, FRAME, FRAME.drop("life"))
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {name: "old"}


def test_refusals(tmp_path, monkeypatch):
    monkeypatch.setattr(writer, "SHEET_ROWS", 4)
    for name, words in [("a.xlsx", "at most 4 rows"), ("a.doc", "ending"), ("missing/a.csv", "does not exist")]:
        with pytest.raises(InputError, match=words):
            write(tmp_path / name, FRAME)
    assert not list(tmp_path.iterdir())


def test_the_mark_is_there_whichever_piece_needs_it(tmp_path):
    plain, accented = pl.DataFrame({"id": ["a"]}), pl.DataFrame({"id": ["é"]})
    assert write(tmp_path / "a.csv", plain, accented).read_text("utf-8") == "\ufeffid\na\né\n"
    assert write(tmp_path / "a.csv", plain, plain).read_text("utf-8") == "id\na\na\n"
    assert [path.name for path in tmp_path.iterdir()] == ["a.csv"]


def test_a_long_id_keeps_its_digits_in_a_workbook(tmp_path):
    frame = pl.DataFrame({"id": [2**53 + 1, 10**15 - 1], "life": [1e20, 1.0]})
    sheet = openpyxl.load_workbook(write(tmp_path / "a.xlsx", frame)).active
    assert list(sheet.values)[1:] == [("9007199254740993", 1e20), (10**15 - 1, 1)]
