"""Setting the pages of a saved report again, for `fatiguekb verify`."""

import base64
import tempfile
from dataclasses import replace
from pathlib import Path

from fatiguekb.record.look import Look, template_hashes
from fatiguekb.record.named_tables import is_inside
from fatiguekb.record.pages import Pages, compare_pages, unchecked, unconfirmed
from fatiguekb.record.saved_record import REPORT_ENDINGS, RecordFile
from fatiguekb.record.verification import Verification, as_first_calculated
from fatiguekb.reports.rendering import NotSettableHereError, Rendering
from fatiguekb.reports.report_files import rendering_of
from fatiguekb.reports.style import Style
from fatiguekb.version import LATEST, __version__
from fatiguekb.workspace import Workspace


def check_pages(saved: RecordFile, outcomes: list[Verification], workspace: Workspace, asked: Path | None) -> Pages:
    """`asked` is the folder of templates that the command names."""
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
    if taken := [name for name, there in (("logo", look.logo), ("book checks", any(look.book_checks))) if there]:
        remarks.append(f"Taken from the file on trust: the {' and the '.join(taken)}.")
    return replace(pages, message=" ".join(remarks))


def _files_in(folder: Path | None, look: Look) -> dict[str, Path]:
    """The templates that the file names, as far as they are there. No name is followed out of the folder."""
    return {name: folder / name for name in look.templates if is_inside(folder / name, folder)} if folder else {}


def _other_templates(look: Look, files: dict[str, Path], folder: Path | None) -> Pages | None:
    found = template_hashes(files)
    if (
        name := next((name for name in look.templates | found if found.get(name) != look.templates.get(name)), None)
    ) is None:
        return None
    state = f"is not the same in {folder}" if folder else "is not here"
    mend = "Name the folder of the originals with --templates DIR."
    return unchecked(f"The file says that it was made with templates, and {name[:80]} {state}. {mend}")


def _rendering(outcomes: list[Verification], kind: str, look: Look, templates: Path | None) -> Rendering:
    """Under the version and stamp of the saved file, which a patch release changes though the pages stay the same."""
    from fatiguekb.reports.building import build_report

    checks = look.book_checks or [{}] * len(outcomes)
    report = build_report([as_first_calculated(*pair) for pair in zip(outcomes, checks, strict=True)])
    report = replace(report, program=f"fatiguekb {outcomes[0].record.audit.program.version}")
    with tempfile.TemporaryDirectory() as folder:
        logo = Path(folder) / f"logo{look.logo_type}" if look.logo else None
        if logo:
            logo.write_bytes(base64.b64decode(look.logo))
        return rendering_of(kind, report, Style(look.paper, logo, templates), look.drawn_by)
