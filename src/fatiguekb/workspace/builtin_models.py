"""The algorithms that the shipped rules name."""

import importlib
from dataclasses import dataclass
from typing import Any

from fatiguekb.plugins.hooks import Model

_MODELS = {
    "amplitude-search": "evaluation.envelope_search:amplitude_on_envelope",
    "nearest-point-search": "evaluation.envelope_search:distance_to_envelope",
    "cycle-sum": "damage.damage_models:cycle_sum",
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


@dataclass(frozen=True)
class _Analysis:
    """A function of fatiguekb, imported when first called: most need numpy, and most cases need none."""

    target: str

    def __call__(self, evaluation: Any) -> Any:
        module, _, function = self.target.partition(":")
        return getattr(importlib.import_module(f"fatiguekb.{module}"), function)(evaluation)


BUILTIN_MODELS: list[Model] = [
    Model(name, _Analysis(target), takes_evaluation=True) for name, target in _MODELS.items()
]
