import json
import os

import pytest
from sample_cases import command
from sample_records import recorded, rehashed, saved, saved_case, verified

HISTORY = "stress\n0\n300\n-250\n280\n-100\n320\n0\n"


def history_record(folder, typed="data/road.csv"):
    (folder / typed).parent.mkdir(parents=True, exist_ok=True)
    (folder / typed).write_text(HISTORY)
    return recorded(saved_case(folder, load={"bending": {"history": {"file": typed, "unit": "MPa"}}}))


def test_a_history_is_found_by_its_typed_path_or_beside_the_record(tmp_path):
    record = history_record(tmp_path / "work")
    assert verified(saved(tmp_path / "work", record))[0] == 0
    (tmp_path / "road.csv").write_text(HISTORY)
    status, outcome = verified(saved(tmp_path, record))
    assert (status, outcome["today"]["status"]) == (0, "same")


def test_a_lacking_history_is_named_and_may_lie_in_another_folder(tmp_path):
    path = saved(tmp_path, history_record(tmp_path / "work"))
    result = command("verify", path)
    assert result.exit_code == 2
    assert "needs the file data/road.csv" in result.stderr
    assert verified(path, "--files", tmp_path / "work" / "data")[0] == 0


def test_another_file_of_that_name_is_refused(tmp_path):
    path = saved(tmp_path, history_record(tmp_path))
    (tmp_path / "data" / "road.csv").write_text(HISTORY.replace("320", "220"))
    result = command("verify", path)
    assert result.exit_code == 2
    assert "is not the file data/road.csv that was calculated with" in result.stderr


@pytest.mark.parametrize("absolute", [False, True])
@pytest.mark.parametrize("by_text_alone", [False, True])
def test_a_path_out_of_the_folder_is_not_followed(tmp_path, absolute, by_text_alone):
    record, inbox = history_record(tmp_path, "road.csv"), tmp_path / "inbox"
    inbox.mkdir()
    typed = str(tmp_path / "road.csv") if absolute else "../road.csv"
    record["audit"]["files"][-1]["name"] = typed
    record["audit"]["case"]["load"]["bending"]["history"] = typed if by_text_alone else {"file": typed, "unit": "MPa"}
    result = command("verify", saved(inbox, rehashed(record)))
    assert result.exit_code == 2
    assert "which is not in" in result.stderr


def test_a_file_without_a_hash_is_not_read(tmp_path):
    record = history_record(tmp_path)
    record["audit"]["files"].pop()
    result = command("verify", saved(tmp_path, rehashed(record)))
    assert result.exit_code == 2
    assert "no hash" in result.stderr


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_of_that_name_is_not_opened(tmp_path):
    path = saved(tmp_path, history_record(tmp_path / "work"))
    os.mkfifo(tmp_path / "road.csv")
    assert "needs the file" in command("verify", path).stderr


def test_an_altered_figure_of_a_section_is_named(tmp_path):
    blocks = [{"amplitude": "300 MPa", "cycles": 1000}, {"amplitude": "250 MPa", "cycles": 5000}]
    record = recorded(saved_case(tmp_path, load={"bending": {"blocks": blocks}}))
    record["spectrum"] = json.loads(json.dumps(record["spectrum"]).replace("5000.0", "4000.0"))
    status, outcome = verified(saved(tmp_path, record))
    assert status == 1
    assert {(change["kind"], change["recorded"], change["recomputed"]) for change in outcome["differences"]} == {
        ("section", 4000, 5000)
    }


def test_diff_tells_of_a_history_that_changed_under_the_same_name(tmp_path):
    path = saved(tmp_path, history_record(tmp_path))
    (tmp_path / "data" / "road.csv").write_text(HISTORY.replace("320", "220"))
    text = command("diff", path, tmp_path / "case.toml").stdout
    assert "file data/road.csv: SHA-256" in text
    assert "damage:" in text
