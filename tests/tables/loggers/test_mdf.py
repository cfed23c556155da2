import struct

import numpy as np
import pytest
from logger_files import LOAD, refusal, samples, write_mdf

from fatiguekb.tables.loggers import mdf
from fatiguekb.tables.opening import open_table

FORCE = {"name": "Force", "samples": np.array(LOAD)}


@pytest.mark.parametrize(("version", "compression"), [("3.30", 0), ("4.10", 0), ("4.10", 1), ("4.20", 0)])
def test_each_group_has_its_own_clock_and_raw_values_are_scaled(tmp_path, monkeypatch, version, compression):
    monkeypatch.setattr(mdf, "PIECE_SAMPLES", 4)
    raw = {"name": "Force", "samples": np.array([2, 30000], "i2"), "unit": "kN", "conversion": {"a": 2, "b": 1}}
    path = write_mdf(tmp_path / "log.mf4", [FORCE], [raw], version=version, compression=compression)
    forces = [column for column in open_table(path).columns if column.clock]
    assert [(one.unit, one.samples, one.clock) for one in forces] == [(None, 9, 1), ("kN", 2, 3)]
    assert [samples(path, one.name) for one in forces] == [LOAD, [5, 60001]]
    assert samples(path, 1) == pytest.approx(np.arange(9) / 100)
    assert "2 channels are called 'Force'" in refusal(path, "Force")


def test_an_invalid_sample_is_refused_by_its_row(tmp_path, monkeypatch):
    monkeypatch.setattr(mdf, "PIECE_SAMPLES", 4)
    path = write_mdf(tmp_path / "log.mf4", [FORCE | {"invalidation_bits": np.arange(9) == 5}])
    assert "row 6" in refusal(path, "Force")


def test_a_value_that_stands_for_a_fault_is_no_sample(tmp_path):
    conversion = {"val_0": 5, "text_0": b"Overload", "default_addr": {"a": 2.0, "b": 0.0}}
    assert "row 4" in refusal(write_mdf(tmp_path / "log.mf4", [FORCE | {"conversion": conversion}]), "Force")


@pytest.mark.parametrize(
    ("version", "conversion"),
    [
        ("3.30", {"formula": "X * 2"}),
        ("4.10", {"formula": "X * 2"}),
        ("4.10", {"val_0": 99, "text_0": b"Overload", "default_addr": {"formula": "X * 2"}}),
    ],
)
def test_a_formula_is_never_run(tmp_path, version, conversion):
    path = write_mdf(tmp_path / "log.mf4", [FORCE | {"conversion": conversion}], version=version)
    assert "never run" in refusal(path, "Force")


def test_an_attachment_is_not_opened(tmp_path, monkeypatch):
    path = write_mdf(tmp_path / "log.mf4", [FORCE | {"attachment": (b"notes", tmp_path / "notes.txt", b"0" * 16)}])
    asked = []
    monkeypatch.setattr("asammdf.blocks.mdf_v4.MDF4._extract_attachment", lambda *arguments: asked.append(arguments))
    assert samples(path, "Force") == LOAD
    assert not asked


@pytest.mark.parametrize("stated", [5, 12])
def test_a_count_that_differs_from_the_data_is_damage(tmp_path, stated):
    path = write_mdf(tmp_path / "log.mf4", [FORCE])
    data = bytearray(path.read_bytes())
    struct.pack_into("<Q", data, data.index(b"##CG") + 80, stated)
    path.write_bytes(data)
    assert f"states {stated * 16} bytes of samples and holds 144" in refusal(path)


def test_an_unfinalised_file_and_a_list_that_loops(tmp_path):
    path = write_mdf(tmp_path / "log.mf4", [FORCE])
    data = bytearray(path.read_bytes())
    path.write_bytes(b"UnFinMF " + data[8:])
    assert "never finalised" in refusal(path)
    struct.pack_into("<Q", data, data.index(b"##DG") + 24, data.index(b"##DG"))
    path.write_bytes(data)
    assert "is broken" in refusal(path)
