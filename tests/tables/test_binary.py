import numpy as np
import polars as pl
import pytest

from fatiguekb.errors import InputError
from fatiguekb.tables import binary
from fatiguekb.tables.opening import open_table

GRID = np.arange(20.0).reshape(10, 2)


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(binary, "BLOCK_CELLS", 6)


@pytest.mark.parametrize(
    "array",
    [
        GRID,
        np.asfortranarray(GRID),
        GRID.astype(">f4"),
        GRID.astype("i2"),
        GRID[:, 1],
        GRID[:, 1].reshape(1, -1),
        np.rec.fromarrays(GRID.T, names="time,stress"),
    ],
)
def test_npy_layouts(tmp_path, array):
    np.save(tmp_path / "a.npy", array)
    table = open_table(tmp_path / "a.npy")
    last = table.columns[-1]
    assert table.row_count == 10
    assert [value for chunk in table.chunks(columns=[last]) for value in chunk.numbers(last)] == list(range(1, 20, 2))


@pytest.mark.parametrize(
    ("array", "words"),
    [
        (np.array([{}, 1], dtype=object), "never loaded"),
        (np.array([1j]), "real numbers"),
        (np.zeros((2, 2, 2)), "not a table"),
        (np.zeros(0), "no rows"),
        (np.array([*range(8), np.nan]), "row 9"),
    ],
)
def test_npy_refusals(tmp_path, array, words):
    np.save(tmp_path / "a.npy", array)
    with pytest.raises(InputError, match=words):
        open_table(tmp_path / "a.npy").whole().numbers(1)


def test_parquet(tmp_path):
    path = tmp_path / "run [1].parquet"
    pl.DataFrame({"x [mm]": range(10), "gap": [*range(9), None], "flag": [True] * 10}).write_parquet(path)
    table = open_table(path)
    assert (table.row_count, table.column("x").unit) == (10, "mm")
    assert table.whole().numbers("x").tolist() == list(range(10))
    for column, words in [("gap", "row 10.*empty"), ("flag", "not numbers")]:
        with pytest.raises(InputError, match=words):
            table.whole().numbers(column)


def test_files_cut_short(tmp_path):
    np.save(tmp_path / "a.npy", GRID)
    pl.DataFrame(GRID).write_parquet(tmp_path / "a.parquet")
    for path in (tmp_path / "a.npy", tmp_path / "a.parquet"):
        path.write_bytes(path.read_bytes()[:-9])
        with pytest.raises(InputError, match="again"):
            open_table(path)
