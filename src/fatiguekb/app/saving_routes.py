"""A case's page, and its file: opening, saving, and the report of what is saved."""

from typing import Literal

from pydantic import BaseModel, JsonValue
from starlette.requests import Request
from starlette.responses import HTMLResponse, Response
from starlette.routing import Route

import fatiguekb
from fatiguekb.api.case_files import CaseText, ChangedOnDiskError, open_case, save_case
from fatiguekb.api.case_starts import list_methods
from fatiguekb.app.bench import Bench
from fatiguekb.app.endpoints import ROUTES, action, bench_of
from fatiguekb.app.fragments import fragment
from fatiguekb.errors import Fault, InputError
from fatiguekb.workspace.settings import TEAM_FILE
from fatiguekb.workspace.watch import tree_stamp


class Draft(BaseModel):
    """A text, the data that it is to hold if that differs, and the hash of the file that it came from."""

    file: str
    text: str = ""
    data: dict[str, JsonValue] | None = None
    sha256: str = ""

    def edited(self) -> CaseText:
        case = CaseText.of(self.text, self.file, self.sha256)
        return case if self.data is None else case.with_data(self.data)


class Wanted(BaseModel):
    file: str
    sha256: str
    kind: Literal["pdf", "html"] = "pdf"


def case_page(request: Request) -> Response:
    bench = bench_of(request)
    try:
        methods = list_methods(workspace=bench.workspace)
    except InputError:  # the case's answer says why
        methods = []
    file = request.query_params.get("file", "")
    return HTMLResponse(fragment("case.html", folder=bench.folder.path, file=file, methods=methods))


ROUTES.append(Route("/case", case_page))


def _sent(case: CaseText) -> object:
    return {"text": case.text, "data": case.data, "slips": case.faults, "sha256": case.sha256}


@action("/api/open")
def opened(bench: Bench, ask: Draft) -> object:
    return _sent(open_case(bench.folder.case_path(ask.file)))


@action("/api/stamp")
def stamp(bench: Bench, ask: Draft) -> object:
    """A text that changes when any file does that the case could rest on, other than its own."""
    path, space = bench.folder.case_path(ask.file), bench.workspace
    above = (folder / TEAM_FILE for folder in bench.folder.path.parents)
    return {"stamp": tree_stamp([bench.folder.path, *above, *space.pack_folders, *space.material_paths], but=path)}


@action("/api/text")
def text(bench: Bench, ask: Draft) -> object:
    return _sent(ask.edited())


@action("/api/save")
def save(bench: Bench, ask: Draft) -> object:
    try:
        return _sent(save_case(bench.folder.case_path(ask.file), ask.edited()))
    except ChangedOnDiskError as error:
        return {"changed": error.faults[0].problem, "sha256": error.sha256}


@action("/api/report")
def report(bench: Bench, ask: Wanted) -> object:
    document = bench.folder.document(ask.file)
    if document.sha256 != ask.sha256:
        raise InputError(Fault("", "", "The file has changed on disk", "Load the page again"))
    result = fatiguekb.run(document, workspace=bench.workspace)
    content = result.to_pdf() if ask.kind == "pdf" else result.to_html().encode()
    return Response(content, media_type="application/octet-stream")
