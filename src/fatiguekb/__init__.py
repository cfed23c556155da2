"""Stress-life metal fatigue in which every number can be traced. docs/python.md describes this API."""

import importlib
from typing import TYPE_CHECKING, Any

from fatiguekb.errors import InputError as InputError
from fatiguekb.version import __version__ as __version__

if TYPE_CHECKING:
    from fatiguekb.api.batch import BatchResult as BatchResult
    from fatiguekb.api.batch import batch as batch
    from fatiguekb.api.design import NoSolutionError as NoSolutionError
    from fatiguekb.api.design import Solution as Solution
    from fatiguekb.api.design import Sweep as Sweep
    from fatiguekb.api.design import sensitivity as sensitivity
    from fatiguekb.api.design import solve as solve
    from fatiguekb.api.design import sweep as sweep
    from fatiguekb.api.inspecting import inspect as inspect
    from fatiguekb.api.material_tables import FitResult as FitResult
    from fatiguekb.api.material_tables import ImportResult as ImportResult
    from fatiguekb.api.material_tables import fit_material as fit_material
    from fatiguekb.api.material_tables import import_materials as import_materials
    from fatiguekb.api.result import Result as Result
    from fatiguekb.api.run import run as run
    from fatiguekb.counting import Cycles as Cycles
    from fatiguekb.counting import rainflow as rainflow
    from fatiguekb.histories.inspection import Inspection as Inspection
    from fatiguekb.materials import Material as Material
    from fatiguekb.plugins.hooks import Model as Model
    from fatiguekb.plugins.hooks import hookimpl as hookimpl
    from fatiguekb.tables.loggers.interface import Reader as Reader
    from fatiguekb.tables.loggers.interface import Signal as Signal
    from fatiguekb.workspace import Workspace as Workspace

# Each name is imported when first used, so that no command pays for another's libraries.
_HOMES = {
    "BatchResult": "api.batch",
    "Cycles": "counting",
    "FitResult": "api.material_tables",
    "ImportResult": "api.material_tables",
    "Inspection": "histories.inspection",
    "Material": "materials",
    "Model": "plugins.hooks",
    "NoSolutionError": "api.design",
    "Reader": "tables.loggers.interface",
    "Result": "api.result",
    "Signal": "tables.loggers.interface",
    "Solution": "api.design",
    "Sweep": "api.design",
    "Workspace": "workspace",
    "batch": "api.batch",
    "fit_material": "api.material_tables",
    "hookimpl": "plugins.hooks",
    "import_materials": "api.material_tables",
    "inspect": "api.inspecting",
    "rainflow": "counting",
    "run": "api.run",
    "sensitivity": "api.design",
    "solve": "api.design",
    "sweep": "api.design",
}
__all__ = ["InputError", "__version__", *_HOMES]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = globals()[name] = getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return sorted(__all__)
