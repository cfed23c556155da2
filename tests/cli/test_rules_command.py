import json
import shutil
import tomllib
from pathlib import Path

import pytest
from click.testing import CliRunner

from fatiguekb.cli import cli
from fatiguekb.workspace import Workspace

ROOT = Path(__file__).parents[2]
FROZEN = ROOT / "tests" / "frozen" / "packs-1"
EXAMPLE = Path("acme/examples/peened-link.toml")


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def rules(*arguments, status=0):
    result = CliRunner().invoke(cli, ["rules", *map(str, arguments)], catch_exceptions=False)
    assert result.exit_code == status, result.output
    return json.loads(result.stdout) if "--json" in arguments else result.output


def edit(file, old, new):
    text = Path(file).read_text()
    assert old in text
    Path(file).write_text(text.replace(old, new))


def test_list_narrows_by_method_quantity_and_words():
    def ids(*arguments):
        return {rule["id"] for rule in rules("list", *arguments, "--json")["rules"]}

    assert {"norton/size-factor", "shigley-10/size-factor"} <= ids("--quantity", "size_factor")
    in_method = ids("--method", "shigley-11", "--quantity", "surface_factor")
    assert in_method == {"shigley-11/surface-factor", "common/surface-factor-unity"}
    assert ids("INTERPOLATED table", "--kb", FROZEN, "--method", "sample") == {"sample/size-factor"}
    assert "No rule matches" in rules("list", "xylophone")
    assert "size-factor-axial-full-area *" in rules("list", "--method", "norton")


def test_show_gives_the_whole_rule():
    shown = rules("show", "shigley-11/surface-factor")
    data = rules("show", "surface-factor", "--method", "shigley-11", "--json")
    for words in (
        "Eq. 6-18",
        "cross-checked",
        "3.04",
        "-0.217",
        "[kpsi]",
        "misprint",
        data["hash"],
        data["pack"]["hash"],
    ):
        assert words in shown
    assert data["rule"]["US"]["rows"][0] == {"finish": "ground", "a": 1.21, "b": -0.067}
    assert "up to 4 in; outside it, refused" in rules("show", "sample/size-factor", "--kb", FROZEN)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["list", "--method", "nortn"], "Did you mean norton"),
        (["list", "--quantity", "size_factr"], "Did you mean size_factor"),
        (["show", "norton/size-factr"], "Did you mean norton/size-factor"),
        (["show", "size-factor"], "norton/size-factor, shigley-10/size-factor"),
        (["check", "nowhere"], "no such folder"),
        (["diff", "norton", "nowhere"], "neither a folder nor an installed pack"),
        (["diff", "norton", FROZEN], "several packs"),
        (["new", "norton"], "--name"),
        (["new", "acme", "--extends", "common"], "not a whole method"),
        (["reference", "-o", "pack.toml"], ".md"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(arguments, words):
    assert words in rules(*arguments, status=2)
    assert list(Path().iterdir()) == []


@pytest.mark.parametrize("method", ["shigley-11", "norton"])
def test_a_new_pack_works_at_once_and_warns_of_its_placeholders(method):
    rules("new", "acme", "--extends", method)
    assert rules("check", "acme", "--json")["findings"] == []
    calculation = Workspace(kb="acme").calculate(EXAMPLE)
    expected = {"surface_factor": 15 / 25, "miscellaneous_factor": 1.1, "required_safety_factor": 1.5}
    assert {name: calculation.values[name] for name in expected} == pytest.approx(expected)
    assert {finding.quantity for finding in calculation.open_warnings} >= set(expected)


def test_a_new_pack_changes_no_case_that_does_not_ask():
    assert rules("new", "Acme Räder", "--json")["name"] == "acme-rader"
    case = tomllib.loads((ROOT / "examples" / "shaft.toml").read_text())
    plain, house = (
        Workspace(kb="Acme Räder").calculate(case | {"method": name}) for name in ("shigley-11", "acme-rader")
    )
    assert house.values == plain.values | {"shot_peened": False}
    assert house.findings == plain.findings


def test_new_never_overwrites():
    rules("new", "acme")
    edit("acme/shot-peening.toml", '"1.1"', '"1.2"')
    assert "already" in rules("new", "acme", status=2)
    assert '"1.2"' in Path("acme/shot-peening.toml").read_text()
    Path("note").write_text("mine")
    rules("new", "note", status=2)
    rules("new", "note/inside", status=2)
    assert Path("note").read_text() == "mine"


def test_check_exits_1_on_findings_and_2_on_an_unreadable_pack():
    rules("new", "acme")
    edit("acme/shot-peening.toml", "\nsource =", "\n# source =")
    assert "shot-peening.toml: rule shot-peening: It cites no source. Add source" in rules("check", "acme", status=1)
    assert [finding["kind"] for finding in rules("check", "acme", "--json", status=1)["findings"]] == ["source"]
    edit("acme/shot-peening.toml", "[[rule]]", "[[rule]")
    assert "shot-peening.toml" in rules("check", "acme", status=2)


def test_diff_shows_each_key_and_a_version_left_behind():
    rules("new", "acme")
    shutil.copytree("acme", "next")
    edit("next/finishes.toml", "# A new choice", "# Another comment")
    assert "say the same" in rules("diff", "acme", "next")
    edit("next/safety-factor.toml", "rows = [", 'rows = [{ duty_class = "light", n = 1.2 },')
    edit("next/finishes.toml", "max = 1000", "max = 900")
    edit("next/shot-peening.toml", 'id = "shot-peening"', 'id = "peening"')
    found = rules("diff", "acme", "next", "--json", status=1)
    changes = {change["name"]: (change["change"], change["keys"]) for change in found["changes"]}
    assert changes["surface-factor-laser-cut"] == ("changed", [{"key": "ranges[1].max", "old": 1000, "new": 900}])
    assert changes["house-safety-factor"][1] == [
        {"key": "rows[1]", "old": None, "new": {"duty_class": "light", "n": 1.2}}
    ]
    assert (changes["shot-peening"][0], changes["peening"][0]) == ("removed", "added")
    assert "the version is still 0.1.0" in rules("diff", "acme", "next", status=1)
    edit("next/pack.toml", "0.1.0", "0.2.0")
    assert not rules("diff", "acme", "next", "--json", status=1)["version_not_raised"]


def test_the_reference_has_every_rule_and_keeps_text_as_text():
    rules("new", "acme")
    edit("acme/shot-peening.toml", "Credit for shot peening", "<b>Credit</b> | *more*")
    page = rules("reference", "acme", "--kb", "acme")
    assert page.count("\n#### acme/") == 3
    assert r"\<b\>Credit\</b\> \| \*more\*" in page
    assert "`min(1, a * ultimate_strength_at_temperature ** b)`" in page
