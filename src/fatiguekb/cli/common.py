"""Options and output that the commands share."""

import functools
import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from fatiguekb.plugins.plugin import owning_output
from fatiguekb.progress import Advance
from fatiguekb.workspace import Workspace

FAILED = 1


class _Path(click.Path):
    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        # Windows hands over "my folder\" as: my folder"
        return super().convert(value.removesuffix('"') if isinstance(value, str) else value, param, ctx)


PATH = _Path(path_type=Path)

json_option = click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")


def workspace_options(command: Callable[..., None]) -> Callable[..., None]:
    """Adds --kb and --materials, and passes the command a `workspace` in their place."""

    @click.option("--kb", "kb", type=PATH, multiple=True, metavar="DIR", help="Add the rule packs in this folder.")
    @click.option("--materials", "materials", type=PATH, multiple=True, help="Add a material file or folder.")
    @functools.wraps(command)
    def with_workspace(kb: tuple[Path, ...], materials: tuple[Path, ...], **arguments: Any) -> None:
        workspace = Workspace(kb, materials)
        workspace.check_paths()
        try:
            with owning_output():
                command(workspace=workspace, **arguments)
        finally:
            for warning in workspace.warnings:
                click.echo(f"Warning: {warning}", err=True)

    return with_workspace


def print_json(data: Any) -> None:
    # ASCII, so that it survives any console.
    click.echo(json.dumps(data, indent=2, allow_nan=False))


@contextmanager
def progress(description: str) -> Iterator[Advance]:
    """Gives a function of (done, total) that shows a bar on standard error, if that is a terminal."""

    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(description, total=None, visible=False)
        yield lambda done, total: bar.update(task, completed=done, total=total, visible=True)
