"""Refusing work that would hang in a forked process.

polars and Typst hand their work to a pool of threads. A fork copies the pool but not its threads, so whatever is handed
to it afterwards waits for ever.
"""

import os
import sys
import time
from contextlib import suppress
from functools import cache
from pathlib import Path

from fatiguekb.errors import Fault, InputError

_PROCESS = Path("/proc/self")
_FORKED_WITHOUT_EXEC = 0x40  # among the flags of a Linux process
_SECONDS_TO_START = 2.0
_polars_is_inherited = False


def forked_refusal(job: str, library: str) -> InputError:
    problem = f"{job} would hang here: this process was forked from one that had already used {library}"
    mend = 'Start workers with multiprocessing.get_context("spawn"), or use threads'
    return InputError(Fault("", "", problem, mend))


def check_polars_can_run() -> None:
    """To be called before work is handed to polars."""
    if not _polars_can_run(os.getpid()):
        raise forked_refusal("Reading or writing a table", "polars")


@cache
def _polars_can_run(process: int) -> bool:
    try:
        flags = int((_PROCESS / "stat").read_bytes().rpartition(b")")[2].split()[6])
    except (OSError, ValueError, IndexError):  # only Linux shows a process's threads
        return not _polars_is_inherited
    if not flags & _FORKED_WITHOUT_EXEC:
        return True
    import polars as pl

    pl.thread_pool_size()  # starts the pool, unless the parent had
    deadline = time.monotonic() + _SECONDS_TO_START
    while not (running := _has_pool_thread()) and time.monotonic() < deadline:
        time.sleep(0.01)  # a new thread takes a moment to name itself
    return running


def _has_pool_thread() -> bool:
    for name in _PROCESS.glob("task/*/comm"):
        with suppress(OSError):  # the thread has ended
            if name.read_bytes().startswith(b"polars-0"):
                return True
    return False


def _note_fork() -> None:
    global _polars_is_inherited
    _polars_is_inherited = "polars" in sys.modules


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_note_fork)
