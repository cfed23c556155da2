"""Which plugins a case reaches, and what happens when two claim one name."""

import re
from pathlib import Path

import pytest
from company_files import bar_case, factor_pack, write, write_materials
from sample_cases import refusal

import fatiguekb
from fatiguekb import InputError, Workspace
from fatiguekb.plugins.plugin import owning_output

MODELLED = {"model": "house-model", "inputs": ["diameter"]}


def run(source, **options):
    return fatiguekb.run(source, workspace=Workspace(**options))


def test_a_case_that_asks_for_none_scans_for_none(monkeypatch):
    monkeypatch.setattr("fatiguekb.plugins.plugin._scan", lambda: pytest.fail("plugins were scanned"))
    write(Path("fatiguekb.toml"), '[pins]\nacme = "1.0.0"')
    analysis = {"criterion": "gerber", "load_line": "nearest"}
    assert run(bar_case("acme", analysis=analysis), kb=factor_pack(Path("acme")))["fatigue_safety_factor"] > 0


def test_installing_plugins_changes_no_result(site):
    source = bar_case(analysis={"criterion": "gerber", "load_line": "nearest"})
    before = run(source).to_dict()
    site.with_pack("usurper", "shigley-11", extends="norton")
    site.with_material("stronger", "AISI 1050 CD", 900)
    site.with_model("searcher", name="nearest-point-search")
    site.install("broken", "raise SystemExit(3)")
    assert run(source).to_dict() == before
    assert not any(map(site.imported, site.modules))


def test_naming_a_method_rule_material_or_model_is_asking(site):
    site.with_pack("book", "book")
    site.with_material("stock")
    site.with_model("maths")
    site.install("broken", "1 / 0")
    assert run(bar_case("book")).calculation.case.method.packs[-1].provider == "book 1.0"
    assert run(bar_case(rules={"miscellaneous_factor": "book/house"}))["miscellaneous_factor"] == 0.9
    assert run(bar_case(material="House steel")).calculation.case.material.origin == "stock 1.0"
    assert run(bar_case("acme"), kb=factor_pack(Path("acme"), **MODELLED))["miscellaneous_factor"] == 0.8
    child = run(bar_case("child"), kb=factor_pack(Path("child"), "child", extends="book"))
    assert [pack.provider for pack in child.calculation.case.method.packs[-2:]] == ["book 1.0", ""]


def test_naming_one_plugins_method_lets_in_no_other_plugins_names(site):
    site.with_pack("book", "book")
    before = run(bar_case("book")).values
    site.with_material("stronger", "AISI 1050 CD", 900)
    site.with_pack("usurper", "common", extends="norton")
    assert run(bar_case("book")).values == before


def test_a_plugin_installed_later_is_found_without_a_restart(site):
    workspace = Workspace()
    with pytest.raises(InputError, match="No pack called"):
        workspace.calculate(bar_case("book"))
    site.with_pack("book", "book")
    assert workspace.calculate(bar_case("book")).values["miscellaneous_factor"] == 0.9


def test_an_edit_to_a_plugins_files_is_seen(site):
    pack, materials, workspace = site.with_pack("book", "book"), site.with_material("stock"), Workspace()
    assert workspace.calculate(bar_case("book", "House steel")).values["ultimate_strength"] == 800
    write_materials(materials, strength=810)
    factor_pack(pack, "book", formula="0.7")
    values = workspace.calculate(bar_case("book", "House steel")).values
    assert (values["ultimate_strength"], values["miscellaneous_factor"]) == (810, 0.7)


@pytest.mark.parametrize("kind", ["pack", "material", "model"])
def test_two_claims_are_refused_with_both_named_until_the_case_picks_one(site, kind):
    for name in ("first", "second"):
        getattr(site, f"with_{kind}")(name)
    options = {"kb": factor_pack(Path("acme"), **MODELLED)} if kind == "model" else {}
    source = bar_case(material="House steel") if kind == "material" else bar_case("acme")
    for plugins in ([], ["first", "second"]):
        assert re.search("first 1.0.*second 1.0", refusal(source | {"plugins": plugins}, **options))
    assert run(source | {"plugins": ["second"]}, **options)["endurance_limit"] > 0


