"""Values and TOML files as people type and save them, through the commands: the clean result, or the cause."""

import json
import os
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import tomli_w
from sample_cases import command

CASE = """title = "Größe B"
method = "shigley-11"
[material]
family = "steel"
ultimate_strength = "690 MPa"
[part]
shape = "round"
diameter = "32 mm"
finish = "machined"
[load.bending]
amplitude = "300 N*m"
"""
MATERIAL = '[[material]]\nname = "Güte 42"\nfamily = "steel"\nultimate_strength = "700 MPa"\nsource = "PS-42"\n'
POUND = 0.45359237 * 9.80665
PSI = POUND / 25.4**2


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (tmp_path / "mes pièces").mkdir()
    monkeypatch.chdir(tmp_path / "mes pièces")


def run_with(changes):
    case = tomllib.loads(CASE)
    for key, value in changes.items():
        *tables, name = key.split(".")
        table = case
        for part in tables:
            table = table.setdefault(part, {})
        table[name] = value
    Path("arbre à cames.toml").write_text(tomli_w.dumps(case), encoding="utf-8")
    return command("run", "arbre à cames.toml", "--json")


def values(result):
    assert result.exit_code != 2, result.stderr
    return {name: entry["value"] for name, entry in json.loads(result.stdout)["values"].items()}


def refusal(result):
    assert (result.exit_code, result.stdout) == (2, "")
    return result.stderr


BENDING = "load.bending.amplitude"
MODULUS, AREA = 3216.990877, 804.247719  # of a 32 mm round
FORMS = [
    (BENDING, "695 Nm|695 N-m|0.695 kNm|695\u00a0N·m", "nominal_amplitude_bending", 695e3 / MODULUS),
    (BENDING, "500 in-lb", "nominal_amplitude_bending", 500 * POUND * 25.4 / MODULUS),
    (BENDING, "40 ft-lbf", "nominal_amplitude_bending", 480 * POUND * 25.4 / MODULUS),
    (BENDING, "2 kip-in", "nominal_amplitude_bending", 2000 * POUND * 25.4 / MODULUS),
    (BENDING, "30,000 psi|30 KSI", "nominal_amplitude_bending", 30000 * PSI),
    ("load.bending.mean", "\u221250 MPa", "nominal_mean_bending", -50),
    ("load.axial.mean", "2,500 lb", "nominal_mean_axial", 2500 * POUND / AREA),
    ("load.axial.mean", "30,000 N|30 000 N", "nominal_mean_axial", 30000 / AREA),
    ("load.axial.mean", "30.125 N", "nominal_mean_axial", 30.125 / AREA),
    ("material.ultimate_strength", "690MPa|690 Mpa|690 N/mm2|690 N/mm²", "ultimate_strength", 690),
    ("service.temperature", "500 C|773.15 K|773.15 kelvin|932 °F", "temperature", 500),
    ("service.temperature", "70 °F", "temperature", 38 / 1.8),
    ("part.diameter", "31,5 mm", "diameter", 31.5),
    ("part.diameter", '1 1/4 in|1-1/4 in|1.25"', "diameter", 31.75),
    ("analysis.design_life", "1e6|1 000 000|1\u202f000\u202f000 cycles", "design_life", 1e6),
    ("part.finish", "Cold Drawn", "finish", "cold-drawn"),
    ("material.family", "aluminum", "family", "aluminium"),
    ("analysis.criterion", "Modified Goodman", "criterion", "goodman"),
]


@pytest.mark.parametrize(
    ("key", "typed", "name", "expected"),
    [(key, form, *rest) for key, forms, *rest in FORMS for form in forms.split("|")],
)
def test_a_value(key, typed, name, expected):
    assert values(run_with({key: typed}))[name] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("key", "typed", "words"),
    [
        ("part.diameter", "1,250 mm", "Write 1250 or 1.25"),
        ("part.diameter", 32, "no unit"),
        ("part.diameter", "32", "no unit"),
        ("part.diamter", "32 mm", "Did you mean diameter"),
        ("load.axial.mean", "30.000 N", "Write 30000 or 30"),
        ("load.axial.mean", "1,250 N", "Write 1250 or 1.25"),
        ("load.axial.mean", "2,500 kN", "Write 2500 or 2.5"),
        ("service.speed", "1.500 rpm", "Write 1500 or 1.5"),
        ("material.ultimate_strength", "690 Pa", "unit"),
        ("material.ultimate_strength", "690 ksi", "unit"),
        ("material.name", "Steel", 'Write family = "steel"'),
    ],
)
def test_a_slip_is_one_line_with_its_file_key_and_mend(key, typed, words):
    [line] = refusal(run_with({key: typed})).splitlines()
    assert line.startswith(f"arbre à cames.toml: {key}: ")
    assert words in line


