"""Where a method takes an S-N curve as points, and which inputs are told about them."""

from pydantic import Field

from fatiguekb.rules.declarations.cycle import FlagName, TextName
from fatiguekb.rules.pack_format import Strict

POINTS = "points"


class PointTable(Strict):
    """The case's `table` takes the key `points`, and a material's `curve` may hold any of that table's keys."""

    table: str = Field(
        description="The table of the case. The models `first-point`, `last-point`, `point-above` and `point-below` "
        "give a point's cycles to a quantity of that type, and else its stress. The last two look from "
        "their first input"
    )
    measure: TextName = Field(description="The input that receives `range` or `amplitude`")
    ends_level: FlagName = Field(
        default="", description="The flag that receives whether the last two points have one stress"
    )

    @property
    def key(self) -> str:
        return f"{self.table}.{POINTS}"
