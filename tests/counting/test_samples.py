from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from fatiguekb.counting import RainflowCounter, rainflow
from fatiguekb.errors import InputError

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    ("samples", "message"),
    [
        ([1, 2, np.nan, np.inf], "samples[2]: The sample is NaN"),
        ([1, -np.inf], "samples[1]: The sample is infinite"),
        (np.array([1, np.inf], np.float32), "samples[1]: The sample is infinite"),
        (np.append(np.zeros(100_000), np.nan), "samples[100000]: The sample is NaN"),
        ([0, 1.7e308, -1.7e308], "samples[1]: The sample is too large"),
        ([0, 10**400], "samples[1]: The sample is too large"),
        (np.ma.array([1, 2, 3], mask=[0, 1, 0]), "samples[1]: The sample is masked"),
        ([1, None], "samples[1]: None is not a real number"),
        ([1, 2, "3"], "samples[2]: '3' is not a real number"),
        (np.array(["1", "2"]), "samples[0]: '1' is not a real number"),
        ([1, 2j], "samples[1]: 2j is not a real number"),
        (np.array([True, False]), "samples[0]: True is not a real number"),
        (np.array([1, 2], "timedelta64[s]"), "samples[0]: "),
        ([1, [2, 3]], "samples[1]: [2, 3] is not a real number"),
        (np.zeros((5, 2)), "not an array of shape (5, 2)"),
        (3.5, "one row of numbers, not 3.5"),
        ("load.csv", "one row of numbers, not 'load.csv'"),
    ],
)
def test_refusals_name_the_sample(samples, message):
    with pytest.raises(InputError) as refusal:
        rainflow(samples)
    assert message in str(refusal.value)


def test_a_refused_chunk_is_placed_in_the_whole_history_and_changes_nothing():
    counter = RainflowCounter()
    counter.feed([0, 1, 2])
    with pytest.raises(InputError, match=r"samples\[4\]"):
        counter.feed([99, np.nan])
    counter.feed([3])
    cycles = counter.finish()
    assert (cycles.ranges.tolist(), cycles.ends.tolist()) == ([3], [3])


@pytest.mark.parametrize(
    ("samples", "expected"),
    [
        (np.array([-128, 127], np.int8), 255),
        (np.array([255, 0], np.uint8), 255),
        (np.array([-(2**63), 2**62], np.int64), 1.5 * 2**63),
        (np.array([-60_000, 60_000], np.float16), 120_000),
        (np.array([1, 2**25], np.float32), 2**25 - 1),
        (np.array([1, 4], ">f8"), 3),
        (np.arange(10.0)[::-3], 9),
        (np.ma.array([1, 4]), 3),
        ([Decimal("0.5"), Fraction(7, 2)], 3),
        (range(5), 4),
        ([0, 5e-324], 5e-324),
    ],
)
def test_any_kind_of_number_is_counted_in_float64(samples, expected):
    assert rainflow(samples).ranges.tolist() == [expected]


def test_the_callers_array_is_neither_written_nor_kept():
    buffer = np.array([0.0, 9.0, 1.0, 5.0])
    counter = RainflowCounter()
    counter.feed(buffer)
    assert buffer.tolist() == [0, 9, 1, 5]
    buffer[:] = -1
    assert counter.finish().in_order().ranges.tolist() == [9, 8, 4]
