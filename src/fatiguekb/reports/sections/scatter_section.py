"""The Monte Carlo run: what scatters, the probability of failure and the percentiles."""

from functools import partial
from typing import TYPE_CHECKING, Any

from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.evaluation.notices import in_sentence
from fatiguekb.reports.headline import shown, shown_value
from fatiguekb.reports.section_blocks import Block, Figure, Paragraph, Section, Table
from fatiguekb.units import conversion, format_number, pretty_unit, shown_unit

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

_MODES = {
    "fatigue": "Fatigue: the fatigue safety factor is under 1",
    "yield": "Yield: the first-cycle yield factor is under 1",
    "either": "Either of the two",
}
_FACTORS = {"fatigue_safety_factor": "-", "yield_safety_factor": "--"}


def build(calculation: Calculation) -> Section:
    section = calculation.sections["scatter"]
    opening = (
        f"{section['samples']} samples were drawn with seed {section['seed']}, each input independently of the others, "
        "and each was worked through the same rules. The verdict and every other value stay those at the mean inputs."
    )
    blocks: list[Block] = [
        Paragraph(opening),
        Table(
            ("Input", "Distribution", "Mean", "Scatter"), [_input_row(calculation, one) for one in section["inputs"]]
        ),
        Paragraph(_strength_words(calculation, section)),
        _failure_table(section),
        Paragraph(_failure_words(calculation, section)),
    ]
    if any(section["percentiles"].values()):
        blocks.append(_percentile_table(calculation, section))
    for key, heading in (("not_evaluated", "Could not be calculated"), ("warnings", "Warning in some samples")):
        if section[key]:
            rows = [(one["id"], str(one["samples"]), one["example"]) for one in section[key]]
            blocks.append(Table((heading, "Samples", "For example"), rows, align="lrl"))
    caption = "The share of the samples at or below each value. A life curve ends where the rest last for ever."
    blocks.append(Figure(caption, partial(_draw, calculation), (6.5, 2.8)))
    return Section("Scatter", blocks)


def answer(section: dict[str, Any]) -> str:
    modes = section["probability_of_failure"]
    if not modes:
        return "With scatter, no probability of failure could be found."
    found = max(modes.values(), key=lambda one: one["failures"])
    share = f"is {_percent(found['value'])}" if found["failures"] else "is too small to be seen"
    return (
        f"With scatter, the probability of failure {share} in {section['evaluated']} samples "
        f"({_percent(section['confidence'])} interval: {' to '.join(map(_percent, found['interval']))}). "
        "Failure is a safety factor under 1. The other results are at the mean inputs."
    )


def _input_row(calculation: Calculation, entry: dict[str, Any]) -> list[str]:
    system, quantity = calculation.case.units, calculation.case.method.quantities[entry["name"]]
    unit = shown_unit(quantity.unit, system)
    # A difference: the scale of a conversion applies, but not its offset.
    size = format_number(entry.get("deviation", entry.get("tolerance", 0)) * conversion(quantity.unit, unit)[0])
    scatter = f"{'standard deviation' if 'deviation' in entry else '±'} {size} {pretty_unit(unit)}".strip()
    return [quantity.title, entry["distribution"], shown(entry["mean"], quantity, system), scatter]


def _strength_words(calculation: Calculation, section: dict[str, Any]) -> str:
    values, quantities = calculation.values, calculation.case.method.quantities
    if section["strength"] == "sampled":
        through = " and ".join(f"the {in_sentence(quantities[name].title)}" for name in section["strength_inputs"])
        words = f"The scatter of the fatigue strength is sampled, through {through}, and no other is allowed for."
        if "reliability_factor" in section["set_in_run"]:
            words += " The reliability factor is 1 in the samples, so that this scatter is not counted twice."
        elif "reliability_factor" not in section["strength_inputs"]:
            words += " No reliability factor is applied to it."
        if values.get("uses_design_line"):
            words += " The material's median line is used in place of its design line."
        return words
    words = "The scatter of the fatigue strength is not sampled. "
    if values.get("uses_design_line") or (
        "reliability_factor" in calculation.needed and values.get("reliability_factor", 1) != 1
    ):
        how = "design line" if values.get("uses_design_line") else "reliability factor"
        return words + f"It is allowed for once, by the {how}: the figures are for a part of that reduced strength."
    return words + "The strength is not reduced for it either: the figures are for a part of just the stated strength."


