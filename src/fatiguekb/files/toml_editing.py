"""Changing the data of a TOML text while its comments, order and spelling stay."""

import json
from collections.abc import Iterator, Mapping, MutableMapping, MutableSequence
from contextlib import contextmanager, nullcontext, suppress
from difflib import SequenceMatcher
from typing import Any

import tomlkit
from tomlkit.container import Container
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT, Array, Comment, InlineTable, Item, Null, Table, Whitespace

from fatiguekb.errors import InputError
from fatiguekb.files.toml import lower_keys, parse_toml

Data = Mapping[str, object]
# A table under one of these keys, or with one of them in it, is one value in braces.
_IN_BRACES = {"value", "reason", "file", "values", "blocks", "history", "points"}
_KEPT = "# The file as it was before it had to be written afresh:"


def edited_toml(text: str, old: Data, new: Data) -> str:
    """`text`, which holds `old`, changed as little as makes it hold `new`.

    Where that cannot be done, the data is written afresh and the earlier text follows it as comments.
    """
    if same_data(old, new):
        return text
    with suppress(TOMLKitError, InputError, LookupError, ValueError, TypeError):
        document = tomlkit.parse(text if text.endswith("\n") or not text else f"{text}\n")
        _merge_table(document, old, new, in_braces=False)
        if same_data(lower_keys(parse_toml(edited := document.as_string(), "")), lower_keys(dict(new))):
            return edited
    return "\n".join((fresh_toml(new), _KEPT, *(f"# {line}" for line in text.splitlines()), ""))


def fresh_toml(data: Data) -> str:
    document = tomlkit.document()
    for key, value in data.items():
        document.add(key, _item(key, value, in_braces=False))
    return document.as_string()


def same_data(one: object, other: object) -> bool:
    """Whether two values are equal once they have been through JSON, which has no dates and one kind of number."""
    return _canonical(one) == _canonical(other)


def _canonical(value: object) -> str:
    text = json.dumps(value, sort_keys=True, default=lambda date: date.isoformat())
    return json.dumps(json.loads(text, parse_int=float, parse_constant=lambda word: str(float(word))))


def _merge_table(table: MutableMapping[str, Any], old: Data, new: Data, in_braces: bool) -> None:
    in_braces = in_braces or isinstance(table, InlineTable)
    spelled = {key.lower(): key for key in table} | {key: key for key in table}
    for key, value in new.items():
        if key not in old:
            _add(table, key, _item(key, value, in_braces))
        elif not _merged(table[spelled[key]], old[key], value, in_braces):
            table[spelled[key]] = _item(key, value, in_braces or not isinstance(table[spelled[key]], Table))
    for key in old.keys() - new.keys():
        _remove(table, spelled[key])


def _merged(item: Any, old: object, new: object, in_braces: bool) -> bool:
    """Change a table or a list in place. False where the value must be replaced instead."""
    if same_data(old, new):
        return True
    if isinstance(old, dict) and isinstance(new, dict):
        _merge_table(item, old, new, in_braces)
        return True
    if isinstance(old, list) and isinstance(new, list) and new:
        with _tail_kept_last(item) if isinstance(item, AoT) else nullcontext():
            _merge_list(item, old, new)
        return True
    return False


def _merge_list(items: MutableSequence[Any], old: list[object], new: list[object]) -> None:
    in_braces = not isinstance(items, AoT)
    changes = SequenceMatcher(None, [*map(_canonical, old)], [*map(_canonical, new)], autojunk=len(old) > 1000)
    for _, start, end, first, last in reversed(changes.get_opcodes()):
        paired = min(end - start, last - first)
        for at, value in enumerate(new[first : first + paired], start=start):
            if not _merged(items[at], old[at], value, in_braces):
                items[at] = _item("", value, in_braces)
        for at in reversed(range(start + paired, end)):
            del items[at]
        for at, value in enumerate(new[first + paired : last], start=start + paired):
            items.insert(at, _item("", value, in_braces))


def _item(key: str, value: object, in_braces: bool) -> Item:
    if isinstance(value, dict):
        in_braces = (
            in_braces or key in _IN_BRACES or not _IN_BRACES.isdisjoint(value.keys() - {"blocks", "history", "points"})
        )
        table = tomlkit.inline_table() if in_braces else tomlkit.table(None if value else False)
        for name, inner in value.items():
            table.add(name, _item(name, inner, in_braces))
        return table
    if isinstance(value, list):
        array: Array = tomlkit.array()
        array.extend(_item("", inner, in_braces=True) for inner in value)
        return array.multiline(not in_braces and any(isinstance(inner, dict) for inner in value))
    item: Item = tomlkit.item(value)
    return item


def _body(table: object) -> Container | None:
    table = table.body[-1] if isinstance(table, AoT) and table.body else table
    return table.value if isinstance(table, Table) else table if isinstance(table, Container) else None


def _last_body(body: Container) -> Container:
    """The innermost table in which this one's text ends."""
    last = next((item for key, item in reversed(body.body) if key is not None), None)
    inner = _body(last)
    is_last = inner is not None and all(isinstance(item, Null) for _, item in _after_last_key(body))
    return _last_body(inner) if inner is not None and is_last else body


def _after_last_key(body: Container) -> list[tuple[object, Item]]:
    end = max((at for at, (key, _) in enumerate(body.body) if key is not None), default=-1)
    return [*body.body[end + 1 :]]


def _take_tail(body: Container) -> str:
    """Take the comments that end a table, from the first empty line on: they speak of what comes next."""
    tail = [item for _, item in _after_last_key(body)]
    start = next((at for at, item in enumerate(tail) if isinstance(item, Whitespace)), len(tail))
    taken = [body.body.pop()[1] for _ in tail[start:]]
    return "".join(item.as_string() for item in reversed(taken) if isinstance(item, Comment | Whitespace))


@contextmanager
def _tail_kept_last(holder: Container | AoT) -> Iterator[None]:
    def last() -> Container:
        return _last_body(holder.body[-1].value if isinstance(holder, AoT) else holder)

    tail = _take_tail(last())
    yield
    if tail:
        last().body.append((None, Whitespace(tail, fixed=True)))


def _add(table: MutableMapping[str, Any], key: str, item: Item) -> None:
    body = _body(table)
    if body is None or not (isinstance(item, Table) or _last_body(body) is body):
        table[key] = item
    else:
        with _tail_kept_last(body):
            table[key] = item


def _remove(table: MutableMapping[str, Any], key: str) -> None:
    body, inner = _body(table), _body(table[key])
    places = [at for at, (name, _) in enumerate(body.body) if name and name.key == key] if body is not None else []
    tail = _take_tail(_last_body(inner)) if inner is not None and len(places) == 1 else ""
    del table[key]
    if body is not None and tail.strip():
        body.body[places[0]] = (None, Whitespace(tail.lstrip("\n"), fixed=True))
