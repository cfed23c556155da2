"""The workbench's server, on the loopback address."""

import gc
import importlib
import mimetypes
import os
import pkgutil
import secrets
import socket
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import uvicorn
from starlette.applications import Starlette
from starlette.routing import Mount
from starlette.staticfiles import StaticFiles
from starlette.types import ASGIApp, Receive, Scope, Send

from fatiguekb.app.bench import Bench
from fatiguekb.app.endpoints import ROUTES
from fatiguekb.app.fragments import STATIC
from fatiguekb.app.guard import Guard
from fatiguekb.errors import Fault, InputError
from fatiguekb.files.confinement import confined_to
from fatiguekb.reports.plotting import screen_svg_of
from fatiguekb.reports.section_blocks import Figure
from fatiguekb.workspace import Workspace

LOOPBACK = "127.0.0.1"
# A browser keeps unsaved edits by address, so they outlast a restart only on the same port.
_USUAL_PORT = 8743


def application(folder: Path, workspace: Workspace, port: int, token: str) -> ASGIApp:
    for module in pkgutil.iter_modules([str(STATIC.parent)]):
        if module.name.endswith("_routes"):
            importlib.import_module(f"{__package__}.{module.name}")
    # The registry of Windows may call these plain text, which no browser will run.
    for ending, kind in {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}.items():
        mimetypes.add_type(kind, ending)
    app = Starlette(routes=[*ROUTES, Mount("/static", StaticFiles(directory=STATIC))])
    app.state.bench = Bench(folder, workspace)

    async def confined(scope: Scope, receive: Receive, send: Send) -> None:
        with confined_to(folder, [*workspace.pack_folders, *workspace.material_paths]):
            await app(scope, receive, send)

    return Guard(confined, port, token)


def serve(folder: Path, workspace: Workspace, port: int | None, ready: Callable[[str], None]) -> None:
    """Serve the folder until interrupted. `ready` gets the address with its token."""
    if not folder.is_dir():
        raise InputError(Fault(str(folder), "", "There is no such folder", "Name the folder that holds your cases"))
    os.chdir(folder.resolve())  # the team's file of this folder decides which methods and materials are offered
    with _listening(port) as listener:
        port, token = listener.getsockname()[1], secrets.token_urlsafe(24)
        app = application(Path.cwd(), workspace, port, token)
        config = uvicorn.Config(
            app, log_level="error", lifespan="off", ws="none", server_header=False, timeout_graceful_shutdown=1
        )
        ready(f"http://{LOOPBACK}:{port}/?token={token}")
        threading.Thread(target=_warm_up, daemon=True).start()
        with suppress(KeyboardInterrupt):
            uvicorn.Server(config).run([listener])


def _warm_up() -> None:
    """Load what the first diagram needs while the user reads the first page, and keep later pauses short."""
    sys.setswitchinterval(0.001)  # a diagram that is being drawn must not hold up the next values
    gc.set_threshold(20_000)
    screen_svg_of(Figure("", lambda canvas: canvas.add_subplot().set_xscale("log")))
    gc.freeze()


def _listening(port: int | None) -> socket.socket:
    # With its protocol named, asyncio sends small replies at once.
    listener = socket.socket(socket.AF_INET, socket.SOCK_STREAM, socket.IPPROTO_TCP)
    listener.setsockopt(socket.SOL_SOCKET, getattr(socket, "SO_EXCLUSIVEADDRUSE", socket.SO_REUSEADDR), 1)
    try:
        listener.bind((LOOPBACK, _USUAL_PORT if port is None else port))
        listener.listen()
    except OSError as error:
        listener.close()
        if port is None:
            return _listening(0)
        raise InputError(
            Fault("", "--port", f"Port {port} cannot be used ({error.strerror})", "Choose another")
        ) from None
    return listener
