"""A finite-element model through a batch: its headings, steps, units and regions, and what is written."""

import json

import numpy as np
import polars as pl
import pytest
from tensor_cases import ALUMINIUM, HEADINGS, ids, matrix, tensor_case, von_mises

import fatiguekb
from fatiguekb.studies.batch import point_sums, shared_spectrum, table_file

CASE = tensor_case()
STRESS = [180.0, -60, 25, 45, -12, 70]  # xx, yy, zz, xy, yz, zx
FACTOR = "fatigue_safety_factor"
TWO_STEPS = """Step,Node,S11,S22,S12
Preload,1,50,0,0
Preload,2,0,0,100
Service,1,250,0,0
Service,2,0,0,-100
"""


def refusal(case, columns, **options):
    with pytest.raises(fatiguekb.InputError) as caught:
        fatiguekb.batch(case, columns, **options)
    return str(caught.value)


def found(result):
    return {finding["id"] for finding in result.summary()["findings"]}


def write(path, text):
    path.write_text(text)
    return path


@pytest.mark.parametrize(
    "headings",
    [
        HEADINGS,
        ["S11", "S22", "S33", "S12", "S23", "S13"],
        ["S.S11", "S.S22", "S.S33", "S.S12", "S.S23", "S.S13"],
        ["SX", "SY", "SZ", "SXY", "SYZ", "SXZ"],
        ["SX", "SY", "SZ", "TXY", "TYZ", "TXZ"],
        ["SXX", "SYY", "SZZ", "SXY", "SYZ", "SZX"],
    ],
)
def test_the_usual_headings_are_known(headings):
    columns = {"Node": [7], "S.Mises": [1.0], "Max Principal": [1.0]} | dict(zip(headings, np.c_[STRESS], strict=True))
    result, single = fatiguekb.batch(CASE, columns, unit="MPa"), fatiguekb.run(tensor_case(STRESS)).values
    for name in (FACTOR, "tensor_principal_1", "tensor_principal_3"):
        assert result[name][0] == pytest.approx(single[name])


def test_rows_equal_single_runs_under_a_preload():
    stresses = np.random.default_rng(1).normal(0, 150, (6, 12)) * (np.arange(12) > 0)
    case = tensor_case(factor={"max": 1, "min": -0.4}, steady=[-200, -150, -180], method="norton")
    result = fatiguekb.batch(case, dict(zip(HEADINGS, stresses, strict=True)))
    for row in range(12):
        values = result.row(row).values
        for name in (FACTOR, "life", "mean_stress", "static_safety_factor"):
            assert result[name][row] == pytest.approx(values[name])


def test_the_table_replaces_the_stress_of_the_case():
    case = tensor_case([0, 0, 500])
    plane = fatiguekb.batch(case, {"S11": [100], "S22": [0], "S12": [0]}, unit="MPa")
    lone = fatiguekb.batch(case, {"Equivalent (von-Mises) Stress (MPa)": [100]})
    assert [plane["stress_amplitude"][0], lone["stress_amplitude"][0]] == [50, 50]
    assert "von-mises-alone" in found(lone)


def test_a_unit_is_never_guessed_and_a_wrong_one_is_called_out():
    columns = {"S11": np.array([180.0, 0.001]), "S22": 0, "S12": 0}
    assert "no unit" in refusal(CASE, columns)
    assert not found(fatiguekb.batch(CASE, columns, unit="MPa"))
    assert "stress-unit-too-small" in found(fatiguekb.batch(CASE, columns, unit="Pa"))
    assert "stress-unit-too-large" in found(fatiguekb.batch(CASE, columns | {"S11": [1.8e8, 1e3]}, unit="MPa"))


def test_a_missing_component_or_value_is_never_safe():
    assert "zx is missing" in refusal(CASE, dict.fromkeys(HEADINGS[:5], 1.0))
    result = fatiguekb.batch(CASE, {"S11": [10, 10], "S22": [0, np.nan], "S12": 0}, unit="MPa")
    assert list(result["verdict"]) == ["pass", "refused"]
    assert np.isnan(result[FACTOR][1])
    assert "load.tensor.stress.yy" in result["refusal"][1]
    assert result.summary()["verdict"] == "refused"


