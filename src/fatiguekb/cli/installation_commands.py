"""`fatiguekb validate`, `plugins` and `schema`: whether the installation is sound, and what it offers."""

from pathlib import Path

import click

import fatiguekb
from fatiguekb.api.browsing import InstalledPlugin
from fatiguekb.cli.common import FAILED, PATH, calling, print_json, report_options, result_options, workspace_options
from fatiguekb.cli.terminal import print_table, say
from fatiguekb.packtools.known_answers import CheckedCase
from fatiguekb.reports.report_files import REPORT_ENDINGS
from fatiguekb.reports.validation_report import agreement_cells
from fatiguekb.workspace import Workspace

_MOST_LISTED = 8


@click.command()
@click.argument("cases", nargs=-1, type=PATH, metavar="[CASE]...", callback=lambda ctx, param, cases: cases or None)
@report_options("Write the software validation report: .html or .pdf.", REPORT_ENDINGS)
@calling("validate", fails=lambda validation: not validation.passed)
def validate(validation: "fatiguekb.Validation", cases: tuple[Path, ...] | None) -> None:
    """Compare cases with their [expect] answers. With no case, every pack's own examples."""
    for checked in validation.cases:
        _print_case(checked, in_full=bool(cases))
    passed = sum(checked.passed for checked in validation.cases)
    say(f"{passed} of {len(validation.cases)} cases agree with their known answers.", bold=True)


def _print_case(checked: CheckedCase, in_full: bool) -> None:
    calculation, rows = checked
    case, passed = calculation.case, checked.passed
    name = case.file if in_full else f"{case.method.name}/{Path(case.file).name}"
    say(f"{'ok  ' if passed else 'FAIL'}  {name}", None if passed else "red")
    if in_full or not passed:
        headings = ("", "quantity", "expected", "computed", "off by", "allowed")
        cells = (("ok" if row.passed else "FAIL", row.quantity, *agreement_cells(calculation, row)) for row in rows)
        print_table(cells, headings, indent=6)


@click.command()
@click.option("--strict", is_flag=True, help="Exit 1 if a plugin fails or a name is claimed twice.")
@result_options
def plugins(strict: bool, workspace: Workspace, as_json: bool) -> None:
    """List the installed plugins and what each adds."""
    found = fatiguekb.list_plugins(workspace=workspace)
    if as_json:
        print_json(found.to_dict())
    else:
        for plugin in found.plugins:
            _print_plugin(plugin, str(found.team_file))
        usage = "A plugin is used only when a case names something it adds, or the case or fatiguekb.toml lists it."
        say(usage if found.plugins else "No plugins are installed.")
        say(f"Built-in readers: {', '.join(found.built_in_readers)}.")
    if strict and not found.sound:
        raise SystemExit(FAILED)


def _print_plugin(plugin: InstalledPlugin, team_file: str) -> None:
    say(f"{plugin.name} {plugin.version}", bold=True)
    if plugin.summary:
        say(plugin.summary, indent=2)
    if not plugin.allowed:
        say(f"Not loaded: {team_file} does not allow it.", "yellow", indent=2)
    for pack in plugin.packs:
        say(f"{'Method' if pack.method else 'Rule pack'}: {pack.name} {pack.version} ({pack.title})", indent=2)
    if names := plugin.materials:
        more = f"; and {len(names) - _MOST_LISTED} more" if len(names) > _MOST_LISTED else ""
        say(f"Materials: {'; '.join(names[:_MOST_LISTED])}{more}", indent=2)
    if plugin.models:
        say(f"Models: {', '.join(plugin.models)}", indent=2)
    if plugin.readers:
        say(f"Readers: {', '.join(plugin.readers)}", indent=2)
    for problem in plugin.problems:
        say(f"Problem: {problem}", "red", indent=2)
    say()


@click.command()
@click.argument("kind", type=click.Choice(["case", "pack", "materials", "team"]))
@click.option("-o", "--output", type=PATH, help="The file to write (.json). Default: print it.")
@click.option("--method", help="For a case: only the keys of this method. Default: those of every installed one.")
@click.option("--json", "as_json", is_flag=True, hidden=True, expose_value=False)
@workspace_options
def schema(kind: str, output: Path | None, method: str | None, workspace: Workspace) -> None:
    """Write the JSON Schema of a kind of file, which lets an editor complete and check its keys.

    Run `fatiguekb schema case -o case.schema.json`, and begin the case with this line:

    \b
        #:schema ./case.schema.json

    Visual Studio Code reads it once the extension Even Better TOML is installed.
    """
    document = fatiguekb.schema(kind, output, method=method, workspace=workspace)
    if output:
        say(f"Wrote {output}. To use it, begin a file in the same folder with the line: #:schema ./{output.name}")
    else:
        print_json(document.to_dict())
