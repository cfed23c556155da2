"""`fatiguekb solve` and `sweep`: design questions about one case."""

from pathlib import Path
from typing import Any

import click

from fatiguekb.api import design
from fatiguekb.cli.common import FAILED, PATH, Save, output_options, print_json, result_options
from fatiguekb.cli.terminal import print_section, print_summary, progress, say
from fatiguekb.reports.report_files import check_outputs
from fatiguekb.reports.sections.solve_section import answer
from fatiguekb.reports.sections.sweep_section import sweep_section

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
@result_options
def solve(strict: bool, save: Save, as_json: bool, **options: Any) -> None:
    """Find the value of one input that just meets a target, and calculate the case there."""
    try:
        with progress("Searching") as report:
            solution = design.solve(progress=report, **options)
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


@click.command()
@click.argument("case", type=PATH)
@for_option
@click.option("--from", "start", required=True, metavar="VALUE", help="The first value, with its unit.")
@click.option("--to", "stop", required=True, metavar="VALUE", help="The last value.")
@click.option("--steps", default=11, show_default=True, help="How many values, both ends among them.")
@click.option("--log", is_flag=True, help="Step by equal ratios, not equal differences.")
@hold_option
@click.option("--show", multiple=True, metavar="QUANTITY", help="Add this result to the table and the plot.")
@click.option("-o", "--output", "outputs", type=PATH, multiple=True, help=f"Write {', '.join(design.SWEEP_ENDINGS)}.")
@result_options
def sweep(outputs: tuple[Path, ...], as_json: bool, **options: Any) -> None:
    """Step one input over a range, and tabulate or plot the answers."""
    check_outputs(outputs, design.SWEEP_ENDINGS)
    with progress("Sweeping") as report:
        found = design.sweep(progress=report, **options)
    found.save(*outputs)
    if as_json:
        print_json(found.to_dict())
    else:
        print_section(sweep_section(found))
