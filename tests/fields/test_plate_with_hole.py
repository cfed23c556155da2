"""A plate with a hole, solved by CalculiX 2.20 from plate/plate.inp, against the published Kt."""

import math
import shutil
from pathlib import Path

import meshio
import numpy as np
import polars as pl
import pytest

import fatiguekb

PLATE = Path(__file__).parent / "plate"
WIDTH, HOLE, PULL = 60, 12, 50
NOMINAL = PULL * WIDTH / (WIDTH - HOLE)
# Pilkey's cubic for a central hole in a flat bar (Formulas for Stress, Strain, and Structural Matrices, Table 6-1).
KT = np.polyval([-1.527, 3.667, -3.140, 3], HOLE / WIDTH)
CASE = {
    "method": "shigley-11",
    "material": {"name": "AISI 1050 CD"},
    "part": {"finish": "machined"},
    "load": {"tensor": {"factor": {"max": 1, "min": -1}}},
    "analysis": {"required_safety_factor": 1.5},
}


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plate")
    outputs = [folder / "out.csv", folder / "out.vtu"]
    done = fatiguekb.batch_file(CASE, PLATE / "plate.frd", outputs, report=folder / "out.html", unit="MPa")
    return done.summary, folder


def test_the_peak_is_kt_times_the_nominal_stress(solved):
    table = pl.read_csv(solved[1] / "out.csv")
    assert table["stress_amplitude [MPa]"].max() == pytest.approx(KT * NOMINAL, rel=0.05)


def test_the_hot_spots_are_at_the_hole_and_none_is_a_singularity(solved):
    summary = solved[0]
    points = [spot["at"] for spot in summary["field"]["hot_spots"]]
    assert sorted(points[:2]) == [[0, -HOLE / 2, 0], [0, HOLE / 2, 0]]
    assert [math.hypot(*point) for point in points] == pytest.approx([HOLE / 2] * len(points))
    assert (summary["verdict"], summary["field"]["warnings"]) == ("fail", [])


def test_another_reader_finds_the_tables_results_in_the_vtu(solved):
    table, mesh = pl.read_csv(solved[1] / "out.csv"), meshio.read(solved[1] / "out.vtu")
    assert [(block.type, len(block)) for block in mesh.cells] == [("quad8", 240)]
    assert mesh.point_data["node"].tolist() == table["Node"].to_list()
    assert mesh.point_data["fatigue_safety_factor"] == pytest.approx(table["fatigue_safety_factor"].to_numpy())
    assert mesh.point_data["fails"].tolist() == (table["verdict"] == "fail").to_list()


def test_the_report_has_the_picture_and_the_hot_spots(solved):
    page = (solved[1] / "out.html").read_text(encoding="utf-8")
    assert all(words in page for words in ("Darker is worse", "lie in each band", "node 60 (fails)"))


def test_a_set_of_the_deck_has_its_own_finish(solved):
    case = CASE | {"regions": {"hole": {"part": {"finish": "polished"}}}}
    done = fatiguekb.batch_file(case, PLATE / "plate.frd", mesh=PLATE / "plate.inp", unit="MPa")
    factors = [one["field"]["hot_spots"][0]["values"]["fatigue_safety_factor"] for one in (solved[0], done.summary)]
    assert factors[1] > factors[0]
    assert math.hypot(*done.summary["field"]["hot_spots"][0]["at"]) > HOLE / 2


def test_a_nan_at_the_peak_leaves_the_plate_without_a_pass(tmp_path):
    file = Path(shutil.copy(PLATE / "plate.frd", tmp_path))
    file.write_text(file.read_text().replace(" 1.59314E+02", "         NaN"))
    case = CASE | {"analysis": {"required_safety_factor": 1}}
    summary = fatiguekb.batch_file(case, file, tmp_path / "out.vtu", unit="MPa").summary
    data = meshio.read(tmp_path / "out.vtu").point_data
    assert (summary["verdict"], data["node"][data["refused"] == 1].tolist()) == ("refused", [60, 140])
    assert np.isnan(data["life"][data["refused"] == 1]).all()
    assert "node 60" in summary["first_refusals"][0]["reason"]
