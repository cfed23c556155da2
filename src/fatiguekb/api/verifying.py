"""Checking saved records: whether one follows from what it holds, pages and all, and how two differ."""

import base64
import os
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

from fatiguekb.api.result import Result
from fatiguekb.api.run import workspace_for
from fatiguekb.cases.attachments import digest
from fatiguekb.cases.document import CaseSource
from fatiguekb.errors import Fault, InputError, gathered, refusing_bad_paths
from fatiguekb.evaluation.calculation import RESULT_FORMAT
from fatiguekb.files.text import FilePath
from fatiguekb.record import verification
from fatiguekb.record.difference import Difference, differences
from fatiguekb.record.look import Look, template_hashes
from fatiguekb.record.named_tables import is_inside
from fatiguekb.record.pages import Pages, compare_pages, unchecked, unconfirmed
from fatiguekb.record.saved_record import REPORT_ENDINGS, Record, RecordFile, as_record, read_records
from fatiguekb.record.verification import Verification, as_first_calculated
from fatiguekb.record.writing import record_of
from fatiguekb.reports.rendering import NotSettableHereError, Rendering
from fatiguekb.reports.report_files import rendering_of
from fatiguekb.reports.style import Style
from fatiguekb.version import LATEST, __version__
from fatiguekb.workspace import Workspace


@dataclass(frozen=True)
class VerifyResult:
    """The check of each case in a file, and of its visible pages. It is true if all is verified."""

    cases: list[Verification]
    pages: Pages
    pages_failed: bool

    @property
    def verified(self) -> bool:
        return all(case.verified for case in self.cases) and not self.pages_failed

    def __bool__(self) -> bool:
        return self.verified

    def to_dict(self) -> dict[str, object]:
        cases = [case.to_dict() for case in self.cases]
        return {"format": RESULT_FORMAT, "verified": self.verified, "pages": self.pages.to_dict(), "cases": cases}


@dataclass(frozen=True)
class DiffResult:
    """What changed in each case."""

    cases: list[Difference]

    @property
    def differs(self) -> bool:
        return any(case.differs for case in self.cases)

    def to_dict(self) -> dict[str, object]:
        return {"format": RESULT_FORMAT, "differs": self.differs, "cases": [case.to_dict() for case in self.cases]}


@refusing_bad_paths()
def verify(
    record: FilePath,
    *,
    files: FilePath | None = None,
    templates: FilePath | None = None,
    record_only: bool = False,
    strict: bool = False,
    workspace: Workspace | None = None,
) -> VerifyResult:
    """Recompute a saved .json, .html or .pdf from its own record, and set its pages again.

    `files` is the folder of its history files and attachments, and `templates` that of the templates it was made with.
    `record_only` skips the pages; with `strict`, pages that cannot be checked here fail.
    """
    space, folder = workspace_for(workspace), None if files is None else Path(files)
    if folder and not folder.is_dir():
        raise InputError(Fault(str(folder), "--files", "There is no such folder", "Name the history files' folder"))
    saved = read_records(Path(record))
    cases = gathered(lambda one: [verification.verify(one, space, saved.path.parent, folder)], saved.records)
    if record_only and saved.kind != "json":
        pages = Pages("skipped", "The visible pages were NOT checked, as asked. They may show something else.")
    else:
        pages = _check_pages(saved, cases, space, Path(templates) if templates else None)
    return VerifyResult(cases, pages, pages.fails(strict))


@refusing_bad_paths()
def diff(before: CaseSource | Result, after: CaseSource | Result, *, workspace: Workspace | None = None) -> DiffResult:
    """What changed, and which results moved. Each side is a saved record, a Result, or a case to calculate now."""
    space = workspace_for(workspace)
    return DiffResult(differences(_records(before, space), _records(after, space)))


