"""The first page: the folder's cases with their verdicts, new cases and examples."""

from contextlib import suppress

from pydantic import BaseModel
from starlette.requests import Request
from starlette.responses import HTMLResponse, Response
from starlette.routing import Route

import fatiguekb
from fatiguekb.api.case_files import list_cases, open_case
from fatiguekb.api.case_starts import copy_example, list_examples, list_methods, start_case
from fatiguekb.api.case_views import summary
from fatiguekb.app.bench import Bench
from fatiguekb.app.endpoints import ROUTES, action, bench_of
from fatiguekb.app.fragments import fragment
from fatiguekb.errors import Fault, InputError


class Named(BaseModel):
    file: str


class NewCase(BaseModel):
    method: str
    title: str = ""
    shaft: bool = False


class Chosen(BaseModel):
    id: str


def home(request: Request) -> Response:
    bench, cases = bench_of(request), []
    for path in list_cases(bench.folder.path):
        name, data = bench.folder.name_of(path), None
        with suppress(InputError):  # its verdict says why
            data = open_case(bench.folder.inside(name)).data
        cases.append((name, (data or {}).get("title") or path.stem, (data or {}).get("method", "")))
    try:
        methods, examples = list_methods(workspace=bench.workspace), list_examples(workspace=bench.workspace)
        problems = list(bench.workspace.warnings)
    except InputError as error:
        methods, examples, problems = [], [], list(map(str, error.faults))
    offers = {"methods": methods, "examples": examples, "problems": problems}
    return HTMLResponse(fragment("home.html", folder=bench.folder.path, cases=cases, **offers))


ROUTES.append(Route("/", home))


@action("/api/verdict")
def verdict(bench: Bench, ask: Named) -> object:
    found = summary(fatiguekb.run(bench.folder.document(ask.file), workspace=bench.workspace))
    return {"html": fragment("listed_verdict.html", summary=found)}


@action("/api/new")
def new(bench: Bench, ask: NewCase) -> object:
    path = start_case(bench.folder.path, ask.method, title=ask.title, shaft=ask.shaft, workspace=bench.workspace)
    return {"file": bench.folder.name_of(path)}


@action("/api/example")
def example(bench: Bench, ask: Chosen) -> object:
    for one in list_examples(workspace=bench.workspace):
        if one.id == ask.id:
            return {"file": bench.folder.name_of(copy_example(one, bench.folder.path))}
    raise InputError(Fault("", "", "There is no such example", "Load the page again"))
