"""MAT and HDF5 files, and the layouts in which programs write them."""

import h5py
import numpy as np
import pytest
from logger_files import LOAD, refusal, samples
from scipy.io import savemat
from scipy.io.matlab import MatlabObject

import fatiguekb
from fatiguekb.tables.opening import open_table

TIMES = np.arange(9) / 100
BOTH = np.array([LOAD, TIMES]).T


def described(path):
    return [(column.name, column.unit, column.sample_rate, column.clock) for column in open_table(path).columns]


@pytest.fixture
def mat(tmp_path):
    def write(**variables):
        savemat(tmp_path / "log.mat", variables)
        return tmp_path / "log.mat"

    return write


@pytest.fixture
def h5(tmp_path):
    with h5py.File(tmp_path / "log.h5", "w") as file:
        yield file


def closed(file):
    path = file.filename
    file.close()
    return path


def test_a_row_vector_counts_as_astm_e1049_does(mat):
    read = samples(mat(force=[-20.5, 10.5, -30.5, 50.5, -10.5, 30.5, -40.5, 40.5, -20.5]), "force")
    cycles = fatiguekb.rainflow(read)
    counted = sorted(zip(cycles.ranges, cycles.counts, strict=True))
    assert counted == [(31, 0.5), (41, 0.5), (41, 1), (61, 0.5), (81, 0.5), (81, 0.5), (91, 0.5)]


def test_a_rate_a_unit_and_times_beside_the_samples(mat):
    path = mat(t=TIMES, force=LOAD, Fs=100, force_unit="kN", slow=LOAD[:3], rate=25)
    assert described(path) == [("t", None, 100, None), ("force", "kN", 100, 1), ("slow", None, None, None)]
    assert described(mat(force=LOAD, fs=100, dt=0.5)) == [("force", None, None, None)]


@pytest.mark.parametrize(("matrix", "word"), [(BOTH, "column"), (BOTH.T, "row")])
def test_a_matrix_runs_along_its_longer_side(mat, matrix, word):
    assert samples(mat(data=matrix), f"data {word} 1") == LOAD
    path = mat(data=matrix, names=np.array(["Force", "Time"], object), units=np.array(["kN", "s"], object))
    assert described(path) == [("Force", "kN", None, 2), ("Time", "s", None, None)]


def test_structs_with_the_same_field_are_told_apart(mat):
    path = mat(run1={"force": LOAD}, run2={"force": LOAD[::-1]}, cells=np.array([TIMES, TIMES[:3]], object))
    assert "Name one of: run1/force, run2/force" in refusal(path, "force")
    assert samples(path, "run2.force") == LOAD[::-1]
    assert samples(path, "cells{2}") == [0, 0.01, 0.02]


def test_the_layouts_of_catman_dewesoft_and_simulink(mat):
    header = {"SignalName": "Strain A", "Unit": "um/m"}
    catman = mat(File_Header={"SampleFrequency": "300,00"}, Channel_1_Header=header, Channel_1_Data=LOAD)
    assert described(catman) == [("Strain A", "um/m", 300, None)]
    dewesoft = mat(Data1_A=LOAD, Data1_time_A=TIMES, Data1_B=LOAD, Data1_time_B=TIMES)
    assert [clock for *_, clock in described(dewesoft)] == [2, None, 4, None]
    signals = np.array([(LOAD, "Force"), (TIMES, "Slip")], [("values", object), ("label", object)])
    simulink = mat(scope={"time": TIMES, "signals": signals})
    assert described(simulink) == [("time", None, None, None), ("Force", None, None, 1), ("Slip", None, None, 1)]


def test_objects_and_complex_numbers_are_passed_over(mat):
    series = MatlabObject(np.array([(LOAD,)], [("Data", object)]), "timeseries")
    message = refusal(mat(series=series, spectrum=np.array(LOAD) * 1j))
    assert "series, which is a MATLAB object" in message
    assert "spectrum, which is not real numbers" in message


def test_version_7_3_is_stored_transposed_with_text_as_numbers(tmp_path):
    path = tmp_path / "new.mat"
    with h5py.File(path, "w", userblock_size=512) as file:
        unit = np.array([[ord("k")], [ord("N")]], "u2")
        for name, data, kind in (("data", BOTH.T, "double"), ("unit", unit, "char"), ("fs", [[50.0]], "double")):
            file.create_dataset(f"rig/{name}", data=data).attrs["MATLAB_class"] = np.bytes_(kind)
        file.create_dataset("table", data=np.ones((1, 6), "u4")).attrs["MATLAB_class"] = np.bytes_("table")
    with path.open("r+b") as stream:
        stream.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    assert described(path) == [("data column 1", "kN", 50, None), ("data column 2", "kN", 50, None)]
    assert samples(path, "data column 1") == LOAD


