import tomllib

import numpy as np
import pytest
from fatiguekb_neuber.solver import notch_stress
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq

import fatiguekb

EXAMPLE = fatiguekb.Workspace().knowledge.pack("neuber").examples[0]


def by_bracketing(elastic, modulus=200e3, coefficient=1200, exponent=0.2):
    def excess(stress):
        return stress * (stress / modulus + (stress / coefficient) ** (1 / exponent)) - elastic**2 / modulus

    return brentq(excess, 0, 2 * elastic, xtol=1e-14, rtol=1e-14)


def case(material=None, **tables):
    data = tomllib.loads(EXAMPLE.read_text(encoding="utf-8"))
    return data | {"material": data["material"] | (material or {})} | tables


@settings(derandomize=True, deadline=None, database=None)
@given(st.floats(1, 5000), st.floats(30e3, 250e3), st.floats(100, 4000), st.floats(0.02, 0.9))
def test_the_solver_agrees_with_a_bracketing_root_finder(elastic, modulus, coefficient, exponent):
    found = notch_stress(*(np.array([value]) for value in (elastic, modulus, coefficient, exponent)))
    assert found[0] == pytest.approx(by_bracketing(elastic, modulus, coefficient, exponent), rel=1e-10)


@pytest.mark.filterwarnings("ignore:invalid value")
def test_zero_compression_and_nan_stay_in_their_rows():
    found = notch_stress(np.array([0, -699.441, np.nan, 699.441]), *(np.full(4, x) for x in (200e3, 1200, 0.2)))
    np.testing.assert_allclose(found, [0, -400, np.nan, 400], rtol=1e-6)


def test_the_example_worked_backwards_agrees():
    assert all(row.passed for row in fatiguekb.agreements(fatiguekb.run(EXAMPLE)))


@pytest.mark.parametrize("method", ["shigley-10", "shigley-11", "norton"])
@pytest.mark.parametrize("sign", [1, -1])
def test_bending_with_any_method(method, sign):
    load = {"bending": {"amplitude": "120 MPa", "mean": f"{sign * 200} MPa"}}
    rules = {"kfm_bending": "neuber/kfm-bending"}
    result = fatiguekb.run(case(method=method, load=load, given={"kf_bending": 2.2}, rules=rules))
    assert result["mean_stress"] == pytest.approx(sign * (by_bracketing(2.2 * 320) - by_bracketing(2.2 * 120)))
    assert result["yield_safety_factor"] == pytest.approx(450 / (2.2 * 320))


def test_an_elastic_notch_keeps_its_full_factor():
    result = fatiguekb.run(case(load={"axial": {"amplitude": "5 MPa", "mean": "5 MPa"}}))
    assert result["kfm_axial"] == pytest.approx(2, rel=1e-4)


def test_a_batch_agrees_row_by_row():
    means = np.linspace(0, 300, 31)
    found = fatiguekb.batch(case(), {"load.axial.mean [MPa]": means})
    expected = [by_bracketing(2 * (106.2355 + mean)) - by_bracketing(2 * 106.2355) for mean in means]
    np.testing.assert_allclose(found["mean_stress"], expected, rtol=1e-9, atol=1e-9)


def test_the_record_names_the_source_and_the_plugin():
    record = fatiguekb.run(case()).to_dict()
    assert "Kujawski" in record["values"]["yielded_notch_peak"]["source"]
    assert record["audit"]["plugins"] == ["fatiguekb-neuber 1.0.0"]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"load": {"axial": {"amplitude": "200 MPa", "mean": "300 MPa"}}}, "elastic section"),
        (
            {"load": {"axial": {"amplitude": "90 MPa", "mean": "90 MPa"}, "torsion": {"mean": "9 MPa"}}},
            "neuber/kfm-axial",
        ),
        ({"material": {"elastic_modulus": "200 MPa"}}, "Check the unit"),
        ({"material": {"cyclic_strength_coefficient": "174 MPa"}}, "below the yield strength"),
    ],
)
def test_outside_its_ranges_it_is_refused(changes, words):
    with pytest.raises(fatiguekb.InputError, match=words):
        fatiguekb.run(case(**changes))


def test_an_unusual_exponent_warns():
    findings = fatiguekb.run(case({"cyclic_hardening_exponent": 0.4})).findings
    assert any(f.level == "warning" and f.quantity == "yielded_notch_peak" for f in findings)
