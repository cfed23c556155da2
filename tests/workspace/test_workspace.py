import os
import pickle
from pathlib import Path

import pytest
from company_files import bar_case, factor_pack, write, write_materials

import fatiguekb
from fatiguekb import InputError, Workspace

LISTS = 'packs = ["acme"]\nmaterials = ["house.toml"]\n'


@pytest.fixture
def team(tmp_path):
    folder = tmp_path / "team"
    factor_pack(folder / "acme")
    write_materials(folder / "house.toml")
    write(folder / "fatiguekb.toml", LISTS)
    return folder


@pytest.fixture
def part(team):
    return write(team / "gearbox" / "shafts" / "part.toml", bar_case("acme", "House steel"))


def answers(source, **options):
    result = fatiguekb.run(source, **options)
    return result["miscellaneous_factor"], result["ultimate_strength"]


def test_the_file_above_a_case_applies_wherever_the_command_runs(team, part):
    assert answers(part) == answers(os.path.relpath(part)) == (0.9, 800)
    assert Workspace().read(part).team.file == team / "fatiguekb.toml"


def test_only_the_nearest_file_applies(part):
    write(part.with_name("fatiguekb.toml"), "")
    with pytest.raises(InputError, match="No pack called 'acme'"):
        fatiguekb.run(part)


def test_the_working_folder_serves_dicts_and_browsing_but_not_a_case_elsewhere(team, tmp_path, monkeypatch):
    monkeypatch.chdir(team / "acme")
    assert answers(bar_case("acme", "House steel")) == (0.9, 800)
    assert "acme" in Workspace().knowledge.method_names
    assert Workspace().materials.find("House steel").origin == "house.toml"
    outsider = write(tmp_path / "elsewhere" / "part.toml", bar_case("acme"))
    assert "acme" not in Workspace().knowledge_for(outsider)
    with pytest.raises(InputError, match="No pack called"):
        fatiguekb.run(outsider)


def test_a_case_can_be_compared_with_its_own_teams_methods(part):
    workspace = Workspace()
    assert "acme" in workspace.knowledge_for(workspace.read(part)).method_names
    assert "acme" not in workspace.knowledge


def test_the_examples_of_a_pack_outside_the_teams_folder_run(tmp_path):
    example = write(factor_pack(tmp_path / "server" / "acme") / "examples" / "one.toml", bar_case("acme"))
    write(Path("fatiguekb.toml"), 'packs = ["../server"]')
    assert answers(example)[0] == 0.9


def test_paths_may_be_given_one_or_many_and_twice(team, part):
    assert answers(bar_case("acme", "House steel"), kb=team / "acme", materials=[str(team / "house.toml")]) == (
        0.9,
        800,
    )
    assert answers(part, kb=[team], materials=team / "house.toml") == (0.9, 800)


@pytest.mark.parametrize("options", [{"kb": 3}, {"materials": [None]}, {"kb": "a", "workspace": Workspace()}])
def test_wrong_options_are_refused(options):
    with pytest.raises(InputError, match="Pass"):
        fatiguekb.run(bar_case(), **options)


def test_a_broken_path_is_refused_though_the_case_does_not_need_it():
    plain = bar_case() | {"material": {"family": "steel", "ultimate_strength": "700 MPa"}}
    broken = [
        {"kb": "gone"},
        {"kb": write(Path("file.toml"), "")},
        {"kb": factor_pack(Path("faulty"), formula="1 +")},
        {"materials": "gone.toml"},
        {"materials": write_materials(Path("slip.toml"), strength=-1)},
    ]
    for options in broken:
        with pytest.raises(InputError, match=str(*options.values())):
            fatiguekb.run(plain, **options)


def test_a_path_that_the_team_lists_in_vain_is_laid_at_its_file(team, part):
    (team / "house.toml").unlink()
    with pytest.raises(InputError, match=r"fatiguekb.toml: materials: There is nothing at .*house.toml"):
        fatiguekb.run(part)
    write_materials(team / "house.toml")
    assert answers(part) == (0.9, 800)


def test_a_half_edited_team_pack_stops_only_its_own_cases(team, part):
    factor_pack(team / "acme", formula="1 +")
    assert answers(write(team / "plain.toml", bar_case()))[0] == 1
    with pytest.raises(InputError, match="house"):
        fatiguekb.run(part)


@pytest.mark.parametrize("name", ["norton", "common"])
def test_a_pack_never_replaces_a_built_in_one(name):
    with pytest.raises(InputError, match=r"claimed by built-in and .*mine"):
        fatiguekb.run(bar_case("norton"), kb=factor_pack(Path("mine"), name))


def test_the_teams_file_is_not_a_case(team):
    with pytest.raises(InputError, match="not a case"):
        fatiguekb.run(team / "fatiguekb.toml")


def test_every_edit_is_seen_by_the_next_run(team, part):
    for step in range(1, 5):
        factor_pack(team / "acme", formula=f"0.{step}")
        assert answers(part) == (step / 10, 800 + step - 1)
        write_materials(team / "house.toml", strength=800 + step)
        assert answers(part) == (step / 10, 800 + step)
    write(team / "acme" / "more.toml", "stray = 1")
    with pytest.raises(InputError, match="stray"):
        fatiguekb.run(part)
    (team / "acme" / "more.toml").unlink()
    write(team / "fatiguekb.toml", 'packs = ["acme"]')
    with pytest.raises(InputError, match="No material"):
        fatiguekb.run(part)


