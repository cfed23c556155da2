"""`fatiguekb schema`."""

from pathlib import Path

import click

import fatiguekb
from fatiguekb.cli.common import PATH, print_json, workspace_options
from fatiguekb.cli.terminal import say
from fatiguekb.workspace import Workspace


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
