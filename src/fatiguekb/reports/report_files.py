"""Results as .html, .pdf and .json files. Every file is made before any is written."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from fatiguekb import limits
from fatiguekb.errors import Fault, InputError
from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.files.output import guard_outputs
from fatiguekb.record.writing import record_bytes
from fatiguekb.reports.style import Style

if TYPE_CHECKING:
    from fatiguekb.reports.rendering import Rendering, Stamp
    from fatiguekb.reports.report import Report

REPORT_ENDINGS = (".html", ".pdf")
ENDINGS = (*REPORT_ENDINGS, ".json")

Paths = Iterable[str | os.PathLike[str]]


def check_outputs(paths: Paths, endings: Sequence[str] = ENDINGS) -> None:
    """Refuse outputs that cannot be written, before any work is done."""
    faults = []
    for path in map(Path, paths):
        if _ending(path) not in endings:
            choices = f"{', '.join(endings[:-1])} or {endings[-1]}"
            faults.append(Fault(str(path), "", "The ending does not say what to write", f"End the name in {choices}"))
        elif os.path.isdir(path):  # noqa: PTH112 - unlike Path's, it does not raise for a name that is too long
            faults.append(Fault(str(path), "", "This is a folder", "Name a file to write"))
        elif not os.path.isdir(path.parent):  # noqa: PTH112
            problem = f"The folder {path.parent} does not exist"
            faults.append(Fault(str(path), "", problem, "Create it, or choose another"))
    if faults:
        raise InputError(faults)


def render_outputs(
    calculations: Sequence[Calculation],
    paths: Paths,
    style: Style,
    inputs: Paths = (),
    others: Paths = (),
    report: "Report | None" = None,
) -> dict[Path, bytes]:
    """The content of each file, by default the calculations' own report. No output, nor `others`, may be an input."""
    targets = [Path(path) for path in paths]
    check_outputs(targets)
    guarded = [*targets, *map(Path, others)]
    style = style.for_cases([one.case for one in calculations])
    guard_outputs(guarded, [*inputs, *style.input_paths, *(path for one in calculations for path in one.input_paths)])
    if all(_ending(path) == ".json" for path in targets):
        return {path: record_bytes(calculations) for path in targets}
    from fatiguekb.reports.building import build_report

    report = report or build_report(calculations, style.brief, style.title)
    return {path: _rendered(report, path, style, guarded) for path in targets}


def rendering_of(kind: str, report: "Report", style: Style, stamp: "Stamp | None" = None) -> "Rendering":
    """The report as HTML or PDF. `stamp` replaces the note of what drew it, for comparing with a saved one."""
    if kind == "pdf":
        from fatiguekb.reports.pdf import pdf_rendering

        return pdf_rendering(report, style, stamp)
    from fatiguekb.reports.html import html_rendering

    return html_rendering(report, style, stamp)


def _rendered(report: "Report", path: Path, style: Style, targets: Sequence[Path]) -> bytes:
    """The report in the form that the path's ending names. No target may be a file that a template loaded for it."""
    if _ending(path) == ".json":
        return report.record.encode()
    rendering = rendering_of(_ending(path).lstrip("."), report, style)
    guard_outputs(targets, rendering.templates.values())
    if len(rendering.content) > limits.REPORT_BYTES:
        problem = f"The report is over the limit of {limits.REPORT_BYTES / 1e6:g} MB, so it could not be verified"
        raise InputError(Fault(str(path), "", problem, "Write fewer cases to one file"))
    return rendering.content


def _ending(path: Path) -> str:
    return ".html" if path.suffix.lower() == ".htm" else path.suffix.lower()
