"""Which blocks do the damage."""

import math
from functools import partial
from typing import TYPE_CHECKING

from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.reports.palette import BLUE
from fatiguekb.reports.section_blocks import Figure
from fatiguekb.units import format_number

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

_MOST_BARS = 15


def damage_figures(calculation: Calculation) -> list[Figure]:
    """None unless there are several closed blocks, with some damage and none that breaks the part at once."""
    blocks = calculation.sections.get("spectrum", {}).get("blocks", ())
    damages = {block["block"]: float(block["damage"]) for block in blocks if block["damage"] is not None}
    if len(damages) < 2 or not 0 < sum(damages.values()) < math.inf:
        return []
    worst = sorted(sorted(damages, key=lambda number: -damages[number])[:_MOST_BARS])
    caption = "Damage by block" + (f": the {len(worst)} most damaging." if len(worst) < len(damages) else ".")
    return [
        Figure(caption, partial(_draw, {number: damages[number] for number in worst}), (6.5, 0.7 + 0.22 * len(worst)))
    ]


def _draw(damages: dict[int, float], canvas: "Canvas") -> None:
    axes = canvas.subplots()
    bars = axes.barh([f"Block {number}" for number in damages], list(damages.values()), height=0.65, color=BLUE)
    axes.bar_label(bars, [format_number(damage) for damage in damages.values()], padding=3)
    axes.invert_yaxis()
    axes.margins(x=0.15)
    axes.ticklabel_format(axis="x", scilimits=(-2, 4), useMathText=True)
    axes.set_xlabel("Damage in one pass: cycles over life")
