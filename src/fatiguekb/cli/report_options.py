"""The options of the commands that write reports."""

import functools
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from fatiguekb.cli.common import PATH
from fatiguekb.reports.report_files import ENDINGS, check_outputs
from fatiguekb.reports.style import PAPERS

if TYPE_CHECKING:
    from fatiguekb.api.result import Reportable

Command = Callable[..., None]
Save = Callable[["Reportable"], None]


def report_options(help_text: str, endings: Sequence[str]) -> Callable[[Command], Command]:
    """Adds -o, --paper, --logo and --templates, and passes the command `save`, which writes its result so."""

    def decorate(command: Command) -> Command:
        @click.option("-o", "--output", "paths", type=PATH, multiple=True, metavar="FILE", help=help_text)
        @click.option("--paper", type=click.Choice(PAPERS, case_sensitive=False), help="Default: by the case's units.")
        @click.option("--logo", type=PATH, metavar="FILE", help="A PNG, JPEG or SVG logo for the title block.")
        @click.option("--templates", type=PATH, metavar="DIR", help="A folder of templates that extend the report's.")
        @functools.wraps(command)
        def with_outputs(
            paths: tuple[Path, ...], paper: str | None, logo: Path | None, templates: Path | None, **arguments: Any
        ) -> None:
            check_outputs(paths, endings)

            def save(result: "Reportable") -> None:
                if paths:
                    result.save(*paths, paper=paper or "", logo=logo, templates=templates)
                for path in paths:
                    click.echo(f"Wrote {path}", err=True)

            command(save=save, **arguments)

        return with_outputs

    return decorate


output_options = report_options("Write .html, .pdf or .json, by the ending. May be repeated.", ENDINGS)
