"""How a module of the workbench adds a route. Each module here whose name ends in `_routes` is found by the server."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar, get_type_hints

from pydantic import BaseModel, ValidationError
from starlette.requests import ClientDisconnect, Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import BaseRoute, Route

from fatiguekb.app.bench import Bench
from fatiguekb.app.jobs import run_job
from fatiguekb.errors import Fault, InputError, refusing_bad_paths
from fatiguekb.progress import Stopped

Ask = TypeVar("Ask", bound=BaseModel)
ROUTES: list[BaseRoute] = []
CANCELLED = "You cancelled this"


def bench_of(request: Request) -> Bench:
    bench: Bench = request.app.state.bench
    return bench


def action(path: str) -> Callable[[Callable[[Bench, Ask], object]], Callable[[Bench, Ask], object]]:
    """Makes `function(bench, ask)` answer a POST of JSON, in a thread. The annotation of `ask` checks the body."""

    def register(function: Callable[[Bench, Ask], object]) -> Callable[[Bench, Ask], object]:
        model = get_type_hints(function)["ask"]

        async def endpoint(request: Request) -> Response:
            try:
                ask = model.model_validate(json.loads(await request.body()))
            except (ValidationError, ValueError, RecursionError, ClientDisconnect):
                return PlainTextResponse("The request is malformed.", 400)
            return await run_job(request, lambda: replying(lambda: function(bench_of(request), ask)))

        ROUTES.append(Route(path, endpoint, methods=["POST"]))
        return function

    return register


def replying(work: Callable[[], object]) -> Response:
    """What the work gives, as JSON unless it is a response. Refused input is an answer too: `{"faults": [...]}`."""
    try:
        with refusing_bad_paths():
            reply = work()
    except InputError as error:
        reply = {"faults": error.faults}
    except Stopped:
        reply = {"faults": [Fault("", "", CANCELLED)]}
    if isinstance(reply, Response):
        return reply
    return Response(json.dumps(reply, default=_plain, allow_nan=False), media_type="application/json")


def _plain(value: object) -> object:
    return value.as_posix() if isinstance(value, Path) else vars(value)
