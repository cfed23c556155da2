"""What ships with the program, offered through the same hooks as any plugin's."""

import importlib
from functools import cache, partial
from pathlib import Path
from typing import Any

from fatiguekb.materials import BUILT_IN, Material, builtin_materials
from fatiguekb.plugins.hooks import PROJECT, Model, hookimpl
from fatiguekb.plugins.plugin import Plugin, locked
from fatiguekb.resources import data_folder
from fatiguekb.tables.loggers.interface import Reader
from fatiguekb.tables.loggers.readers import builtin_readers

# The algorithms that the shipped rules name.
_MODELS = {
    "amplitude-search": "evaluation.envelope_search:amplitude_on_envelope",
    "nearest-point-search": "evaluation.envelope_search:distance_to_envelope",
    "life-search": "evaluation.envelope_search:severity_at_life",
    "first-point": "evaluation.point_lookup:first_point",
    "last-point": "evaluation.point_lookup:last_point",
    "point-above": "evaluation.point_lookup:point_above",
    "point-below": "evaluation.point_lookup:point_below",
    "cycle-sum": "damage.damage_models:cycle_sum",
    "spectrum-fullness": "damage.damage_models:fullness",
    "miner-sum": "damage.damage_models:miner_sum",
    "cycles-to-failure": "damage.damage_models:cycles_to_failure",
    "manson-sequence": "damage.damage_models:manson_exponent",
    "open-reversed-stress": "damage.damage_models:open_severity",
    "open-life": "damage.damage_models:open_life",
    "worst-row": "damage.damage_models:worst_row",
    # Released rules know that model by these names.
    "lowest-fatigue-factor": "damage.damage_models:worst_row",
    "lowest-yield-factor": "damage.damage_models:worst_row",
    "lowest-von-mises-yield-factor": "damage.damage_models:worst_row",
    "lowest-nominal-yield-factor": "damage.damage_models:worst_row",
    "load-factor-search": "damage.damage_models:load_factor",
    "manson-load-factor-search": "damage.damage_models:manson_load_factor",
}


def _call(target: str, evaluation: Any) -> Any:
    """Call a function of fatiguekb, imported only now: most need numpy, and most cases need none."""
    module, _, function = target.partition(":")
    return getattr(importlib.import_module(f"fatiguekb.{module}"), function)(evaluation)


@hookimpl
def fatiguekb_materials() -> list[Material]:
    return list(builtin_materials())


@hookimpl
def fatiguekb_rule_packs() -> list[Path]:
    return [data_folder("kb")]


@hookimpl
def fatiguekb_models() -> list[Model]:
    return [Model(name, partial(_call, target), takes_evaluation=True) for name, target in _MODELS.items()]


@hookimpl
def fatiguekb_readers() -> list[Reader]:
    return builtin_readers()


@locked
@cache
def built_in() -> Plugin:
    """Shared by all workspaces, since the shipped data does not change while the program runs."""
    return Plugin(BUILT_IN, "", {PROJECT: __name__})
