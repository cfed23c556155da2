"""`fatiguekb sweep`."""

from pathlib import Path

import click

from fatiguekb.api import design
from fatiguekb.api.design import SWEEP_ENDINGS
from fatiguekb.cli.common import PATH, json_option, print_json, progress, workspace_options
from fatiguekb.cli.solve_command import for_option, hold_option
from fatiguekb.cli.terminal import print_section
from fatiguekb.reports.report_files import check_outputs
from fatiguekb.reports.sections.sweep_section import sweep_section
from fatiguekb.workspace import Workspace


@click.command()
@click.argument("case", type=PATH)
@for_option
@click.option("--from", "start", required=True, metavar="VALUE", help="The first value, with its unit.")
@click.option("--to", "stop", required=True, metavar="VALUE", help="The last value.")
@click.option("--steps", default=11, show_default=True, help="How many values, both ends among them.")
@click.option("--log", is_flag=True, help="Step by equal ratios, not equal differences.")
@hold_option
@click.option("--show", multiple=True, metavar="QUANTITY", help="Add this result to the table and the plot.")
@click.option("-o", "--output", "outputs", type=PATH, multiple=True, help=f"Write {', '.join(SWEEP_ENDINGS)}.")
@workspace_options
@json_option
def sweep(
    case: Path,
    key: str,
    start: str,
    stop: str,
    steps: int,
    log: bool,
    hold: tuple[str, ...],
    show: tuple[str, ...],
    outputs: tuple[Path, ...],
    workspace: Workspace,
    as_json: bool,
) -> None:
    """Step one input over a range, and tabulate or plot the answers."""
    check_outputs(outputs, SWEEP_ENDINGS)
    with progress("Sweeping") as report:
        found = design.sweep(
            case, key, start, stop, steps, hold=hold, log=log, show=show, workspace=workspace, progress=report
        )
    found.save(*outputs)
    if as_json:
        print_json(found.to_dict())
    else:
        print_section(sweep_section(found))
