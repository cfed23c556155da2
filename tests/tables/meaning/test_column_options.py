import shlex
import tomllib

import pytest

from fatiguekb.errors import InputError
from fatiguekb.tables.column import Column, split_heading
from fatiguekb.tables.meaning.column_options import Naming

HEADINGS = ["id", "load", "Sm [MPa]", 'say "$x" 5%', "id"]
COLUMNS = [Column(heading, *split_heading(heading), number) for number, heading in enumerate(HEADINGS, start=1)]


def named(**options):
    return Naming.of(**options).apply(COLUMNS, "t.csv", ["amplitude", "mean", "family"])


def test_a_column_is_named_by_heading_or_number():
    found = named(map=["Amplitude [ksi]=LOAD", "mean=3"], set={"family": "steel"}, keep="id")
    assert found.mapped == {
        "amplitude": Column("load", "amplitude", "ksi", 2),
        "mean": Column("Sm [MPa]", "mean", "MPa", 3),
    }
    assert found.values == {"family": "steel"}
    assert [column.number for column in found.rest] == [4]
    assert named(map={"mean [N/mm2]": "Sm"}).mapped["mean"].number == 3


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"map": ["mean [ksi]=Sm"]}, "is in MPa"),
        ({"map": ["mean=id"]}, "Columns 1 and 5"),
        ({"map": ["mean=9"]}, "There is no column"),
        ({"map": ["load=amplitude"]}, "Write the key first"),
        ({"map": ["amplitude"]}, "is not of the form"),
        ({"map": ["mean=2"], "set": ["mean=0 MPa"]}, "named twice"),
        ({"map": ["mean=2"], "keep": ["load"]}, "both map and keep"),
        ({"unit": 5}, "name of a unit"),
    ],
)
def test_options_that_cannot_be_followed_are_refused(options, words):
    with pytest.raises(InputError, match=words):
        named(**options)


def test_a_unit_fills_in_and_is_shown_if_it_never_does():
    found = named(unit="ksi")
    assert found.with_unit(COLUMNS[2]).unit == "MPa"
    assert "not used" in found.unused()[0]
    assert found.with_unit(COLUMNS[1]).unit == "ksi"
    assert found.unused() == []
    assert "no such column" in named(keep=["nothing"]).unused()[0]


@pytest.mark.parametrize("column", COLUMNS)
def test_printed_options_find_their_column_again(column):
    words = shlex.split(named(place="command").options(map={"mean [MPa]": column}))
    assert "$" not in words[1]
    assert named(map=words[1:]).mapped["mean"].number == column.number
    assert named(**tomllib.loads(named(place="case").options(keep=[column]))).kept == [column]
