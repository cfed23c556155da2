import json

import numpy as np
import openpyxl
import pytest
from click.testing import CliRunner

from fatiguekb.api.history_files import inspect as inspect_from_python
from fatiguekb.cli import cli

WAVE = (100 * np.sin(np.arange(400) / 5)).round(2)


def inspect(*arguments):
    return CliRunner().invoke(cli, ["inspect", *map(str, arguments)])


def tables(*arguments):
    result = inspect(*arguments, "--json")
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)["tables"]


@pytest.fixture
def log(tmp_path):
    rows = [f"{n / 50},{n},{900 if n == 200 else value},{min(value, 70)},\n" for n, value in enumerate(WAVE)]
    path = tmp_path / "log.csv"
    path.write_text("Rig 4\ntime [s],RECORD,force [kN],$x_ [mm],remark\n" + "".join(rows))
    return path


def test_channels_units_rate_rows_and_extremes(log):
    (table,) = tables(log)
    assert (table["rows"], table["first_row"], table["last_row"], table["faults"]) == (400, 3, 402, [])
    assert table["skipped"]
    assert [one["role"] for one in table["columns"]] == ["time", "record number", "channel", "channel", "empty"]
    force, travel = table["columns"][2:4]
    assert (force["unit"], force["sample_rate"], force["duration"]) == ("kN", 50, 7.98)
    assert (force["highest"], force["highest_row"]) == (900, 203)
    assert (force["lowest"], force["lowest_row"]) == (WAVE.min(), WAVE.argmin() + 3)
    assert [(one["kind"], one["rows"]) for one in force["findings"]] == [("spike", [[203, 203]])]
    assert [one["kind"] for one in travel["findings"]] == ["clipping"]
    assert "row 203 (900 kN)" in inspect(log).stdout


def test_python_gives_the_same(log):
    assert json.loads(json.dumps(inspect_from_python(log, column="force").to_dict()))["tables"] == tables(
        log, "--column", "force"
    )


def test_gaps_and_bad_cells_are_listed_and_the_rest_is_shown(tmp_path):
    (tmp_path / "a.csv").write_text("t [s],F [N]\n0,1\n1,5\n2,OVER\n3,\n60,-7\n61,2\n62,NaN\n90,3\n")
    (table,) = tables(tmp_path / "a.csv")
    force = table["columns"][1]
    assert [force[key] for key in ("samples", "empty", "unreadable", "lowest", "lowest_row")] == [5, 1, 2, -7, 6]
    assert [fault.partition(",")[0] for fault in table["faults"]] == [
        "between row 5 and row 6",
        "between row 8 and row 9",
    ]
    assert [fault.partition(",")[0] for fault in force["faults"]] == ["row 4", "row 8", "row 5"]


def test_test_results_are_not_taken_for_a_signal(tmp_path):
    rows = [f"{400 - n},{1e7 if n % 7 == 0 else 1000 * n + 17},{'failure' if n % 7 else 'runout'}\n" for n in range(60)]
    (tmp_path / "sn.csv").write_text("amplitude [MPa],cycles,outcome\n" + "".join(rows))
    (table,) = tables(tmp_path / "sn.csv")
    assert not any(column["findings"] for column in table["columns"])
    assert table["columns"][2]["examples"] == ["runout", "failure"]


def test_every_sheet_is_listed_and_a_hidden_one_is_read_when_named(tmp_path):
    book = openpyxl.Workbook()
    for name, peak in (("Run 1", 5), ("Old", 6), ("Run 2", 7)):
        sheet = book.create_sheet(name)
        for row in (["force [kN]"], [1], [peak], [2]):
            sheet.append(row)
    book["Old"].sheet_state = "hidden"
    book.save(tmp_path / "a.xlsx")
    found = [
        (one["sheet"], one["hidden"], [c["highest"] for c in one["columns"]]) for one in tables(tmp_path / "a.xlsx")
    ]
    assert found == [("Sheet", False, []), ("Run 1", False, [5]), ("Old", True, []), ("Run 2", False, [7])]
    (old,) = tables(tmp_path / "a.xlsx", "--sheet", "Old")
    assert (old["hidden"], old["columns"][0]["highest"]) == (True, 6)


def test_a_long_file_is_gone_through_in_pieces(tmp_path):
    samples = np.random.default_rng(1).normal(0, 1, 600_000)
    samples[262_144] = 50
    np.save(tmp_path / "a.npy", samples)
    (column,) = tables(tmp_path / "a.npy")[0]["columns"]
    assert [one["rows"] for one in column["findings"]] == [[[262_145, 262_145]]]


@pytest.mark.parametrize(("name", "start"), [("a.png", b"\x89PNG"), ("a.svg", b"<?xml"), ("a.PDF", b"%PDF")])
def test_a_plot(log, name, start):
    assert inspect(log, "-o", log.parent / name).exit_code == 0
    assert (log.parent / name).read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("arguments", "words"), [(["-o", "a.jpg"], ".png, .svg or .pdf"), (["--column", "forse"], "Did you mean force")]
)
def test_refusals(log, arguments, words):
    result = inspect(log, *arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert words in result.stderr
