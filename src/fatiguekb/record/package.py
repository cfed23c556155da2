"""Records as the JSON of one file. In a package, the rules and declarations that cases share are stated once."""

import json
from collections.abc import Callable, Iterable
from typing import Any, cast

from fatiguekb import limits
from fatiguekb.errors import BadValueError, Fault, InputError
from fatiguekb.evaluation.calculation import RESULT_FORMAT, Calculation
from fatiguekb.record.embedding import DECLARED_PARTS
from fatiguekb.record.record_format import PackageJson, RecordJson
from fatiguekb.record.writing import record_of

_LESS = "Write fewer cases to one file, or put a long list of blocks or samples in a file that the case names"


def record_bytes(calculations: Iterable[Calculation]) -> bytes:
    """One case's record, or a package of several, as JSON in plain ASCII. Refused if it could not be read back."""
    listed = list(calculations)
    try:
        check_count(len(listed))
        whole = record_of(listed[0]) if len(listed) == 1 else _package(map(record_of, listed))
        text = json.dumps(whole, indent=1, allow_nan=False) + "\n"
        check_size(text)
    except BadValueError as error:
        raise InputError(Fault("", "", f"{error.problem}, so it could not be verified", _LESS)) from None
    return text.encode("ascii")


def check_count(cases: int) -> None:
    if cases > limits.RECORD_CASES:
        raise BadValueError(f"The file holds more than {limits.RECORD_CASES} records")


def check_size(text: str) -> None:
    if len(text) > limits.RECORD_BYTES:
        raise BadValueError(f"The record is larger than the limit of {limits.RECORD_BYTES / 1e6:g} MB")
    # Counted before parsing, since each costs twenty times its size in memory.
    if text.count("{") + text.count("[") > limits.RECORD_CONTAINERS:
        raise BadValueError(f"The record has more than {limits.RECORD_CONTAINERS} lists and tables")
    if text.count(",") > limits.RECORD_ITEMS:
        raise BadValueError(f"The record has more than {limits.RECORD_ITEMS} items")


def _package(records: Iterable[RecordJson]) -> PackageJson:
    shared: dict[str, object] = {}
    cases = []
    for record in records:
        audit = cast(dict[str, Any], record["audit"])  # keys take the place of its parts
        for part in DECLARED_PARTS:
            shared.setdefault(audit["hashes"][part], audit[part])
            audit[part] = audit["hashes"][part]
        for number, entry in enumerate(audit["rules"]):
            key = " ".join(filter(None, (entry["id"], entry["hash"][:16], entry.get("borrowed"))))
            shared.setdefault(key, entry)
            audit["rules"][number] = key
        cases.append(record)
    return {"format": RESULT_FORMAT, "cases": cases, "shared": shared}


def with_shared_parts(record: Any, stated: Callable[[Any], Any]) -> Any:
    """The record with `stated(part)` for each part that cases may share. What is malformed is left to the reader."""
    if not isinstance(record, dict) or not isinstance(audit := record.get("audit"), dict):
        return record
    whole = audit | {part: stated(audit[part]) for part in DECLARED_PARTS if part in audit}
    if isinstance(audit.get("rules"), list):
        whole["rules"] = list(map(stated, audit["rules"]))
    return record | {"audit": whole}
