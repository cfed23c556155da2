"""Lets long work tell whoever started it how far it has got, and be stopped, without knowing of terminals."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from threading import Event

Advance = Callable[[int, int | None], None]  # takes what is done, and the total if that is known
Display = Callable[[str], AbstractContextManager[Advance]]  # takes a description

_display: ContextVar[Display | None] = ContextVar("progress display", default=None)
_stop: ContextVar[Event | None] = ContextVar("request to stop", default=None)


class Stopped(BaseException):
    """Work was asked to stop. Like Ctrl-C, it passes every handler of errors, and leaves no file half written."""


@contextmanager
def stopped_by(event: Event) -> Iterator[None]:
    """Within this, each `checkpoint` raises Stopped once the event is set."""
    token = _stop.set(event)
    try:
        yield
    finally:
        _stop.reset(token)


def checkpoint() -> None:
    if (event := _stop.get()) and event.is_set():
        raise Stopped


@contextmanager
def shown_by(display: Display | None) -> Iterator[None]:
    """Within this, each piece of long work opens `display`."""
    token = _display.set(display)
    try:
        yield
    finally:
        _display.reset(token)


@contextmanager
def long_work(description: str) -> Iterator[Advance]:
    """Opens the display for a piece of long work. What lies within that work shows none of its own."""
    display = _display.get()
    with display(description) if display else nullcontext(lambda done, total: None) as advance, shown_by(None):
        yield advance
