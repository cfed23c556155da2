"""What a verification found, in words, for the terminal and the workbench alike."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from fatiguekb.errors import sentences
from fatiguekb.record.difference import Change, share_of, sides_of, subject_of
from fatiguekb.record.pages import Pages
from fatiguekb.record.recomputing import Today
from fatiguekb.record.verification import Verification

_MOST_CAUSES = 15
_MOST_LINES = 200


class Line(NamedTuple):
    text: str = ""
    colour: str | None = None
    bold: bool = False
    indent: int = 0


def verification_lines(outcomes: Sequence[Verification], pages: Pages, pages_failed: bool) -> Iterator[Line]:
    # A failure comes first, so that nobody stops reading at a part that is sound.
    doubted = pages_failed or pages.status == "unchecked"
    if doubted:
        yield Line(f"NOT VERIFIED. {pages.message}" if pages_failed else pages.message, "red", bold=True)
        for place in pages.places:
            yield Line(f"shown:    {place['shown']}", indent=2)
            yield Line(f"expected: {place['expected']}", indent=2)
        yield Line()
    failures = sum(not outcome.verified for outcome in outcomes)
    if failures and len(outcomes) > 1:
        yield Line(f"NOT VERIFIED: {failures} of the {len(outcomes)} cases. They are listed first.", "red", bold=True)
        yield Line()
    if len(outcomes) > 1 and (overturned := [one for one in outcomes if one.verified and _fails_only_today(one.today)]):
        names = "; ".join(one.record.title or one.record.name for one in overturned)
        alarm = f"TODAY {len(overturned)} of the {len(outcomes)} cases would FAIL that did not then"
        yield Line(f"{alarm}: {names}", "red", bold=True)
        yield Line()
    for number, outcome in enumerate(sorted(outcomes, key=lambda one: one.verified)):
        if number:
            yield Line()
        yield from _outcome_lines(outcome, doubted)
    if pages.message and not doubted:
        yield Line(pages.message, "green" if pages.status == "identical" else "yellow")


def _outcome_lines(outcome: Verification, pages_doubted: bool) -> Iterator[Line]:
    record = outcome.record
    yield Line(f"{record.name}: {record.title}" if record.title else record.name, bold=True)
    if outcome.verified:  # before the good news, at which a reader may stop
        yield from _alarm_lines(outcome)
    if outcome.verified and pages_doubted:
        yield Line("The record inside the file follows from its own case and rules. That says nothing about the pages.")
    elif outcome.verified:
        count = len(record.data["values"])
        yield Line(
            f"The record is verified: all {count} values, the findings and the verdict follow from it alone.", "green"
        )
    else:
        yield Line(
            "NOT VERIFIED: the record is not what its own case and rules give, or not what it claims.", "red", True
        )
    for problem in outcome.problems:
        yield Line(sentences(problem), indent=2)
    yield from change_lines(outcome.differences, _recorded_and_recomputed)
    for note in outcome.notes:
        yield Line(f"Note: {sentences(note)}", "yellow")
    yield from _today_lines(outcome.today)


def _fails_only_today(today: Today) -> bool:
    return today.verdict is not None and today.verdict.after == "fail"


def _alarm_lines(outcome: Verification) -> Iterator[Line]:
    """What anyone who relies on the record must know of today's answer."""
    today, recorded = outcome.today, f"the record says {_verdict(outcome.record.data['verdict'])}"
    if today.verdict:
        colour = "red" if _fails_only_today(today) else "yellow"
        yield Line(
            f"TODAY'S ANSWER DIFFERS: {recorded}, and today it is {_verdict(today.verdict.after)}.", colour, bold=True
        )
    elif today.refused:
        yield Line(
            f"TODAY THERE IS NO ANSWER: {recorded}, and the case is refused here. See below.", "yellow", bold=True
        )
    for warning in today.new_warnings:
        yield Line(
            f"Today it has a warning that the record lacks: {warning.message} [{warning.id}]", "yellow", bold=True
        )


def _verdict(word: str) -> str:
    return "no verdict" if word == "none" else word.upper()


def _recorded_and_recomputed(change: Change) -> str:
    return "recorded {}, recomputed {}".format(*sides_of(change))


def _chief_causes(today: Today) -> list[Change]:
    """The causes worth printing. A new release changes hundreds of declarations, which would bury the rest."""
    if len(today.causes) <= _MOST_CAUSES:
        return today.causes
    rules = [change for change in today.causes if change.kind in ("rule", "rule-used")][:_MOST_CAUSES]
    return [change for change in today.causes if change.kind in ("material", "version")] + rules


def _today_lines(today: Today) -> Iterator[Line]:
    if today.refused:
        yield Line("Today's installed rules and materials cannot calculate this case:", "yellow")
        for reason in today.refused:
            yield Line(reason, indent=2)
    elif today.results:
        yield Line(
            "Today's installed rules and materials would change the answer (the record's rules -> today's):", "yellow"
        )
        yield from change_lines(today.results, old_to_new)
        if today.causes:
            yield Line("What is installed differs from the record in:")
            yield from change_lines(_chief_causes(today), old_to_new)
            if more := len(today.causes) - len(_chief_causes(today)):
                yield Line(f"... and {more} more changes of the rules, which --json lists.", indent=2)
    else:
        yield Line("Today's installed rules and materials give the same answer as the record's own.")


def old_to_new(change: Change) -> str:
    return " -> ".join(sides_of(change)) + share_of(change)


def change_lines(changes: Sequence[Change], words: Callable[[Change], str]) -> Iterator[Line]:
    """A line for each change. Every value is named; only a long list or table is cut short."""
    shown = [change for number, change in enumerate(changes) if number < _MOST_LINES or change.kind == "value"]
    for change in shown:
        yield Line(f"{subject_of(change)}: {words(change)}", indent=2)
    if len(shown) < len(changes):
        yield Line(f"... and {len(changes) - len(shown)} more, which --json lists.", indent=2)
