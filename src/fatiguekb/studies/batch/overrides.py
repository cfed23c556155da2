"""The keys of a case that a batch may set, and how the cells under each are read."""

from dataclasses import dataclass

from fatiguekb.cases.case import Case
from fatiguekb.cases.reader import MATERIAL_NAME, table_keys
from fatiguekb.cases.typed_values import read_input
from fatiguekb.errors import BadValueError
from fatiguekb.rules.pack_format import Quantity
from fatiguekb.spectra.cycle_parts import PARTS, RATIO
from fatiguekb.tables.column import Column
from fatiguekb.units import conversion

_OF_A_HISTORY = ("scale", "multiplier", "column")


@dataclass(frozen=True)
class Override:
    """What sets `key`: a `column`, or else one `value` for every row.

    A key of numbers has `quantities`: those it may mean, by the unit.
    """

    heading: str
    key: str
    quantities: dict[str, Quantity]
    unit: str = ""
    name: str = ""  # the quantity that a bare number is; "" if each cell must bring its unit
    scale: float = 1.0  # from the column's unit to the engine's
    offset: float = 0.0
    column: Column | None = None
    value: str = ""
    may_be_unstated: bool = False  # a case can do without this key
    unstated_word: str = ""  # by which a cell says so on purpose
    unit_option: str = ""  # what would give the column a unit, if it lacks one

    @property
    def table(self) -> str:
        return self.key.rpartition(".")[0]

    @property
    def part(self) -> str:
        """Which part of a constant load's cycle this is, if any."""
        table, _, part = self.key.rpartition(".")
        return part if part in PARTS and table.startswith("load.") and table.count(".") == 1 else ""


def column_keys(case: Case) -> dict[str, list[str]]:
    """Every key that a column may set, with the quantities it may mean."""
    tables = table_keys(case.method)
    histories = [f"{table}.history.{part}" for table in tables if "history" in tables[table] for part in _OF_A_HISTORY]
    return optional_keys(case) | _block_keys(case) | {key: [] for key in ("method", "units", *histories)}


def optional_keys(case: Case) -> dict[str, list[str]]:
    """Those of them that a row may leave unstated."""
    method = case.method
    tables = table_keys(method)
    keys = {key: list(names) for key, names in method.keyed.items() if key not in tables}
    keys |= {f"given.{name}": [name] for name in method.results}
    return keys | {key: [] for key in (MATERIAL_NAME, *(f"rules.{name}" for name in method.results))}


def _block_keys(case: Case) -> dict[str, list[str]]:
    """Each value that a listed block states. It is read as the same kind of value is for a constant load."""
    keys, method = {}, case.method
    cycles = [name for name in method.keyed.get("analysis.design_life", ()) if method.quantities[name].type == "cycles"]
    for key, blocks in case.spectra.items():
        table = key.rpartition(".")[0]
        like = {part: list(method.keyed.get(f"{table}.amplitude", ())) for part in PARTS}
        like |= {part: list(names) for part in PARTS if (names := method.keyed.get(f"{table}.{part}"))}
        like |= {"cycles": cycles, RATIO: list(method.keyed.get(f"{table}.{RATIO}", ()))}
        for place, block in enumerate(blocks if isinstance(blocks, list) else (), start=1):
            for part in like.keys() & (block if isinstance(block, dict) else ()):
                keys[f"{key}.{place}.{part}"] = like[part]
    return keys


def override_of(heading: str, key: str, unit: str, quantities: dict[str, Quantity]) -> Override:
    if not any(quantity.is_numeric for quantity in quantities.values()):
        if unit:
            raise BadValueError(f"{key} takes no unit", "Remove it from the heading")
        return Override(heading, key, {})
    if not unit:
        bare = next((name for name, quantity in quantities.items() if not quantity.unit), "")
        return Override(heading, key, quantities, "", bare)
    try:
        name, one = read_input(f"1 {unit}", quantities, key, "case")
    except BadValueError as error:
        problem = error.problem.replace(f"'1 {unit}'", repr(unit))
        raise BadValueError(problem, error.mend) from None
    engine_unit = quantities[name].unit
    return Override(
        heading, key, quantities, unit, name, *(conversion(unit, engine_unit) if engine_unit else (one.value, 0))
    )
