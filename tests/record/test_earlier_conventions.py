"""Records that fatiguekb 0.1.0 wrote, of cases that it got wrong. Never edit or remake these files."""

import json
import re
import shutil

import pytest
from sample_cases import ROOT, command
from sample_records import recorded, rehashed, saved, verified

FROZEN = ROOT / "tests" / "frozen"
OLD = FROZEN / "records-0.1"
NAMES = ["blocks-with-ratio", "gain-row", "history-repeats", "reliability-ignored", "rotating-with-mean"]


def old(name):
    return json.loads((OLD / f"{name}.json").read_bytes())


@pytest.mark.parametrize("name", NAMES)
def test_it_verifies_and_todays_answer_is_said_to_differ(name):
    status, outcome = verified(OLD / f"{name}.json")
    assert (status, outcome["differences"], outcome["problems"]) == (0, [], [])
    assert outcome["today"]["status"] == "changed"
    assert "following the conventions of 0.1" in outcome["notes"][0]
    assert not re.search(r'"(/|[A-Z]:\\)\w+[/\\]', (OLD / f"{name}.json").read_text())


@pytest.mark.parametrize("name", ["history-repeats", "blocks-with-ratio"])
def test_a_pass_that_has_become_a_fail_is_said_before_the_good_news(name):
    lines = command("verify", OLD / f"{name}.json").stdout.splitlines()
    assert lines[1] == "TODAY'S ANSWER DIFFERS: the record says PASS, and today it is FAIL."
    assert len(lines) < 100


@pytest.mark.parametrize("name", ["reliability-ignored", "rotating-with-mean"])
def test_a_new_warning_is_named(name):
    (warning, *_) = verified(OLD / f"{name}.json")[1]["today"]["new_warnings"]
    assert f"a warning that the record lacks: {warning['message']}" in command("verify", OLD / f"{name}.json").stdout


def test_a_case_that_is_refused_today_says_so_with_its_verdict(tmp_path):
    (tmp_path / "fatiguekb.toml").write_text("no such = key")
    result = command("verify", shutil.copy(OLD / "rotating-with-mean.json", tmp_path))
    assert result.exit_code == 0
    assert "TODAY THERE IS NO ANSWER: the record says PASS" in result.stdout.splitlines()[1]


def test_an_edited_value_fails(tmp_path):
    record = old("history-repeats")
    record["values"]["damage"]["value"] *= 0.5
    status, outcome = verified(saved(tmp_path, record))
    assert (status, [change["name"] for change in outcome["differences"]]) == (1, ["damage"])


def test_its_table_may_have_got_windows_line_ends(tmp_path):
    (tmp_path / "gain-row.csv").write_bytes((OLD / "gain-row.csv").read_bytes().replace(b"\n", b"\r\n"))
    assert verified(OLD / "gain-row.json", "--files", tmp_path)[0] == 0


def test_a_package_names_first_the_cases_that_fail_today(tmp_path):
    package = {"format": 1, "cases": [recorded(), old("history-repeats"), old("rotating-with-mean")]}
    result = command("verify", saved(tmp_path, package))
    assert result.exit_code == 0
    assert result.stdout.startswith("TODAY 1 of the 3 cases would FAIL")


def test_diff_names_the_conventions_and_the_verdict(tmp_path):
    record = old("history-repeats")
    text = command(
        "diff", saved(tmp_path, record), saved(tmp_path, recorded(record["audit"]["case"]), "new.json")
    ).stdout
    assert "conventions: edition 1 -> edition 2" in text
    assert "verdict: pass -> fail" in text


@pytest.mark.parametrize("section", ["solve", "batch"])
def test_only_the_case_that_was_reached_is_calculated_again(tmp_path, section):
    status, outcome = verified(saved(tmp_path, old("rotating-with-mean") | {section: {}}))
    assert status == 0
    assert any("today it may reach another" in note for note in outcome["notes"])


@pytest.mark.parametrize("name", ["record-1.html", "record-1.pdf"])
def test_its_pages_are_unchecked_and_never_altered(name):
    assert json.loads(command("verify", FROZEN / name, "--json").stdout)["pages"]["status"] == "unchecked"


@pytest.mark.parametrize(("version", "provider"), [(None, "built-in"), ("0.1.0", "built-in"), ("0.1.0", "elsewhere")])
def test_a_new_record_cannot_claim_the_old_conventions(tmp_path, version, provider):
    record = recorded()
    program = record["audit"]["program"]
    del program["conventions"]
    program["version"] = version or program["version"]
    for pack in record["audit"]["packs"]:
        pack["provider"] = provider
    status, outcome = verified(saved(tmp_path, rehashed(record)))
    assert status == 1
    assert "claims the conventions of fatiguekb 0.1" in outcome["problems"][0]


def test_a_later_pack_of_the_first_version_shows_a_false_claim(tmp_path):
    record = recorded()
    del record["audit"]["program"]["conventions"]
    _, outcome = verified(saved(tmp_path, rehashed(record)))
    assert any("fatiguekb-mechanics 1.0.0 came with a later release" in problem for problem in outcome["problems"])


@pytest.mark.parametrize("further", [{}, {"new key": 1}])
def test_later_conventions_call_for_an_update(tmp_path, further):
    record = recorded()
    record["audit"]["program"] |= {"version": "9.0.0", "conventions": 99, **further}
    result = command("verify", saved(tmp_path, rehashed(record)))
    assert result.exit_code == 2
    assert "written by fatiguekb 9.0.0" in result.stderr
    assert "Update fatiguekb" in result.stderr