def test_max_below_min():
    assert "below min" in refusal(run_with({"load.axial.max": "1 kN", "load.axial.min": "2 kN"}))


def test_every_slip_of_typing_is_named_at_once():
    slips = {'"32 mm"': "32 mm", '"round"': "“round”", '"machined"': "machined"}
    text = CASE + '[load.axial]\nhistory = { file = "data\\new.csv" }\n'
    for clean, slip in slips.items():
        text = text.replace(clean, slip)
    Path("a.toml").write_text(text, encoding="utf-8")
    lines = refusal(command("run", "a.toml")).splitlines()
    assert [line.split(": ")[1] for line in lines] == ["line 7", "line 8", "line 9", "line 13"]
    for line, words in zip(lines, ["Curly", 'diameter = "32 mm"', 'finish = "machined"', "forward"], strict=True):
        assert words in line


def test_a_slip_that_spans_lines_brings_no_false_ones():
    Path("a.toml").write_text("blocks = [{ amplitude = 5 MPa },\n  { cycles = 5 },\n]\n")
    assert len(refusal(command("run", "a.toml")).splitlines()) == 1


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_case_pack_material_and_team_file_from_notepad(encoding):
    Path("règles").mkdir()
    files = {
        "a.toml": CASE.replace("shigley-11", "acme").replace('ultimate_strength = "690 MPa"', 'name = "Güte 42"'),
        "matériaux.toml": MATERIAL,
        "fatiguekb.toml": 'packs = ["règles"]\nmaterials = ["matériaux.toml"]\n',
        "règles/pack.toml": 'format = 1\n[pack]\nname = "acme"\nversion = "1.0.0"\ntitle = "Règles"\n'
        'extends = "shigley-11"\n',
    }
    for name, text in files.items():
        Path(name).write_text(text, encoding=encoding, newline="\r\n")
    assert values(command("run", "a.toml", "--json"))["specimen_endurance_limit"] == 350


def test_a_folder_with_a_last_backslash():
    Path("a.toml").write_text(CASE, encoding="utf-8")
    Path("fatiguekb.toml").write_text('materials = ["office\\"]\n')
    assert "forward slashes" in refusal(command("run", "a.toml"))


def test_the_keys_of_a_material_file_in_any_case():
    text = MATERIAL.replace("[material]", "[Material]").replace("ultimate_strength", "Ultimate_Strength")
    Path("m.toml").write_text(text, encoding="utf-8")
    shown = command("materials", "show", "Güte 42", "--materials", "m.toml", "--json")
    assert json.loads(shown.stdout)["ultimate_strength"] == "700 MPa"
    Path("m.toml").write_text(text + 'ultimate_strength = "800 MPa"\n', encoding="utf-8")
    assert "Ultimate_Strength" in refusal(command("materials", "list", "--materials", "m.toml"))


@pytest.mark.parametrize(
    ("name", "file", "content", "words"),
    [
        ("run", "a.csv", b"time,force\n0,1\n", "is a table"),
        ("run", "a.pdf", b"%PDF-1.7\n\0", "is a PDF"),
        ("run", "a.xlsx", b"PK\x03\x04\0", "Excel"),
        ("run", "a.toml", b"{\\rtf1\\ansi method}", "WordPad"),
        ("count", "a.toml", CASE.encode(), "a table is needed"),
    ],
)
def test_the_wrong_kind_of_file(name, file, content, words):
    Path(file).write_bytes(content)
    assert words in refusal(command(name, file))


def test_a_new_case_gets_its_ending():
    assert "pump.v2.pdf" in command("new", "pump.v2").stdout
    assert command("run", "pump.v2.toml").exit_code == 0


def test_a_console_that_is_not_utf8():
    Path("m.toml").write_text(MATERIAL.replace("PS-42", "σ at 20 °C"), encoding="utf-8")
    arguments = [sys.executable, "-m", "fatiguekb", "materials", "show", "Güte 42", "--materials", "m.toml"]
    done = subprocess.run(arguments, env=os.environ | {"PYTHONIOENCODING": "cp1252"}, capture_output=True, check=True)
    assert "sigma at 20 °C" in done.stdout.decode("cp1252")
