import pytest
from history_cases import from_text, typed
from spectrum_cases import calculate, case, findings, life, refusal

from fatiguekb.units.conversions import strain_size

STRAIN = [-1200, 1200]


def of_material(source, **keys):
    strengths = {key: value for key, value in source["material"].items() if key != "family"}
    return source | {"material": strengths | keys}


@pytest.mark.parametrize(
    ("heading", "size"),
    [
        *((f"SG [{unit}]", 1200) for unit in ("µm/m", "μm/m", "um/m", "µε", "uE", "ustrain", "microstrain", "µin/in")),
        *((f"SG [{unit}]", 0.0012) for unit in ("m/m", "mm/mm", "strain", "in/in")),
        ("SG [mm/m]", 1.2),
        ("Axial strain [%]", 0.12),
        ("SG (µε)", 1200),
        ("SG_microstrain", 1200),
    ],
)
def test_strain_becomes_stress(tmp_path, heading, size):
    result = calculate(from_text(tmp_path, f"{heading}\n{-size}\n{size}\n"))
    assert result.values["damage"] == pytest.approx(0.5 / life(207_000 * 1200e-6))


def test_the_modulus_is_a_cited_step_that_the_damage_rests_on():
    values = calculate(typed(STRAIN, unit="µε")).to_dict()["values"]
    assert "Table A-5" in values["elastic_modulus"]["source"]
    assert values["stress_per_microstrain"]["inputs"] == ["elastic_modulus"]
    assert "stress_per_microstrain" in values["damage"]["inputs"]


@pytest.mark.parametrize(
    ("material", "modulus"),
    [
        ({"family": "aluminium"}, 71_700),
        ({"family": "titanium"}, 114_000),
        ({"family": "stainless-steel"}, 190_000),
        ({"family": "steel", "elastic_modulus": "200 GPa"}, 200_000),
        ({"family": "cast-iron", "elastic_modulus": "170 GPa"}, 170_000),
    ],
)
def test_the_modulus_of_the_material_or_its_family(material, modulus):
    result = calculate(of_material(typed(STRAIN, unit="µε"), **material))
    assert result.values["stress_amplitude"] == pytest.approx(modulus * 1200e-6)


@pytest.mark.parametrize("offset", ["200 µε", "41.4 MPa"])
def test_scale_offset_and_multiplier(tmp_path, offset):
    source = from_text(tmp_path, "U [V]\n-1.2\n1.2\n", unit="microstrain", scale=500, offset=offset, multiplier=2)
    assert calculate(source).values["damage"] == pytest.approx(0.5 / life(248.4, 82.8))


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (of_material(typed(STRAIN, unit="µε"), family="cast-iron"), "for the family cast-iron"),
        (of_material(typed(STRAIN, unit="µε")), "State elastic_modulus or family"),
        (of_material(typed(STRAIN, unit="µε"), family="steel", elastic_modulus="207 MPa"), "Check the unit"),
        (case(torsion=typed(STRAIN, unit="µε")["load"]["axial"]), "45° gauge"),
        (typed(STRAIN, unit="%"), '"% strain"'),
        (case(axial={"amplitude": "1200 µm/m"}), "load.axial.amplitude"),
    ],
)
def test_what_would_be_a_guess_is_refused(source, words):
    assert words in refusal(source)


@pytest.mark.parametrize(
    ("keys", "words"),
    [({"scale": 0.207}, "nothing says what `scale`"), ({"unit": "mm/m"}, "headed µε"), ({"unit": "MPa"}, "headed µε")],
)
def test_keys_that_contradict_a_strain(tmp_path, keys, words):
    assert words in refusal(from_text(tmp_path, "SG [µε]\n-1200\n1200\n", **keys))


def test_strains_too_large_and_too_small():
    assert "2500 microstrain" in findings(calculate(typed([-2500, 100], unit="µε")))["strain-past-yield"]
    assert "strain-too-small" in findings(calculate(typed([-0.0012, 0.0012], unit="µε")))
    assert not calculate(typed(STRAIN, unit="µε")).open_warnings


@pytest.mark.parametrize("unit", ["", "MPa", "mV/V", "m/s", "m/mm", "%", "mm", "us"])
def test_other_units_are_no_strain(unit):
    assert strain_size(unit, "load") is None
