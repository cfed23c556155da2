"""`fatiguekb run`."""

from typing import Any

import click

import fatiguekb
from fatiguekb.cli.common import FAILED, PATH, json_option, progress, workspace_options
from fatiguekb.cli.report_options import Save, output_options
from fatiguekb.cli.terminal import print_summary, say
from fatiguekb.progress import shown_by


@click.command()
@click.argument("cases", nargs=-1, required=True, type=PATH, metavar="CASE...")
@click.option("--strict", is_flag=True, help="Exit 1 on a warning that is not waived.")
@click.option("--sensitivity", is_flag=True, help="Also rank what moves the safety factor and the life most.")
@output_options
@workspace_options
@json_option
def run(strict: bool, save: Save, as_json: bool, **options: Any) -> None:
    """Calculate a case. Several cases make one report with a summary."""
    with shown_by(progress):
        package = fatiguekb.run_many(**options)
    save(package)
    if as_json:
        click.echo(package.to_json(), nl=False)
    else:
        for result in package.results:
            print_summary(result.calculation)
            say()
    if package.fails(strict):
        raise SystemExit(FAILED)
