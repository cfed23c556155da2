"""The elastic modulus and the form of graphite, which became standard after format 1 was released."""

import pytest

from fatiguekb.errors import InputError
from fatiguekb.materials.loading import checked_material


def material(**keys):
    return checked_material({"name": "A", "source": "made up"} | keys)


@pytest.mark.parametrize(
    ("family", "graphite"),
    [
        ("ductile iron", "nodular"),
        ("Grey Cast Iron", "flake"),
        ("SG iron", "nodular"),
        ("cast iron (spheroidal graphite)", "nodular"),
        ("vermicular iron", "compacted"),
        ("malleable cast iron", "malleable"),
        ("cast iron", None),
    ],
)
def test_a_kind_of_iron_gives_family_and_graphite(family, graphite):
    iron = material(family=family)
    assert (iron.family, iron.graphite) == ("cast-iron", graphite)


def test_both_reach_the_engine():
    iron = material(family="cast-iron", graphite="Lamellar", elastic_modulus="110 GPa")
    assert iron.properties() == {"family": "cast-iron", "graphite": "flake", "elastic_modulus": "110 GPa"}


@pytest.mark.parametrize(
    "keys",
    [
        {"family": "grey iron", "graphite": "nodular"},
        {"family": "steel", "graphite": "flake"},
        {"family": "grey iron", "graphite": "lumpy"},
        {"elastic_modulus": "210 MPa"},
        {"elastic_modulus": "210 GPa", "extra": {"elastic_modulus": "200 GPa"}},
    ],
)
def test_contradictions_and_slips_are_refused(keys):
    with pytest.raises(InputError):
        material(**keys)


def test_either_may_stay_under_extra():
    extra = {"elastic_modulus": 210, "graphite": "type A, size 4"}
    assert material(extra=extra).properties() == extra
