"""`fatiguekb run`."""

from pathlib import Path

import click

from fatiguekb.cases.document import open_document, with_key
from fatiguekb.cli.common import FAILED, PATH, json_option, progress, workspace_options
from fatiguekb.cli.report_options import Outputs, output_options
from fatiguekb.cli.terminal import print_summary, say
from fatiguekb.errors import Fault, InputError
from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.progress import shown_by
from fatiguekb.record import record_bytes
from fatiguekb.workspace import Workspace


@click.command()
@click.argument("cases", nargs=-1, required=True, type=PATH, metavar="CASE...")
@click.option("--strict", is_flag=True, help="Exit 1 on a warning that is not waived.")
@click.option("--sensitivity", is_flag=True, help="Also rank what moves the safety factor and the life most.")
@output_options
@workspace_options
@json_option
def run(
    cases: tuple[Path, ...], strict: bool, sensitivity: bool, outputs: Outputs, workspace: Workspace, as_json: bool
) -> None:
    """Calculate a case. Several cases make one report with a summary."""
    calculations: list[Calculation] = []
    faults: list[Fault] = []
    for case in cases:
        try:
            source = with_key(open_document(case), "analysis.sensitivity", True) if sensitivity else case
            with shown_by(progress):
                calculations.append(workspace.calculate(source))
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(faults)
    outputs.write(calculations, workspace.material_paths)
    if as_json:
        click.echo(record_bytes(calculations).decode(), nl=False)
    else:
        for calculation in calculations:
            print_summary(calculation)
            say()
    if any(one.verdict == "fail" or (strict and one.open_warnings) for one in calculations):
        raise SystemExit(FAILED)
