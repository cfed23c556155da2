"""Blocks or a history: what each block or the worst cycles do, and where the lowest factors lie."""

import math
from typing import Any

from fatiguekb.damage.worked_spectrum import SpectrumAnalysis
from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.reports.section_blocks import Block, Paragraph, Section, Table
from fatiguekb.reports.spectrum_figures import spectrum_figures
from fatiguekb.tables.what_was_read import Reading
from fatiguekb.units import convert, format_number, format_quantity, pretty_unit, shown_unit

MOST_ROWS = 50
# What is left of a sum, when all its terms are taken away again.
_ROUNDING = 1e-12
_STRESSES = {"stress_amplitude": "Amplitude", "mean_stress": "Mean", "reversed_stress": "Reversed"}
_FACTORS = {"fatigue_safety_factor": "fatigue", "yield_safety_factor": "yield"}
# By whether the history repeats, and whether the case says so; a record of the first conventions does not tell.
_RESIDUE = {
    (True, None): "The history repeats, so every cycle is whole",
    (True, True): "The history repeats, as the case states, so every cycle is whole",
    (True, False): "The case asks for more than one pass, so the history repeats and every cycle is whole",
    (False, None): "Ranges that never close are half cycles",
    (False, True): "Ranges that never close are half cycles, since the case states that the history does not repeat",
    (False, False): "Ranges that never close are half cycles, since the case asks for no more than one pass",
}

Entry = dict[str, Any]


def build(calculation: Calculation) -> Section:
    listed = calculation.sections["spectrum"]
    analysis: SpectrumAnalysis = calculation.details["spectrum"]
    is_history = listed["kind"] == "history"
    blocks: list[Block] = [*_what_was_read(listed), *_conversions(calculation, analysis)]
    blocks += [Paragraph(_opening(listed)), Paragraph(_places(listed))]
    if is_history:
        word = "Rows" if calculation.input_files else "Values"
        entries, caption = listed["most_damaging"], "The most damaging cycles"
        names = [" and ".join(map(str, entry["rows"])) for entry in entries]
    else:
        word, entries = "Block", _most_damaging(listed["blocks"])
        caption = "The blocks, in order"
        if len(entries) < listed["block_count"]:
            caption = f"The {len(entries)} most damaging of {listed['block_count']} blocks"
        names = [str(entry["block"]) for entry in entries]
    if listed["cycles"] or not is_history:
        loads = _loads_table(calculation, analysis, word, names, entries)
        blocks += [*loads, _damage_table(calculation, word, names, entries, caption)]
    blocks += spectrum_figures(calculation, analysis)
    return Section("Load history" if is_history else "Load blocks", blocks)


def _what_was_read(listed: Entry) -> list[Paragraph]:
    texts = [" ".join(Reading.from_dict(reading).sentences()) for reading in listed.get("read", ())]
    if "times" in listed and (texts or listed["times"]["sample_rate"]):
        texts.append(listed["times"]["about"])
    return [Paragraph(text) for text in texts]


def _conversions(calculation: Calculation, analysis: SpectrumAnalysis) -> list[Paragraph]:
    """What the samples were multiplied by to give the load, and what that came from."""
    case, steps = calculation.case, calculation.steps
    names = [
        name
        for last in analysis.spectrum.rests_on
        if last in steps
        for name in (*calculation.inputs_of(steps[last]), last)
    ]
    return [
        Paragraph(f"{quantity.title}: {format_quantity(steps[name].value, quantity.unit, case.units, 6)}.")
        for name in names
        if (quantity := case.method.quantities[name]).unit
    ]


def _opening(listed: Entry) -> str:
    cycles = format_number(listed["cycles"], 12)
    if listed["kind"] == "history":
        residue = _RESIDUE[listed["repeating"], listed.get("repeating_is_stated")]
        return (
            f"Rainflow counting (ASTM E1049, unbinned) finds {cycles} cycles in {listed['samples']} samples. {residue}."
        )
    if listed["kind"] == "shares":
        return "The blocks are shares of a duty cycle. One pass is one cycle in those shares, so the passes are cycles."
    if listed["blocks"][-1]["cycles"] is None:
        return f"The closed blocks hold {cycles} cycles. The last block is open: it runs until the part fails."
    return f"One pass of the blocks is {cycles} cycles."


