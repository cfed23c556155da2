"""`fatiguekb rules`: browse, check, start and compare rule packs."""

import json
from pathlib import Path

import click

import fatiguekb
from fatiguekb.cases.starter_case import DEFAULT_METHOD
from fatiguekb.cli.common import PATH, calling, joined, workspace_options
from fatiguekb.cli.terminal import print_table, say
from fatiguekb.reports.rule_reference import Fact, describe_rule
from fatiguekb.workspace import Workspace

_SIGNS = {"added": ("+", "green"), "removed": ("-", "red"), "changed": ("~", "yellow")}


@click.group()
def rules() -> None:
    """Browse, check, start and compare rule packs."""


@rules.command("list")
@click.argument("words", nargs=-1, callback=joined)
@click.option("--method", help="Only the rules that this method uses, its inherited ones included.")
@click.option("--quantity", help="Only the rules that provide this quantity.")
@calling("list_rules")
def list_rules(found: "fatiguekb.RuleList") -> None:
    """List the rules, or those that mention all the WORDS."""
    if not found:
        say("No rule matches.")
    else:
        rows = (
            (entry.id + " *" * entry.rule.selectable, entry.rule.provides, entry.rule.evidence, entry.rule.title)
            for entry, _ in found
        )
        print_table(rows, ("Rule", "Provides", "Evidence", "Title"), indent=0)
        if any(entry.rule.selectable for entry, _ in found):
            say("* Used only where a case chooses it under [rules].")


@rules.command()
@click.argument("rule_id", metavar="ID")
@click.option("--method", help="The method in which to find an ID that names no pack.")
@calling("show_rule")
def show(listed: "fatiguekb.ListedRule") -> None:
    """Show one rule, such as shigley-11/surface-factor: formulas, tables, ranges and source."""
    entry = listed.entry
    say(f"{entry.id}: {entry.rule.title}", bold=True)
    place = [
        Fact("Pack", text=f"{entry.pack.name} {entry.pack.version}, hash {entry.pack.hash}"),
        Fact("File", text=entry.file),
        Fact("Rule hash", text=entry.rule.hash),
    ]
    for block in (*describe_rule(*listed), *place):
        if isinstance(block, Fact):
            say(" ".join(filter(None, (f"{block.label}:", block.code, block.text))), indent=2 + 2 * block.depth)
        else:
            if block.caption:
                say(block.caption, indent=4)
            print_table(block.rows, block.headings, indent=6)


@rules.command()
@click.argument("folder", type=PATH, required=False, metavar="[DIR]")
@calling("check_rules", fails=lambda review: not review.passed)
def check(review: "fatiguekb.Review") -> None:
    """Find faults in the packs in DIR, or in all installed packs. Exits 1 if there are any.

    It looks for wrong dimensions, unknown names, cycles, gaps and overlaps among conditions, contradictory ranges,
    missing sources, undeclared jumps, and SI and US forms that disagree.

    \b
    - `source`: A rule with no source or evidence, or one that cites a work that
      is not listed.
    - `name`: An unknown name or text value, in a formula, a table, a message,
      `units`, `needs`, `brings`, `compare` or `model`.
    - `type`: Text, a number or a condition where another of the three is
      needed; a default that cannot be read; numbers that have no finite value,
      such as `1 / 0`.
    - `dimension`: Without `units`: a formula that is not true in all units,
      such as a wrong power of a length, or hours mixed with seconds. With
      `units`: one of the wrong kind, one left out, or two units for values that
      are added or compared.
    - `cycle`: Rules that need one another under conditions that can all hold,
      also once a selectable rule is chosen. `stated()` and `needs` ask for no
      value. Also a chain of more than 60 rules, or of 40 `where` names.
    - `overlap`: Two rules for one quantity, or two like rows, that fit one
      case. Also two branches, unless the last branch has no `when`.
    - `gap`: A stretch of a number between two rules that neither covers; a case
      within the ranges that no branch covers. A family or notch with no rule is
      no gap: the quantity is then not computed.
    - `unreachable`: A rule, branch or row that no case can reach.
    - `range`: Ranges that exclude each other or never act; a table whose ranges
      let a value pass its ends.
    - `jump`: A step of over 0.5 % between branches or rules that `jumps` does
      not declare; a declared one that is not there.
    - `forms`: SI and US forms that differ by over 0.5 %, or over
      `forms_differ_by`; a row that only one has; range limits over 6 % apart; a
      `forms_differ_by` over twice what is needed.
    - `declaration`: An answer or other declaration that is missing, or that the
      rules contradict. For a pack that declares nothing it is only a hint.
    - `tangled`: Conditions with too many cases to try.

    Some checks need the names and units to be right first. The command says when it has left any out.
    """
    print_table((pack.name, pack.version, f"hash {pack.hash}") for pack in review.packs)
    for fault in review.faults:
        say(f"[{fault.kind}] {fault}")
    for hint in review.hints:
        say(f"[missing declaration] {hint}", "yellow")
    names, count = ", ".join(pack.name for pack in review.packs), len(review.faults)
    if count:
        say(f"{count} finding{'s' * (count > 1)} in {names}.", "red", bold=True)
    else:
        say(f"No findings in {names} ({review.rules} rule{'s' * (review.rules != 1)}).", "green", bold=True)
    if review.unfinished:
        say("Some checks could not run. Mend these findings, then check again.")


