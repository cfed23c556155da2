"""Exported tables, from the file to the answer."""

import csv
import json

import pytest
import xlsxwriter
from click.testing import CliRunner

from fatiguekb.cli import cli

CASE = """method = "shigley-11"
material = { name = "AISI 1050 CD" }
part = { shape = "round", diameter = "30 mm", finish = "machined" }
load = { bending = { local = true } }
analysis = { required_safety_factor = 1.3 }
"""


@pytest.fixture
def batch(tmp_path):
    def run(table):
        (tmp_path / "nodes.toml").write_text(CASE)
        arguments = ["batch", tmp_path / "nodes.toml", table, "-o", tmp_path / "out.csv"]
        return CliRunner().invoke(cli, list(map(str, arguments)))

    return run


def test_a_heading_of_two_words_does_not_hide_a_failing_node(batch, tmp_path):
    (tmp_path / "a.rpt").write_text(
        "  Node Label    load.bending.amplitude [MPa]     S.S11\n"
        "           1                           410.5      35.2\n"
        "           2                           120.0      20.1\n"
    )
    assert batch(tmp_path / "a.rpt").exit_code == 1
    first = next(csv.DictReader((tmp_path / "out.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert (first["Node Label"], first["load.bending.amplitude [MPa]"], first["verdict"]) == ("1", "410.5", "fail")


def test_a_formula_with_no_value_is_refused(batch, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        book.add_worksheet().write_column(0, 0, ["load.bending.amplitude [MPa]", "=2*200", 100])
    result = batch(tmp_path / "a.xlsx")
    assert result.exit_code == 2
    assert "The formula has no calculated value. Open the workbook in a spreadsheet" in result.output


@pytest.mark.parametrize(
    ("text", "largest"),
    [
        ("Output.\n\n Time  Load\n(sec)  (kN)\n 0.0  0.0\n 1.0  10.0\n 2.0  -10.0\n 3.0  0.0\n\nEnded on day 3.\n", 20),
        (",0\n0,200.5\n1,230.5\n2,190.5\n3,220.5\n", 40),
        (
            "LabVIEW Measurement\t\nWriter_Version\t2\n***End_of_Header***\t\n\t\nChannels\t2\nSamples\t4\t4\n"
            "Y_Unit_Label\tmm\tN\nDelta_X\t0,01\t0,01\n***End_of_Header***\nX_Value\tTravel\tForce\tComment\n"
            "\t0,1\t1,5\n\t0,3\t-2,5\n\t0,2\t4,5\n\t0,4\t0,5\n",
            7,
        ),
    ],
)
def test_counting(tmp_path, text, largest):
    (tmp_path / "a.txt").write_text(text)
    result = CliRunner().invoke(cli, ["count", str(tmp_path / "a.txt"), "--column", "2", "--json"])
    cycles = json.loads(result.stdout)["cycles"]
    assert (max(cycle["range"] for cycle in cycles), sum(cycle["count"] for cycle in cycles)) == (largest, 1.5)
