"""What a run returns."""

from pathlib import Path
from typing import Any

from fatiguekb.cases.case import Value
from fatiguekb.evaluation.calculation import Calculation, Finding
from fatiguekb.files.text import FilePath
from fatiguekb.record import record_of
from fatiguekb.reports.style import Style


class Result:
    """A calculated case. `result["life"]` is a value, in the units of the JSON result."""

    def __init__(self, calculation: Calculation) -> None:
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

    def save(
        self, path: FilePath, *, paper: str = "", logo: FilePath | None = None, templates: FilePath | None = None
    ) -> None:
        """Write the report or the record: `.html`, `.pdf` or `.json`, by the ending."""
        from fatiguekb.reports.report_files import write_outputs

        write_outputs([self.calculation], [path], self._style(paper, logo, templates))

    def to_html(self, *, paper: str = "", logo: FilePath | None = None, templates: FilePath | None = None) -> str:
        """The report as one page that needs no other file."""
        from fatiguekb.reports.building import build_report
        from fatiguekb.reports.html import html_of

        return html_of(build_report([self.calculation]), self._style(paper, logo, templates))

    def to_pdf(self, *, paper: str = "", logo: FilePath | None = None, templates: FilePath | None = None) -> bytes:
        """The report as PDF/A-3. `paper` is `a4` or `letter`."""
        from fatiguekb.reports.building import build_report
        from fatiguekb.reports.pdf import pdf_of

        return pdf_of(build_report([self.calculation]), self._style(paper, logo, templates))

    def _style(self, paper: str, logo: FilePath | None, templates: FilePath | None) -> Style:
        style = Style(paper, Path(logo) if logo else None, Path(templates) if templates else None)
        return style.for_cases([self.calculation.case])

    def _repr_html_(self) -> str:
        from fatiguekb.reports.html import in_frame

        return in_frame(self.to_html())

    def __repr__(self) -> str:
        return f"<Result of {self.calculation.case.title or self.calculation.case.file!r}: verdict {self.verdict}>"
