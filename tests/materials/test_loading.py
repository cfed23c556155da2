import pickle
import tomllib
from collections import Counter
from pathlib import Path

import jsonschema
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fatiguekb.errors import InputError
from fatiguekb.materials import Material, MaterialLibrary, builtin_materials, load_materials
from fatiguekb.materials.loading import material_file_schema, material_file_text
from fatiguekb.resources import data_folder
from fatiguekb.units import read_value

FROZEN = Path(__file__).parents[1] / "frozen" / "materials-1.toml"
ENTRY = '[[material]]\nname = "House"\nfamily = "steel"\nsource = "Made up"\n'


def refusal(tmp_path, text):
    path = tmp_path / "acme.toml"
    path.write_text(text, encoding="utf-8")
    with pytest.raises(InputError) as caught:
        load_materials(path)
    assert all(fault.file == str(path) for fault in caught.value.faults)
    return str(caught.value)


def test_the_built_ins_pass_the_checks_that_start_up_skips():
    checked = load_materials(data_folder("materials"))
    assert [material.to_entry() for material in checked] == [material.to_entry() for material in builtin_materials()]
    assert len({material.name for material in checked}) == len(checked)
    assert Counter(material.family for material in checked if not material.since) == {
        "steel": 166,
        "stainless-steel": 31,
        "cast-iron": 13,
        "aluminium": 38,
        "magnesium": 6,
        "copper": 10,
        "titanium": 12,
    }


def test_every_built_in_states_what_a_checker_needs():
    for material in builtin_materials():
        assert material.origin == "built-in"
        assert material.basis != "unstated"
        assert "A-21" not in material.source
        tested = material.fatigue_strength or material.fatigue_coefficient or material.equation_a1
        assert bool(material.fatigue_evidence) == bool(tested)
        assert (material.temper is not None) == (material.family == "aluminium")
        assert material.notes.startswith(("Grey iron", "Ductile iron")) == (material.family == "cast-iron")


def test_the_printed_kpsi_agree_with_the_strengths():
    printed = [material for material in builtin_materials() if material.as_printed]
    assert len(printed) > 100
    for material in printed:
        kpsi = float(material.as_printed.split()[1])
        assert read_value(material.ultimate_strength, "MPa") == pytest.approx(kpsi * 6.894757, abs=6), material.name


def test_entries_against_their_tables():
    library = MaterialLibrary(builtin_materials())
    assert library.find("AISI 1050 CD").properties() == {
        "family": "steel",
        "ultimate_strength": "690 MPa",
        "yield_strength": "580 MPa",
        "hardness": "197 HB",
        "size_min": "18 mm",
        "size_max": "32 mm",
    }
    tested = library.find("G43400 1310 MPa")
    assert (tested.fatigue_strength, tested.fatigue_strength_deviation) == ("586 MPa", "6.7 kpsi")
    assert len([material for material in library if "Stulen" in material.source]) == 9


def test_format_1_still_opens():
    bar, fitted = load_materials(FROZEN)
    assert (bar.origin, bar.path, bar.source) == ("materials-1.toml", FROZEN, "Made-up sample")
    assert bar.properties()["yield_strength"] == "110 kpsi"
    assert bar.properties()["case_depth"] == "0.8 mm"
    assert "elongation" not in bar.properties()
    assert (fitted.family, fitted.line_exponent, fitted.basis) == ("aluminium", -0.11, "unstated")
    library = MaterialLibrary([bar, fitted])
    assert library.find("shaft stock") is library.find("HS-42 QT") is bar


def test_files_fit_the_json_schema():
    validator = jsonschema.Draft202012Validator(material_file_schema())
    for path in (FROZEN, *data_folder("materials").glob("*.toml")):
        validator.validate(tomllib.loads(path.read_text(encoding="utf-8")))
    assert not validator.is_valid({"material": [{"name": "A", "yeild_strength": "1 MPa"}]})


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ('ultimate_strength = "500 MPa"\nyield_strength = "80 kpsi"', "yield_strength: 80 kpsi is above ultimate"),
        ('ultimate_strength = "690 Pa"', "plausible for steel"),
        ('ultimate_strength = "690 ksi"', "plausible for steel"),
        ('ultimate_strength = "100 MPa"', "plausible for steel"),
        ('ultimate_strength = "690 MPa"\nyield_strength = "84 MPa"', "yield_strength: 84 MPa is under 15"),
        ('ultimate_strength = "690 mm"', "ultimate_strength"),
        ("ultimate_strength = 690", "ultimate_strength"),
        ("ultimate_strength = true", "ultimate_strength"),
        ('size_max = "-3 mm"', "not above zero"),
        ('fatigue_coefficient = "900 MPa"', "without fatigue_exponent"),
        ('fatigue_coefficient = "900 MPa"\nfatigue_exponent = 0.1', "between -1 and 0"),
        ('yeild_strength = "300 MPa"', "Did you mean yield_strength"),
        ('basis = "minimun"', "Did you mean minimum"),
        ('origin = "built-in"', "origin: This key is not known"),
        ('extra = { yield_strength = "9 MPa" }', "standard property"),
        ("extra = { depths = [1, 2] }", "not one value"),
    ],
)
def test_an_impossible_entry_is_refused_by_file_entry_and_key(tmp_path, lines, expected):
    message = refusal(tmp_path, ENTRY + lines)
    assert "material 1 (House)" in message
    assert expected in message


def test_all_faults_come_at_once(tmp_path):
    message = refusal(tmp_path, ENTRY + 'hardness = "9000 HB"\ncolour = "red"\n' + ENTRY + '[[material]]\nname = "B"')
    assert len(message.splitlines()) == 4
    assert "material 2 (House), name" in message
    assert "material 3 (B), source" in message


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("format = 2\n" + ENTRY, "upgrade"),
        ("", "[[material]]"),
        ('[material]\nname = "A"', "double brackets"),
        (ENTRY.replace("material", "materials"), "Did you mean material"),
        ("defaults = 3\n" + ENTRY, "not a table"),
    ],
)
def test_a_file_of_the_wrong_shape(tmp_path, text, expected):
    assert expected in refusal(tmp_path, text)


def test_a_folder_saved_by_notepad(tmp_path):
    with pytest.raises(InputError, match=r"no \.toml file"):
        load_materials(tmp_path)
    (tmp_path / "a.toml").write_text(ENTRY.replace("steel", "Aluminum"), encoding="utf-16", newline="\r\n")
    (tmp_path / "B.TOML").write_text(ENTRY.replace("House", "Stähle"), encoding="cp1252")
    assert {(one.origin, one.name, one.family) for one in load_materials(tmp_path)} == {
        ("a.toml", "House", "aluminium"),
        ("B.TOML", "Stähle", "steel"),
    }


def test_a_plugins_material_is_checked_frozen_and_picklable():
    with pytest.raises(ValueError, match="above ultimate_strength"):
        Material(name="A", source="B", ultimate_strength="400 MPa", yield_strength="500 MPa")
    material = Material(name="A", source="B", ultimate_strength="400 MPa", extra={"lot": 3})
    assert {pickle.loads(pickle.dumps(material))} == {material}
    with pytest.raises(ValueError, match="frozen"):
        material.name = "C"


@given(st.text(max_size=40) | st.just('"""\n[extra]\n[[material]]\\'))
def test_what_is_written_reads_back_the_same(notes):
    materials = [one.model_copy(update={"notes": notes or "-"}) for one in load_materials(FROZEN)]
    assert tomllib.loads(material_file_text(materials))["material"] == [one.to_entry() for one in materials]
