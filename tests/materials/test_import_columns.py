"""Tables of materials under the headings that people write."""

import pytest

from fatiguekb.api.material_tables import import_materials
from fatiguekb.errors import BadValueError, InputError
from fatiguekb.materials import MaterialLibrary

EUROPEAN = """Material;Family;Rm [N/mm²];Re [N/mm²];Endurance limit [MPa];A5 [%];Hardness;Standard
C45E+N;Steel;580;305;290;16;170 HB;EN 10083-2
EN-GJS-500-7;ductile iron;500;320;;7;;EN 1563
"""


@pytest.fixture
def imported(tmp_path):
    def read(text, **options):
        (tmp_path / "table.csv").write_text(text, encoding="utf-8")
        return import_materials(tmp_path / "table.csv", **options)

    return read


def test_one_grade_in_two_conditions(imported):
    text = "Material,family,condition,UTS [MPa]\nHouse 45,steel,normalized,620\nHouse 45,steel,annealed,560\n"
    library = MaterialLibrary(imported(text + "House 60,steel,annealed,700\n").materials)
    assert [one.name for one in library] == ["House 45 normalized", "House 45 annealed", "House 60"]
    assert library.find("house 45 N").ultimate_strength == "620 MPa"
    assert library.find("House 60 annealed").ultimate_strength == "700 MPa"
    with pytest.raises(BadValueError, match="fits 2 materials"):
        library.find("House 45")


def test_one_condition_in_two_sizes(imported):
    text = "Grade,Treatment,size_max [mm],Rm [MPa]\nH1,QT,16,1000\nH1,QT,40,900\n"
    names = [one.name for one in imported(text, set={"family": "steel"}).materials]
    assert names == ["H1 QT up to 16 mm", "H1 QT up to 40 mm"]


def test_a_shear_strength_is_never_offered_as_the_tensile_one(imported):
    result = imported("Material,family,UTS [MPa],Ultimate Shear Strength [MPa]\nHouse 7,steel,800,500\n")
    assert result.materials[0].ultimate_strength == "800 MPa"
    assert "was left out" in result.warnings[0]
    assert "ultimate_strength" not in result.warnings[0]
    with pytest.raises(InputError, match="no column ultimate_strength") as refusal:
        imported("Material,family,Ultimate Shear Strength [MPa]\nHouse 7,steel,500\n")
    assert "map" not in str(refusal.value).replace(refusal.value.faults[0].file, "")


def test_european_headings(imported):
    result = imported(EUROPEAN)
    steel, iron = result.materials
    assert (steel.yield_strength, steel.hardness, steel.fatigue_strength) == ("305 N/mm²", "170 HB", None)
    assert (iron.family, iron.graphite) == ("cast-iron", "nodular")
    assert "fatigue_strength=Endurance limit" in result.warnings[0]
    assert (result.reading.rows, result.reading.columns[2].span) == (2, "500 to 580 N/mm²")
    steel, _ = imported(EUROPEAN, map={"fatigue_strength": "Endurance limit", "source": "Standard"}).materials
    assert (steel.fatigue_strength, steel.source) == ("290 MPa", "EN 10083-2")


@pytest.mark.parametrize(
    "text",
    [
        "Werkstoff;Gruppe;Zugfestigkeit Rm [MPa];Streckgrenze Rp0,2 [MPa];E-Modul [GPa]\nA;Stahl;600;400;210",
        "Material,Grade,Tensile Strength (MPa),Yield stress (MPa),Young's modulus (GPa)\nSteel,A,600,400,210",
        "name,type,uts_ksi,uts_mpa,yts_mpa,E [GPa]\nA,steel,87,600,400,210",
        "name,family,Rm [MPa],ReH min. [MPa],elastic_modulus [GPa],HB\nA,steel,600 - 750,≥ 400,210,-",
    ],
)
def test_other_headings(imported, text):
    (material,) = imported(text).materials
    strengths = {"ultimate_strength": "600 MPa", "yield_strength": "400 MPa", "elastic_modulus": "210 GPa"}
    lowered = {key: value.replace("mpa", "MPa") for key, value in material.properties().items()}
    assert (material.name, lowered) == ("A", {"family": "steel", **strengths})


def test_a_table_that_needs_options(imported):
    text = "Spec,Su,Sy,E,Price\nA,600,400,207000,3\n"
    with pytest.raises(InputError) as refusal:
        imported(text)
    assert all(option in str(refusal.value) for option in ('unit="MPa"', "name=Spec", "family=steel"))
    result = imported(text, unit="MPa", map=["name=Spec", "extra.price=5"], set=["family=steel"])
    expected = {"family": "steel", "ultimate_strength": "600 MPa", "yield_strength": "400 MPa", "price": 3}
    assert result.materials[0].properties() == expected
    assert "elastic_modulus [MPa]=E" in result.warnings[0]


def test_a_family_is_not_set_against_a_name(imported):
    text = "Material,Std,UTS [MPa]\nSteel A,X,600\nAluminum B,Y,300\n"
    with pytest.raises(InputError, match=r"row 3.*does not seem to be steel"):
        imported(text, set={"family": "steel"})
    assert len(imported(text, set={"family": "steel"}, where={"Material": "*steel*"}).materials) == 1
