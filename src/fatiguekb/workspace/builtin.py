"""What ships with the program, offered through the same hooks as any plugin's."""

from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from fatiguekb.materials import BUILT_IN, Material, builtin_materials
from fatiguekb.plugins.hooks import PROJECT, Model, hookimpl
from fatiguekb.plugins.loading_lock import locked
from fatiguekb.plugins.plugin import Plugin
from fatiguekb.resources import data_folder
from fatiguekb.tables.loggers.readers import builtin_readers
from fatiguekb.workspace.builtin_models import BUILTIN_MODELS

if TYPE_CHECKING:
    from fatiguekb.tables.loggers.interface import Reader


@hookimpl
def fatiguekb_materials() -> list[Material]:
    return list(builtin_materials())


@hookimpl
def fatiguekb_rule_packs() -> list[Path]:
    return [data_folder("kb")]


@hookimpl
def fatiguekb_models() -> list[Model]:
    return BUILTIN_MODELS


@hookimpl
def fatiguekb_readers() -> "list[Reader]":
    return builtin_readers()


@locked
@cache
def built_in() -> Plugin:
    """Shared by all workspaces, since the shipped data does not change while the program runs."""
    return Plugin(BUILT_IN, "", {PROJECT: __name__})
