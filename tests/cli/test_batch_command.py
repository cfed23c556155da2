import json
import re
import shlex
from pathlib import Path

import openpyxl
import polars as pl
import pytest
from click.testing import CliRunner
from sample_cases import command

from fatiguekb.cli import cli
from fatiguekb.studies.batch import table_file

EXAMPLES = Path(__file__).parents[2] / "examples"
CASE = """method = "shigley-11"
material = { family = "steel", ultimate_strength = "600 MPa", yield_strength = "400 MPa" }
load.bending = {}
analysis.required_safety_factor = 1.5
given = { endurance_limit = "200 MPa", strength_fraction = 0.9 }
"""
HEADINGS = "id,load.bending.amplitude [MPa],load.bending.mean [MPa]\n"
CLEAN = HEADINGS + "007,62.5,0\n=1+1,50,150\n"


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("case.toml").write_text(CASE)


def run(table, *options, encoding="utf-8"):
    if not isinstance(table, Path):
        Path("in.csv").write_text(table, encoding=encoding)
        table = "in.csv"
    return command("batch", "case.toml", table, *options)


def written():
    return pl.read_csv("out.csv")


@pytest.mark.parametrize(
    ("table", "encoding"),
    [
        (CLEAN, "utf-8-sig"),
        (CLEAN.replace(",", ";").replace("62.5", "62,5"), "cp1252"),
        ("Gehäuse, run 4\n\n" + CLEAN.replace(",", "\t").replace("[", "(").replace("]", ")"), "utf-16"),
        ("ID,LOAD.BENDING.AMPLITUDE,load.bending.mean\n,MPa,GPa\n007,62.5,0\n\n=1+1,50,0.15\n", "utf-8"),
        ("id,load.bending.amplitude,load.bending.mean [MPa]\n007,62.5 MPa,0\n=1+1,50 N/mm2,0.15 GPa\n", "utf-8"),
    ],
)
def test_a_table_gives_the_same_results_however_it_was_saved(table, encoding):
    assert run(table, "-o", "out.csv", encoding=encoding).exit_code == 0
    assert written()["fatigue_safety_factor"].to_list() == pytest.approx([3.2, 2])
    assert written()["stress_amplitude [MPa]"].to_list() == [62.5, 50]
    assert written().to_series(0).to_list() == ["007", "'=1+1"]


def test_bad_rows_are_marked_and_the_rest_go_on_across_pieces(monkeypatch):
    monkeypatch.setattr(table_file, "PIECE_ROWS", 2)
    done = run(HEADINGS + "a,#N/A,0\nb,10,\nc,-3,0\nd,100,0\ne,450,0\nf,-4,0\ng,420,0\n", "-o", "out.csv", "--json")
    summary, rows = json.loads(done.stdout), written()
    assert done.exit_code == 1
    assert rows["verdict"].to_list() == ["refused", "refused", "refused", "pass", "fail", "refused", "fail"]
    assert rows["life"].is_null().to_list() == (rows["verdict"] == "refused").to_list()
    for row, words in {0: "#N/A", 1: "mean: The cell is empty", 2: "-3 MPa", 5: "-4 MPa"}.items():
        assert words in rows["refusal"][row]
    assert summary["verdicts"] == {"pass": 1, "fail": 2, "none": 0, "refused": 4}
    assert (summary["worst_row"], summary["worst_cells"]["id"]) == (6, "e")
    assert [(one["rows"], one["first_row"]) for one in summary["findings"] if one["id"] == "first-cycle-yield"] == [
        (2, 6)
    ]


def test_workbooks_and_parquet_in_and_out():
    columns = {"id": ["=1+1", "007"], "x": [1.5, 2.0], "load.bending.amplitude [MPa]": [100, 50]}
    pl.DataFrame(columns).write_parquet("in.parquet")
    pl.DataFrame(columns).write_excel("in.xlsx")
    assert run(Path("in.xlsx"), "-o", "out.xlsx").exit_code == 0
    cells = list(openpyxl.load_workbook("out.xlsx").active.rows)[1]
    assert [cell.value for cell in cells[:5]] == ["=1+1", 1.5, 100, "pass", 2]
    assert cells[0].data_type == "s"
    assert run(Path("in.parquet"), "-o", "out.parquet", "--add", "sn_coefficient").exit_code == 0
    assert pl.read_parquet("out.parquet")["sn_coefficient [MPa]"].to_list() == pytest.approx([540**2 / 200] * 2)


def test_the_worst_row_gets_a_report_that_verifies():
    done = run(CLEAN, "--report", "worst.json", "--report", "worst.html")
    assert "Worst: row 3" in done.stdout
    assert json.loads(Path("worst.json").read_text())["values"]["mean_stress"]["value"] == 150
    assert "the worst of in.csv" in Path("worst.html").read_text(encoding="utf-8")
    assert CliRunner().invoke(cli, ["verify", "worst.json"]).exit_code == 0


@pytest.mark.parametrize(
    ("table", "options", "words"),
    [
        ("part.diamter [mm],load.bending.amplitude [MPa]\n1,2\n", [], "part.diameter"),
        ("id,load.bending.amplitude\n1,2\n", [], "no unit"),
        (CLEAN, ["--add", "lief"], "life"),
        (CLEAN, ["--report", "worst.docx"], ".pdf"),
        (CLEAN, ["-o", "in.csv"], "in.csv"),
    ],
)
def test_a_refused_batch_leaves_every_file_as_it_was(table, options, words):
    Path("out.csv").write_text("old")
    done = run(table, "-o", "out.csv", *options)
    assert (done.exit_code, Path("out.csv").read_text(), Path("in.csv").read_text()) == (2, "old", table)
    assert words in done.stderr


