import numpy as np
import pytest
from logger_files import refusal, rpc_bytes, samples

from fatiguekb.tables.opening import open_table

CHANNELS = {"Fx": np.arange(20), "Fy": -np.arange(20)}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "road.rsp"


@pytest.mark.parametrize("dtype", ["<i2", ">i2"])
def test_groups_are_joined_and_scaled_and_the_filling_is_left_out(path, dtype):
    path.write_bytes(rpc_bytes(CHANNELS, dtype=dtype, SAMPLES=None))
    column = open_table(path).column("Fy")
    assert (column.unit, column.sample_rate) == ("kN", 250)
    assert samples(path, "Fy") == [-number / 2 for number in range(20)]


def test_floating_point_samples_are_stored_scaled(path):
    path.write_bytes(rpc_bytes(CHANNELS, dtype="<f4", DATA_TYPE="FLOATING_POINT"))
    assert samples(path, "Fx") == list(range(20))
    assert open_table(path).skipped[0].startswith("SCALE.CHAN_1 = 0.5")


@pytest.mark.parametrize(
    ("stated", "message"),
    [
        ({"FILE_TYPE": "MATRIX"}, "not a time history"),
        ({"SCALE.CHAN_1": None}, "damaged"),
        ({"FRAMES": 9}, "damaged"),
        ({"FRAMES": 1, "SAMPLES": None}, "damaged"),
    ],
)
def test_a_header_that_does_not_fit_is_refused(path, stated, message):
    path.write_bytes(rpc_bytes(CHANNELS, **stated))
    assert message in refusal(path)
