"""`fatiguekb verify` and `diff`: checking saved records."""

from collections.abc import Iterable
from pathlib import Path

import click

import fatiguekb
from fatiguekb.cli.common import PATH, calling
from fatiguekb.cli.terminal import print_heading, say
from fatiguekb.record.difference import Difference
from fatiguekb.reports.verification_words import Line, change_lines, old_to_new, verification_lines


@click.command()
@click.argument("record", type=PATH)
@click.option("--files", type=PATH, metavar="DIR", help="Look here for history files, not beside the record.")
@click.option("--templates", type=PATH, metavar="DIR", help="The templates that the report was made with.")
@click.option("--record-only", is_flag=True, help="Check the record inside a report, and not its visible pages.")
@click.option("--strict", is_flag=True, help="Exit 1 also if the visible pages cannot be checked here.")
@calling("verify", fails=lambda result: not result.verified)
def verify(result: "fatiguekb.VerifyResult") -> None:
    """Recompute a saved .json, .html or .pdf from its own record. Exits 1 if anything differs."""
    _say(verification_lines(result.cases, result.pages, result.pages_failed))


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
            _say(change_lines(changes, old_to_new))
    if difference.differs and not difference.results and all(change.kind != "case" for change in difference.inputs):
        say()
        say("No result moved.")


def _say(lines: Iterable[Line]) -> None:
    for line in lines:
        say(*line)
