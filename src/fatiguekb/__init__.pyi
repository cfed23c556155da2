# Every public name and its home, one a line. Editors and mypy read this, and so does __init__.py.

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
from fatiguekb.errors import InputError as InputError
from fatiguekb.histories.inspection import Inspection as Inspection
from fatiguekb.materials import Material as Material
from fatiguekb.plugins.hooks import Model as Model
from fatiguekb.plugins.hooks import hookimpl as hookimpl
from fatiguekb.tables.loggers.interface import Reader as Reader
from fatiguekb.tables.loggers.interface import Signal as Signal
from fatiguekb.version import __version__ as __version__
from fatiguekb.workspace import Workspace as Workspace