@pytest.mark.parametrize(
    ("case", "table", "status"), [("bracket-nodes", "bracket-nodes", 0), ("shaft", "shaft-variants", 1)]
)
def test_the_examples_run_with_no_refused_row(case, table, status):
    command = ["batch", str(EXAMPLES / f"{case}.toml"), str(EXAMPLES / f"{table}.csv"), "-o", "out.csv"]
    assert CliRunner().invoke(cli, command).exit_code == status
    assert written()["refusal"].is_null().all()


NODES = """method = "shigley-11"
material.name = "AISI 1050 CD"
part = { shape = "round", diameter = "30 mm", finish = "machined" }
load.bending.local = true
analysis.required_safety_factor = 1.3
"""
# Shigley's Marin equation for that case: 0.5 Sut, the machined surface factor and the size factor.
LIMIT = 345 * 3.04 * 690**-0.217 * 1.24 * 30**-0.107
TWO_WORD_HEADING = """  Node Label    load.bending.amplitude [MPa]     S.S11
           1                           410.5      35.2
           2                           120.0      20.1
"""
ANSYS = """Node Number\tX Location (mm)\tY Location (mm)\tZ Location (mm)\tEquivalent (von-Mises) Stress (MPa)
1\t0.\t5.\t0.\t112.4
2\t2.5\t5.\t0.\t640.2
3\t5.\t5.\t0.\t88.1
"""
ABAQUS = """Made-up field report

      Node Label         S.Mises
                          @Loc 1
--------------------------------
               1          110.5
               2          240.0

  Minimum                 110.5
      At Node                 1
  Maximum                 240.0
      At Node                 2
        Total             350.5
"""
STATIONS = """station,part.diameter [mm],notch.kind,notch.radius [mm],notch.large_diameter [mm],\
load.bending.amplitude [N*m],load.cross_bending.amplitude [N*m],load.torsion.mean [N*m]
I shoulder,40,shoulder,1.6,48,295.2,152,360
J keyseat,40,keyseat,,,338.4,159.9,360
K ring groove,37.5,ring-groove,0.2,,214.2,96.3,0
M shoulder,30,shoulder,0.6,40,61.2,27.5,0
"""
STATIONS_CASE = """title = "Shoulder at gear 3"
method = "shigley-11"
material.name = "42CrMo4 +QT 16-40 mm"
part = { shape = "round", diameter = "40 mm", finish = "machined" }
notch = { kind = "shoulder", radius = "1.6 mm", large_diameter = "48 mm" }
service = { reliability = "99 %", temperature = "80 C", speed = "480 rpm" }
load = { bending.amplitude = "295.2 Nm", cross_bending.amplitude = "152.0 Nm", torsion.mean = "360 Nm" }
analysis.required_safety_factor = 1.5
"""


def test_a_heading_of_two_words_is_one_column():
    Path("case.toml").write_text(NODES)
    assert run(TWO_WORD_HEADING, "-o", "out.csv").exit_code == 1
    assert written()["fatigue_safety_factor"].to_list() == pytest.approx([LIMIT / 410.5, LIMIT / 120])


def test_a_column_headed_sm_is_the_mean():
    Path("case.toml").write_text(NODES)
    done = run("node,load.bending.amplitude [MPa],Sm [MPa]\n1,150,400\n2,100,300\n", "-o", "out.csv")
    expected = [1 / (150 / LIMIT + 400 / 690), 1 / (100 / LIMIT + 300 / 690)]
    assert written()["fatigue_safety_factor"].to_list() == pytest.approx(expected)
    for words in ("2 rows: 2 fail", "2 rows, 2 to 3", "'Sm': 300 to 400 MPa", "unused: 'node'", "as load.bending.mean"):
        assert words in done.stdout


@pytest.mark.parametrize(("table", "stresses"), [(ANSYS, [112.4, 640.2, 88.1]), (ABAQUS, [110.5, 240])])
def test_an_export_runs_with_the_option_that_its_refusal_prints(table, stresses):
    Path("case.toml").write_text(NODES)
    options = shlex.split(re.search(r'--map ".*?"', run(table).stderr)[0])
    assert run(table, *options, "-o", "out.csv", "--report", "worst.json").exit_code == 1
    assert written()["fatigue_safety_factor"].to_list() == pytest.approx([LIMIT / one for one in stresses])
    assert re.match(r"Node \w+ 2: the worst row", json.loads(Path("worst.json").read_text())["title"])


def test_tensor_components_need_a_case_with_a_tensor():
    done = run("node_id,S11,S22,S33,S12,S13,S23\n1,-40.5,2.5,1.0,2.0,3.5,1.5\n")
    assert (done.exit_code, "the case has no [load.tensor]" in done.stderr) == (2, True)


def test_stations_run_with_the_cells_that_each_needs():
    Path("case.toml").write_text(STATIONS_CASE)
    assert run(STATIONS, "-o", "out.csv", "--report", "worst.html").exit_code == 1
    assert written()["verdict"].to_list() == ["pass", "pass", "fail", "pass"]
    assert "<title>K ring groove: the worst row" in Path("worst.html").read_text(encoding="utf-8")


def test_nothing_says_pass_while_a_row_is_refused():
    table, reports = HEADINGS + "a,50,0\nb,50,\n", ["--report", "worst.html", "--report", "worst.json"]
    done = run(table, *reports)
    page = Path("worst.html").read_text(encoding="utf-8")
    assert done.exit_code == 1
    assert all("NO VERDICT" in text and "PASS" not in text for text in (done.stdout, page))
    assert json.loads(Path("worst.json").read_text())["verdict"] == "none"
    assert json.loads(run(table, "--json").stdout)["verdict"] == "refused"
    assert [CliRunner().invoke(cli, ["verify", name]).exit_code for name in reports[1::2]] == [0, 0]
