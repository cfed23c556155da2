"""`fatiguekb new`."""

from pathlib import Path

import click

import fatiguekb
from fatiguekb.cases.starter_case import DEFAULT_METHOD
from fatiguekb.cli.common import PATH, workspace_options
from fatiguekb.cli.terminal import say
from fatiguekb.workspace import Workspace


@click.command()
@click.argument("file", type=PATH, default="case.toml")
@click.option("--force", is_flag=True, help="Replace the file if it exists.")
@click.option("--method", default=DEFAULT_METHOD, show_default=True, help="The method whose inputs it asks for.")
@workspace_options
def new(file: Path, force: bool, method: str, workspace: Workspace) -> None:
    """Write a commented starter case to FILE (case.toml if none is named)."""
    file = fatiguekb.new(file, method=method, force=force, workspace=workspace)
    say(f'Wrote {file}. Edit it, then: fatiguekb run "{file}" -o "{file.with_suffix(".pdf")}"')