def _places(listed: Entry) -> str:
    lowest = [
        f" The {word} factor is lowest in {listed['lowest'][name]}."
        for name, word in _FACTORS.items()
        if name in listed["lowest"]
    ]
    return f"Where the working shows a single load, it is that of the severest: {listed['severest']}.{''.join(lowest)}"


def _most_damaging(entries: list[Entry]) -> list[Entry]:
    """In their order. An open block is always among them."""
    ranked = sorted(entries, key=lambda entry: (entry["cycles"] is not None, -float(entry["damage"] or 0)))
    return sorted(ranked[:MOST_ROWS], key=lambda entry: entry["block"])


def _loads_table(
    calculation: Calculation, analysis: SpectrumAnalysis, word: str, names: list[str], entries: list[Entry]
) -> list[Table]:
    """The loads as stated, unless they are just the stresses of the other table."""
    quantities, system, loads = calculation.case.method.quantities, calculation.case.units, analysis.spectrum.keys
    stated = [[entry[name] for name in loads] for entry in entries]
    if stated == [[entry["stress_amplitude"], entry["mean_stress"]] for entry in entries]:
        return []
    units = [quantities[name].unit for name in loads]
    parts = [quantities[name].key.removeprefix("load.").replace("_", " ").replace(".", " ") for name in loads]
    headings = [word, *(_heading(part.capitalize(), unit, system) for part, unit in zip(parts, units, strict=True))]
    rows = [
        [name, *(_cell(value, unit, system, 6) for value, unit in zip(values, units, strict=True))]
        for name, values in zip(names, stated, strict=True)
    ]
    return [
        Table(
            headings,
            rows,
            "The nominal loads. Any other load among the inputs acts throughout.",
            "l" + "r" * len(units),
        )
    ]


def _damage_table(calculation: Calculation, word: str, names: list[str], entries: list[Entry], caption: str) -> Table:
    listed = calculation.sections["spectrum"]
    system, by_share = calculation.case.units, listed["kind"] == "shares"
    stresses = [_heading(title, "MPa", system) for title in _STRESSES.values()]
    headings = [word, "Share of cycles" if by_share else "Cycles", *stresses, "Life", "Damage", "Share of damage"]
    rows = []
    for name, entry in zip(names, entries, strict=True):
        cycles = entry["cycles"]
        length = "open" if cycles is None else _percent(cycles) if by_share else format_number(cycles, 9)
        cells = [_cell(entry[key], "MPa", system) for key in _STRESSES]
        rows.append(
            [name, length, *cells, _cell(entry["life"]), _cell(entry["damage"]), _percent(entry["damage_share"])]
        )
    total = calculation.values.get("damage")
    if isinstance(total, float) and len(entries) > 1 and calculation.steps["damage"].origin == "rule":
        rest = listed["cycles"] - math.fsum(entry["cycles"] or 0 for entry in entries)
        sums = [("Total", listed["cycles"], total)]
        if rest > _ROUNDING * listed["cycles"] and total < math.inf:
            damage = total - math.fsum(float(entry["damage"] or 0) for entry in entries)
            sums.insert(0, ("All others", rest, damage if damage > _ROUNDING * total else 0.0))
        for name, cycles, damage in sums:
            length = _percent(cycles) if by_share else format_number(cycles, 9)
            share = damage / total if 0 < total < math.inf else None
            rows.append([name, length, "", "", "", "", _cell(damage), _percent(share)])
    caption += (
        ". Stresses are at the checked point, and an amplitude is half the range. "
        "Damage is cycles over life, the life being an undamaged part's."
    )
    return Table(headings, rows, caption, "l" + "r" * (len(headings) - 1))


def _heading(title: str, unit: str, system: str) -> str:
    return f"{title} [{pretty_unit(shown_unit(unit, system))}]"


def _cell(value: float | str | None, unit: str = "", system: str = "SI", digits: int = 4) -> str:
    if value is None or isinstance(value, str) or value == math.inf:
        return "–" if value is None else "infinite"
    return format_number(convert(value, unit, shown_unit(unit, system)), digits)


def _percent(share: float | None) -> str:
    return "–" if share is None else f"{format_number(100 * share, 3)} %"