def test_a_mean_beside_a_tensor_is_not_passed_over():
    assert "keep" in refusal(CASE, {"S11": [10], "S22": 0, "S12": 0, "Sm": 100}, unit="MPa")


def test_a_case_of_nominal_loads_is_told_how_to_take_a_tensor():
    case = tensor_case(load={"axial": {"local": True}})
    assert "write [load.tensor]" in refusal(case, {"S11": [10], "S22": 0, "S12": 0}, unit="MPa")
    assert len(fatiguekb.batch(case, {"load.axial.amplitude [MPa]": [10], "von Mises": 1, "xx": 2})["life"]) == 1


def test_two_steps_are_the_ends_of_a_cycle(tmp_path):
    table, case = write(tmp_path / "steps.csv", TWO_STEPS), tensor_case(factor=None, steady=[10])
    result = fatiguekb.batch(case, table, unit="MPa", step=["Preload", "Service"])
    np.testing.assert_allclose(result["stress_amplitude"], [100, 100 * np.sqrt(3)])
    np.testing.assert_allclose(result["mean_stress"], [160, 10])
    assert result.row(0).values["mean_stress"] == pytest.approx(160)
    assert "Name one with" in refusal(CASE, table, unit="MPa")
    assert fatiguekb.batch(CASE, table, unit="MPa", step="Service")["stress_amplitude"][0] == 125
    assert "no other factor" in refusal(tensor_case(factor={"max": 2, "min": 0}), table, unit="MPa", step=[1, 2])
    lone = write(tmp_path / "lone.csv", "Step,Node,Mises\n1,1,100\n2,1,100\n")
    assert "needs the components" in refusal(case, lone, unit="MPa", step=[1, 2])


REGIONS = {
    "Forged": {"part": {"finish": "as-forged"}},
    "Insert": {"material": ALUMINIUM},
    "Ground": {"part": {"finish": "ground"}},
}


def test_regions_have_their_own_material_and_finish_and_the_worst_counts():
    columns = {
        "S11": 150.0,
        "S22": 0,
        "S12": 0,
        "Region": ["", "Ground", "Ground", "Insert"],
        "Set": ["", "", "forged", "Ground"],
    }
    result = fatiguekb.batch(CASE | {"regions": REGIONS}, columns, unit="MPa")
    own = [{}, REGIONS["Ground"], REGIONS["Forged"], REGIONS["Ground"] | REGIONS["Insert"]]
    np.testing.assert_allclose(result[FACTOR], [fatiguekb.run(tensor_case([150]) | one).values[FACTOR] for one in own])
    assert list(result["regions"]) == ["", "Ground", "Forged, Ground", "Insert, Ground"]
    assert result.row(2).values["finish"] == "as-forged"


@pytest.mark.parametrize(
    ("regions", "words"),
    [
        ({"Hub": {"part": {"finish": "ground"}}}, "'Hub'"),
        ({"A": {"part": {"finish": "grnd"}}}, "regions.A.part.finish"),
        ({"A": {"finish": "ground"}}, "regions.A.finish"),
    ],
)
def test_a_wrong_region_is_refused(regions, words):
    assert words in refusal(CASE | {"regions": regions}, {"Mises": [100], "Region": "A"}, unit="MPa")


def two_peaks(path):
    x, y = (one.ravel() for one in np.meshgrid(np.arange(30.0), np.arange(12.0)))
    stress = 60 + 340 * np.exp(-((x - 5) ** 2 + (y - 5) ** 2) / 30) + 300 * np.exp(-((x - 24) ** 2 + (y - 6) ** 2) / 9)
    frame = {"Node": np.arange(1, 361), "X": x, "Y": y, "Z": 0.0, "S11": stress, "S22": stress / 4, "S12": 0.0}
    pl.DataFrame(frame).write_csv(path)
    return path, stress


