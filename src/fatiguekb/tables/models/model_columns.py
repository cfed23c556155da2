"""Which columns of a model's table hold its stresses, its nodes and their coordinates."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from fatiguekb.tables.column import Column

COMPONENTS = ("xx", "yy", "zz", "xy", "yz", "zx")
VON_MISES, LARGEST, MIDDLE, SMALLEST = "von-mises", "max-principal", "mid-principal", "min-principal"


@dataclass(frozen=True)
class ModelColumns:
    """`components` are keyed by `COMPONENTS`, and are all six or a whole plane state. `derived` are the others."""

    components: dict[str, Column] = field(default_factory=dict)
    derived: dict[str, Column] = field(default_factory=dict)
    node: Column | None = None
    element: Column | None = None
    face: Column | None = None
    coordinates: tuple[Column, ...] = ()
    regions: tuple[Column, ...] = ()
    steps: tuple[Column, ...] = ()


def model_columns(columns: Sequence[Column], place: str) -> ModelColumns:
    """Sort columns by their headings."""
    return ModelColumns()
