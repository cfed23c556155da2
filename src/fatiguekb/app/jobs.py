"""The requests that are being worked on: how far each has got, and stopping those of a page."""

import asyncio
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from threading import Event

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import Response

from fatiguekb.progress import Advance, checkpoint, shown_by, stopped_by


@dataclass(frozen=True)
class Progress:
    description: str
    done: int = 0
    total: int | None = None


@dataclass(eq=False)
class Job:
    page: str
    progress: Progress | None = None
    stop: Event = field(default_factory=Event)

    @contextmanager
    def display(self, description: str) -> Iterator[Advance]:
        def advance(done: int, total: int | None) -> None:
            self.progress = Progress(description, done, total)
            checkpoint()

        advance(0, None)
        try:
            yield advance
        finally:
            self.progress = None


# Only the server's own thread adds, removes and lists them.
_running: list[Job] = []


def jobs_of(request: Request) -> list[Job]:
    """The jobs of the page that sent this request."""
    return [job for job in _running if job.page == request.headers.get("x-page")]


async def run_job(request: Request, work: Callable[[], Response]) -> Response:
    """Works in a thread, once the body has been read. The work is asked to stop if its page is closed."""
    job = Job(request.headers.get("x-page", ""))

    async def watch() -> None:
        while (await request.receive())["type"] != "http.disconnect":
            pass

    watching = asyncio.create_task(watch())
    # It is cancelled too when the server stops, which Ctrl-C must not have to wait for.
    watching.add_done_callback(lambda _: job.stop.set())
    _running.append(job)
    try:
        with shown_by(job.display), stopped_by(job.stop):
            return await run_in_threadpool(work)
    finally:
        _running.remove(job)
        watching.cancel()
