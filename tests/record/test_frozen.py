"""Format 1 as first released. Never edit or remake these files: every later version must still verify them.

The .json is examples/shaft.toml. The reports are of a made-up pack whose one rule is 0.4 * ultimate_strength.
"""

import pytest
from sample_cases import ROOT, command
from sample_records import WORKSPACE

from fatiguekb.record.saved_record import read_records
from fatiguekb.record.verification import verify

FROZEN = ROOT / "tests" / "frozen"


@pytest.mark.parametrize(
    ("kind", "quantity", "expected"),
    [("json", "surface_factor", 3.04 * 690**-0.217), ("html", "endurance_limit", 240), ("pdf", "endurance_limit", 240)],
)
def test_a_record_of_format_1_still_verifies(kind, quantity, expected):
    saved = read_records(FROZEN / f"record-1.{kind}")
    outcome = verify(saved.records[0], WORKSPACE, FROZEN)
    assert (saved.kind, outcome.differences, outcome.problems) == (kind, [], [])
    assert outcome.calculation.values[quantity] == pytest.approx(expected)


def test_a_package_of_format_1_still_verifies():
    outcomes = [verify(record, WORKSPACE, FROZEN) for record in read_records(FROZEN / "package-1.json").records]
    assert [(one.verified, one.calculation.values["endurance_limit"]) for one in outcomes] == [(True, 240)] * 2


@pytest.mark.parametrize("name", ["record-1.json", "record-1.html", "record-1.pdf", "package-1.json"])
def test_the_command_passes_every_stored_record(name):
    outcome = command("verify", FROZEN / name)
    assert outcome.exit_code == 0, outcome.output


def test_a_record_with_declarations_still_verifies_without_its_pack():
    outcome = verify(read_records(FROZEN / "record-0.2.json").records[0], WORKSPACE, FROZEN)
    assert outcome.verified
    assert outcome.calculation.values["usage"] == pytest.approx(0.5 * (100 / 80) ** 3 + 0.5)
