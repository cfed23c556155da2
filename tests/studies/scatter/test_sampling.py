import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fatiguekb.studies.scatter import sampling

# What numpy 2 draws from default_rng(42).
NORMAL_42 = [0.30471708, -1.03998411, 0.7504512]


def test_numpy_still_has_the_stream_that_records_were_made_with():
    assert sampling.numpy_keeps_the_stream()
    assert sampling.PortableStream(np.random.PCG64(42)).standard_normal(3) == pytest.approx(NORMAL_42)


@settings(max_examples=5)
@given(seed=st.integers(0, 2**32))
def test_the_portable_stream_is_numpys_into_the_tails(seed):
    own, theirs = sampling.PortableStream(np.random.PCG64(seed)), np.random.default_rng(seed)
    np.testing.assert_allclose(own.standard_normal(20_000), theirs.standard_normal(20_000), rtol=1e-13)
    np.testing.assert_array_equal(own.uniform(-1, 1, 50), theirs.uniform(-1, 1, 50))
