import json
from pathlib import Path

import pytest
from company_files import Site, write
from sample_cases import command


@pytest.fixture(autouse=True)
def site(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Site(tmp_path / "site", monkeypatch)


def listed():
    return {plugin["name"]: plugin for plugin in json.loads(command("plugins", "--json").stdout)["plugins"]}


def test_it_lists_what_each_plugin_adds(site):
    site.with_pack("book", "book")
    site.with_material("stock")
    site.with_model("maths")
    plugins, result = listed(), command("plugins", "--strict")
    assert plugins["book"]["packs"] == [{"name": "book", "version": "1.0.0", "title": "House rules", "method": True}]
    assert (plugins["stock"]["materials"], plugins["maths"]["models"]) == (["House steel"], ["house-model"])
    assert result.exit_code == 0
    for line in ("book 1.0", "Method: book 1.0.0", "Materials: House steel", "Models: house-model"):
        assert line in result.stdout


@pytest.mark.parametrize("kind", ["pack", "material", "model"])
def test_it_names_both_claimants(site, kind):
    for name in ("first", "second"):
        getattr(site, f"with_{kind}")(name)
    assert "claimed by first 1.0 and second 1.0" in listed()["second"]["problems"][0]
    assert (command("plugins").exit_code, command("plugins", "--strict").exit_code) == (0, 1)


def test_a_broken_plugin_is_named_and_does_not_spoil_other_commands(site):
    site.install("broken", "print('noise')\n1 / 0")
    assert listed()["broken"]["problems"] == [
        "The plugin broken 1.0 failed to load: ZeroDivisionError: division by zero. Tell its author."
    ]
    result = command("materials", "list", "1050", "--json")
    assert json.loads(result.stdout)["materials"]
    assert "Warning: The plugin broken 1.0 failed" in result.stderr


def test_a_forbidden_plugin_is_listed_but_not_imported(site):
    site.with_material("stock")
    write(Path("fatiguekb.toml"), 'plugins = ["absent"]')
    result = command("plugins")
    assert "does not allow it" in result.stdout
    assert "absent is not installed" in result.stderr
    assert not site.imported("stock")


@pytest.mark.parametrize("option", ["--kb", "--materials"])
@pytest.mark.parametrize("words", [("plugins",), ("materials", "list"), ("rules", "list")])
def test_a_path_that_leads_nowhere_is_refused_by_every_command(words, option):
    result = command(*words, option, "gone")
    assert result.exit_code == 2
    assert "gone: There is no such" in result.stderr


def test_a_material_file_may_be_listed_before_it_is_imported():
    write(Path("fatiguekb.toml"), 'materials = ["house.toml"]')
    write(Path("t.csv"), "name,family,ultimate_strength [MPa],source\nHouse 1,steel,700,Made up\n")
    assert command("materials", "import", "t.csv", "-o", "house.toml").exit_code == 0
    assert json.loads(command("materials", "show", "House 1", "--json").stdout)["origin"] == "house.toml"
