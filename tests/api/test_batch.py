import pickle

import numpy as np
import pandas as pd
import pint
import polars as pl
import pytest

from fatiguekb import InputError, Model, Workspace, batch
from fatiguekb.plugins.hooks import ProvidedModel
from fatiguekb.studies.batch import engine

AMPLITUDE, MEAN = "load.bending.amplitude [MPa]", "load.bending.mean [MPa]"
CASE = {
    "method": "shigley-11",
    "material": {"family": "steel", "ultimate_strength": "600 MPa", "yield_strength": "400 MPa"},
    "load": {"bending": {"amplitude": "1 MPa"}},
    "analysis": {"required_safety_factor": 1.5},
    "given": {"endurance_limit": "200 MPa", "strength_fraction": 0.9},
}
TABLE = {"node": [7, 8, 9], AMPLITUDE: [100.0, 50.0, 250.0], MEAN: [0.0, 150.0, 0.0]}
GOODMAN = [2, 2, 0.8]


def loaded(**bending):
    return CASE | {"load": {"bending": bending}}


@pytest.mark.parametrize("kind", [dict, pd.DataFrame, pl.DataFrame])
def test_rows_of_amplitude_and_mean(kind):
    result = batch(CASE, kind(TABLE))
    assert result["fatigue_safety_factor"] == pytest.approx(GOODMAN)
    assert result["yield_safety_factor"] == pytest.approx([4, 2, 1.6])
    assert result["life"] == pytest.approx([np.inf, np.inf, 10 ** (3 + 3 * np.log(540 / 250) / np.log(2.7))])
    assert result["reversed_stress"] == pytest.approx([100, 50 / 0.75, 250])
    assert list(result["verdict"]) == ["pass", "pass", "fail"]
    assert list(result["node"]) == [7, 8, 9]
    assert {len(array) for array in result.values()} == {3}
    assert (result.worst_row, result.worst()["fatigue_safety_factor"]) == (2, pytest.approx(0.8))
    assert "damage" not in result


def test_frames_carry_units_and_the_index():
    result = batch(CASE | {"units": "US"}, pd.DataFrame(TABLE | {"region": list("abc")}, index=[5, 3, 1]))
    frame = result.to_pandas("ultimate_strength")
    assert frame.loc[1, "stress_amplitude [kpsi]"] == pytest.approx(250 / 6.894757)
    assert (frame.loc[1, "region (input)"], frame.loc[1, "region"]) == ("c", "finite-life")
    assert result.to_polars("ultimate_strength").columns == list(frame.columns)
    assert result["stress_amplitude"][2] == 250


UNITS = pint.UnitRegistry()


@pytest.mark.parametrize(
    "columns",
    [
        {"load.bending.amplitude": np.array([0.1, 0.25]) * UNITS.GPa},
        {AMPLITUDE: np.array([0.1, 0.25]) * UNITS.GPa},
        {"load.bending.amplitude": [100 * UNITS.MPa, 0.25 * UNITS.GPa]},
        {"Load.Bending.Amplitude (N/mm2)": ["100", "0.25 GPa"]},
        {"load.bending.amplitude": ["100 MPa", "250 N*m"], "given.section_modulus [mm^3]": 1000},
        {AMPLITUDE: np.array([100, 250], np.uint8)},
    ],
)
def test_units_may_come_with_the_values(columns):
    assert batch(CASE, columns)["fatigue_safety_factor"] == pytest.approx([2, 0.8])


@pytest.mark.parametrize(
    "cells",
    [[100, None, -5], [100, "#N/A", "3 mm"], [100, np.inf, np.nan], np.ma.array([100, 1, 1], mask=[0, 1, 1])],
)
def test_a_bad_cell_refuses_only_its_row(cells):
    result = batch(CASE, {AMPLITUDE: cells})
    assert result["fatigue_safety_factor"] == pytest.approx([2, np.nan, np.nan], nan_ok=True)
    assert list(result.refused) == [False, True, True]
    assert all(reason.startswith("load.bending.amplitude: ") for reason in result["refusal"][1:])
    with pytest.raises(InputError):
        result.row(1)


@pytest.mark.parametrize(
    ("heading", "words"),
    [
        ("part.diamter [mm]", "Did you mean part.diameter"),
        ("prat.diameter [mm]", "Did you mean part.diameter"),
        ("part_diameter [mm]", "Did you mean part.diameter"),
        ("Diameter (mm)", "Did you mean part.diameter"),
        ("mean [MPa]", "load.bending.mean is set already"),
        ("Material", "Did you mean material.name"),
        ("kt_bending", "Did you mean given.kt_bending"),
        ("given.nothing", "looks like a key"),
        ("part.diameter", "have no unit"),
        ("part.diameter [MPa]", "a length"),
        ("part.finish [mm]", "takes no unit"),
        ("load.bending.amplitude [kpsi]", "also set by"),
        ("load.bending.max [N*m]", "stated in two ways"),
    ],
)
def test_a_doubtful_heading_is_refused(heading, words):
    with pytest.raises(InputError, match=words):
        batch(CASE, TABLE | {heading: [1, 2, 3]})


