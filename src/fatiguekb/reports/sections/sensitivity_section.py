"""The ranking of inputs and factors, as a table and a tornado chart."""

import textwrap
from functools import partial

from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.evaluation.notices import in_sentence
from fatiguekb.reports.headline import shown
from fatiguekb.reports.section_blocks import BLUE, INK, Block, Canvas, Figure, Section, Table
from fatiguekb.studies.payloads import Ranked, Ranking

_MOST_BARS = 14
_NEGLIGIBLE = 5e-4
_STEPS = {"10 degC": {"SI": "10 °C", "US": "18 °F"}}
_METHOD = (
    "Each figure is the change of an answer, in percent, when one input or factor rises by its step and all that "
    "follows from it is worked again. It is the slope at this case's values, so for a step of 1 % it is the "
    "elasticity. Inputs and factors overlap{}, so they do not add up."
)
_ONE_SIDED = "* Taken on one side only: on the other lies a jump, a corner, the edge of a range or an infinite life."


def build(calculation: Calculation) -> Section:
    section: Ranking = calculation.sections["sensitivity"]
    case, answers = calculation.case, section["answers"]
    moving = [
        entry for entry in section["ranking"] if any(abs(x or 0) >= _NEGLIGIBLE for x in entry["effect"].values())
    ]
    # A factor of 1 makes no correction, and each would only repeat the line of its neighbour in the product.
    idle = [entry for entry in moving if entry["kind"] == "factor" and entry["value"] == 1]
    entries = [entry for entry in moving if entry not in idle]
    overlap = case.method.declarations.study.overlap
    blocks: list[Block] = [_METHOD.format(overlap and f" ({overlap})")]
    if not answers and not section["not_ranked"]:
        blocks.append("The case gives none of the answers that its method declares, so nothing is ranked.")
    if entries:
        headings = ("Input or factor", "Kind", "Value", "Step", *(_title(calculation, name) for name in answers))
        rows = [_row(calculation, entry, answers) for entry in entries]
        blocks.append(Table(headings, rows, align="llrl" + "r" * len(answers)))
        if any(entry["side"] != "both" for entry in entries):
            blocks.append(_ONE_SIDED)
        bars = entries[:_MOST_BARS]
        caption = "What one step up or down does to the answers. The steps are those of the table."
        blocks.append(Figure(caption, partial(_draw, calculation, bars, answers[:2]), (6.5, 1.1 + 0.22 * len(bars))))
    for name, value in section["not_ranked"].items():
        size = shown(float(value), case.method.quantities[name], case.units)
        blocks.append(f"The {in_sentence(_title(calculation, name))} is {size}, so it has no slope to rank.")
    left_out = {
        "Factors that are 1 in this case": [entry["name"] for entry in idle],
        "No effect near these values": [entry["name"] for entry in section["ranking"] if entry not in moving],
        "Zero, so a percentage has no meaning": section["at_zero"],
        "Cannot be moved alone": section["cannot_move"],
    }
    for why, names in left_out.items():
        if names:
            blocks.append(f"{why}: {'; '.join(in_sentence(_title(calculation, name)) for name in names)}.")
    return Section("Sensitivity", blocks)


def _title(calculation: Calculation, name: str) -> str:
    quantity = calculation.case.method.quantities.get(name)
    return quantity.title if quantity else f"Size of {name}"


def _step(calculation: Calculation, entry: Ranked) -> str:
    return _STEPS[entry["step"]][calculation.case.units] if entry["step"] in _STEPS else entry["step"]


def _effect(percent: float | None) -> str:
    return "none found" if percent is None else f"{percent:+.3f} %" if round(percent, 3) else "0"


def _row(calculation: Calculation, entry: Ranked, answers: list[str]) -> list[str]:
    quantity = calculation.case.method.quantities.get(entry["name"])
    value = shown(entry["value"], quantity, calculation.case.units) if quantity else ""
    effects = [_effect(entry["effect"].get(name)) for name in answers]
    title = _title(calculation, entry["name"]) + ("" if entry["side"] == "both" else " *")
    return [title, entry["kind"], value, _step(calculation, entry), *effects]


def _draw(calculation: Calculation, entries: list[Ranked], answers: list[str], canvas: Canvas) -> None:
    places = range(len(entries))
    row = canvas.subplots(1, len(answers), sharey=True, squeeze=False)[0]
    for axes, name in zip(row, answers, strict=True):
        effects = [entry["effect"][name] or 0 for entry in entries]
        ups = [0 if entry["side"] == "down" else effect for entry, effect in zip(entries, effects, strict=True)]
        downs = [0 if entry["side"] == "up" else -effect for entry, effect in zip(entries, effects, strict=True)]
        axes.barh(places, ups, 0.65, color=BLUE, edgecolor=BLUE, linewidth=0.6, label="One step up")
        axes.barh(places, downs, 0.65, color="white", edgecolor=BLUE, linewidth=0.6, label="One step down")
        axes.axvline(0, color=INK, linewidth=0.6)
        axes.set_title(textwrap.fill(_title(calculation, name), 22), parse_math=False)
        axes.set_xlabel("Change [%]")
        axes.use_sticky_edges = False
        axes.grid(axis="x")
    labels = [
        _title(calculation, entry["name"]) + ("" if entry["step"] == "1 %" else f" ({_step(calculation, entry)})")
        for entry in entries
    ]
    row[0].set_yticks(places, labels, parse_math=False)
    row[0].set_ylim(len(entries) - 0.4, -0.6)
    canvas.legend(*row[0].get_legend_handles_labels(), loc="outside lower right", ncols=2)