@rules.command()
@click.argument("folder", type=PATH, metavar="DIR")
@click.option("--extends", default=DEFAULT_METHOD, show_default=True, metavar="METHOD", help="The method to build on.")
@click.option("--name", help="The pack's name, which a case gives as its method. Default: that of DIR.")
@calling("new_rules")
def new(pack: "fatiguekb.NewPack", folder: Path, workspace: Workspace) -> None:
    """Start a pack of house rules in DIR, with three commented rules and an example case."""
    say(f"Wrote the pack {pack.name}, which extends {pack.extends}:")
    for file in pack.files:
        say(str(file), indent=2)
    say("Its figures are placeholders. They apply only to a case that asks for them, and then with a warning.")
    others = "".join(f' --kb "{other}"' for other in workspace.pack_folders)
    say(f'Try it:        fatiguekb run "{pack.files[-1]}" --kb "{folder}"{others}')
    say(f'After an edit: fatiguekb rules check "{folder}"{others}')


@rules.command()
@click.argument("old", metavar="A")
@click.argument("new", metavar="B")
@calling("diff_rules", fails=lambda differences: not differences.same_content)
def diff(differences: "fatiguekb.PackDifferences") -> None:
    """Show what changed from pack A to pack B, each a folder or an installed name. Exits 1 if they differ."""

    def shown(value: object) -> str:
        return "(absent)" if value is None else json.dumps(value, ensure_ascii=False)

    for side, pack in (("A", differences.old), ("B", differences.new)):
        say(f"{side}: {pack.name} {pack.version}, hash {pack.hash[:12]}, in {pack.folder}", bold=True)
    for change in differences.changes:
        sign, colour = _SIGNS[change.change]
        say(f"{sign} {' '.join(filter(None, (change.kind, change.name)))}: {change.change}", colour)
        for key, old, new_ in change.keys if change.change != "removed" else ():
            say(f"{key}: {shown(old)} -> {shown(new_)}" if sign == "~" else f"{key}: {shown(new_)}", indent=4)
    if differences.same_content:
        say("The packs say the same.")
    elif not differences.changes:
        say("Every entry is the same, but they are written or arranged differently, so the hashes differ.")
    if differences.version_not_raised:
        say(f"Warning: the content changed but the version is still {differences.new.version}. Raise it.", "yellow")


@rules.command()
@click.argument("packs", nargs=-1, metavar="[PACK]...")
@click.option("-o", "--output", type=PATH, help="The file to write (.md). Default: print it.")
@workspace_options
def reference(packs: tuple[str, ...], output: Path | None, workspace: Workspace) -> None:
    """Write every rule of the installed packs, or of those named, as one Markdown page."""
    page = fatiguekb.rule_reference(packs, output, workspace=workspace)
    if output:
        say(f"Wrote {output}.")
    else:
        click.echo(page, nl=False)
