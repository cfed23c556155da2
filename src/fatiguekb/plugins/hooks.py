"""What a plugin may implement. docs/plugins.md has a working example of each hook."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

import pluggy

if TYPE_CHECKING:
    from fatiguekb.materials import Material
    from fatiguekb.tables.loggers.interface import Reader

PROJECT = "fatiguekb"

hookspec = pluggy.HookspecMarker(PROJECT)
hookimpl = pluggy.HookimplMarker(PROJECT)


@dataclass(frozen=True)
class Model:
    """An algorithm that a rule names with `model = "name"`. The rule holds its source, units and ranges.

    `function` gets each of the rule's `inputs` as a keyword argument: numbers as one-dimensional float arrays of equal
    length, in the rule's units. It returns one number per row, in the rule's unit or as a pint quantity.
    With `takes_evaluation` it gets the running evaluation instead, and may ask other rules for values.
    """

    name: str
    function: Callable[..., Any]
    takes_evaluation: bool = False


class Hooks(Protocol):
    @hookspec
    def fatiguekb_materials(self) -> "Iterable[Material | Path]":
        """Materials, or the paths of material files and folders."""

    @hookspec
    def fatiguekb_rule_packs(self) -> Iterable[Path]:
        """Folders that each hold a pack.toml, or hold such folders."""

    @hookspec
    def fatiguekb_models(self) -> Iterable[Model]:
        """Algorithms for rules to name."""

    @hookspec
    def fatiguekb_readers(self) -> "Iterable[Reader]":
        """File formats that hold channels of samples."""


@dataclass(frozen=True)
class ProvidedModel:
    """A model and who supplied it: a distribution with its version."""

    model: Model
    provider: str


Models = Mapping[str, ProvidedModel]
