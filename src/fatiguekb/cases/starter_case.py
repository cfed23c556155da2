"""A commented case to start from, written from the form that its method declares."""

import json
from collections.abc import Iterable, Iterator, Mapping

from fatiguekb.cases.case import CASE_FORMAT
from fatiguekb.cases.reader import REVIEW_KEYS, table_keys
from fatiguekb.rules.declarations import Entry, FormTable
from fatiguekb.rules.method import Method

DEFAULT_METHOD = "shigley-11"
_HEAD = """\
# {subject}. Lines that start with # are comments: remove the # to use one.
# A value with a unit goes in double quotes, in any unit you like: "32 mm", "1.25 in", "690 MPa", "100 kpsi".
format = {format}
title = {title}
"""
_COMMENT_COLUMN = 32
_MOST_CHOICES = 20


def form_of(method: Method) -> dict[str, FormTable]:
    """The method's form. Without one, every input is offered, in the order of its quantities."""
    if method.declarations.form:
        return method.declarations.form
    keys: dict[str, dict[str, Entry]] = {}
    for key, (name, *_) in method.keyed.items():
        quantity, (table, _, last) = method.quantities[name], key.rpartition(".")
        if table and not any(other.startswith(f"{key}.") for other in method.keyed):
            blank = next(iter(quantity.choices), f"? {quantity.unit}".strip())
            example = blank if quantity.default is None else quantity.default
            keys.setdefault(table, {})[last] = Entry(help=quantity.title, example=example, starter="offered")
    return {table: FormTable(keys=entries) for table, entries in keys.items()}


def starter_case(method: Method, forms: Mapping[str, FormTable] | None = None, more: Iterable[str] = ()) -> str:
    """With `forms` in place of the method's own, and `more` lines after them, it is not one section."""
    lines = [
        _line(f"method = {json.dumps(method.name)}", "for another, run `fatiguekb new --method NAME`"),
        _line('units = "SI"', 'or "US": the units shown, and which printed form of a fit is used'),
    ]
    for table, form in (forms or form_of(method)).items():
        lines += form_lines(method, table, form)
    lines += [*more, "", _line("[review]", "the report's title block"), *(f'{key} = ""' for key in REVIEW_KEYS), ""]
    title = json.dumps("New shaft" if forms else method.declarations.words.starter, ensure_ascii=False)
    subject = "A whole shaft" if forms else "One location on one part"
    return _HEAD.format(subject=subject, format=CASE_FORMAT, title=title) + "\n".join(lines)


def form_lines(method: Method, table: str, form: FormTable) -> Iterator[str]:
    taken = {f"{table}.{key}" for key in table_keys(method).get(table, ())}
    shown = {key: entry for key, entry in form.keys.items() if entry.starter != "left-out"}
    shown = {key: entry for key, entry in shown.items() if f"{table}.{key}" in taken or table in ("given", "waive")}
    if shown:
        is_set = any(entry.starter == "set" for entry in shown.values())
        yield from ("", _line(f"{'# ' * (not is_set)}[{table}]", form.help))
    for key, entry in shown.items():
        choices = [one for name in method.keyed.get(f"{table}.{key}", ()) for one in method.quantities[name].choices]
        others = ", ".join(choice for choice in choices if choice != entry.example and len(choices) <= _MOST_CHOICES)
        example = int(entry.example) if type(entry.example) is float and entry.example % 1 == 0 else entry.example
        typed = f"{'# ' * (entry.starter != 'set')}{key} = {json.dumps(example, ensure_ascii=False)}"
        yield _line(typed, "; ".join(filter(None, (others, entry.help))))


def _line(code: str, comment: str) -> str:
    return f"{code:{_COMMENT_COLUMN}} # {' '.join(comment.split())}" if comment else code
