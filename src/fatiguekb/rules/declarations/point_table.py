"""Where a method takes an S-N curve as points, and which inputs are told about them."""

from fatiguekb.rules.declarations.cycle import FlagName, TextName
from fatiguekb.rules.pack_format import Strict

POINTS = "points"


class PointTable(Strict):
    """The case's `table` takes the key `points`, and a material's `curve` may hold any of that table's keys."""

    table: str
    measure: TextName  # receives "range" or "amplitude"
    ends_level: FlagName = ""

    @property
    def key(self) -> str:
        return f"{self.table}.{POINTS}"
