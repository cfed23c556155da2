"""Importing a format's library, hearing what it would otherwise print, and wording its failure."""

import importlib
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import ModuleType

from fatiguekb.errors import BadValueError

_HEARD: ContextVar[list[str] | None] = ContextVar("heard", default=None)


def library(module: str, kind: str, extra: str) -> ModuleType:
    """The module, or a refusal that says how to install it."""
    package = module.partition(".")[0]
    try:
        return importlib.import_module(module)
    except ImportError as error:
        state = "is not installed" if (error.name or package).startswith(package) else f"cannot be loaded ({error})"
        problem = f"Reading this {kind} file needs {package}, which {state}"
        raise BadValueError(problem, f'Run pip install "fatiguekb[{extra}]"') from None


def damaged(kind: str, how: str = "") -> BadValueError:
    problem = f"This {kind} file is cut off or damaged" + (f": {how}" if how else "")
    return BadValueError(problem, "Copy or export it again")


@contextmanager
def complaints(*loggers: logging.Logger) -> Iterator[list[str]]:
    """Collects what these loggers warn of in this thread. The program's other uses of them are left alone."""
    for logger in loggers:
        logger.addFilter(_passes)
    heard: list[str] = []
    token = _HEARD.set(heard)
    try:
        yield heard
    finally:
        _HEARD.reset(token)


def _passes(record: logging.LogRecord) -> bool:
    heard = _HEARD.get()
    if heard is not None and record.levelno >= logging.WARNING:
        heard.append(record.getMessage())
    return heard is None
