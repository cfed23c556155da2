"""The hook fatiguekb_readers."""

import json
import pickle
from pathlib import Path

import pytest
from company_files import bar_case, write
from logger_files import refusal
from sample_cases import command

from fatiguekb import Workspace
from fatiguekb.tables.opening import open_table

SIGNAL = "[fatiguekb.Signal('Load', [0, 5, -3], 'kN', 10)]"


def install(site, name="acme", read=SIGNAL, recognises="start.startswith(b'ACME')"):
    site.install(name, readers=f"[fatiguekb.Reader('Acme log', lambda path, start: {recognises}, lambda path: {read})]")


@pytest.fixture
def log():
    Path("run.acme").write_bytes(b"ACME\0\0\0\0")
    return Path("run.acme")


def test_a_plugin_reads_its_format_and_is_named(site, log):
    install(site)
    readers = pickle.loads(pickle.dumps(Workspace().read(bar_case()).readers))
    table = open_table(log, readers=readers)
    assert (table.format, readers.plugin_for(log)) == ("Acme log (plugin acme 1.0)", "acme 1.0")
    assert (table.columns[0].unit, table.columns[0].sample_rate) == ("kN", 10)
    assert table.whole().numbers("Load").tolist() == [0, 5, -3]


def test_the_commands_list_it_and_keep_what_it_prints_out_of_their_json(site, log):
    install(site, read=f"print('hello') or {SIGNAL}")
    assert json.loads(command("plugins", "--json").stdout)["plugins"][0]["readers"] == ["Acme log"]
    assert sorted(cycle["range"] for cycle in json.loads(command("count", log, "--json").stdout)["cycles"]) == [5, 8]


def test_a_plugin_that_the_team_forbids_is_not_imported(site, log):
    install(site)
    write(Path("fatiguekb.toml"), "plugins = []")
    assert "does not allow these installed plugins: acme 1.0" in refusal(log, readers=Workspace().readers)
    assert not site.imported("acme")


def test_only_a_plugin_that_is_asked_for_takes_over_an_everyday_file(site):
    install(site, recognises="True")
    table = write(Path("load.csv"), "1\n2\n")
    assert Workspace().readers.plugin_for(table) == ""
    assert not site.imported("acme")
    assert Workspace().read(bar_case() | {"plugins": ["acme"]}).readers.plugin_for(table) == "acme 1.0"


def test_two_plugins_that_claim_a_file_are_both_named(site, log):
    install(site)
    install(site, "bolt")
    assert "claimed by acme 1.0 and bolt 1.0" in refusal(log, readers=Workspace().readers)


@pytest.mark.parametrize(
    ("wrong", "cause"),
    [
        ({"recognises": "1 / 0"}, "ZeroDivisionError"),
        ({"read": "exit(3)"}, "tried to end the program"),
        ({"read": "[[1, 2]]"}, "list where a fatiguekb.Signal is needed"),
        ({"read": "[fatiguekb.Signal('a', ['1', '2'])]"}, "must be real numbers"),
        ({"read": "[fatiguekb.Signal('a', [1, 2], sample_rate=0)]"}, "sample rate of a is 0"),
        ({"read": "[fatiguekb.Signal('a', lambda: [[1, 2]])]"}, "needs its length"),
        ({"read": "[fatiguekb.Signal('a', lambda: [[1, 2]], length=3)]"}, "fewer samples than it states"),
        ({"read": "[fatiguekb.Signal('a', lambda: [[1, 2], [3]], length=2)]"}, "more samples than it states"),
    ],
)
def test_a_failing_reader_is_named_with_its_plugin(site, log, wrong, cause):
    install(site, **wrong)
    message = refusal(log, readers=Workspace().readers)
    assert "The plugin acme 1.0 failed in its reader of Acme log" in message
    assert cause in message


def test_a_faulty_plugin_stops_no_other_file(site):
    install(site, recognises="1 / 0")
    site.install("bolt", readers="['reader']")
    workspace = Workspace()
    assert open_table(write(Path("load.dat"), "1\n2\n"), readers=workspace.readers).whole().numbers(1).sum() == 3
    assert "str where a fatiguekb.Reader is needed" in workspace.plugins[1].problems[0]


def test_a_record_names_the_plugin_that_read_its_history_and_verifies(site, log):
    install(site, read="[fatiguekb.Signal('Load', [0, 300, -200], 'MPa')]")
    part = write(Path("part.toml"), bar_case() | {"load": {"bending": {"history": {"file": log.name}}}})
    command("run", part, "-o", "part.json")
    assert json.loads(Path("part.json").read_text(encoding="utf-8"))["audit"]["plugins"] == ["acme 1.0"]
    assert command("verify", "part.json").exit_code == 0
