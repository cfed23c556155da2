"""`fatiguekb diff`."""

from collections.abc import Callable, Sequence
from pathlib import Path

import click

import fatiguekb
from fatiguekb.cli.common import FAILED, PATH, json_option, print_json, workspace_options
from fatiguekb.cli.terminal import say
from fatiguekb.record.difference import Change, Difference, share_of, sides_of, subject_of
from fatiguekb.workspace import Workspace

_MOST_LINES = 200


@click.command()
@click.argument("before", type=PATH, metavar="A")
@click.argument("after", type=PATH, metavar="B")
@workspace_options
@json_option
def diff(before: Path, after: Path, workspace: Workspace, as_json: bool) -> None:
    """What changed between two records or cases, and which results moved. Exits 1 if anything did.

    A and B are .json, .html or .pdf records, or .toml cases, which are calculated now.
    """
    result = fatiguekb.diff(before, after, workspace=workspace)
    if as_json:
        print_json(result.to_dict())
    elif not result.differs:
        say(f"No difference between {before} and {after}.")
    else:
        say(f"From {before} to {after}", bold=True)
        for one in result.cases:
            _print_difference(one, titled=len(result.cases) > 1)
    if result.differs:
        raise SystemExit(FAILED)


def _print_difference(difference: Difference, titled: bool) -> None:
    if titled:
        say()
        say(f"{difference.title or 'Untitled case'}{'' if difference.differs else ': no difference'}", bold=True)
    for name, changes in difference.groups.items():
        if changes:
            say()
            say(name.capitalize(), bold=True)
            print_changes(changes, old_to_new)
    if difference.differs and not difference.results and all(change.kind != "case" for change in difference.inputs):
        say()
        say("No result moved.")


def old_to_new(change: Change) -> str:
    return " -> ".join(sides_of(change)) + share_of(change)


def print_changes(changes: Sequence[Change], words: Callable[[Change], str], indent: int = 2) -> None:
    """Prints a line for each change. Every value is named; only a long list or table is cut short."""
    shown = [change for number, change in enumerate(changes) if number < _MOST_LINES or change.kind == "value"]
    for change in shown:
        say(f"{subject_of(change)}: {words(change)}", indent=indent)
    if len(shown) < len(changes):
        say(f"... and {len(changes) - len(shown)} more, which --json lists.", indent=indent)
