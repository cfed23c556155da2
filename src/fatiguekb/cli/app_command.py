"""`fatiguekb app`: the workbench in the browser."""

import threading
import webbrowser
from pathlib import Path

import click

from fatiguekb.cli.common import PATH, workspace_options
from fatiguekb.progress import shown_by
from fatiguekb.workspace import Workspace


@click.command()
@click.argument("folder", type=PATH, default=".")
@click.option("--port", type=click.IntRange(0, 65535), metavar="N", help="Default: 8743 if it is free, else any.")
@click.option("--no-browser", is_flag=True, help="Only print the address.")
@workspace_options
def app(folder: Path, port: int | None, no_browser: bool, workspace: Workspace) -> None:
    """Open the workbench for a folder of cases in your browser.

    It runs on this machine alone, until you press Ctrl-C.
    """
    from fatiguekb.app.server import serve

    def ready(address: str) -> None:
        click.echo(address)
        click.echo(f"The workbench serves {Path.cwd()}. Keep this window open; Ctrl-C stops it.", err=True)
        if not no_browser:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    with shown_by(None):
        serve(folder, workspace, port, ready)
