import math

import pytest

from fatiguekb import InputError
from fatiguekb.api.design import sweep

CASE = {
    "method": "shigley-11",
    "material": {"family": "steel", "ultimate_strength": "600 MPa"},
    "part": {"shape": "round", "diameter": "20 mm", "finish": "ground"},
    "notch": {"kind": "shoulder", "radius": "2 mm", "large_diameter": "30 mm"},
    "load": {"bending": {"amplitude": "100 N*m"}},
    "given": {"endurance_limit": "200 MPa", "kf_bending": 2},
}


def test_refused_points_are_marked_and_the_rest_go_on():
    found = sweep(CASE, "part.diameter", "35 mm", "15 mm", 5)
    assert found.values == [35, 30, 25, 20, 15]
    assert [point.verdict for point in found.points] == ["refused", "refused", "none", "none", "none"]
    assert "more than the diameter" in found.points[0].refusal
    by_hand = [200 / (2 * 32 * 100e3 / (math.pi * d**3)) for d in (25, 20, 15)]
    assert found["fatigue_safety_factor"] == pytest.approx([None, None, *by_hand])
    assert found.to_dict()["points"][2]["results"]["life"] == "inf"


def test_equal_ratios_a_hold_and_a_further_result():
    found = sweep(CASE, "d", "10 mm", "40 mm", 3, log=True, hold="D/d", show="section_modulus")
    assert found["section_modulus"] == pytest.approx([math.pi * d**3 / 32 for d in (10, 20, 40)])
    assert found.to_dict()["points"][2]["held"] == [{"key": "notch.large_diameter", "value": 60, "unit": "mm"}]


def test_the_typed_unit_decides_the_kind_of_a_new_load():
    found = sweep(CASE, "load.axial.mean", "1.125 kN", "1.234 N", 2, show="nominal_mean_axial")
    assert found["nominal_mean_axial"] == pytest.approx([1125 / (100 * math.pi), 1.234 / (100 * math.pi)])


@pytest.mark.parametrize(
    ("arguments", "options", "words"),
    [
        (("10 mm", "20 mm", 1), {}, "2 to 10000"),
        (("10 mm", "20 mm", 10**9), {}, "2 to 10000"),
        (("10", "20 mm"), {}, "--from"),
        (("0 mm", "20 mm"), {"log": True}, "above zero"),
        (("40 mm", "50 mm"), {}, "more than the diameter"),
        (("10 mm", "20 mm"), {"show": "lif"}, "Did you mean life"),
    ],
)
def test_refusals(arguments, options, words):
    with pytest.raises(InputError, match=words):
        sweep(CASE, "part.diameter", *arguments, **options)
