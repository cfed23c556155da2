"""Keeping everyone else out: the token, the Host and Origin checks, the limits on size, and the content policy."""

import secrets

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from fatiguekb import limits

UPLOADS = "/api/upload/"
POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
_HEADERS = {
    "Content-Security-Policy": POLICY,
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cache-Control": "no-store",
}
_NO_TOKEN = "This is not the workbench's whole address. Open the one that `fatiguekb app` printed when it started."


class Guard:
    """Lets in only a request to our own address that has the token, in its query or in the cookie that this sets."""

    def __init__(self, app: ASGIApp, port: int, token: str) -> None:
        self.app, self.token = app, token
        self.hosts = {f"{name}:{port}" for name in ("127.0.0.1", "localhost")}
        self.cookie = f"fatiguekb-{port}"  # browsers share cookies between ports

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return
        request = HTTPConnection(scope)
        is_invited = self._is_token(request.query_params.get("token"))

        async def sending(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.update(_HEADERS)
                if is_invited and not refusal:
                    headers.append("Set-Cookie", f"{self.cookie}={self.token}; HttpOnly; SameSite=Strict; Path=/")
            await send(message)

        refusal = self._refusal(request, is_invited)
        answer = PlainTextResponse(refusal, 403) if refusal else _too_large(request)
        await (answer or self.app)(scope, receive, sending)

    def _refusal(self, request: HTTPConnection, is_invited: bool) -> str:
        host, origin = request.headers.get("host", ""), request.headers.get("origin")
        if host not in self.hosts:
            return "The workbench answers only at its own address."
        if origin not in (None, f"http://{host}"):
            return "The workbench takes no request from another site."
        return "" if is_invited or self._is_token(request.cookies.get(self.cookie)) else _NO_TOKEN

    def _is_token(self, text: str | None) -> bool:
        return secrets.compare_digest((text or "").encode(errors="replace"), self.token.encode())


def _too_large(request: HTTPConnection) -> PlainTextResponse | None:
    """The refusal of a body by its stated length, before any of it is read. The server reads no more than is stated."""
    limit = limits.UPLOAD_BYTES if request.scope["path"].startswith(UPLOADS) else limits.REQUEST_BYTES
    if "transfer-encoding" in request.headers:
        return PlainTextResponse("A request must state its length.", 411, {"Connection": "close"})
    if int(request.headers.get("content-length", 0)) > limit:
        return PlainTextResponse(f"This is larger than the limit of {limit / 1e6:g} MB.", 413, {"Connection": "close"})
    return None
