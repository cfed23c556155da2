"""Files that are dropped on a page: a table is copied into the folder, and a report is verified."""

import os
import re
import tempfile
from collections.abc import Awaitable, Callable
from itertools import count
from pathlib import Path

from pydantic import BaseModel
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.routing import Route

import fatiguekb
from fatiguekb import limits
from fatiguekb.app.bench import Bench
from fatiguekb.app.endpoints import ROUTES, action, bench_of, replying
from fatiguekb.app.guard import UPLOADS
from fatiguekb.app.jobs import run_job
from fatiguekb.errors import Fault, InputError
from fatiguekb.files.output import atomic_path, scratch_beside
from fatiguekb.files.text import file_hash
from fatiguekb.reports.verification_words import verification_lines
from fatiguekb.rules.pack import MANIFEST_FILE
from fatiguekb.workspace.settings import TEAM_FILE

# Windows drops a closing dot or space, and what follows a colon is a hidden part of another file.
_PLAIN_NAME = re.compile(r'(?!\.)[^\x00-\x1f/\\:*?"<>|]{1,200}(?<![. ])')
_PROGRAM = re.compile(r"\.(py[cdwz]?|pth|exe|dll|so|bat|cmd|ps1|sh|vbs|js|lnk|url|j2|typ)$", re.IGNORECASE)
_MOST_LISTED = 200


class Place(BaseModel):
    case: str = ""


class Report(Place):
    name: str


@action("/api/files")
def files(bench: Bench, ask: Place) -> object:
    """The files that are no cases, beside a case or at the top of the folder."""
    here = bench.folder.beside(ask.case)
    paths = (one for one in here.iterdir() if not one.is_symlink() and one.is_file() and _is_data(one.name))
    listed = sorted(paths, key=lambda one: one.name.casefold())[:_MOST_LISTED]
    return {"files": list(map(bench.folder.name_of, listed)), "limit": limits.UPLOAD_BYTES}


def _is_data(name: str) -> bool:
    return not (name.startswith((".", "~$")) or name.lower().endswith((".toml", ".svg")) or _PROGRAM.search(name))


@action("/api/verify")
def verify(bench: Bench, ask: Report) -> object:
    path = bench.folder.inside(ask.name)
    return _verified(bench, path, path.parent)


def _verified(bench: Bench, path: Path, beside: Path) -> object:
    found = fatiguekb.verify(path, files=beside, workspace=bench.workspace)
    lines = verification_lines(found.cases, found.pages, found.pages_failed)
    told = [line._asdict() | {"text": line.text.replace(f"{path.parent}{os.sep}", "")} for line in lines]
    return {"verified": found.verified, "lines": told, "has_doubts": found.pages.status == "unchecked"}


def _target(request: Request) -> Path:
    """Where an upload would go, judged before any of it is read."""
    name, folder = request.query_params.get("name", ""), bench_of(request).folder
    if not _PLAIN_NAME.fullmatch(name):
        raise InputError(Fault(name, "", "This is not the plain name of a file", "Rename it"))
    if _PROGRAM.search(name) or name.lower() in (TEAM_FILE, MANIFEST_FILE):
        raise InputError(Fault(name, "", "This is not a table, a case or a report", "It was not copied"))
    return folder.inside(folder.beside(request.query_params.get("case", "")) / name)


async def _receive(request: Request, path: Path) -> None:
    with path.open("wb") as stream:
        async for piece in request.stream():
            stream.write(piece)


async def _table(request: Request, target: Path) -> Response:
    with scratch_beside(target) as scratch:
        await _receive(request, scratch)
        choice, folder = request.query_params.get("if_taken", ""), bench_of(request).folder

        def keep() -> object:
            if (path := _put(scratch, target, choice)) is None:
                return {"taken": folder.name_of(target)}
            return {"name": folder.name_of(path)}

        return await run_job(request, lambda: replying(keep))


def _put(scratch: Path, target: Path, choice: str) -> Path | None:
    """Where the file now is. None if another has its name, and the choice is neither `replace` nor `both`."""
    if target.is_file() and target.stat().st_size == scratch.stat().st_size and file_hash(target) == file_hash(scratch):
        return target
    if choice == "replace":
        with atomic_path(target) as staged:
            scratch.replace(staged)
        return target
    for number in count(1):
        path = target.with_stem(f"{target.stem}-{number}") if number > 1 else target
        try:
            path.touch(exist_ok=False)  # which takes the name, so that no other upload can
        except FileExistsError:
            if choice != "both":
                return None
        else:
            return scratch.replace(path)
    return None


async def _report(request: Request, target: Path) -> Response:
    # It lies within the folder for the moment, so that the folder's team file holds for it.
    with tempfile.TemporaryDirectory(prefix=".", dir=target.parent) as scratch:
        await _receive(request, path := Path(scratch, target.name))
        return await run_job(request, lambda: replying(lambda: _verified(bench_of(request), path, target.parent)))


def _upload(name: str, take: Callable[[Request, Path], Awaitable[Response]]) -> Route:
    async def endpoint(request: Request) -> Response:
        try:
            return await take(request, _target(request))
        except InputError as error:
            faults = error.faults
        except ClientDisconnect:
            return Response(status_code=400)
        except OSError as error:
            faults = (Fault("", "", f"The folder cannot take it ({error.strerror})", "Check its room and rights"),)
        return replying(lambda: {"faults": faults})

    return Route(f"{UPLOADS}{name}", endpoint, methods=["POST"])


ROUTES += [_upload("table", _table), _upload("report", _report)]
