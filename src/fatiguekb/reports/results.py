"""What a checker reads first: the results with their margins, and the findings."""

import math
from collections.abc import Iterator, Sequence

from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.evaluation.notices import in_sentence
from fatiguekb.evaluation.working import keys_to_state
from fatiguekb.reports.headline import criterion_name, headline, margin, shown_value, title_of, unused_sentence
from fatiguekb.reports.maths import typeset
from fatiguekb.reports.model import Chapter, Grid, Link, Prose, Remark, Styled, Text
from fatiguekb.reports.sections import batch, scatter, solve
from fatiguekb.reports.working.outline import Outline
from fatiguekb.units import format_number

_FACTORS = ("fatigue_safety_factor", "yield_safety_factor")
_REQUIRED = "required_safety_factor"
_LIMITS = {"life": ("≥", "design_life"), "repeats": ("≥", "design_repeats"), "design_damage": ("≤", "damage_limit")}
_MARGIN = "Margin = safety factor / required factor − 1."


def _margin_text(share: float | None) -> Text:
    if share is None:
        return ""
    percent = f"{share * 100:+.1f}" if abs(share) >= 0.001 else "+" * (share > 0) + format_number(share * 100, 1)
    text = "unlimited" if math.isinf(share) else f"{percent.replace('-', '−', 1 if share < 0 else 0)}\u00a0%"
    return Styled("bad" if share < 0 else "good", text)


def _step_link(outline: Outline, name: str, word: str = "") -> Text:
    return Link(outline.anchor(name), f"{word}{outline.numbers[name]}") if name in outline.numbers else ""


def _requirement(calculation: Calculation, name: str) -> tuple[Text, Text]:
    """What the case asks of a result, and the margin if it is a safety factor."""
    if name in _FACTORS:
        return f"≥ {shown_value(calculation, _REQUIRED)}", _margin_text(margin(calculation, name))
    sign, limit = _LIMITS.get(name, ("", ""))
    return f"{sign} {shown_value(calculation, limit)}" if limit in calculation.values else "", ""


def results_grid(outline: Outline) -> Grid:
    calculation, judged = outline.calculation, outline.calculation.verdict != "none"
    rows: list[tuple[Text, ...]] = []
    for name in headline(calculation):
        symbol = typeset.symbol(outline.symbol(name)).box if outline.quantities[name].symbol else ""
        value = Styled("strong", shown_value(calculation, name))
        against = _requirement(calculation, name) if judged else ()
        rows.append((title_of(calculation, name), symbol, value, *against, _step_link(outline, name)))
    if judged:
        headings = ("Result", "Symbol", "Value", "Required", "Margin", "Step")
        return Grid(headings, rows, (4.4, 1, 1.8, 1.3, 1.4, 0.7), "llrrrr")
    return Grid(("Result", "Symbol", "Value", "Step"), rows, (4, 1, 2, 0.8), "llrr")


def basis(outline: Outline) -> str:
    """A safety factor means little until one knows what it is a factor on."""
    calculation, values = outline.calculation, outline.calculation.values
    sentences = []
    by_rule = {name for name in outline.numbers if calculation.steps[name].origin == "rule"}
    if _FACTORS[0] in by_rule and "criterion" in values and values.get("load_path") != "static":
        if values.get("has_spectrum") and values.get("has_design_repeats"):
            against = "the damage limit over the design life"
        elif "design_life" in values:
            against = f"the strength at the design life of {shown_value(calculation, 'design_life')} cycles"
        else:
            against = f"the {in_sentence(title_of(calculation, 'endurance_limit'))}"
        criterion = criterion_name(str(values["criterion"]))
        sentences.append(f"The fatigue factor is a factor on load, against {against}, by the {criterion} criterion.")
    if "reliability_factor" in by_rule and "reliability" in values and not values.get("uses_design_line"):
        sentences.append(f"The reliability factor is that for {shown_value(calculation, 'reliability')}.")
    if calculation.verdict != "none":
        sentences.append(_MARGIN)
    if headline(calculation) and all(finding.level == "note" for finding in calculation.findings):
        sentences.append("The calculation raised no warning.")
    return " ".join(sentences)


