import csv
import json
from pathlib import Path

from click.testing import CliRunner

from fatiguekb.cli import cli

CASE = Path(__file__).parents[2] / "examples" / "solve-shaft.toml"


def sweep(*arguments):
    fixed = ("sweep", CASE, "--for", "part.diameter", "--from", "20mm", "--to", "50mm", "--steps", 4)
    return CliRunner().invoke(cli, list(map(str, (*fixed, *arguments))), catch_exceptions=False)


def test_tables_plots_and_json_agree(tmp_path):
    outputs = [tmp_path / f"out.{ending}" for ending in ("csv", "xlsx", "svg", "json")]
    done = sweep("--json", *(part for path in outputs for part in ("-o", path)))
    points = json.loads(done.stdout)["points"]
    assert done.exit_code == 0
    assert points == json.loads(outputs[3].read_text())["points"]
    rows = list(csv.DictReader(outputs[0].read_text(encoding="utf-8-sig").splitlines()))
    assert [float(row["part.diameter [mm]"]) for row in rows] == [20, 30, 40, 50]
    assert [row["verdict"] for row in rows] == ["refused", "fail", "fail", "refused"]
    assert float(rows[1]["fatigue_safety_factor"]) == points[1]["results"]["fatigue_safety_factor"]
    assert outputs[1].read_bytes().startswith(b"PK")
    assert b"<svg" in outputs[2].read_bytes()


def test_the_terminal_says_why_a_point_is_refused():
    assert "must be more than the diameter" in sweep().stdout


def test_one_bad_output_leaves_none_written(tmp_path):
    for bad in ("plot.bmp", "missing/plot.svg"):
        assert sweep("-o", tmp_path / "good.csv", "-o", tmp_path / bad).exit_code == 2
    assert not list(tmp_path.iterdir())
