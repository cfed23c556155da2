"""Drawing with matplotlib under our own settings, unseen by the program that we run in."""

import os
import sys
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

# One figure at a time: matplotlib's typesetter and caches are shared by all threads.
_DRAWING = threading.Lock()
if hasattr(os, "register_at_fork"):  # a child must not inherit it locked
    os.register_at_fork(before=_DRAWING.acquire, after_in_parent=_DRAWING.release, after_in_child=_DRAWING.release)


@contextmanager
def own_settings(style: Mapping[str, Any]) -> Iterator[None]:
    """matplotlib's defaults and this style, for this thread alone.

    matplotlib has one table of settings, and `rc_context` changes it for every thread. Here the table keeps its
    content, and only this thread's look-ups are answered from another. They all pass through `_get`, which matplotlib
    keeps stable despite its name.
    """
    with _DRAWING:
        _import_matplotlib()
        import matplotlib

        shared, thread = matplotlib.rcParams, threading.get_ident()
        # Read as plain dicts: to iterate over one of matplotlib's would swap the warning filters of every thread.
        tables = (matplotlib.rcParamsDefault, matplotlib.RcParams({**style, "backend": "agg"}))
        own = {key: value for table in tables for key, value in dict.items(table)}
        lookup = shared._get
        vars(shared)["_get"] = lambda key: own[key] if threading.get_ident() == thread else lookup(key)
        try:
            yield
        finally:
            vars(shared).pop("_get", None)


def _import_matplotlib() -> None:
    """Import matplotlib even if MPLBACKEND names a backend that is not installed, and leave that setting."""
    if "matplotlib" in sys.modules or not (backend := os.environ.pop("MPLBACKEND", "")):
        return
    try:
        import matplotlib
    finally:
        os.environ["MPLBACKEND"] = backend
    with suppress(ValueError):
        matplotlib.rcParams["backend"] = backend