def answers(calculation: Calculation) -> list[Prose]:
    """What an analysis found that nobody should sign without reading."""
    case, sections = calculation.case, calculation.sections
    found: list[Prose] = []
    if solved := sections.get("solve"):
        found += [Prose(Styled("strong", solve.answer(case, solved))), *map(Prose, solve.cautions(case, solved))]
    for key, answer in (("batch", batch.answer), ("scatter", scatter.answer)):
        if key in sections:
            found.append(Prose(Styled("strong", answer(sections[key]))))
    return found


def remarks(outline: Outline) -> list[Remark]:
    """Open warnings first, then waived ones, then notes."""
    found = [
        Remark(
            "waived" if finding.waived else finding.level,
            finding.id,
            finding.message,
            finding.waived,
            _step_link(outline, finding.quantity, "Step\u00a0"),
        )
        for finding in outline.calculation.findings
    ]
    found.sort(key=lambda remark: ("warning", "waived", "note").index(remark.level))
    if unused := unused_sentence(outline.calculation):
        found.append(Remark("note", "", unused))
    return [*found, *_not_computed(outline.calculation)]


def _not_computed(calculation: Calculation) -> Iterator[Remark]:
    method = calculation.case.method
    by_want: dict[tuple[str, ...], list[str]] = {}
    for name, _ in method.goals:
        if name in calculation.needed and name in calculation.not_computed:
            by_want.setdefault(calculation.not_computed[name], []).append(title_of(calculation, name))
    for missing, titles in by_want.items():
        keys = keys_to_state(calculation.evaluation, missing)
        yield Remark("note", "", (f"Not computed: {'; '.join(titles)}. The case lacks ", Styled("code", keys), "."))


def package_summary(calculations: Sequence[Calculation], titles: Sequence[Link]) -> Chapter:
    """One row for each case: the lowest margin first, then those with no requirement by their lowest factor."""

    def lowest_margin(one: Calculation) -> float | None:
        return min((share for name in _FACTORS if (share := margin(one, name)) is not None), default=None)

    def rank(index: int) -> tuple[bool, bool, float]:
        one = calculations[index]
        share, factors = lowest_margin(one), (float(one.values.get(name, math.inf)) for name in _FACTORS)
        return one.verdict != "fail", share is None, min(factors) if share is None else share

    rows: list[tuple[Text, ...]] = []
    for index in sorted(range(len(calculations)), key=rank):
        one = calculations[index]
        values = [shown_value(one, name) if name in one.values else "–" for name in (*_FACTORS, "life")]
        required = "–" if one.verdict == "none" else shown_value(one, _REQUIRED)
        verdict = {"pass": Styled("good", "PASS"), "fail": Styled("bad", "FAIL")}.get(one.verdict, "none")
        warnings = str(len(one.open_warnings))
        rows.append((titles[index], *values, required, _margin_text(lowest_margin(one)) or "–", warnings, verdict))
    headings = ("Case", "Fatigue factor", "Yield factor", "Life, cycles", "Required factor", "Lowest margin")
    grid = Grid((*headings, "Open warnings", "Verdict"), rows, (4, 1.1, 1.1, 1.2, 1.2, 1.3, 1.3, 1.1), "lrrrrrrr")
    verdicts = [one.verdict for one in calculations]
    counts = f"{verdicts.count('pass')} pass, {verdicts.count('fail')} fail, {verdicts.count('none')} without a verdict"
    sentence = Styled("bad" if "fail" in verdicts else "strong", f"{len(verdicts)} cases: {counts}.")
    return Chapter(
        "Summary", [Prose(sentence), grid, Prose(Styled("quiet", f"The lowest margin is first. {_MARGIN}"), "small")]
    )
