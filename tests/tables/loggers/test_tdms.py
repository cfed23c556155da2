import struct

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from logger_files import LOAD, refusal, samples, write_tdms

from fatiguekb import InputError
from fatiguekb.histories.channel import Channel
from fatiguekb.tables.loggers import signal_table, stored
from fatiguekb.tables.opening import open_table

LINEAR = {"NI_Scale[0]_Scale_Type": "Linear", "NI_Scale[0]_Linear_Slope": 0.5, "NI_Scale[0]_Linear_Y_Intercept": 1.0}


def test_channels_have_their_own_unit_rate_length_and_scale(tmp_path):
    fast = ("Front", "Load", np.array([2, 30000], "i2"), {"unit_string": "kN", "wf_increment": 0.001} | LINEAR)
    slow = ("Rear", "Load", LOAD, {"wf_increment": 20.0, "wf_xunit_string": "ms"})
    path = write_tdms(tmp_path / "log.tdms", [fast, slow, ("Rear", "Remark", ["a", "b"], {})], [fast])
    table = open_table(path)
    found = [(column.name, column.unit, column.sample_rate, column.samples) for column in table.columns]
    assert found == [("Front/Load", "kN", 1000, 4), ("Rear/Load", None, 50, 9)]
    assert samples(path, "Front/Load") == [2, 15001, 2, 15001]
    assert "2 channels are called 'Load'. Name one of: Front/Load, Rear/Load" in refusal(path, "Load")
    assert open_table(path, "Rear").whole().numbers("Load").tolist() == LOAD
    assert table.whole().raw(1).null_count() == 5
    assert table.skipped == ["Rear/Remark, which is no history of real numbers"]


def test_timestamps_are_the_clock_of_their_group(tmp_path):
    times = np.datetime64("2025-01-01", "us") + np.arange(9) * np.timedelta64(1, "s")
    table = open_table(write_tdms(tmp_path / "log.tdms", [("Rig", "Time", times, {}), ("Rig", "Load", LOAD, {})]))
    assert table.column("Load").clock == 1
    assert table.whole().raw("Time").to_list() == times.tolist()


def test_interleaved_samples(tmp_path):
    path = write_tdms(tmp_path / "log.tdms", [("Rig", "a", [1.0, 2, 3], {}), ("Rig", "b", [4.0, 5, 6], {})])
    data = bytearray(path.read_bytes())
    data[4] |= 1 << 5
    path.write_bytes(data)
    assert (samples(path, "a"), samples(path, "b")) == ([1, 3, 5], [2, 4, 6])


def test_an_unknown_scale_is_refused_and_not_read_raw(tmp_path, capfd):
    path = write_tdms(tmp_path / "log.tdms", [("Rig", "Load", LOAD, {"NI_Scale[0]_Scale_Type": "Spline"})])
    assert "scaling that is not known" in refusal(path)
    assert not capfd.readouterr().err


def test_a_segment_that_was_never_closed_or_is_short_of_samples(tmp_path, capfd):
    path = write_tdms(tmp_path / "log.tdms", [("Rig", "Load", LOAD, {})])
    data = path.read_bytes()
    path.write_bytes(data[:12] + b"\xff" * 8 + data[20:])
    assert "stopped before closing it" in refusal(path)
    path.write_bytes(data[:12] + struct.pack("<Q", len(data) - 36) + data[20:-8])
    assert "does not hold the samples that it states" in refusal(path)
    assert not capfd.readouterr().err


def test_the_index_beside_the_file_is_not_read(tmp_path):
    path = write_tdms(tmp_path / "log.tdms", [("Rig", "Load", LOAD, {})])
    (tmp_path / "log.tdms_index").write_bytes(b"TDSh" + bytes(40))
    assert samples(path, "Load") == LOAD


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.lists(st.integers(1, 20), min_size=1, max_size=5), st.integers(1, 9))
def test_segments_and_pieces_of_any_size_give_the_same_samples(tmp_path_factory, lengths, piece):
    parts = np.split(np.arange(float(sum(lengths))), np.cumsum(lengths)[:-1])
    segments = [[("Rig", "other", np.ones(3, "i2"), {}), ("Rig", "Load", part, {})] for part in parts]
    path = write_tdms(tmp_path_factory.mktemp("pieces") / "log.tdms", *segments)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(stored, "PIECE_SAMPLES", piece)
        patch.setattr(stored, "_PIECE_BYTES", 8 * piece)
        patch.setattr(signal_table, "PIECE_SAMPLES", 4)
        assert samples(path, "Load") == list(range(sum(lengths)))


@pytest.mark.parametrize(
    ("first", "second", "word"),
    [
        (LINEAR, {"NI_Scale[0]_Linear_Slope": 0.05}, "scale"),
        ({}, LINEAR, "scale"),
        ({"unit_string": "kN"}, {"unit_string": "N"}, "unit"),
    ],
)
def test_a_scale_or_unit_that_changes_is_refused(tmp_path, first, second, word):
    steady = ("Rig", "Load 2", LOAD, LINEAR)
    path = write_tdms(tmp_path / "log.tdms", *([("Rig", "Load", LOAD, one), steady] for one in (first, second)))
    assert f"{word} changes after row 9" in refusal(path, "Load")
    assert samples(path, "Load 2") == [value / 2 + 1 for value in LOAD * 2]


def write_timed(path, *starts_and_steps):
    noon = np.datetime64("2025-01-01T12:00", "us")
    stated = [{"wf_start_time": noon + np.timedelta64(ms, "ms"), "wf_increment": step} for ms, step in starts_and_steps]
    return write_tdms(path, *([("Rig", "Load", LOAD, one)] for one in stated))


@pytest.mark.parametrize("starts", [(0, 0, 0), (0, 90, 180), (0, 92, 179), (0, 0, 180)])
def test_segments_that_go_on_need_no_times(tmp_path, starts):
    table = open_table(write_timed(tmp_path / "log.tdms", *((start, 0.01) for start in starts)))
    assert [(column.sample_rate, column.clock) for column in table.columns] == [(100, None)]


def test_a_gap_between_segments_is_refused_unless_times_do_not_matter(tmp_path):
    table = open_table(write_timed(tmp_path / "log.tdms", (0, 0.01), (7_200_000, 0.01)))
    with pytest.raises(InputError, match="between row 9 and row 10"):
        list(Channel(table, None).read())
    assert np.concatenate(list(Channel(table, None, time=False).read())).tolist() == LOAD * 2


def test_a_step_that_changes_gives_the_true_times_and_no_rate(tmp_path):
    path = write_timed(tmp_path / "log.tdms", (0, 0.01), (90, 0.1))
    assert open_table(path).column("Load").sample_rate is None
    assert samples(path, "Load time")[7:12] == pytest.approx([0.07, 0.08, 0.09, 0.19, 0.29])
