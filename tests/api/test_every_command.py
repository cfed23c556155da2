"""Every command has its function, and the two agree."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path
from types import ModuleType

import click
import pytest
from sample_cases import ROOT, command, shaft

import fatiguekb
from fatiguekb.cli import cli

TESTS = "amplitude [MPa],cycles,outcome\n" + "".join(
    f"{amplitude},{cycles},failure\n"
    for amplitude, lives in ((450, (21e3, 30e3)), (400, (62e3, 85e3)), (350, (19e4, 28e4)), (320, (45e4, 61e4)))
    for cycles in lives
)
STEELS = "name,family,ultimate_strength [MPa],source\nHouse steel,steel,700,A made-up memo\n"
FITTED = {"family": "steel", "ultimate_strength": "690 MPa"}

# command: (its arguments, the function, its arguments, its options)
CALLS = {
    "new": (["part"], "new", ["part"], {}),
    "run": (["shaft.toml"], "run", ["shaft.toml"], {}),
    "section": (["gearbox-shaft.toml", "Step", "1"], "section", ["gearbox-shaft.toml", "Step 1"], {}),
    "explain": (["shaft.toml", "Endurance Limit"], "explain", ["shaft.toml", "Endurance Limit"], {}),
    "compare": (["shaft.toml"], "compare", ["shaft.toml"], {}),
    "solve": (
        ["shaft.toml", "--for", "load", "--target", "fatigue_safety_factor=1.5"],
        "solve",
        ["shaft.toml", "load", "fatigue_safety_factor=1.5"],
        {},
    ),
    "sweep": (
        ["shaft.toml", "--for", "part.diameter", "--from", "30 mm", "--to", "34 mm", "--steps", 3],
        "sweep",
        ["shaft.toml", "part.diameter", "30 mm", "34 mm", 3],
        {},
    ),
    "batch": (["shaft.toml", "shaft-variants.csv"], "batch_file", ["shaft.toml", "shaft-variants.csv"], {}),
    "count": (
        ["history.csv", "--repeating", "-m", 5, "--cycles", "1e7"],
        "count",
        ["history.csv"],
        {"repeating": True, "slope": 5, "equivalent_cycles": 1e7},
    ),
    "inspect": (["history.csv"], "inspect", ["history.csv"], {}),
    "verify": (["record.json"], "verify", ["record.json"], {}),
    "diff": (["record.json", "blocks.toml"], "diff", ["record.json", "blocks.toml"], {}),
    "validate": (["known.toml"], "validate", ["known.toml"], {}),
    "rules list": (["size", "--method", "shigley-11"], "list_rules", ["size"], {"method": "shigley-11"}),
    "rules show": (["shigley-11/surface-factor"], "show_rule", ["shigley-11/surface-factor"], {}),
    "rules check": (["tiny"], "check_rules", ["tiny"], {}),
    "rules new": (["house"], "new_rules", ["house"], {}),
    "rules diff": (["tiny", "shigley-11"], "diff_rules", ["tiny", "shigley-11"], {}),
    "rules reference": (["shigley-11"], "rule_reference", ["shigley-11"], {}),
    "materials list": (["1050", "--family", "steel"], "list_materials", ["1050"], {"family": "steel"}),
    "materials show": (["AISI", "1050", "CD"], "show_material", ["AISI 1050 CD"], {}),
    "materials import": (["steels.csv", "-o", "out.toml"], "import_materials", ["steels.csv", "out.toml"], {}),
    "materials fit": (
        ["tests.csv", "-o", "out.toml", "--family", "steel", "--ultimate-strength", "690 MPa"],
        "fit_material",
        ["tests.csv", "out.toml"],
        FITTED,
    ),
    "details": (["cover", "plate"], "list_details", ["cover plate"], {}),
    "plugins": ([], "list_plugins", [], {}),
    "schema": (["team"], "schema", ["team"], {}),
}
WITHOUT_JSON = ("new", "rules reference")


def leaves(group=cli, words=()):
    context = click.Context(group)
    for name in group.list_commands(context):
        one = group.get_command(context, name)
        yield from leaves(one, (*words, name)) if isinstance(one, click.Group) else [" ".join((*words, name))]


@pytest.fixture
def enter(tmp_path, monkeypatch):
    """Moves into a fresh folder of sample files, so that neither side meets what the other wrote."""

    def entered(name):
        monkeypatch.chdir(shutil.copytree(ROOT / "examples", tmp_path / name))
        Path("tests.csv").write_text(TESTS)
        Path("steels.csv").write_text(STEELS)
        Path("known.toml").write_text(Path("shaft.toml").read_text("utf-8") + "[expect]\nlife = 1\n", "utf-8")
        Path("tiny").mkdir()
        Path("tiny/pack.toml").write_text('[pack]\nname = "tiny"\nversion = "1.0.0"\ntitle = "Tiny"\n')
        fatiguekb.run("shaft.toml").save("record.json")

    return entered


def test_every_command_is_listed_here_and_in_the_manual():
    assert sorted(leaves()) == sorted([*CALLS, "app"])  # the workbench prints no result
    listed = re.findall(r"^## (\w+)$", (ROOT / "docs/reference/python-api.md").read_text("utf-8"), re.MULTILINE)
    assert {call[1] for call in CALLS.values()} <= set(listed)


@pytest.mark.parametrize("name", [name for name in CALLS if name not in WITHOUT_JSON])
def test_the_function_gives_the_commands_json_and_prints_nothing(name, enter, capsys):
    typed, function, arguments, options = CALLS[name]
    enter("command")
    printed = json.loads(command(*name.split(), *typed, "--json").stdout)
    enter("function")
    assert getattr(fatiguekb, function)(*arguments, **options).to_dict() == printed
    assert tuple(capsys.readouterr()) == ("", "")


def test_the_commands_without_json_write_what_their_functions_do(enter):
    enter("both")
    command("new", "typed")
    assert fatiguekb.new("called").read_bytes() == Path("typed.toml").read_bytes()
    assert fatiguekb.rule_reference("shigley-11") == command("rules", "reference", "shigley-11").stdout


def test_several_cases_make_the_commands_package(enter):
    enter("both")
    package = fatiguekb.run_many(["shaft.toml", Path("blocks.toml")])
    assert package.to_dict() == json.loads(command("run", "shaft.toml", "blocks.toml", "--json").stdout)
    package.save("package.json")
    assert [case.verified for case in fatiguekb.verify("package.json").cases] == [True, True]


def test_the_faults_of_every_case_come_together():
    with pytest.raises(fatiguekb.InputError) as refusal:
        fatiguekb.run_many([shaft(part__diameter=32), shaft(), shaft(notch__radius=3)])
    assert [fault.key for fault in refusal.value.faults] == ["part.diameter", "notch.radius"]


@pytest.mark.parametrize(
    ("function", "arguments", "options"),
    [
        ("run_many", [[]], {}),
        ("validate", [[]], {}),
        ("validate", ["shaft.toml"], {}),
        ("explain", ["shaft.toml", "nonsense"], {}),
        ("verify", ["absent.json"], {}),
        ("diff", ["shaft.toml", "history.csv"], {}),
        ("count", ["history.csv"], {"slope": 5}),
        ("count", ["history.csv"], {"largest": 0}),
        ("count", ["history.csv", "history.csv"], {}),
        ("inspect", ["history.csv", "plot.gif"], {}),
        ("new", ["shaft.toml"], {}),
        ("new", ["x" * 300], {}),
        ("schema", ["nonsense"], {}),
        ("show_material", ["nonsense"], {}),
        ("list_materials", [], {"family": "nonsense"}),
        ("show_rule", ["nonsense"], {}),
        ("check_rules", ["absent"], {}),
        ("new_rules", ["tiny"], {}),
        ("diff_rules", ["tiny", "absent"], {}),
        ("rule_reference", ["nonsense"], {}),
    ],
)
def test_bad_input_raises_input_error(function, arguments, options, enter):
    enter("function")
    with pytest.raises(fatiguekb.InputError):
        getattr(fatiguekb, function)(*arguments, **options)


def test_a_check_that_fails_is_false(enter):
    enter("function")
    assert fatiguekb.verify("record.json")
    record = json.loads(Path("record.json").read_text())
    record["values"]["endurance_limit"]["value"] *= 2
    Path("record.json").write_text(json.dumps(record))
    assert not fatiguekb.verify("record.json")
    assert not fatiguekb.validate("known.toml")
    assert fatiguekb.validate(shaft(expect__diameter="32 mm"))


def test_diff_takes_dicts_and_results():
    before = fatiguekb.run(shaft())
    assert not fatiguekb.diff(before, shaft()).differs
    (case,) = fatiguekb.diff(before, shaft(part__diameter="33 mm")).cases
    assert [change.name for change in case.inputs] == ["part.diameter"]


def test_an_explanation_can_be_walked():
    limit = fatiguekb.explain(shaft(), "endurance_limit")
    surface = next(one for one in limit.inputs if one.quantity == "surface_factor")
    strength = next(one for one in surface.inputs if one.quantity.startswith("ultimate_strength"))
    assert (surface.rule, strength.value) == ("shigley-11/surface-factor", 690)


def test_counting_may_keep_only_the_largest_cycles(tmp_path):
    (tmp_path / "e1049.csv").write_text("load\n-2\n1\n-3\n5\n-1\n3\n-4\n4\n-2\n")  # the example of ASTM E1049
    counted = fatiguekb.count(tmp_path / "e1049.csv", tmp_path / "all.csv", column=1, largest=2)
    assert (counted.cycles.ranges.tolist(), counted.ranges, counted.total) == ([9, 8], 7, 4)
    assert len((tmp_path / "all.csv").read_text().splitlines()) == 1 + 7


def test_no_public_name_is_that_of_a_module():
    modules = {path.stem for path in Path(fatiguekb.__file__).parent.iterdir()}
    assert modules.isdisjoint(fatiguekb.__all__)
    assert not [name for name in fatiguekb.__all__ if isinstance(getattr(fatiguekb, name), ModuleType)]


@pytest.mark.parametrize(
    ("code", "unwanted"),
    [
        ("import fatiguekb", "fatiguekb.api pydantic numpy click"),
        ("from fatiguekb.cli import cli; cli(['--help'], standalone_mode=False)", "numpy polars pint jinja2"),
    ],
)
def test_nothing_heavy_is_imported_before_it_is_used(code, unwanted):
    script = f"import sys; {code}; sys.exit(' '.join(sys.modules.keys() & {unwanted.split()}) or None)"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr) == (0, "")
