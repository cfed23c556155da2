"""Whatever a plugin does wrong, it is named, and only the cases that use it stop."""

from pathlib import Path

import pytest
from company_files import bar_case, factor_pack, write_materials
from sample_cases import refusal

from fatiguekb import InputError, Workspace

MATERIAL = "[fatiguekb.Material(name='House steel', source='Made up', family='steel', ultimate_strength={!r})]"


@pytest.mark.parametrize(
    ("plugin", "words"),
    [
        ({"code": "import no_such_library"}, "failed to load: ModuleNotFoundError"),
        ({"code": "def ("}, "SyntaxError"),
        ({"code": "raise SystemExit(0)"}, "tried to end the program"),
        ({"code": "raise GeneratorExit"}, "GeneratorExit"),
        ({"code": ""}, "has none of the hooks"),
        ({"code": "def fatiguekb_materials(): return []"}, "not marked with @fatiguekb.hookimpl"),
        ({"code": "@fatiguekb.hookimpl\ndef fatiguekb_materials(extra): return []"}, "extra"),
        ({"material": "[]"}, "fatiguekb_material is not a hook. Did you mean fatiguekb_materials"),
        ({"materials": "1 / 0"}, "failed in fatiguekb_materials: ZeroDivisionError"),
        ({"materials": "(1 / 0 for _ in 'x')"}, "ZeroDivisionError"),
        ({"materials": "__import__('sys').exit('no licence')"}, "no licence"),
        ({"materials": "None"}, "returned None"),
        ({"materials": "'steel.toml'"}, "returned str, not a list"),
        ({"materials": "[{'name': 'x'}]"}, "returned dict where a fatiguekb.Material"),
        ({"materials": "[HERE / 'gone.toml']"}, "no such file"),
        ({"materials": MATERIAL.format("800 MPa")[1:-1]}, "returned Material, not a list"),
        ({"materials": MATERIAL.format("800 mm")}, "House steel: ultimate_strength"),
        ({"materials": MATERIAL.format("nan MPa")}, "House steel: ultimate_strength"),
        ({"packs": "[3]"}, "returned int where the path of a folder"),
        ({"packs": "[HERE]"}, "no pack.toml"),
        ({"models": "[abs]"}, "where a fatiguekb.Model"),
        ({"models": "[fatiguekb.Model('m', 3)]"}, "a name and then a function"),
        ({"models": "[fatiguekb.Model('m', abs)] * 2"}, "two models called m"),
    ],
)
def test_a_faulty_plugin_is_named_and_others_still_work(site, plugin, words):
    site.install("faulty", version="2.3", **plugin)
    site.with_pack("book", "book")
    site.with_material("stock", "Stock steel")
    message = refusal(bar_case(plugins=["faulty"]))
    assert message.startswith("case: plugins: The plugin faulty 2.3 failed")
    assert words in message
    assert "\n" not in message
    assert Workspace().calculate(bar_case("book", "Stock steel")).values["miscellaneous_factor"] == 0.9


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        ("1 / 0", "ZeroDivisionError"),
        ("__import__('sys').exit(1)", "SystemExit"),
        ("diameter * float('nan')", "miscellaneous"),
        ("__import__('pint').Quantity(diameter, 'mm')", "returned mm"),
        ("'high'", "one number"),
    ],
)
def test_a_faulty_model_is_named(site, answer, words):
    site.with_model("maths", answer)
    message = refusal(bar_case("acme"), kb=factor_pack(Path("acme"), model="house-model", inputs=["diameter"]))
    assert "house-model of maths 1.0" in message
    assert words in message.replace("Miscellaneous", "miscellaneous")


def test_a_name_that_is_not_found_mentions_the_plugin_that_might_have_had_it(site):
    site.install("faulty", "1 / 0")
    modelled = factor_pack(Path("acme"), model="house-model")
    orphan = factor_pack(Path("child"), "child", extends="book")
    for source in (bar_case("book"), bar_case(material="House steel"), bar_case("acme"), bar_case("child")):
        assert refusal(source, kb=[modelled, orphan]).count("faulty 1.0 failed to load") == 1
    assert refusal(bar_case("book", plugins=["faulty"])).count("faulty 1.0 failed to load") == 1


def test_a_fault_in_a_plugins_pack_names_the_plugin(site):
    site.with_pack("book", "book", formula="1 +")
    assert refusal(bar_case("book")).startswith("Plugin book 1.0, ")


def test_a_repair_is_seen_without_a_restart(site):
    folder, workspace = site.install("stock", materials="[HERE / 'later.toml']"), Workspace()
    with pytest.raises(InputError, match=r"stock 1\.0 failed"):
        workspace.calculate(bar_case(material="House steel"))
    write_materials(folder / "later.toml")
    assert workspace.calculate(bar_case(material="House steel")).values["ultimate_strength"] == 800


def test_a_plugin_cannot_pass_its_materials_off_as_built_in_and_a_program_keeps_its_own_output(site, capsys):
    site.install(
        "stock", "print('hello')", materials=MATERIAL.format("800 MPa").replace("name=", "origin='built-in', name=")
    )
    assert Workspace().read(bar_case(material="House steel")).material.origin == "stock 1.0"
    assert tuple(capsys.readouterr()) == ("hello\n", "")


def test_old_code_is_never_reported_under_a_new_version(site):
    site.with_material("stock")
    Workspace().calculate(bar_case(material="House steel"))
    metadata = site.folder / "stock-1.0.dist-info" / "METADATA"
    metadata.write_text(metadata.read_text().replace("Version: 1.0", "Version: 2.0"))
    assert "version 1.0 is still in memory. Restart Python" in refusal(bar_case(material="House steel"))


def test_ctrl_c_is_not_taken_for_a_plugins_fault(site):
    site.install("slow", "raise KeyboardInterrupt")
    with pytest.raises(KeyboardInterrupt):
        Workspace().read(bar_case(plugins=["slow"]))