def test_a_pack_added_to_a_listed_folder_is_seen(tmp_path):
    factor_pack(tmp_path / "packs" / "acme")
    (tmp_path / "packs" / "later").mkdir()
    assert answers(bar_case("acme"), kb=tmp_path / "packs")[0] == 0.9
    factor_pack(tmp_path / "packs" / "later", "later", formula="0.5")
    assert answers(bar_case("later"), kb=tmp_path / "packs")[0] == 0.5


def test_nothing_is_read_again_while_nothing_changes(team, part):
    workspace = Workspace()
    method = workspace.read(part).method
    write(team / "acme" / "report.html", "")
    assert workspace.read(part).method is method


def test_a_loaded_workspace_pickles(part, site):
    site.with_model("closures")
    site.with_pack("modelled", "modelled", model="house-model", inputs=["diameter"])
    workspace, sources = Workspace(), (part, bar_case("modelled"))
    before = [workspace.calculate(source).values for source in sources]
    models = pickle.loads(pickle.dumps(workspace.models_for(workspace.read(sources[1]))))
    copy = pickle.loads(pickle.dumps(workspace))
    assert [copy.calculate(source).values for source in sources] == before
    assert models["house-model"].provider == "closures 1.0"


def test_a_pin_holds_a_version_or_a_hash(team, part):
    digest = Workspace(team / "acme").knowledge.pack("acme").hash[:12]
    write(team / "fatiguekb.toml", f'{LISTS}[pins]\nacme = {{ version = "1.0.0", hash = "{digest}" }}')
    assert answers(part) == (0.9, 800)
    factor_pack(team / "acme", formula="0.95")
    with pytest.raises(InputError, match=f"pins.acme: The hash {digest} is pinned"):
        fatiguekb.run(part)
    factor_pack(team / "acme", version="1.1.0")
    with pytest.raises(InputError, match=r"Version 1.0.0 is pinned, but the pack acme .* is version 1.1.0"):
        fatiguekb.run(part)
    assert Workspace().knowledge_for(part).pack("acme").version == "1.1.0"


@pytest.mark.parametrize(
    ("pin", "words"),
    [
        ('norton = "0.0.1"', "Version 0.0.1 is pinned"),
        ('nortn = "1.0.0"', "Did you mean norton"),
        ('Book_Plugin = "2.0"', "the plugin book-plugin 1.0 is installed"),
        ('book-plugin = { hash = "01234567" }', "A plugin has no hash"),
        ('book = "2.0.0"', r"the pack book \(book-plugin 1.0\)"),
    ],
)
def test_a_pin_that_does_not_match_refuses_every_case(site, pin, words):
    site.with_pack("book-plugin", "book")
    write(Path("fatiguekb.toml"), '[pins]\nbook-plugin = "1.0"\nbook = "1.0.0"')
    assert answers(bar_case())[0] == 1
    write(Path("fatiguekb.toml"), f"[pins]\n{pin}")
    with pytest.raises(InputError, match=words):
        fatiguekb.run(bar_case())


def checked(team, part, rule, digest):
    entry = f'[[checked]]\nrule = "{rule}"\nhash = "{digest}"\nby = "Design office"\ndate = 2025-01-31'
    write(team / "fatiguekb.toml", LISTS + entry)
    result = fatiguekb.run(part)
    applied = result.calculation.steps["miscellaneous_factor"].application.plan.entry
    notes = [finding for finding in result.findings if finding.id.startswith("book-check")]
    return result.calculation.case.team.check_of(applied.id, applied.rule.hash), notes


def test_a_book_check_counts_until_its_rule_changes(team, part):
    digest = Workspace(team / "acme").knowledge.rule("acme/house")[0].rule.hash[:8]
    factor_pack(team / "acme", version="2.0.0")
    check, notes = checked(team, part, "acme/house", digest.upper())
    assert (check.by, check.date, notes) == ("Design office", "2025-01-31", [])
    factor_pack(team / "acme", formula="0.91")
    check, (note,) = checked(team, part, "acme/house", digest)
    assert (check, note.level, note.quantity) == (None, "note", "miscellaneous_factor")
    assert "has changed" in note.message


@pytest.mark.parametrize(
    ("rule", "words"), [("acme/hous", "Did you mean acme/house"), ("acme/size-factor", "write shigley-11/size-factor")]
)
def test_a_book_check_of_no_rule_gives_a_note(team, part, rule, words):
    _, (note,) = checked(team, part, rule, "01234567")
    assert words in note.message


@pytest.mark.parametrize("rule", ["norton/size-factor", "common/specimen-limit-copper"])
def test_a_check_of_a_rule_that_the_case_does_not_use_is_silent(team, part, rule):
    assert checked(team, part, rule, "01234567") == (None, [])


def test_the_teams_template_and_logo_reach_the_report(team, part):
    template = '{% extends "fatiguekb/report.html.j2" %}{% block back %}<p>Property of Acme</p>{% endblock %}'
    write(team / "templates" / "report.html.j2", template)
    write(team / "logo.svg", '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"></svg>')
    write(team / "fatiguekb.toml", f'{LISTS}[report]\ntemplates = "templates"\nlogo = "logo.svg"')
    page = fatiguekb.run(part).to_html()
    assert "Property of Acme" in page
    assert "data:image/svg+xml" in page
