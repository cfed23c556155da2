"""`fatiguekb sweep`."""

import json
import tempfile
from pathlib import Path

import click

from fatiguekb.api import design
from fatiguekb.cli.common import PATH, json_option, print_json, progress, workspace_options
from fatiguekb.cli.solve_command import for_option, hold_option
from fatiguekb.cli.terminal import print_section
from fatiguekb.errors import Fault, InputError
from fatiguekb.files.output import guard_outputs, write_all
from fatiguekb.reports.sections.sweep_section import sweep_columns, sweep_figure, sweep_section
from fatiguekb.workspace import Workspace

_TABLES, _PLOTS = (".csv", ".xlsx", ".parquet"), (".svg", ".png", ".pdf")
_ENDINGS = (*_TABLES, *_PLOTS, ".json")


@click.command()
@click.argument("case", type=PATH)
@for_option
@click.option("--from", "start", required=True, metavar="VALUE", help="The first value, with its unit.")
@click.option("--to", "stop", required=True, metavar="VALUE", help="The last value.")
@click.option("--steps", default=11, show_default=True, help="How many values, both ends among them.")
@click.option("--log", is_flag=True, help="Step by equal ratios, not equal differences.")
@hold_option
@click.option("--show", multiple=True, metavar="QUANTITY", help="Add this result to the table and the plot.")
@click.option("-o", "--output", "outputs", type=PATH, multiple=True, help=f"Write {', '.join(_ENDINGS)}.")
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
    for path in outputs:
        if path.suffix.lower() not in _ENDINGS:
            mend = f"End the name with one of {', '.join(_ENDINGS)}"
            raise InputError(Fault(str(path), "", "The ending names neither a table nor a plot", mend))
    with progress("Sweeping") as report:
        found = design.sweep(
            case, key, start, stop, steps, hold=hold, log=log, show=show, workspace=workspace, progress=report
        )
    guard_outputs(outputs, found.input_paths)
    write_all({path: _content(found, path.suffix.lower()) for path in outputs})
    if as_json:
        print_json(found.to_dict())
    else:
        print_section(sweep_section(found))


def _content(found: design.Sweep, ending: str) -> bytes:
    if ending in _PLOTS:
        from fatiguekb.reports.plotting import image_of

        return image_of(sweep_figure(found), ending)
    if ending not in _TABLES:
        return f"{json.dumps(found.to_dict(), indent=2, allow_nan=False)}\n".encode()
    import polars as pl

    from fatiguekb.tables.writer import TableWriter

    # By way of a scratch file, so that no output is replaced unless all of them can be.
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder, f"sweep{ending}")
        with TableWriter(scratch) as writer:
            writer.write(pl.DataFrame(sweep_columns(found)).with_columns(pl.col("warnings", "refusal").cast(pl.String)))
        return scratch.read_bytes()
