import json
import math

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from fatiguekb.files.json_text import indented_json

LEAVES = st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False, allow_infinity=False) | st.text()
DATA = st.recursive(LEAVES, lambda inner: st.lists(inner) | st.dictionaries(st.text(), inner), max_leaves=12)


@given(st.lists(DATA, max_size=4))
@example([sign * digits * 10.0**power for power in range(-25, 25) for digits in (1, 1.25, 1 / 3) for sign in (1, -1)])
@example([{"a 1e-7": " 1e-7,\n", "": [], "b": {}, "c": (0.0, -0.0, 10**30)}, "NaN", "σ \x7f\x00 😀 \u2028"])
@example(["\ud800"])
@settings(max_examples=40, derandomize=True, deadline=None)
def test_it_writes_what_the_standard_library_does(data):
    assert indented_json(data) == json.dumps(data, indent=1)


@pytest.mark.parametrize("number", [math.nan, math.inf, -math.inf])
def test_a_number_that_json_lacks_is_refused(number):
    with pytest.raises(ValueError, match="not JSON compliant"):
        indented_json({"value": number})
