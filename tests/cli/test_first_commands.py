import json
import os
import subprocess
import sys

import pytest
from sample_cases import SHAFT_FILE, command
from sample_records import saved_case

from fatiguekb.cli import COMMANDS


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_has_help(name):
    assert "Usage:" in command(name, "--help").stdout


def test_the_summary_opens_with_the_answer_and_warnings(tmp_path):
    output = command("run", saved_case(tmp_path, load__bending__amplitude="1300 N*m")).stdout
    assert output.index("Fatigue safety factor") < output.index("Warning [first-cycle-yield]") < output.index("Working")


@pytest.mark.parametrize(
    ("changes", "flags", "status"),
    [
        ({}, [], 0),
        ({"analysis__required_safety_factor": 1.5}, [], 1),
        ({"analysis__design_life": 1e4}, [], 0),
        ({"service__temperature": "100 degC"}, [], 0),
        ({"service__temperature": "100 degC"}, ["--strict"], 1),
        ({"service__temperature": "100 degC", "waive": {"yield-not-lowered": "warm only"}}, ["--strict"], 0),
        ({"part__diameter": "32"}, [], 2),
    ],
)
def test_exit_status(tmp_path, changes, flags, status):
    assert command("run", saved_case(tmp_path, **changes), *flags).exit_code == status


def test_a_refusal_goes_to_standard_error_with_file_and_key(tmp_path):
    outcome = command("run", saved_case(tmp_path, part__diameter="32"), "--json")
    assert outcome.stdout == ""
    assert "case.toml: part.diameter:" in outcome.stderr


def test_a_failing_factor_is_never_shown_rounded_up_to_the_required_one(tmp_path):
    given = {"endurance_limit": "149.999 MPa", "kf_bending": 1}
    case = saved_case(tmp_path, load__bending__amplitude="100 MPa", given=given, analysis__required_safety_factor=1.5)
    assert "1.49999" in command("run", case).stdout


def test_the_starter_case_passes_and_is_not_overwritten(tmp_path):
    path = tmp_path / "new.toml"
    assert command("new", path).exit_code == 0
    assert command("run", path, "--strict").stdout.splitlines()[1].startswith("PASS")
    assert command("new", path).exit_code == 2


def test_explain_shows_the_rules_down_to_the_inputs():
    output = command("explain", SHAFT_FILE, "Endurance Limit").stdout
    for words in ("shigley-11/surface-factor", "Table 6-2", "a = 3.04", "finish = machined"):
        assert words in output
    tree = json.loads(command("explain", SHAFT_FILE, "kf_bending", "--json").stdout)
    assert {"q_bending", "kt_bending"} <= {node["quantity"] for node in tree["inputs"]}


@pytest.mark.parametrize(("quantity", "words"), [("lifee", "Did you mean life"), ("life_hours", "service.speed")])
def test_explain_refuses_what_has_no_value(quantity, words):
    outcome = command("explain", SHAFT_FILE, quantity)
    assert outcome.exit_code == 2
    assert words in outcome.stderr


@pytest.mark.parametrize(
    ("expect", "status"),
    [
        ({"specimen_endurance_limit": "345 MPa", "region": "finite-life", "mean_stress": "0 MPa"}, 0),
        ({"specimen_endurance_limit": "348 MPa"}, 1),
        ({"specimen_endurance_limit": {"value": "348 MPa", "tolerance": "1 %"}}, 0),
        ({"life": "inf"}, 1),
        ({"life_hours": "1 h"}, 1),
        ({}, 2),
    ],
)
def test_validate(tmp_path, expect, status):
    assert command("validate", saved_case(tmp_path, expect=expect)).exit_code == status


def test_every_packs_examples_validate():
    report = json.loads(command("validate", "--json").stdout)
    assert report["passed"]
    assert len(report["cases"]) >= 45


def process(*arguments, **environment):
    return subprocess.run([sys.executable, *map(str, arguments)], capture_output=True, env=os.environ | environment)


@pytest.mark.parametrize("encoding", ["ascii", "cp437", "cp1252"])
def test_a_console_that_is_not_utf_8(tmp_path, encoding):
    outcome = process("-m", "fatiguekb", "run", saved_case(tmp_path, title="Wöhler σ 軸"), PYTHONIOENCODING=encoding)
    assert (outcome.returncode, outcome.stderr) == (0, b"")
    assert b"217.3 MPa" in outcome.stdout


def test_a_plain_run_imports_no_heavy_library():
    log = process("-X", "importtime", "-m", "fatiguekb", "run", SHAFT_FILE, "--json").stderr.decode()
    imported = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "pydantic" in imported
    assert not imported & {"numpy", "pint", "polars", "scipy", "matplotlib", "typst", "jinja2", "rich"}
