"""A case with a picture and a note, and its record, as first stored. Never edit or remake these files."""

import shutil

import pytest
from sample_cases import ROOT

import fatiguekb

FROZEN = ROOT / "tests" / "frozen" / "attached-1"


def test_the_case_opens_and_its_record_verifies():
    assert fatiguekb.run(FROZEN / "link.toml")["fatigue_safety_factor"] == pytest.approx(0.85 * 300 / 100)
    assert fatiguekb.verify(FROZEN / "link.json").verified


def test_another_picture_is_found_out(tmp_path):
    folder = shutil.copytree(FROZEN, tmp_path / "copy")
    with (folder / "drawing.png").open("ab") as picture:
        picture.write(b"\0")
    assert not fatiguekb.verify(folder / "link.json").verified
