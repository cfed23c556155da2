"""`fatiguekb solve`."""

from pathlib import Path

import click

from fatiguekb.api import design
from fatiguekb.cli.common import FAILED, PATH, json_option, print_json, progress, workspace_options
from fatiguekb.cli.report_options import Save, output_options
from fatiguekb.cli.terminal import print_summary, say
from fatiguekb.reports.sections.solve_section import answer
from fatiguekb.workspace import Workspace

for_option = click.option(
    "--for",
    "key",
    required=True,
    metavar="KEY",
    help="The input to vary, such as part.diameter; `load` scales all loads.",
)
hold_option = click.option(
    "--hold", multiple=True, metavar="RATIO", help="Keep a ratio (D/d, r/d=0.1), or keep a key in proportion."
)


@click.command()
@click.argument("case", type=PATH)
@for_option
@click.option("--target", required=True, metavar="QUANTITY=VALUE", help="Such as fatigue_safety_factor=1.5, life=inf.")
@hold_option
@click.option("--between", nargs=2, metavar="LOW HIGH", help="Search only here, such as 20mm 60mm.")
@click.option("--strict", is_flag=True, help="Exit 1 on a warning that is not waived.")
@output_options
@workspace_options
@json_option
def solve(
    case: Path,
    key: str,
    target: str,
    hold: tuple[str, ...],
    between: tuple[str, str] | None,
    strict: bool,
    save: Save,
    workspace: Workspace,
    as_json: bool,
) -> None:
    """Find the value of one input that just meets a target, and calculate the case there."""
    try:
        with progress("Searching") as report:
            solution = design.solve(case, key, target, hold=hold, between=between, workspace=workspace, progress=report)
    except design.NoSolutionError as error:
        if as_json:
            print_json(error.to_dict())
        click.echo(str(error), err=True)
        raise SystemExit(FAILED) from None
    calculation = solution.calculation
    save(solution)
    if as_json:
        print_json(solution.to_dict())
    else:
        say(answer(calculation.case, calculation.sections["solve"]), bold=True)
        say()
        print_summary(calculation)
    if calculation.verdict == "fail" or (strict and calculation.open_warnings):
        raise SystemExit(FAILED)