def _records(side: CaseSource | Result, workspace: Workspace) -> list[Record]:
    if isinstance(side, str | os.PathLike) and Path(side).suffix.lower() != ".toml":
        return read_records(Path(side)).records
    calculation = side.calculation if isinstance(side, Result) else workspace.calculate(side)
    return [as_record(record_of(calculation), calculation.case.file)]


def _check_pages(saved: RecordFile, outcomes: list[Verification], workspace: Workspace, asked: Path | None) -> Pages:
    """Compares the file with a fresh rendering of its record. `asked` is the caller's folder of templates."""
    if saved.kind == "json":
        return unconfirmed("The file is bare JSON.") if saved.path.suffix.lower() in REPORT_ENDINGS else Pages("none")
    if not all(outcome.verified for outcome in outcomes):
        return Pages("skipped", "The visible pages were not checked, since their record is not verified.")
    version = saved.records[0].audit.program.version
    elsewhere = unchecked(f"That needs the version which the file says wrote them, fatiguekb {version[:20]}.")
    if any(outcome.record.conventions != LATEST or outcome.is_reworded for outcome in outcomes):
        return elsewhere
    look = saved.look or Look(paper="a4")
    try:
        templates = (asked or workspace.team_of(saved.path.parent).templates) if look.templates else None
        if lacking := _other_templates(look, _files_in(templates, look), templates):
            return lacking
        fresh = _rendering(outcomes, saved.kind, look, templates)
        if lacking := _other_templates(look, fresh.templates, templates):
            return lacking
        pages = compare_pages(saved, fresh.content, fresh.drawn_by)
    except NotSettableHereError as error:
        return unchecked(f"They cannot be set on this machine. {error.faults[0].problem}.")
    except Exception as error:  # what was not recomputed, such as a `batch` section, may hold anything
        return unconfirmed(f"They cannot be rendered again here: {error}") if version == __version__ else elsewhere
    remarks = [pages.message]
    if templates:  # a template can print what it likes
        remarks.append(f"The templates in {templates} were used.")
    if look.attached and pages.status == "identical":
        remarks.append("The attachments that it shows have the hashes in its record.")
    trusted = {"logo": look.logo, "package's title": look.title, "book checks": any(look.book_checks)}
    if taken := [name for name, there in trusted.items() if there]:
        remarks.append(f"Taken from the file on trust: the {' and the '.join(taken)}.")
    return replace(pages, message=" ".join(remarks))


def _files_in(folder: Path | None, look: Look) -> dict[str, Path]:
    """The templates that the file names, as far as they are there. No name is followed out of the folder."""
    return {name: folder / name for name in look.templates if is_inside(folder / name, folder)} if folder else {}


def _other_templates(look: Look, files: dict[str, Path], folder: Path | None) -> Pages | None:
    found = template_hashes(files)
    name = next((name for name in look.templates | found if found.get(name) != look.templates.get(name)), None)
    if name is None:
        return None
    state = f"is not the same in {folder}" if folder else "is not here"
    mend = "Name the folder of the originals with --templates DIR."
    return unchecked(f"The file says that it was made with templates, and {name[:80]} {state}. {mend}")


def _rendering(outcomes: list[Verification], kind: str, look: Look, templates: Path | None) -> Rendering:
    """Renders under the saved file's version and stamp, which a patch release changes though the pages do not."""
    from fatiguekb.reports.building import build_report

    checks = look.book_checks or [{}] * len(outcomes)
    calculations = [as_first_calculated(*pair) for pair in zip(outcomes, checks, strict=True)]
    attached = {digest(content): content for content in map(base64.b64decode, look.attached)}
    report = build_report(calculations, look.brief, look.title, attached)
    report = replace(report, program=f"fatiguekb {outcomes[0].record.audit.program.version}")
    with tempfile.TemporaryDirectory() as folder:
        logo = Path(folder) / f"logo{look.logo_type}" if look.logo else None
        if logo:
            logo.write_bytes(base64.b64decode(look.logo))
        return rendering_of(kind, report, Style(look.paper, logo, templates, look.brief, look.title), look.drawn_by)
