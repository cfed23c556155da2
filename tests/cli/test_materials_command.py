import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from fatiguekb.cli.materials_command import materials
from fatiguekb.errors import InputError
from fatiguekb.materials import load_materials

TABLE = "name,family,ultimate_strength [MPa],source\nHouse 1,steel,700,Made up\n"
# On S = 1000 N^-0.1, with lives a factor of 1.25 to each side.
TESTS = "amplitude [MPa],cycles,outcome\n" + "".join(
    f"{stress},{(stress / 1000) ** -10 * factor:.0f},failure\n" for stress in (350, 300, 250) for factor in (0.8, 1.25)
)


@pytest.fixture(autouse=True)
def _in_a_folder_of_inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("table.csv").write_text(TABLE)
    Path("tests.csv").write_text(TESTS)


def run(*arguments):
    result = CliRunner().invoke(materials, arguments, catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout) if "--json" in arguments else result.stdout


def files():
    return {path.name for path in Path().iterdir()}


def test_list():
    assert len(run("list", "--json")["materials"]) == 276 + 60 + 104  # with DIN 743's steels and the tested curves
    assert len(run("list", "--family", "magnesium", "--json")["materials"]) == 6
    assert "AISI 4340 hot-rolled and annealed 243 HB (test heat)" in run("list", "4340")
    assert "No material" in run("list", "unobtainium")
    with pytest.raises(InputError, match="--family"):
        run("list", "--family", "wood")


def test_show():
    assert run("show", "1050 CD", "--json")["ultimate_strength"] == "690 MPa"
    assert "Table A-20" in run("show", "AISI", "1050", "CD")
    with pytest.raises(InputError, match="AISI 1050 hot-rolled"):
        run("show", "AISI 1050")


def test_an_imported_material_can_be_shown():
    assert "Wrote 1 material" in run("import", "table.csv", "-o", "acme.toml")
    assert run("show", "house 1", "--materials", "acme.toml", "--json")["origin"] == "acme.toml"


def test_import_writes_nothing_until_all_is_good_and_replaces_only_when_asked():
    Path("acme.toml").write_text("old")
    with pytest.raises(InputError, match="--force"):
        run("import", "table.csv", "-o", "acme.toml")
    Path("bad.csv").write_text(TABLE + "House 2,steel,#N/A,Made up\n")
    with pytest.raises(InputError, match="row 3"):
        run("import", "bad.csv", "-o", "acme.toml", "--force")
    with pytest.raises(InputError, match="overwrite the input"):
        run("import", "table.csv", "-o", "table.csv", "--force")
    assert (Path("acme.toml").read_text(), Path("table.csv").read_text()) == ("old", TABLE)
    assert run("import", "table.csv", "-o", "acme.toml", "--force", "--json")["warnings"] == []
    assert load_materials("acme.toml")[0].name == "House 1"


def test_importing_a_built_ins_name_warns():
    Path("table.csv").write_text(TABLE.replace("House 1", "1050 CD"))
    assert "built-in: AISI 1050 cold-drawn" in run("import", "table.csv", "-o", "acme.toml")


def test_fit_needs_no_options():
    result = run("fit", "tests.csv", "-o", "bar.toml", "--json")
    assert (result["sn_coefficient"], result["sn_exponent"]) == pytest.approx((1000, -0.1), rel=1e-4)
    assert [point["row"] for point in result["points"]] == [2, 3, 4, 5, 6, 7]
    assert load_materials("bar.toml")[0].line_exponent == result["sn_exponent"]
    assert "<svg" in Path("bar.svg").read_text(encoding="utf-8")


def test_fit_with_options():
    options = ["--name", "Lot [7]", "--like", "1050 CD", "--reliability", "95%", "--confidence", "90"]
    printed = run("fit", "tests.csv", "-o", "bar.toml", "--plot", "bar.png", *options)
    assert all(text in printed for text in ("S = 1000 N^-0.1 MPa", "95 % reliability, 90 %", "All 6 points", "Lot [7]"))
    (material,) = load_materials("bar.toml")
    assert (material.name, material.ultimate_strength, material.design_line_confidence) == ("Lot [7]", "690 MPa", 0.9)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        (["--reliability", "100%"], "--reliability"),
        (["--confidence", "high"], "--confidence"),
        (["--like", "AISI 1050"], "--like"),
        (["--ultimate-strength", "690"], "--ultimate-strength: "),
        (["--plot", "bar.bmp"], "svg"),
        (["--plot", "missing/bar.svg"], "does not exist"),
    ],
)
def test_a_refused_fit_writes_nothing(options, expected):
    with pytest.raises(InputError, match=expected):
        run("fit", "tests.csv", "-o", "bar.toml", *options)
    assert files() == {"table.csv", "tests.csv"}