def test_other_headings_pass_through():
    names = ["id", "name", "x [mm]", "Element", "load case", "part", "Part no.", "comment", "sigma_1 [MPa]", "Material"]
    result = batch(CASE, TABLE | dict.fromkeys(names, ("=a", "b", None)), keep=["material"])
    assert all(list(result[name]) == ["=a", "b", None] for name in names)


@pytest.mark.parametrize(
    ("case", "columns", "words"),
    [
        (CASE, {"node": [1]}, "No column sets a key"),
        (CASE, TABLE | {"x": [1]}, "differ in length"),
        (CASE, {AMPLITUDE: np.ones((2, 2))}, "one value a row"),
        (CASE | {"titel": "x"}, TABLE, "titel"),
        (CASE | {"given": {}}, TABLE, "part.finish"),
        (loaded(max="9 MPa", min="1 MPa"), {AMPLITUDE: [1]}, "columns for both"),
        (loaded(blocks=[{"amplitude": "9 MPa", "cycles": 1}]), TABLE, "Remove blocks"),
    ],
)
def test_what_no_row_can_mend_refuses_the_batch(case, columns, words):
    with pytest.raises(InputError, match=words):
        batch(case, columns)


def test_both_halves_of_a_load_replace_the_cases_other_form():
    assert batch(loaded(max="9 N*m", min="1 N*m"), TABLE)["fatigue_safety_factor"] == pytest.approx(GOODMAN)
    extremes = {"load.bending.max [MPa]": [200], "load.bending.min [MPa]": [100]}
    assert batch(CASE, extremes)["fatigue_safety_factor"] == pytest.approx([2])


def test_materials_by_row():
    case = CASE | {"material": {"yield_strength": "300 MPa"}}
    result = batch(case, {"material.name": ["AISI 1050 CD", "unobtainium", "aisi 1020 cd"]})
    assert result["ultimate_strength"] == pytest.approx([690, np.nan, 470], nan_ok=True)
    assert result["refusal"][1].startswith("material.name: ")
    assert "material.yield_strength overrides" in result.remarks[0]


def test_blocks_are_worked_row_by_row():
    case = loaded(blocks=[{"amplitude": "200 MPa", "cycles": 100}])
    result = batch(case, {"given.kf_bending": [2.7, 0.5, 1.5]})
    life = 10 ** (3 + 3 * np.log(540 / 300) / np.log(2.7))
    assert result["damage"] == pytest.approx([0.1, np.nan, 100 / life], nan_ok=True)
    assert result.worst_row == 0
    assert "damage" in result.to_polars().columns


def test_changing_the_input_afterwards_changes_nothing():
    amplitudes = np.array([100.0, 250.0])
    result = batch(CASE, {AMPLITUDE: amplitudes})
    amplitudes[:] = 0
    assert list(result["stress_amplitude"]) == [100, 250]


def test_no_rows_give_empty_arrays():
    result = batch(CASE, {AMPLITUDE: np.array([])})
    assert (len(result["life"]), len(result.to_polars()), result.worst_row) == (0, 0, None)


def test_a_workspace_and_a_result_can_go_to_another_process():
    workspace = Workspace()
    batch(CASE, TABLE, workspace=workspace)
    result = pickle.loads(pickle.dumps(batch(CASE, TABLE, workspace=pickle.loads(pickle.dumps(workspace)))))
    assert result["fatigue_safety_factor"] == pytest.approx(GOODMAN)
    assert list(result["mean_stress"]) == TABLE[MEAN]


class FussyWorkspace(Workspace):
    def models_for(self, case):
        def amplitude(mean_stress, **_):
            if (mean_stress > 100).any():
                raise ValueError("mean too high")
            return 200 - mean_stress

        return {"amplitude-search": ProvidedModel(Model(name="amplitude-search", function=amplitude), "fussy")}


def test_a_model_that_fails_refuses_only_the_rows_it_fails_on(monkeypatch):
    case = CASE | {"analysis": {"criterion": "walker", "load_line": "constant-mean"}}
    table = {AMPLITUDE: 50, MEAN: [150, 0, 100, 120, 50]}
    result = batch(case, table, workspace=FussyWorkspace())
    assert result["fatigue_safety_factor"] == pytest.approx([np.nan, 4, 2, np.nan, 3], nan_ok=True)
    assert "mean too high" in result["refusal"][3]
    monkeypatch.setattr(engine, "_MOST_MODEL_FAILURES", 1)
    with pytest.raises(InputError, match="mean too high"):
        batch(case, table, workspace=FussyWorkspace())


def test_a_column_may_scale_a_history(tmp_path):
    (tmp_path / "log.csv").write_text("stress\n-100\n100\n-100\n")
    case = loaded(history={"file": str(tmp_path / "log.csv"), "unit": "MPa", "repeating": True})
    assert batch(case, {"load.bending.history.scale": [1.5, 5.4]})["damage"] == pytest.approx([0, 1e-3])
