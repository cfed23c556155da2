"""Telling a page how far its requests have got, and cancelling them. Neither waits for a free thread."""

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from fatiguekb.app.endpoints import ROUTES, replying
from fatiguekb.app.jobs import jobs_of


async def progress(request: Request) -> Response:
    return replying(lambda: next(filter(None, (job.progress for job in jobs_of(request))), {}))


async def cancel(request: Request) -> Response:
    for job in jobs_of(request):
        job.stop.set()
    return replying(dict)


ROUTES += [Route("/api/progress", progress, methods=["POST"]), Route("/api/cancel", cancel, methods=["POST"])]
