"""What a run returns: a result that can be saved as a report."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fatiguekb.cases.case import Value
from fatiguekb.errors import refusing_bad_paths
from fatiguekb.evaluation.calculation import Calculation, Finding
from fatiguekb.files.output import write_all
from fatiguekb.files.text import FilePath
from fatiguekb.record.writing import record_of
from fatiguekb.reports.report_files import render_outputs, rendering_of
from fatiguekb.reports.style import Style

if TYPE_CHECKING:
    from fatiguekb.reports.report import Report


class Reportable:
    """Calculations that make one report. `inputs` are more files that no output may overwrite."""

    def __init__(self, calculations: Sequence[Calculation], inputs: Sequence[Path] = ()) -> None:
        self._calculations = calculations
        self._inputs = inputs

    @refusing_bad_paths()
    def save(
        self,
        path: FilePath,
        *others: FilePath,
        paper: str = "",
        logo: FilePath | None = None,
        templates: FilePath | None = None,
        brief: bool = False,
        title: str = "",
    ) -> None:
        """Write the report or the record: `.html`, `.pdf` or `.json`, by the ending. Of several files, all or none.

        A `brief` report leaves out the working, and holds the same record. `title` is that of a package's first sheet.
        """
        self._write([Path(one) for one in (path, *others)], self._style(paper, logo, templates, brief, title))

    def to_html(
        self,
        *,
        paper: str = "",
        logo: FilePath | None = None,
        templates: FilePath | None = None,
        brief: bool = False,
        title: str = "",
    ) -> str:
        """The report as one page that needs no other file."""
        return self._rendered("html", self._style(paper, logo, templates, brief, title)).decode()

    def to_pdf(
        self,
        *,
        paper: str = "",
        logo: FilePath | None = None,
        templates: FilePath | None = None,
        brief: bool = False,
        title: str = "",
    ) -> bytes:
        """The report as PDF/A-3. `paper` is `a4` or `letter`."""
        return self._rendered("pdf", self._style(paper, logo, templates, brief, title))

    def _report(self, style: Style) -> "Report":
        from fatiguekb.reports.building import build_report

        return build_report(self._calculations, style.brief, style.title)

    def _rendered(self, kind: str, style: Style) -> bytes:
        return rendering_of(kind, self._report(style), style).content

    def _write(self, paths: list[Path], style: Style) -> None:
        write_all(render_outputs(self._calculations, paths, style, self._inputs))

    def _style(self, paper: str, logo: FilePath | None, templates: FilePath | None, brief: bool, title: str) -> Style:
        files = (Path(logo) if logo else None, Path(templates) if templates else None)
        return Style(paper, *files, bool(brief), title.strip()).for_cases([one.case for one in self._calculations])

    def _repr_html_(self) -> str:
        from fatiguekb.reports.html import in_frame

        return in_frame(self.to_html())


class Result(Reportable):
    """A calculated case. `result["life"]` is a value, in the units of the JSON result."""

    def __init__(self, calculation: Calculation) -> None:
        super().__init__([calculation])
        self.calculation = calculation

    def __getitem__(self, name: str) -> Value:
        if name in self.not_computed:
            raise KeyError(f"{name} was not computed: it needs {', '.join(self.not_computed[name])}")
        return self.values[name]

    def __contains__(self, name: str) -> bool:
        return name in self.values

    @property
    def values(self) -> dict[str, Value]:
        return self.calculation.values

    @property
    def not_computed(self) -> dict[str, tuple[str, ...]]:
        return self.calculation.not_computed

    @property
    def findings(self) -> list[Finding]:
        return self.calculation.findings

    @property
    def verdict(self) -> str:
        return self.calculation.verdict

    def to_dict(self) -> dict[str, Any]:
        """What `fatiguekb run --json` prints."""
        return dict(record_of(self.calculation))

    def __repr__(self) -> str:
        return f"<Result of {self.calculation.case.title or self.calculation.case.file!r}: verdict {self.verdict}>"