def test_attributes_give_unit_rate_and_packing(h5):
    h5.attrs["sample_rate"] = 200
    packed = h5.create_dataset("rig/strain", data=np.array([100, 30000], "i2"), compression="gzip")
    packed.attrs.update(units="µm/m", scale_factor=2, add_offset=10)
    h5["rig/table"] = np.array([(1, 2.5), (2, 3.5)], [("count", "i4"), ("Force [kN]", "f8")])
    path = closed(h5)
    assert described(path)[::2] == [("strain", "µm/m", 200, None), ("Force", "kN", 200, None)]
    assert (samples(path, "/rig/strain"), samples(path, "Force")) == ([210, 60010], [2.5, 3.5])


def test_a_gain_that_may_not_have_been_applied_takes_the_unit_away(h5):
    h5.create_dataset("force", data=LOAD).attrs.update(unit="kN", gain=4.0)
    table = open_table(closed(h5))
    assert table.columns[0].unit is None
    assert table.skipped[0].startswith("gain = 4 and the unit of force")


def test_missing_and_unwritten_samples_are_no_data(h5):
    h5.create_dataset("filled", data=[1.0, -9999, 2]).attrs["_FillValue"] = -9999.0
    h5.create_dataset("stopped", (100,), "f8", chunks=(10,))[:20] = 1
    path = closed(h5)
    assert "row 2" in refusal(path, "filled")
    assert "never written" in refusal(path, "stopped")


def test_nothing_outside_the_file_is_read(h5, tmp_path):
    with h5py.File(tmp_path / "other.h5", "w") as other:
        other["force"] = LOAD
    np.array(LOAD).tofile(tmp_path / "other.raw")
    h5["linked"] = h5py.ExternalLink(str(tmp_path / "other.h5"), "force")
    h5["soft"] = h5py.SoftLink("/linked")
    h5["loop"] = h5["/"]
    h5.create_dataset("stored", (9,), "f8", external=[(str(tmp_path / "other.raw"), 0, 72)])
    layout = h5py.VirtualLayout((9,), "f8")
    layout[:] = h5py.VirtualSource(str(tmp_path / "other.h5"), "force", (9,))
    h5.create_virtual_dataset("virtual", layout)
    filtered = h5.create_dataset("filtered", (9,), "f8", compression=32015, allow_unknown_filter=True)
    filtered.id.write_direct_chunk((0,), bytes(72))
    path = closed(h5)
    assert "never followed" in refusal(path, "linked")
    assert "never opened" in refusal(path, "stored")
    assert "never opened" in refusal(path, "virtual")
    assert "never loaded" in refusal(path, "filtered")
    assert "no column" in refusal(path, "soft")


@pytest.mark.parametrize(
    ("data", "notes", "unit"),
    [
        (np.array(LOAD, "i2"), {"k7": 6.0}, None),
        (LOAD, {"k7": "0.1"}, None),
        (TIMES, {"CalibrationFactor": 6.0}, None),
        (TIMES, {"coeff": [0, 0.1]}, None),
        (TIMES, {"scale_factor": "0.1"}, None),
        (TIMES, {"temperature": 21.0, "gain": 1.0, "time_offset": 3.0}, "kN"),
        (LOAD, {"fs": 100, "channel_number": 3, "start_time": 5.0}, "kN"),
    ],
)
def test_a_number_that_may_be_a_scale_takes_the_unit_away(h5, mat, data, notes, unit):
    h5.create_dataset("force", data=data).attrs.update(notes, unit="kN")
    for path in (closed(h5), mat(rig={"force": data, "force_unit": "kN"} | notes)):
        assert open_table(path).column("force").unit == unit


def test_a_scale_of_a_group_above_takes_away_even_a_unit_in_the_name(h5):
    h5.attrs["scale_factor"] = 0.1
    h5["rig/Force [kN]"] = TIMES
    assert described(closed(h5)) == [("Force", None, None, None)]


def test_notes_that_start_with_the_channels_name_are_understood(mat):
    path = mat(force=LOAD, force_unit="kN", force_fs=50, force_scale_factor=2)
    assert described(path) == [("force", "kN", 50, None)]


def test_a_case_is_told_why_the_unit_was_not_taken(h5, tmp_path):
    h5.create_dataset("stress", data=LOAD).attrs.update(units="MPa", k7=6.0)
    closed(h5)
    (tmp_path / "case.toml").write_text(
        'method = "shigley-11"\nmaterial.name = "AISI 1050 CD"\nload.bending.history = "log.h5"\n'
        'part = {shape = "round", rotating = false, diameter = "30 mm", finish = "machined"}\n'
    )
    with pytest.raises(fatiguekb.InputError, match="k7 = 6 and the unit of stress"):
        fatiguekb.run(tmp_path / "case.toml")
