"""Refusals: what was wrong with an input, where, and how to mend it."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TypeVar

Item = TypeVar("Item")
Found = TypeVar("Found")


def sentences(*parts: str) -> str:
    return " ".join(part if part.endswith((".", "?")) else f"{part}." for part in parts if part)


@dataclass(frozen=True)
class Fault:
    """One thing wrong with an input. `key` is a dotted key, or a row and column."""

    file: str
    key: str
    problem: str
    mend: str = ""

    def __str__(self) -> str:
        return ": ".join(part for part in (self.file, self.key, sentences(self.problem, self.mend)) if part)


class InputError(ValueError):
    """Refused input. `faults` holds everything that was found wrong with it."""

    def __init__(self, faults: Fault | Iterable[Fault]) -> None:
        self.faults = (faults,) if isinstance(faults, Fault) else tuple(dict.fromkeys(faults))
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


class BadValueError(ValueError):
    """A value that cannot be used, raised by code that does not know which file and key it came from."""

    def __init__(self, problem: str, mend: str = "") -> None:
        super().__init__(problem, mend)
        self.problem = problem
        self.mend = mend

    def __str__(self) -> str:
        return str(self.at("", ""))

    def at(self, file: str, key: str) -> Fault:
        return Fault(file, key, self.problem, self.mend)


@contextmanager
def blaming(file: str, key: str) -> Iterator[None]:
    """Refuse a bad value that is met inside as a fault of this file and key."""
    try:
        yield
    except BadValueError as error:
        raise InputError(error.at(file, key)) from None


def gathered(load: Callable[[Item], Iterable[Found]], items: Iterable[Item]) -> list[Found]:
    """All that is loaded from each item, or one refusal with the faults of them all."""
    found: list[Found] = []
    faults: list[Fault] = []
    for item in items:
        try:
            found += load(item)
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(faults)
    return found


@contextmanager
def refusing_bad_paths() -> Iterator[None]:
    """Refuse a path that the system objects to. Even asking whether it exists fails if it is too long, or locked."""
    try:
        yield
    except OSError as error:
        if not error.filename:
            raise
        problem = f"This path cannot be used ({error.strerror})"
        raise InputError(Fault(str(error.filename), "", problem, "Check the path")) from None
