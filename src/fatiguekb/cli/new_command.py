"""`fatiguekb new`."""

from pathlib import Path

import click

from fatiguekb.cases.starter_case import DEFAULT_METHOD, starter_case
from fatiguekb.cli.common import PATH, workspace_options
from fatiguekb.cli.terminal import say
from fatiguekb.errors import Fault, InputError, blaming
from fatiguekb.files.output import write_atomic
from fatiguekb.workspace import Workspace


@click.command()
@click.argument("file", type=PATH, default="case.toml")
@click.option("--force", is_flag=True, help="Replace the file if it exists.")
@click.option("--method", default=DEFAULT_METHOD, show_default=True, help="The method whose inputs it asks for.")
@workspace_options
def new(file: Path, force: bool, method: str, workspace: Workspace) -> None:
    """Write a commented starter case to FILE (case.toml if none is named)."""
    if file.suffix.lower() != ".toml" and not file.is_dir():
        file = file.with_name(f"{file.name}.toml")
    if file.is_file() and not force:
        raise InputError(Fault(str(file), "", "This file exists", "Choose another name, or add --force to replace it"))
    with blaming("", "--method"):
        write_atomic(file, starter_case(workspace.knowledge.method(method)).encode())
    say(f'Wrote {file}. Edit it, then: fatiguekb run "{file}" -o "{file.with_suffix(".pdf")}"')