def test_the_table_the_map_and_a_record_that_verifies(tmp_path, monkeypatch):
    monkeypatch.setattr(table_file, "PIECE_ROWS", 100)
    table, stress = two_peaks(tmp_path / "model.csv")
    outputs, report = [tmp_path / "out.csv", tmp_path / "out.vtu"], tmp_path / "worst.json"
    done = fatiguekb.batch_file(CASE, table, outputs, report=report, unit="MPa")
    assert done.worst.values["stress_amplitude"] == pytest.approx(von_mises(matrix([1, 0.25])) * stress.max() / 2)
    assert [spot["place"] for spot in done.summary["field"]["hot_spots"][:2]] == ["node 156", "node 205"]
    assert pl.read_csv(outputs[0])[FACTOR].min() == pytest.approx(done.worst.values[FACTOR])
    assert all(f'Name="{name}"'.encode() in outputs[1].read_bytes() for name in (FACTOR, "life"))
    assert json.dumps(done.to_dict(), allow_nan=False)
    assert fatiguekb.verify(report)
    table.write_text(table.read_text().replace("Node", "node"))
    assert not fatiguekb.verify(report, record_only=True)


def test_hot_spots_are_exact_after_a_shortcut(tmp_path, monkeypatch):
    monkeypatch.setattr(shared_spectrum, "_MOST_EXACT_PAIRS", 0)
    monkeypatch.setattr(point_sums, "_MOST_EXACT", 1)
    table, stress = two_peaks(tmp_path / "model.csv")
    history = {"history": {"values": np.random.default_rng(2).normal(0, 0.3, 400).tolist()}}
    case = tensor_case(factor=history, material=ALUMINIUM)
    done = fatiguekb.batch_file(case, table, tmp_path / "out.csv", unit="MPa")
    single = fatiguekb.run(tensor_case([stress[204], stress[204] / 4], history, material=ALUMINIUM))
    assert done.summary["field"]["hot_spots"][1]["values"]["damage"] == pytest.approx(single.values["damage"], rel=1e-9)
    assert pl.read_csv(tmp_path / "out.csv")["damage"][204] == pytest.approx(single.values["damage"], rel=1e-9)
    assert "damage-by-shortcut" in {finding["id"] for finding in done.summary["findings"]} - ids(done.worst)


EMPTY_LAST_PAGE = """ PRINT S    NODAL SOLUTION PER NODE
  ***** POST1 NODAL STRESS LISTING *****
    NODE    SX          SY          SZ          SXY         SYZ         SXZ
       1   100.00      0.0000      0.0000      0.0000      0.0000      0.0000
       2   400.00      0.0000      0.0000      0.0000      0.0000      0.0000
  ***** POST1 NODAL STRESS LISTING *****
    NODE    SX          SY          SZ          SXY         SYZ         SXZ

 MINIMUM VALUES
 NODE          1           1           1           1           1           1
 VALUE   100.00      0.0000      0.0000      0.0000      0.0000      0.0000
"""
EXPORTS = {
    "a last page with no rows": EMPTY_LAST_PAGE,
    "summary lines": "Node,S.Mises\n1,100\n2,400\nMinimum,100\nMaximum,400\nTotal,500\n",
    "a probe's summary": "Result Type: von Mises\n\nNode,Value,X\n1,100,0\n2,400,1\n\nSum,500,MPa\nAvg,250,MPa\n",
    "bare commas": "Node Number\tSX (MPa)\tSY (MPa)\tSXY (MPa)\n1\t1,e+002\t0,\t0,\n2\t400,\t0,\t0,\n",
    "German": "Knotennummer\tVergleichsspannung (von Mises) (MPa)\n1\t100,0\n2\t400,0\n",
}


@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_runs_unedited(name, tmp_path):
    (path := tmp_path / "export.txt").write_text(EXPORTS[name])
    assert list(fatiguekb.batch(CASE, path, unit="MPa")["stress_amplitude"]) == [50, 200]


def test_a_lone_shear_stress_is_offered_as_one():
    assert "load.tensor.stress.xy" in refusal(CASE, {"Node Number": [1], "Shear Stress (MPa)": [100]})


@pytest.mark.parametrize(
    ("unit", "doubts"), [("Pa", ["stress-unit-too-small"]), ("MPa", []), ("GPa", ["stress-unit-too-large"])]
)
def test_a_wrong_unit_is_called_out_under_any_load(unit, doubts, tmp_path):
    (path := tmp_path / "nodes.csv").write_text(f"Node,load.axial.amplitude [{unit}]\n1,0.001\n2,150\n")
    findings = fatiguekb.batch_file(tensor_case(load={"axial": {"local": True}}), path).summary["findings"]
    assert [one["id"] for one in findings if "unit" in one["id"]] == doubts
