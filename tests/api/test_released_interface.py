"""Every name, keyword, command and flag of release 0.1 is still taken."""

import inspect
import json
from functools import reduce
from pathlib import Path

import pytest

import fatiguekb
from fatiguekb.cli import cli

RELEASED = json.loads((Path(__file__).parents[1] / "frozen" / "interface-0.1.json").read_text("utf-8"))


@pytest.mark.parametrize(("name", "keywords"), RELEASED["names"].items())
def test_a_name_takes_its_keywords(name, keywords):
    found = reduce(getattr, name.split("."), fatiguekb)
    taken = inspect.signature(found).parameters if keywords else {}
    passed_on = {"keep"} if name == "batch" else set()  # among its naming options
    assert set(keywords) - set(taken) == passed_on


@pytest.mark.parametrize(("words", "flags"), RELEASED["commands"].items())
def test_a_command_takes_its_flags(words, flags):
    command = reduce(lambda group, word: group.get_command(None, word), words.split(), cli)
    assert set(flags) <= {flag for option in command.params for flag in (*option.opts, *option.secondary_opts)}
