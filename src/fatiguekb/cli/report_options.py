"""The options of the commands that write reports."""

import functools
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from fatiguekb.cli.common import PATH
from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.reports.report_files import ENDINGS, check_outputs, write_outputs
from fatiguekb.reports.style import PAPERS, Style

if TYPE_CHECKING:
    from fatiguekb.api.result import Reportable

Command = Callable[..., None]


@dataclass(frozen=True)
class Outputs:
    paths: tuple[Path, ...]
    style: Style

    def write(self, calculations: Sequence[Calculation], inputs: Iterable[Path] = ()) -> None:
        """Writes the calculations' reports. `inputs` are files to protect besides their own."""
        if self.paths:
            write_outputs(calculations, self.paths, self.style, inputs)
            self._announce()

    def save(self, result: "Reportable") -> None:
        if self.paths:
            result.save(*self.paths, paper=self.style.paper, logo=self.style.logo, templates=self.style.templates)
            self._announce()

    def _announce(self) -> None:
        for path in self.paths:
            click.echo(f"Wrote {path}", err=True)


def report_options(help_text: str, endings: Sequence[str]) -> Callable[[Command], Command]:
    """Adds -o, --paper, --logo and --templates, and passes the command `outputs` in their place."""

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
            command(outputs=Outputs(paths, Style(paper or "", logo, templates)), **arguments)

        return with_outputs

    return decorate


output_options = report_options("Write .html, .pdf or .json, by the ending. May be repeated.", ENDINGS)
