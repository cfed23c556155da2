"""Entries that came after the first release take no name from any other material."""

import pytest

import fatiguekb
from fatiguekb.errors import BadValueError
from fatiguekb.materials import Material, MaterialLibrary, builtin_materials
from fatiguekb.materials.library import UnsettledNameError
from fatiguekb.materials.loading import checked_material

LIBRARY = MaterialLibrary(builtin_materials())
CURVE = "7075-T6 sheet, Kt 2 (MIL-HDBK-5J)"


def test_every_name_of_a_released_entry_finds_what_it_did():
    released = MaterialLibrary(material for material in builtin_materials() if not material.since)
    assert len(released) == 276
    grades = {material.designation for material in LIBRARY if material.since}
    for material in (one for one in released if one.designation in grades):
        short = material.condition.split("(")[0]
        for name in (material.name, *material.aliases, f"{material.designation} {short}"):
            assert LIBRARY.namesakes(name) == released.namesakes(name), name


@pytest.mark.parametrize("name", [CURVE, "7075-T6 sheet Kt 2", "MIL-HDBK-5J 3.7.6.1.8(f)"])
def test_a_companys_name_stays_its_own(name):
    ours = Material(name=name, source="Made up", origin="acme.toml")
    library = MaterialLibrary([*builtin_materials(), ours])
    assert library.find(name) is ours
    assert library.find(f"built-in: {name}") is LIBRARY.find(name) is LIBRARY.find(CURVE)


@pytest.mark.parametrize("name", ["7075-T6 sheet", "Custom 450 H900 bar", "9Ni-4Co-0.30C"])
def test_the_specimens_notch_is_never_assumed(name):
    with pytest.raises(UnsettledNameError, match="Kt"):
        LIBRARY.find(name)


def test_a_name_that_a_company_has_a_claim_to_is_not_unsettled():
    ours = Material(name="House 4340", designation="4340", condition="Q&T", source="Made up", origin="acme.toml")
    with pytest.raises(BadValueError) as caught:
        MaterialLibrary([*builtin_materials(), ours]).find("4340")
    assert not isinstance(caught.value, UnsettledNameError)


def test_a_companys_extra_property_is_not_taken_for_a_curve(tmp_path):
    file = tmp_path / "acme.toml"
    entry = 'name = "House"\nfamily = "steel"\nultimate_strength = "600 MPa"\nsource = "Made up"\nextra.equation_a1 = 3'
    file.write_text(f"[[material]]\n{entry}\n", encoding="utf-8")
    case = {"method": "norton", "material": {"name": "House"}}
    assert fatiguekb.Workspace(materials=file).calculate(case).values["specimen_basis"] == "estimate"


CURVED = {"name": "A", "source": "Made up", "equation_a1": 10, "equation_a2": 3, "equation_kt": 1}


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"equation_a3": 0.5, "equation_mean_factor": 0.3},
        {"equation_ratio_min": -1, "equation_ratio_max": 0},
        {"equation_ratio_min": 1, "equation_ratio_max": 1},
        {"equation_a3": 0.5, "equation_a1": None, "equation_a2": None},
    ],
)
def test_a_curve_needs_its_equation_and_one_mean_stress_model(keys):
    assert checked_material(CURVED | {"equation_a3": 0.5}).equation_a3 == 0.5
    with pytest.raises(fatiguekb.InputError):
        checked_material(CURVED | keys)
