"""The one lock under which packs, materials and plugins are loaded, so that threads may share a workspace."""

import functools
import os
import threading
from collections.abc import Callable
from typing import ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")

# One for the process: the built-in data is shared by all workspaces, and a lock in an object would not pickle.
_LOADING = threading.RLock()
if hasattr(os, "register_at_fork"):  # a child must not inherit it from a thread that it lacks
    os.register_at_fork(before=_LOADING.acquire, after_in_parent=_LOADING.release, after_in_child=_LOADING.release)


def locked(function: Callable[Arguments, Answer]) -> Callable[Arguments, Answer]:
    """Run the function in one thread at a time."""

    @functools.wraps(function)
    def one_at_a_time(*arguments: Arguments.args, **named: Arguments.kwargs) -> Answer:
        with _LOADING:
            return function(*arguments, **named)

    return one_at_a_time
