import shutil
from pathlib import Path

import pytest
from company_files import write
from hypothesis import given
from hypothesis import strategies as st

from fatiguekb.cases.case import BookCheck
from fatiguekb.errors import InputError
from fatiguekb.workspace.settings import Pin
from fatiguekb.workspace.team_file import read_settings

FROZEN = Path(__file__).parents[1] / "frozen" / "team-1.toml"
CHECK = '[[checked]]\nrule = "a/b"\nhash = "0123456789"\nby = "Design office"\ndate = 2025-01-31\n'


def test_the_frozen_sample_opens(tmp_path):
    (tmp_path / "templates").mkdir()
    write(tmp_path / "logo.svg", "<svg/>")
    settings = read_settings(Path(shutil.copy(FROZEN, tmp_path / "fatiguekb.toml")))
    assert settings.packs == (tmp_path / "rules" / "acme",)
    assert settings.materials == (tmp_path / "materials", tmp_path / "tests" / "bar.toml")
    assert settings.plugins == ("fatiguekb-neuber",)
    assert settings.pins == {"shigley-11": Pin("1.0.0"), "acme": Pin("2.1.0", "0123456789ab")}
    team = settings.team
    assert (team.templates, team.logo, team.paper) == (tmp_path / "templates", tmp_path / "logo.svg", "letter")
    note = "A sample entry: no such check was made."
    assert team.checked == {"shigley-11/surface-factor": BookCheck("ba9876543210", "Design office", "2025-01-31", note)}


def test_an_empty_file_settles_nothing(tmp_path):
    settings = read_settings(write(tmp_path / "fatiguekb.toml", ""))
    assert (settings.packs, settings.materials, settings.plugins, settings.pins) == ((), (), None, {})


def test_a_hash_may_be_pasted_from_a_report(tmp_path):
    settings = read_settings(write(tmp_path / "fatiguekb.toml", "pins.acme.hash = '8daa0b6c 7F89019C'"))
    assert settings.pins == {"acme": Pin(hash="8daa0b6c7f89019c")}


def test_it_may_be_typed_loosely(tmp_path):
    settings = read_settings(write(tmp_path / "fatiguekb.toml", "packs = 'rules\\new'\n[report]\npaper = 'A4'"))
    assert (settings.packs, settings.team.paper) == ((tmp_path / "rules" / "new",), "a4")


@pytest.mark.parametrize(
    ("text", "key", "words"),
    [
        ("format = 2", "format", "not known"),
        ("format = true", "format", "not known"),
        ("pack = ['a']", "pack", "Did you mean packs"),
        ("packs = [3]", "packs[1]", "text in quotes"),
        ("packs = ['']", "packs[1]", "empty"),
        ('packs = ["rules\\new"]', "packs[1]", "forward slashes"),
        ("plugins = true", "plugins", "list"),
        ("[report]\npaper = 'B5'", "report.paper", "a4"),
        ("[report]\nlogo = 'gone.png'", "report.logo", "no file"),
        ("[report]\ntemplates = 'gone'", "report.templates", "no folder"),
        ("[report]\npacks = ['a']", "report.packs", "above the first"),
        ("[pins]\nacme = 1.0", "pins.acme", "in quotes"),
        ("[pins]\nacme = {}", "pins.acme", "pins nothing"),
        ("[pins]\nacme = { hash = 'xyz' }", "pins.acme.hash", "at least"),
        (CHECK.replace("0123456789", "0123"), "checked[1].hash", "at least"),
        (CHECK.replace("a/b", "b"), "checked[1].rule", "pack/rule-id"),
        (CHECK.replace("Design office", " "), "checked[1].by", "who"),
        (CHECK.replace("2025-01-31", '"31/1/25"'), "checked[1].date", "2025-01-31"),
        (CHECK.replace("2025-01-31", "0"), "checked[1].date", "2025-01-31"),
        (CHECK * 2, "checked[2]", "twice"),
    ],
)
def test_a_slip_is_named(tmp_path, text, key, words):
    path = write(tmp_path / "fatiguekb.toml", text)
    with pytest.raises(InputError) as refusal:
        read_settings(path)
    (fault,) = refusal.value.faults
    assert (fault.file, fault.key) == (str(path), key)
    assert words in str(fault)


KEYS = st.sampled_from(
    ["packs", "materials", "plugins", "report", "pins", "checked", "logo", "hash", "version", "date"]
)
VALUES = st.recursive(
    st.one_of(st.text(max_size=9), st.integers(-9, 9), st.booleans()),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(KEYS, inner, max_size=3),
    max_leaves=6,
)


@given(st.dictionaries(KEYS, VALUES, max_size=3))
def test_any_file_is_read_or_refused_by_name(tmp_path, data):
    path = write(tmp_path / "fatiguekb.toml", data)
    try:
        files = {read_settings(path).file}
    except InputError as error:
        files = {fault.file for fault in error.faults}
    assert files == {str(path)}
