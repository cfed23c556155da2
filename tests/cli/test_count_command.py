import json

import pytest
from click.testing import CliRunner
from spectrum_cases import calculate, case

from fatiguekb.cases.case import Document
from fatiguekb.cli import cli

E1049 = [-2, 1, -3, 5, -1, 3, -4, 4, -2]


@pytest.fixture
def log(tmp_path):
    path = tmp_path / "log.csv"
    path.write_text("time [s],stress [ksi]\n" + "".join(f"{n},{8 * value}\n" for n, value in enumerate(E1049)))
    return path


def count(*arguments):
    return CliRunner().invoke(cli, ["count", *map(str, arguments)])


def triples(result):
    return [(cycle["range"] / 8, cycle["mean"] / 8, cycle["count"]) for cycle in json.loads(result.stdout)["cycles"]]


def test_the_standards_example(log):
    expected = [(3, -0.5, 0.5), (4, -1, 0.5), (8, 1, 0.5), (9, 0.5, 0.5), (4, 1, 1), (8, 0, 0.5), (6, 1, 0.5)]
    assert triples(count(log, "--column", "Stress", "--json")) == expected
    assert sorted(triples(count(log, "--repeating", "--json"))) == [(3, -0.5, 1), (4, 1, 1), (7, 0.5, 1), (9, 0.5, 1)]


def test_the_table_says_range_and_gives_rows(log):
    lines = count(log).stdout.splitlines()
    assert lines[2].split()[:2] == ["range", "[ksi]"]
    assert lines[3].split() == ["72", "4", "0.5", "5", "8"]


def test_a_flat_history_has_no_cycles(tmp_path):
    (tmp_path / "flat.csv").write_text("3\n3\n3\n")
    assert triples(count(tmp_path / "flat.csv", "--json")) == []
    assert count(tmp_path / "flat.csv", "-o", tmp_path / "none.csv").stdout.startswith("0 cycles")


@pytest.mark.parametrize("name", ["cycles.csv", "cycles.xlsx", "cycles.parquet"])
def test_the_written_cycles_serve_as_blocks(log, name):
    assert count(log, "-o", log.parent / name).exit_code == 0
    as_blocks, as_history = (
        calculate(Document(case(axial=load), folder=log.parent)).values["damage"]
        for load in ({"blocks": {"file": name}}, {"history": {"file": log.name}})
    )
    assert as_blocks == pytest.approx(as_history)
    assert as_blocks > 0


def test_a_refusal_leaves_nothing_behind(log):
    before = log.read_text()
    assert count(log, "-o", log).exit_code == 2
    assert log.read_text() == before
    log.write_text(before + "20,1\n")
    result = count(log, "--json", "-o", log.parent / "out.csv")
    assert (result.exit_code, result.stdout) == (2, "")
    assert "row 11" in result.stderr
    assert [path.name for path in log.parent.iterdir()] == [log.name]
    assert count(log, "--no-time").exit_code == 0


def test_the_damage_equivalent_range(log):
    # The standard's ranges with their counts, each range times 8.
    total = sum(cycles * (8 * span) ** 4 for span, cycles in ((3, 0.5), (4, 1.5), (6, 0.5), (8, 1), (9, 0.5)))
    result = json.loads(count(log, "--slope", 4, "--cycles", "1e3", "--json").stdout)
    assert result["equivalent_range"] == pytest.approx((total / 1000) ** 0.25)
    assert f"range: {(total / 1000) ** 0.25:.7g} ksi" in count(log, "-m", 4, "--equivalent-cycles", 1000).stdout


@pytest.mark.parametrize(
    "arguments", [["--slope", 5], ["--cycles", 5], ["--slope", -0.1, "--cycles", 5], ["--slope", 5, "--cycles", 0]]
)
def test_an_equivalent_range_needs_a_sound_slope_and_cycles(log, arguments):
    result = count(log, *arguments)
    assert (result.exit_code, result.stdout) == (2, "")


def test_it_says_what_it_read(log):
    read = json.loads(count(log, "--json").stdout)["read"]
    assert (read["file"], read["first_row"], read["last_row"]) == ("log.csv", 2, 10)
    assert "Column 'stress': -32 to 40 ksi" in count(log).stdout


def test_a_code_page_is_named_for_count_and_in_a_case(tmp_path):
    (tmp_path / "a.csv").write_text("Сила [MPa],Ход [mm]\n-300,1\n300,2\n", encoding="cp1251")
    assert triples(count(tmp_path / "a.csv", "--column", "Сила", "--encoding", "cp1251", "--json")) == [(75, 0, 0.5)]
    history = {"file": "a.csv", "column": "Сила", "encoding": "cp1251"}
    assert calculate(Document(case(axial={"history": history}), folder=tmp_path)).values["stress_amplitude"] == 300


TOA5 = """"TOA5","Site","CR3000","1234","CR3000.Std.32","CPU:a.CR3","111","Fast"
"TIMESTAMP","RECORD","Stress","Batt"
"TS","RN","MPa","Volts"
"","","Smp","Smp"
"2021-02-03 09:10:05",6,30.5,1.5
"2021-02-03 09:10:06",7,-40.5,1.2
"2021-02-03 11:10:07",8,40.5,1.3
"2021-02-03 11:10:08",9,-20.5,1.1
"""
SEGMENT = (
    "\nData Acquisition\t\t\tTime:\t12.5\tSec\t2/3/2021 9:10:00 AM\nTime\tAxial Force\nSec\tkN\n{}\t-40.5\n{}\t50.5\n\n"
)
LABVIEW = """LabVIEW Measurement\t
Writer_Version\t2
Reader_Version\t2
Separator\tTab
Decimal_Separator\t,
X_Columns\tNo
***End_of_Header***\t
\t
Channels\t2\t\t
Samples\t4\t4\t
Y_Unit_Label\tN\tmm\t
Delta_X\t0,01\t0,01\t
***End_of_Header***\t\t\t
X_Value\tForce\tTravel\tComment
\t1,5\t0,1
\t-2,5\t0,3
\t4,5\t0,2
\t0,5\t0,4
"""


def test_a_gap_in_a_loggers_stamps_is_refused(tmp_path):
    (tmp_path / "a.dat").write_text(TOA5)
    assert count(tmp_path / "a.dat").stderr.strip().endswith("one of: Stress, Batt.")
    refusal = count(tmp_path / "a.dat", "--column", 3).stderr
    assert "between row 6 and row 7" in refusal
    assert "7201 s (2 h)" in refusal


@pytest.mark.parametrize(("start", "status"), [(2, 0), (60, 2), (0, 2)])
def test_segments_must_follow_one_another(tmp_path, start, status):
    text = "MTS793|MPT|ENU|1|2|.|/|:|1|0|0|A\n" + SEGMENT.format(0, 1) + SEGMENT.format(start, start + 1)
    (tmp_path / "a.dat").write_text(text)
    result = count(tmp_path / "a.dat")
    assert result.exit_code == status
    assert "between row 7 and row 13" in result.stderr if status else "-40.5 to 50.5 kN" in result.stdout


def test_a_labview_file_lists_its_channels(tmp_path):
    (tmp_path / "a.lvm").write_text(LABVIEW)
    assert count(tmp_path / "a.lvm").stderr.strip().endswith("one of: Force, Travel.")
    result = json.loads(count(tmp_path / "a.lvm", "--column", "Force", "--json").stdout)
    assert (max(cycle["range"] for cycle in result["cycles"]), result["unit"]) == (7, "N")
    assert result["times"]["sample_rate"] == pytest.approx(100)
