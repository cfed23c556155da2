"""Cases and records of welded details as first stored. Never edit or remake these files."""

import pytest
from sample_cases import ROOT

import fatiguekb

FROZEN = ROOT / "tests" / "frozen" / "details-1"


# By hand: ten cycles of 160 MPa, twice the category, and one at the category in shear. And Table 5-2 of DNV-RP-C203.
@pytest.mark.parametrize(("name", "damage"), [("eurocode", 1e4 * (10 * 2**3 + 1) / 2e6), ("weibull", 0.4)])
def test_the_case_opens_and_its_record_verifies(name, damage):
    result = fatiguekb.run(FROZEN / f"{name}.toml")
    assert (result["design_damage"], result.verdict) == (pytest.approx(damage, rel=1e-3), "pass")
    assert fatiguekb.verify(FROZEN / f"{name}.json").verified
