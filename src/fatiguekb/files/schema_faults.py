"""pydantic's validation errors as plain faults."""

from collections.abc import Iterable, Mapping
from typing import Any

from pydantic import ValidationError

from fatiguekb.errors import BadValueError, Fault
from fatiguekb.names import suggestion
from fatiguekb.units.typography import quoted

_NEEDED = {
    "string": "text in quotes",
    "float": "a number",
    "finite": "a finite number",
    "int": "a whole number",
    "bool": "true or false",
    **dict.fromkeys(("list", "tuple", "set", "frozen"), "a list in square brackets"),
    **dict.fromkeys(("dict", "model", "dataclass"), "a table"),
    "date": "a date such as 2025-01-31",
}


def schema_faults(error: ValidationError, file: str, prefix: str = "", known_keys: Iterable[str] = ()) -> list[Fault]:
    """One fault a key. Items of a list are counted from 1; `known_keys` are offered for a mistyped key."""
    known = list(known_keys)
    faults: dict[str, Fault] = {}
    for detail in error.errors(include_url=False):
        key = _dotted(prefix, detail["loc"], detail["type"])
        faults.setdefault(key, Fault(file, key, *_plain(detail, known)))
    return list(faults.values())


def _dotted(prefix: str, location: tuple[int | str, ...], kind: str) -> str:
    key = prefix.rstrip(".")
    for index, part in enumerate(location):
        typed_by_user = kind in ("extra_forbidden", "missing") and index == len(location) - 1
        if isinstance(part, int):
            key += f"[{part + 1}]"
        # pydantic adds the name of each branch of a union, which is no key of the file.
        elif typed_by_user or not ("[" in part or part in ("str", "int", "float", "bool")):
            key += f".{part}" if key else part
    return key


def _plain(detail: Mapping[str, Any], known: list[str]) -> tuple[str, str]:
    kind, found, context = detail["type"], detail.get("input"), detail.get("ctx", {})
    if kind in ("extra_forbidden", "unexpected_keyword_argument"):
        return "This key is not known", suggestion(str(detail["loc"][-1]), known) or "Check its spelling, or delete it."
    if kind == "missing":
        return "This key is missing", "Add it."
    if isinstance(cause := context.get("error"), BadValueError):
        return cause.problem, cause.mend
    if cause is not None:
        return str(cause), ""
    shown = "a table" if isinstance(found, dict) else "a list" if isinstance(found, list) else quoted(found)
    if kind in ("literal_error", "enum"):
        choices = [choice.strip("' ") for choice in context["expected"].replace("' or ", "', ").split(",")]
        return f"{shown} is not one of the choices", suggestion(str(found), choices)
    if kind.endswith(("_type", "_parsing", "_number", "_from_float")) and (needed := _NEEDED.get(kind.split("_")[0])):
        return f"Found {shown} where {needed} is needed", ""
    message = detail["msg"].replace("Input should", "it should").replace(" after validation", "")
    return f"{shown} is not allowed: {message[0].lower()}{message[1:]}", ""
