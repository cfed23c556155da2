"""What programs written against release 0.1 import."""

import pytest
from sample_cases import shaft

import fatiguekb
from fatiguekb.analyses.validation import Agreement, agreements

RELEASED = (
    "BatchResult Cycles InputError Material Model NoSolutionError Result Solution Sweep Workspace "
    "__version__ batch hookimpl rainflow run sensitivity solve sweep"
)


def test_the_first_home_of_agreements_still_serves():
    result = fatiguekb.run(shaft(expect__diameter="40 mm"))
    (row,) = agreements(result.calculation)
    assert isinstance(row, Agreement)
    assert (row.passed, row.deviation) == (False, pytest.approx((32 - 40) / 40))
    assert fatiguekb.agreements(result) == [row]


def test_every_released_name_is_still_public():
    names = {}
    exec("from fatiguekb import *", names)
    assert set(RELEASED.split()) <= names.keys()