def _percent(share: float) -> str:
    # More digits near certainty, where 99.99 % must not show as 100 %.
    return f"{format_number(100 * share, 3 if share < 0.99 else 8)} %"


def _failure_table(section: dict[str, Any]) -> Table:
    rows = [
        (
            _MODES[mode],
            str(found["failures"]),
            _percent(found["value"]) if found["failures"] else "none seen",
            " to ".join(map(_percent, found["interval"])),
        )
        for mode, found in section["probability_of_failure"].items()
    ]
    return Table(
        ("Failure", "Samples", "Probability", f"{_percent(section['confidence'])} interval"), rows, align="lrrr"
    )


def _failure_words(calculation: Calculation, section: dict[str, Any]) -> str:
    values = calculation.values
    if calculation.case.spectra and values.get("has_design_repeats"):
        words = "Fatigue failure here means that the damage reaches its limit within the design repeats or design life."
    elif calculation.case.spectra:
        words = (
            "No design repeats or life are set, so fatigue failure means that some cycle passes the endurance limit."
        )
    elif "design_life" in values:
        words = f"Fatigue is checked against the strength at {shown_value(calculation, 'design_life')} cycles."
    else:
        words = "Fatigue is checked against the endurance limit."
    words += " The interval is exact (Clopper-Pearson); it covers the error of sampling, not that of the method."
    if unknown := section["samples"] - section["evaluated"]:
        words += (
            f" The probability is among the {section['evaluated']} samples that could be calculated. The interval "
            f"counts the other {unknown} as safe at its lower end and as failed at its upper end."
        )
    return words


def _percentile_table(calculation: Calculation, section: dict[str, Any]) -> Table:
    case, percentiles = calculation.case, section["percentiles"]
    shares = list(next(iter(percentiles.values())))
    rows = []
    for name, found in percentiles.items():
        quantity = case.method.quantities[name]
        rows.append([quantity.title, *(shown(float(found[share]), quantity, case.units, 3) for share in shares)])
    caption = f"Percentiles, from {section['percentile_samples']} samples"
    return Table(("Percentile", *(f"{share} %" for share in shares)), rows, caption, "l" + "r" * len(shares))


def _draw(calculation: Calculation, canvas: "Canvas") -> None:
    import numpy as np
    from matplotlib.ticker import FuncFormatter, NullFormatter

    quantities = calculation.case.method.quantities
    curves = {}
    for name, (values, shares) in calculation.details["scatter"].items():
        drawable = np.isfinite(values) & (values > 0)
        if name in _FACTORS or np.count_nonzero(drawable) > 1:
            curves[name] = values[drawable], 100 * shares[drawable]
    lives = [name for name in curves if name not in _FACTORS][:1]
    row = canvas.subplots(1, 1 + len(lives), sharey=True, squeeze=False)[0]
    for name, style in _FACTORS.items():
        if name in curves:
            row[0].plot(*curves[name], style, label=quantities[name].title)
    row[0].axvline(1, color="0.2", linestyle=":", linewidth=1, label="Failure")
    row[0].set(xlabel="Safety factor", ylabel="Share of samples [%]", yscale="log")
    row[0].set_ylim(100 / calculation.sections["scatter"]["percentile_samples"], 130)
    row[0].yaxis.set_major_formatter(FuncFormatter(lambda share, _: f"{share:g}"))
    for axes, name in zip(row[1:], lives, strict=True):
        axes.plot(*curves[name])
        axes.set_xscale("log")
        axes.set_xlabel(quantities[name].title, parse_math=False)
        if name == "life" and "design_life" in calculation.values:
            axes.axvline(calculation.values["design_life"], color="0.2", linestyle=":", linewidth=1)
        low, high = np.log10(axes.dataLim.intervalx)
        axes.set_xlim(10 ** np.floor(low), 10 ** np.ceil(high + 1e-6 * (high == low)))
        axes.xaxis.set_minor_formatter(NullFormatter())
    for axes in row:
        axes.grid()
    canvas.legend(loc="outside upper left", ncols=3)
