"""Declarations that a method lacks, and those that its rules and quantities contradict."""

from collections.abc import Iterator
from typing import NamedTuple

from fatiguekb.cases.reader import table_keys
from fatiguekb.names import suggestion
from fatiguekb.rules.declarations import Studies
from fatiguekb.rules.method import Method
from fatiguekb.units import dimension


class Misdeclared(NamedTuple):
    key: str
    problem: str
    mend: str


def missing_declarations(method: Method) -> Iterator[Misdeclared]:
    declared = method.stated.answer if method.stated else {}
    compared = {one.name: one for one in method.requirements}
    for name in dict.fromkeys((*compared, *method.answers)):
        if name in compared and name not in declared:
            _, safe, limit, _ = compared[name]
            mend = f"Add [answer.{name}] with safe = {safe!r}, limit = {limit!r} and governs = true"
            yield Misdeclared(f"answer.{name}", "The verdict rests on this result, which is not declared", mend)
        elif name not in declared and method.quantities[name].is_numeric:
            mend = f"Add [answer.{name}] with safe = 'higher' or 'lower'"
            yield Misdeclared(f"answer.{name}", "Nothing says which way this headline result is safe", mend)


def false_declarations(method: Method) -> Iterator[Misdeclared]:
    if method.stated is None:
        return
    quantities, tables = method.quantities, table_keys(method)
    for name, answer in method.stated.answer.items():
        key, compared = f"answer.{name}", [one for one in method.requirements if one.name == name]
        limit = quantities.get(answer.limit) if isinstance(answer.limit, str) else None
        if not quantities[name].is_numeric or (limit and not limit.is_numeric):
            yield Misdeclared(key, "An answer and its limit must be numbers", "Name other quantities")
        elif limit and dimension(limit.unit) != dimension(quantities[name].unit):
            yield Misdeclared(key, f"Its limit, {answer.limit}, has another dimension", "Name another limit")
        elif any(one.safe != answer.safe for one in compared):
            yield Misdeclared(key, f"The verdict fails a case for a {answer.safe} value", "Correct `safe`")
        elif answer.governs and compared and all(one.limit != answer.limit for one in compared):
            yield Misdeclared(key, f"The verdict compares it with {compared[0].limit}", "Make that its `limit`")
    yield from _false_studies(method, method.stated.study)
    for name, words in method.stated.words.choices.items():
        for choice in words.keys() - set(quantities[name].choices):
            yield Misdeclared(
                "words.choices", f"{name} has no choice {choice}", suggestion(choice, quantities[name].choices)
            )
    for table, form in method.stated.form.items():
        known = tables.get(table, form.keys if table in tables[""] else ())
        for key in form.keys.keys() - set(known):
            yield Misdeclared(f"form.{table}", f"A case has no key {table}.{key}", suggestion(key, known))
        for when in filter(None, (entry.when for entry in (form, *form.keys.values()))):
            for name in {*when.names, *when.probed} - quantities.keys():
                yield Misdeclared(f"form.{table}", f"{name} is not a declared quantity", suggestion(name, quantities))


def _false_studies(method: Method, study: Studies) -> Iterator[Misdeclared]:
    answers = method.declarations.answer
    for key, names in (
        ("ranked", study.ranked),
        ("ranked_unloaded", study.ranked_unloaded),
        ("tie_breaks", study.tie_breaks),
    ):
        for name in (name for name in names if name not in answers):
            yield Misdeclared(f"study.{key}", f"Nothing says which way {name} is safe", f"Add [answer.{name}]")
    if study.variants and not ((varied := method.quantities[study.variants]).key and varied.choices):
        yield Misdeclared("study.variants", f"{study.variants} is not an input with choices", "Name one that is")
    modes = {answer.mode for answer in method.declarations.governing.values()}
    for mode in sorted(study.modes.keys() - modes):
        yield Misdeclared("study.modes", f"No governing answer has the mode {mode}", suggestion(mode, modes))
