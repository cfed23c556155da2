"""`fatiguekb verify` and `diff`: checking saved records."""

from collections.abc import Callable, Sequence
from pathlib import Path

import click

import fatiguekb
from fatiguekb.cli.common import PATH, calling
from fatiguekb.cli.terminal import print_heading, say
from fatiguekb.errors import sentences
from fatiguekb.record.difference import Change, Difference, share_of, sides_of, subject_of
from fatiguekb.record.recomputing import Today
from fatiguekb.record.verification import Verification

_MOST_CAUSES = 15
_MOST_LINES = 200


@click.command()
@click.argument("record", type=PATH)
@click.option("--files", type=PATH, metavar="DIR", help="Look here for history files, not beside the record.")
@click.option("--templates", type=PATH, metavar="DIR", help="The templates that the report was made with.")
@click.option("--record-only", is_flag=True, help="Check the record inside a report, and not its visible pages.")
@click.option("--strict", is_flag=True, help="Exit 1 also if the visible pages cannot be checked here.")
@calling("verify", fails=lambda result: not result.verified)
def verify(result: "fatiguekb.VerifyResult") -> None:
    """Recompute a saved .json, .html or .pdf from its own record. Exits 1 if anything differs."""
    outcomes, pages, pages_failed = result.cases, result.pages, result.pages_failed
    # A failure comes first, so that nobody stops reading at a part that is sound.
    doubted = pages_failed or pages.status == "unchecked"
    if doubted:
        say(f"NOT VERIFIED. {pages.message}" if pages_failed else pages.message, "red", bold=True)
        for place in pages.places:
            say(f"shown:    {place['shown']}", indent=2)
            say(f"expected: {place['expected']}", indent=2)
        say()
    failures = sum(not outcome.verified for outcome in outcomes)
    if failures and len(outcomes) > 1:
        say(f"NOT VERIFIED: {failures} of the {len(outcomes)} cases. They are listed first.", "red", bold=True)
        say()
    if len(outcomes) > 1 and (overturned := [one for one in outcomes if one.verified and _fails_only_today(one.today)]):
        names = "; ".join(one.record.title or one.record.name for one in overturned)
        alarm = f"TODAY {len(overturned)} of the {len(outcomes)} cases would FAIL that did not then"
        say(f"{alarm}: {names}", "red", bold=True)
        say()
    for number, outcome in enumerate(sorted(outcomes, key=lambda one: one.verified)):
        if number:
            say()
        _print_outcome(outcome, doubted)
    if pages.message and not doubted:
        say(pages.message, "green" if pages.status == "identical" else "yellow")


def _print_outcome(outcome: Verification, pages_doubted: bool) -> None:
    record = outcome.record
    say(f"{record.name}: {record.title}" if record.title else record.name, bold=True)
    if outcome.verified:  # before the good news, at which a reader may stop
        _print_alarm(outcome)
    if outcome.verified and pages_doubted:
        say("The record inside the file follows from its own case and rules. That says nothing about the pages.")
    elif outcome.verified:
        count = len(record.data["values"])
        say(f"The record is verified: all {count} values, the findings and the verdict follow from it alone.", "green")
    else:
        say("NOT VERIFIED: the record is not what its own case and rules give, or not what it claims.", "red", True)
    for problem in outcome.problems:
        say(sentences(problem), indent=2)
    _print_changes(outcome.differences, _recorded_and_recomputed)
    for note in outcome.notes:
        say(f"Note: {sentences(note)}", "yellow")
    _print_today(outcome.today)


def _fails_only_today(today: Today) -> bool:
    return today.verdict is not None and today.verdict.after == "fail"


def _print_alarm(outcome: Verification) -> None:
    """Prints what anyone who relies on the record must know of today's answer."""
    today, recorded = outcome.today, f"the record says {_verdict(outcome.record.data['verdict'])}"
    if today.verdict:
        colour = "red" if _fails_only_today(today) else "yellow"
        say(f"TODAY'S ANSWER DIFFERS: {recorded}, and today it is {_verdict(today.verdict.after)}.", colour, bold=True)
    elif today.refused:
        say(f"TODAY THERE IS NO ANSWER: {recorded}, and the case is refused here. See below.", "yellow", bold=True)
    for warning in today.new_warnings:
        say(f"Today it has a warning that the record lacks: {warning.message} [{warning.id}]", "yellow", bold=True)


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


def _print_today(today: Today) -> None:
    if today.refused:
        say("Today's installed rules and materials cannot calculate this case:", "yellow")
        for reason in today.refused:
            say(reason, indent=2)
    elif today.results:
        say("Today's installed rules and materials would change the answer (the record's rules -> today's):", "yellow")
        _print_changes(today.results, _old_to_new)
        if today.causes:
            say("What is installed differs from the record in:")
            _print_changes(_chief_causes(today), _old_to_new)
            if more := len(today.causes) - len(_chief_causes(today)):
                say(f"... and {more} more changes of the rules, which --json lists.", indent=2)
    else:
        say("Today's installed rules and materials give the same answer as the record's own.")


@click.command()
@click.argument("before", type=PATH, metavar="A")
@click.argument("after", type=PATH, metavar="B")
@calling("diff", fails=lambda result: result.differs)
def diff(result: "fatiguekb.DiffResult", before: Path, after: Path) -> None:
    """What changed between two records or cases, and which results moved. Exits 1 if anything did.

    A and B are .json, .html or .pdf records, or .toml cases, which are calculated now.
    """
    if not result.differs:
        say(f"No difference between {before} and {after}.")
    else:
        say(f"From {before} to {after}", bold=True)
        for one in result.cases:
            _print_difference(one, titled=len(result.cases) > 1)


def _print_difference(difference: Difference, titled: bool) -> None:
    if titled:
        print_heading(f"{difference.title or 'Untitled case'}{'' if difference.differs else ': no difference'}")
    for name, changes in difference.groups.items():
        if changes:
            print_heading(name.capitalize())
            _print_changes(changes, _old_to_new)
    if difference.differs and not difference.results and all(change.kind != "case" for change in difference.inputs):
        say()
        say("No result moved.")


def _old_to_new(change: Change) -> str:
    return " -> ".join(sides_of(change)) + share_of(change)


def _print_changes(changes: Sequence[Change], words: Callable[[Change], str]) -> None:
    """Prints a line for each change. Every value is named; only a long list or table is cut short."""
    shown = [change for number, change in enumerate(changes) if number < _MOST_LINES or change.kind == "value"]
    for change in shown:
        say(f"{subject_of(change)}: {words(change)}", indent=2)
    if len(shown) < len(changes):
        say(f"... and {len(changes) - len(shown)} more, which --json lists.", indent=2)