def test_a_claim_on_a_built_in_name_is_refused_once_the_plugin_is_asked_for(site):
    site.with_pack("usurper", "norton")
    site.with_material("stronger", "AISI 1050 CD", 900)
    site.with_model("searcher", name="amplitude-search")
    for name in site.modules:
        assert re.search(f"built-in.*{name} 1.0", refusal(bar_case(plugins=[name])))
    assert run(bar_case(material="stronger: AISI 1050 CD"))["ultimate_strength"] == 900


def test_a_plugins_rule_is_never_given_a_built_in_model_in_place_of_its_own(site):
    models = "[fatiguekb.Model('amplitude-search', abs)]"
    factor_pack(site.install("book", packs="[HERE / 'p']", models=models) / "p", model="amplitude-search")
    assert "claimed by built-in and book 1.0" in refusal(bar_case("acme"))


def test_a_teams_list_forbids_all_others(site):
    site.with_pack("book", "book")
    site.with_material("stock")
    site.with_model("maths")
    write(Path("fatiguekb.toml"), 'plugins = ["Book"]')
    assert run(bar_case("book"))["miscellaneous_factor"] == 0.9
    assert "does not allow these installed plugins: maths 1.0, stock 1.0" in refusal(bar_case(material="House steel"))
    assert "does not allow" in refusal(bar_case("acme"), kb=factor_pack(Path("acme"), **MODELLED))
    assert "stock 1.0 is not allowed by" in refusal(bar_case(plugins=["stock"]))
    assert not Workspace().materials.search("House")
    assert not site.imported("stock")
    assert not site.imported("maths")
    write(Path("fatiguekb.toml"), "plugins = []")
    assert "does not allow" in refusal(bar_case("book"))


def test_a_teams_list_asks_so_its_materials_are_never_passed_over(site):
    site.with_material("stronger", "AISI 1050 CD", 900)
    write(Path("fatiguekb.toml"), 'plugins = ["stronger"]')
    assert "fits 2 materials" in refusal(bar_case())


def test_a_teams_broken_or_missing_plugin_stops_only_the_cases_that_need_it(site):
    site.install("broken", "1 / 0")
    write(Path("fatiguekb.toml"), 'plugins = ["broken", "absent"]\n[pins]\nbook = "1.0.0"')
    assert run(bar_case())["endurance_limit"] > 0
    for source in (bar_case("book"), bar_case(material="House steel")):
        assert re.search("absent is not installed.*broken 1.0 failed to load", refusal(source), re.DOTALL)


@pytest.mark.parametrize(
    ("plugins", "words"), [(3, "list of names"), ([""], "list of names"), (["stok"], "Did you mean stock")]
)
def test_a_cases_list_is_checked(site, plugins, words):
    site.with_material("stock")
    assert words in refusal(bar_case(plugins=plugins))


def test_an_entry_points_name_serves_unless_two_share_it(site):
    site.install("first", entry_point="short", models="[]")
    assert run(bar_case(plugins="short"))["endurance_limit"] > 0
    site.install("second", entry_point="short", models="[]")
    assert "claimed by first 1.0 and second 1.0" in refusal(bar_case(plugins=["short"]))


def test_browsing_covers_sound_plugins_and_says_which_it_left_out(site):
    site.with_pack("book", "book")
    site.with_material("stock")
    site.with_model("maths")
    site.with_pack("usurper", "common", extends="norton")
    site.with_pack("orphan", "orphan", extends="gone")
    site.install("broken", "1 / 0")
    workspace = Workspace()
    assert [pack.name for pack in workspace.knowledge.packs if pack.provider != "built-in"] == ["book"]
    assert workspace.materials.find("House steel").origin == "stock 1.0"
    assert "house-model" in list(workspace.models)
    assert [re.search(r"\w+ 1.0", warning)[0] for warning in workspace.warnings] == [
        "broken 1.0",
        "orphan 1.0",
        "usurper 1.0",
    ]


def test_what_a_model_prints_stays_out_of_the_result(site, capsys):
    site.with_model("talker", answer="print('hello') or diameter * 0 + 0.8")
    with owning_output():
        assert run(bar_case("acme"), kb=factor_pack(Path("acme"), **MODELLED))["miscellaneous_factor"] == 0.8
    printed = capsys.readouterr()
    assert (printed.out, printed.err.split()[0]) == ("", "hello")


def test_the_teams_keys_are_read_in_any_case():
    write_materials(Path("steels.toml"))
    write(Path("fatiguekb.toml"), 'Materials = "steels.toml"')
    assert run(bar_case(material="House steel"))["ultimate_strength"] == 800
