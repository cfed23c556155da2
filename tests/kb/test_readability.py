"""The shipped rules stay short and plain enough for an engineer to review."""

import re

import pytest

from fatiguekb.resources import data_folder
from fatiguekb.rules.knowledge import KnowledgeBase
from fatiguekb.rules.pack import find_packs

LONGEST = 170
PACKS = find_packs(data_folder("kb"))
DOCUMENTS = {path: document for pack in PACKS for path, document in pack.documents.items()}
FORMULA_KEYS = ("formula", "when", "where", "goal", "applies")
NAME_OR_NUMBER = re.compile(r"[\w.-]*\w")


def formulas_in(data, is_formula=False):
    if isinstance(data, dict):
        return [text for key, value in data.items() for text in formulas_in(value, is_formula or key in FORMULA_KEYS)]
    if isinstance(data, list):
        return [text for value in data for text in formulas_in(value, is_formula)]
    return [" ".join(data.split())] if is_formula and isinstance(data, str) else []


def repeated_in(data):
    if isinstance(data, dict):
        return [data] if "for_each" in data else repeated_in(list(data.values()))
    return [entry for value in data for entry in repeated_in(value)] if isinstance(data, list) else []


def pieces_of_formulas(entry):
    """What the entry's `for_each` puts into a formula, other than one name or number."""
    keys = re.findall(r"\$\{(\w+)\}", " ".join(formulas_in(entry | {"for_each": []})))
    texts = (item[key] if isinstance(item, dict) else item for item in entry["for_each"] for key in keys)
    return [text for text in texts if not NAME_OR_NUMBER.fullmatch(text) or text in ("and", "or", "not")]


def test_no_formula_is_too_long():
    formulas = formulas_in(list(DOCUMENTS.values()))
    assert len(formulas) > 500
    assert [text for text in formulas if len(text) > LONGEST] == [], "Name its parts under `where`"


def test_no_line_is_too_long():
    lines = ((path, line) for path in DOCUMENTS for line in path.read_text(encoding="utf-8").splitlines())
    assert [(path.name, line) for path, line in lines if len(line) > LONGEST] == [], "Write it as a table"


def test_for_each_puts_only_names_and_numbers_into_formulas():
    entries = repeated_in(list(DOCUMENTS.values()))
    assert len(entries) > 30
    assert [piece for entry in entries for piece in pieces_of_formulas(entry)] == []


@pytest.mark.parametrize("piece", ["-", ">=", "a / b", "not x", "or", "['round']"])
def test_an_operator_in_an_item_is_noticed(piece):
    entry = {"for_each": [{"piece": piece, "title": "a / b"}], "title": "${title}", "where": {"x": "a ${piece} b"}}
    assert pieces_of_formulas(entry) == [piece]


def test_a_block_has_the_line_of_a_constant_load():
    rules = KnowledgeBase(PACKS).resolved("common").rules
    assert rules["block-life"].rule.branches == rules["life"].rule.branches
