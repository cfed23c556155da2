from dataclasses import replace

import numpy as np
import pytest
from history_cases import from_file, from_text, typed
from spectrum_cases import calculate, case, damage, findings, life

from fatiguekb.cases.case import Document
from fatiguekb.reports.sections.spectrum_section import build
from fatiguekb.version import Conventions

PASS = [0, 300, -300, 0]
OPEN, CLOSED = damage([(150, 150, 0.5), (300, 0, 0.5), (150, -150, 0.5)]), 1 / life(300)
AT = np.arange(4000)
MEASURED = (230 * np.sin(AT / 7) + np.random.default_rng(3).normal(0, 8, len(AT))).round(1)


def words(result):
    return " ".join(getattr(block, "text", "") for block in build(result).blocks)


def test_a_history_that_is_repeated_fails():
    tables = {"material": {"name": "AISI 1045 CD"}, "part": {"finish": "machined"}, "given": {}}
    result = calculate(typed(PASS, {"design_repeats": 100_000}) | tables)
    assert (result.verdict, result.values["design_damage"]) == ("fail", pytest.approx(1.622, abs=5e-4))
    assert "asks for more than one pass" in words(result)


@pytest.mark.parametrize(
    ("analysis", "expected"),
    [
        ({}, OPEN),
        ({"design_repeats": 1}, OPEN),
        ({"design_repeats": 1.5}, CLOSED),
        ({"design_life": 1}, OPEN),
        ({"design_life": 1000}, CLOSED),
        ({"design_life": "3 s"}, OPEN),
        ({"design_life": "4 s"}, CLOSED),
    ],
)
def test_the_residue_is_closed_if_the_case_asks_for_more_than_one_pass(analysis, expected):
    assert calculate(typed(PASS, analysis, sample_rate="1 Hz")).values["damage"] == pytest.approx(expected)


def test_a_stated_choice_is_obeyed():
    result = calculate(typed(PASS, {"design_repeats": 10}, repeating=False))
    assert result.values["damage"] == pytest.approx(OPEN)
    assert [finding.id for finding in result.open_warnings] == ["open-residue-repeated"]
    assert "states that the history does not repeat" in words(result)
    assert not calculate(typed(PASS, {"design_repeats": 1}, repeating=False)).open_warnings


def test_a_life_from_an_open_residue_has_a_note_where_it_matters():
    assert f"{CLOSED:.3e}".replace("e-0", "e-") in findings(calculate(typed(PASS)))["open-residue-in-life"]
    assert "open-residue-in-life" not in findings(calculate(typed([-300, 300, -300])))


def test_the_first_conventions_are_kept():
    source = Document(typed(PASS, {"design_repeats": 10}), conventions=Conventions.V0_1)
    result = calculate(source)
    assert result.values["damage"] == pytest.approx(OPEN)
    listed = {"kind", "cycles", "severest", "lowest", "samples", "repeating", "most_damaging"}
    assert result.sections["spectrum"].keys() == listed
    assert calculate(replace(source, conventions=Conventions.V0_2)).values["damage"] == pytest.approx(CLOSED)


def test_a_run_says_what_it_read(tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data/log.csv").write_text("Rig 4\ntime [s],Stress [MPa]\n0,-40.5\n1,50.5\n2,3\n")
    result = calculate(from_file(tmp_path, "data\\log.csv"))
    (read,) = result.sections["spectrum"]["read"]
    assert (read["file"], read["first_row"], read["last_row"]) == ("data\\log.csv", 3, 5)
    assert read["columns"] == [{"name": "Stress", "unit": "MPa", "lowest": -40.5, "highest": 50.5}]
    assert "-40.5 to 50.5 MPa" in words(result)
    assert result.input_paths == [tmp_path / "data/log.csv"]


def test_a_table_of_blocks_says_what_was_read_too(tmp_path):
    (tmp_path / "duty.csv").write_text("amplitude [MPa],cycles\n300,10\n250,20\n")
    result = calculate(Document(case(axial={"blocks": "duty.csv"}), folder=tmp_path))
    assert "2 rows, 2 to 3. Column 'amplitude': 250 to 300 MPa" in words(result)


def changed(where, value, signal=MEASURED):
    signal = signal.copy()
    signal[where] = value
    return signal


@pytest.mark.parametrize(
    ("signal", "kind", "place"),
    [
        (changed(1000, 520), "spike", "row 1002 (520 MPa)"),
        (np.minimum(MEASURED, 200), "clipping", "exactly 200 MPa"),
        (changed(slice(1000, 2000), 17), "flat", "rows 1002 to 2001"),
        (MEASURED + AT / 20, "drift", "rows 2 to 4001"),
        (MEASURED, None, ""),
        (changed(1034, 150), None, ""),
        (changed(1000, 150, MEASURED / 10), None, ""),
        (changed(slice(1000, 1040), 17), None, ""),
        (MEASURED / 10 + AT / 100, None, ""),
    ],
)
def test_a_run_warns_only_of_what_decides_the_damage(tmp_path, signal, kind, place):
    result = calculate(from_text(tmp_path, "s [MPa]\n" + "\n".join(map(str, signal))))
    found = {one.id: one.message for one in result.open_warnings if one.id.startswith("history-")}
    assert list(found) == ([f"history-{kind}"] if kind else [])
    assert all(place in message for message in found.values())
    assert result.sections["spectrum"]["read"][0]["columns"][0]["highest"] == signal.max()


def test_a_moment_on_a_rotating_part_warns_unless_the_case_settles_it():
    moment, part = {"history": {"values": [-90, 90], "unit": "N*m"}}, {"shape": "round", "diameter": "20 mm"}
    assert "history-of-moment-on-rotating-part" in findings(calculate(case(bending=moment, part=part)))
    settled = case(bending=moment | {"fixed_in_space": False}, part=part)
    assert "history-of-moment-on-rotating-part" not in findings(calculate(settled))
