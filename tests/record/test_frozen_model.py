"""A tensor's case, a model's case and its record as first released. Never edit or remake these files."""

import pytest
from sample_cases import ROOT
from tensor_cases import matrix, von_mises

import fatiguekb

FROZEN = ROOT / "tests" / "frozen" / "model-0.2"
CHANGE = von_mises(matrix([180, 60, 0, 45]))


def test_a_stored_tensor_case_still_opens():
    values = fatiguekb.run(FROZEN / "point.toml").values
    expected = (CHANGE / 2, von_mises(matrix([130, 30, 0, 22.5])))
    assert (values["stress_amplitude"], values["mean_stress"]) == pytest.approx(expected)


def test_a_stored_model_case_still_opens():
    result = fatiguekb.batch(FROZEN / "model.toml", FROZEN / "model.csv", unit="MPa", step=["Preload", "Service"])
    assert (result["stress_amplitude"][0], list(result["finish"])) == (
        pytest.approx(CHANGE),
        ["ground", *["machined"] * 2],
    )


def test_the_record_of_a_model_still_verifies():
    (case,) = fatiguekb.verify(FROZEN / "model.json").cases
    assert (case.differences, case.problems) == ([], [])
    assert case.calculation.values["stress_amplitude"] == pytest.approx(CHANGE)
    assert any("model.csv" in note for note in case.notes)
