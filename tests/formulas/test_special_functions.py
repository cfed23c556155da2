"""The gamma and trigonometric functions, on one value and on arrays."""

import math

import numpy as np
import pytest

from fatiguekb.formulas import arrays, scalars


@pytest.mark.parametrize(
    ("name", "arguments", "expected"),
    [
        ("gamma", (5.0,), 24),
        ("gamma", (0.5,), math.sqrt(math.pi)),
        ("upper_gamma", (3.0, 2.0), 10 * math.exp(-2)),
        ("lower_gamma", (3.0, 2.0), 2 - 10 * math.exp(-2)),
        ("upper_gamma", (3.0, math.inf), 0),
        ("acos", (0.5,), math.pi / 3),
        ("cos", (math.pi,), -1),
        ("cosd", (60.0,), 0.5),
        ("sind", (30.0,), 0.5),
        ("tand", (45.0,), 1),
    ],
)
def test_a_known_value(name, arguments, expected):
    one = scalars.OPERATIONS[name](*arguments)
    assert (type(one), one) == (float, pytest.approx(expected))
    assert arrays.OPERATIONS[name](np.full(2, arguments[0]), *arguments[1:]) == pytest.approx([expected] * 2)
