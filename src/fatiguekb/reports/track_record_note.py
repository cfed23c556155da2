"""What the first sheet says of how the method's estimate has fared against tests."""

import math
from functools import partial

from fatiguekb.damage import reworked
from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.evaluation.estimate_error import margin_of, precedent_of
from fatiguekb.evaluation.notices import Notice
from fatiguekb.formulas.scalars import just_below
from fatiguekb.reports.headline import holds, said
from fatiguekb.reports.provenance import References
from fatiguekb.reports.report import Text, listed
from fatiguekb.reports.section_blocks import BLUE, GREEN, GREY, INK, PALE, RED, Canvas, Figure
from fatiguekb.rules.declarations.track_record import Figures
from fatiguekb.units import format_number

_SIZE = (2.9, 0.8)
# A margin further off than this many widths of the spread is drawn at the edge, so that the spread stays legible.
_FARTHEST = 4.0


def track_record_note(calculation: Calculation, references: References) -> tuple[Text, Figure | None]:
    """The sentence, and the picture of the case's margin where there is a record."""
    record = calculation.case.method.declarations.track_record
    if record is None or not record.figures:
        return "This method has no track record here: its results have not been compared with measured failures.", None
    if reasons := said(calculation, record.otherwise):
        return reasons[0], None
    evaluation = calculation.evaluation.what_if({})  # asking leaves the trace as it is
    precedent = precedent_of(evaluation, record)
    # A case with no load yet still rests on the estimate, so only a condition that is known to fail rules it out.
    if precedent is None or (record.of in calculation.values and not holds(calculation, record.when)):
        return "There is no track record for this material and load: the error of the estimate is not known.", None
    margin = margin_of(evaluation, record, reworked(evaluation)) if record.of in calculation.values else None
    shown = precedent.shown(math.nan if margin is None else margin)
    sentence, _ = Notice("", "note", "", record.sentence, values=shown).words(calculation.case.units)
    if not holds(calculation, precedent.kind.exact):
        sentence = f"There is none for just this case; this is the nearest. {sentence}"
    citations = (references.work(name).citation for name in precedent.kind.works)
    marks = listed((references.mark(citation, precedent.kind.evidence) for citation in citations), "\u00a0")
    ending = "." if margin is None else f"; {_standing(precedent.figures, margin)}."
    draw = partial(_draw, precedent.figures, margin, record.axis)
    return (sentence, "\u00a0", marks, ending), Figure("The margin against the method's measured error", draw, _SIZE)


def _standing(figures: Figures, margin: float) -> str:
    if margin < just_below(1.0):  # a method that errs on the safe side must not seem to excuse a failure
        return f"this case's factor is {_factor(margin)}"
    outcome = "does not cover" if margin < just_below(figures.high) else "covers"
    return f"this case's factor, {_factor(margin)}, {outcome} that"


def _factor(margin: float) -> str:
    return "infinite" if math.isinf(margin) else format_number(margin)


def _draw(figures: Figures, margin: float | None, label: str, canvas: Canvas) -> None:
    """The spread as a bar with its median, a line at 1, and the case as a marker above them."""
    low, high = min(figures.low, 1.0), max(figures.high, 1.0)
    reach = _FARTHEST * max(high - low, 0.1)
    place = 1.0 if margin is None else min(max(margin, low - reach), high + reach)
    left, right = min(low, place), max(high, place)
    room = 0.08 * max(right - left, 0.1)
    axes = canvas.add_subplot(xlim=(left - room, right + room), ylim=(0, 1), yticks=[])
    axes.spines["left"].set_visible(False)
    axes.barh(0.27, figures.high - figures.low, 0.34, figures.low, color=PALE, edgecolor=BLUE, linewidth=0.8)
    axes.plot([figures.median] * 2, [0.1, 0.44], color=BLUE, solid_capstyle="butt")
    axes.plot([1, 1], [0, 0.55], color=GREY, linewidth=0.7, linestyle="dashed")
    if margin is not None:
        colour = RED if margin < just_below(high) else GREEN
        marker = "v" if place == margin else ">" if margin > place else "<"
        axes.plot([place], [0.64], marker=marker, color=colour, markersize=6, clip_on=False)
        side = 1 if place < (left + right) / 2 else -1
        axes.annotate(
            f"This case: {_factor(margin)}",
            (place, 0.72),
            (6 * side, 0),
            textcoords="offset points",
            ha="left" if side > 0 else "right",
            va="center",
            color=INK,
            fontsize=7,
        )
    axes.locator_params(axis="x", nbins=6)
    axes.tick_params(labelsize=7, length=2, pad=1.5)
    axes.set_xlabel(label, fontsize=7, labelpad=1.5, parse_math=False)
