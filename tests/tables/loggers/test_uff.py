import numpy as np
import pytest
from logger_files import LOAD, refusal, samples, uff_bytes

from fatiguekb.tables.opening import open_table


@pytest.fixture
def path(tmp_path):
    return tmp_path / "log.unv"


@pytest.mark.parametrize("binary", [False, True])
@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_time_responses_are_read_and_spectra_passed_over(path, binary, end):
    sets = [{"unit": "µm/m"}, {"node": 2, "values": LOAD[:3], "times": [0, 1, 3]}, {"name": "FRF", "function": 4}]
    path.write_bytes(b"".join(uff_bytes(binary=binary, end=end, **one) for one in sets))
    table = open_table(path)
    assert [(column.name, column.unit, column.sample_rate, column.clock) for column in table.columns] == [
        ("1+Z/Force", "µm/m", 500, None),
        ("time of Force", "s", None, None),
        ("2+Z/Force", "kN", None, 2),
    ]
    assert [samples(path, number) for number in (1, 2, 3)] == [LOAD, [0, 1, 3], LOAD[:3]]
    assert table.skipped[0].startswith("FRF")


def test_binary_values_that_look_like_the_end_of_a_set(path):
    values = np.frombuffer(b"A\n    -1\n  A", "<f4").tolist()
    path.write_bytes(uff_bytes(values=values, binary=True))
    assert samples(path, "Force") == values


def test_a_lost_line_or_a_cut_off_second_set_is_damage(path):
    lines = uff_bytes().splitlines(keepends=True)
    path.write_bytes(b"".join(lines[:13] + lines[14:]))
    assert "has 3 samples where its header states 9" in refusal(path)
    path.write_bytes(uff_bytes() + uff_bytes("Other")[:-30])
    assert "cut off or damaged" in refusal(path, "Force")


def test_a_column_of_whole_numbers_is_not_taken_for_one(tmp_path):
    (tmp_path / "load.txt").write_text("    -1\n    58\n    12\n")
    assert samples(tmp_path / "load.txt", 1) == [-1, 58, 12]
