"""Keeps other sites out. Any page that the browser shows can send requests to this machine."""

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from svs.score.limits import MAX_BYTES

UPLOADS = "/api/scores"
TOO_LARGE = (
    f"The file is over the limit of {MAX_BYTES // 2**20} MB. Export one movement, or fewer parts."
)
_MAX_JSON_BYTES = 2**20
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; font-src data:; object-src 'none'; base-uri 'none'; "
        "form-action 'none'; frame-ancestors 'none'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",  # or the browser's cache would keep the scores and their sound
}


class Guard:
    def __init__(self, app: ASGIApp, port: int) -> None:
        self._app = app
        names = ("127.0.0.1", "localhost")
        self._hosts = {f"{name}:{port}" for name in names} | set(names if port == 80 else ())

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        refusal = self._refusal(Headers(scope=scope), scope["path"])
        app = JSONResponse({"message": refusal[1]}, refusal[0]) if refusal else self._app
        await app(scope, receive, send_with_headers)

    def _refusal(self, headers: Headers, path: str) -> tuple[int, str] | None:
        host = headers.get("host", "").lower()
        if host not in self._hosts:
            return 403, "The studio answers only at the address that it printed."
        origin = headers.get("origin", f"http://{host}")
        # A link from elsewhere may lead to the page itself, but to nothing behind it.
        linked = path != "/" and headers.get("sec-fetch-site") in ("cross-site", "same-site")
        if origin != f"http://{host}" or linked:
            return 403, "The studio answers only its own page."
        if "transfer-encoding" in headers:
            return 411, "A request must state its length."
        length = int(headers.get("content-length", 0))
        if path == UPLOADS:
            return (413, TOO_LARGE) if length > MAX_BYTES else None
        return (413, "The request is too large.") if length > _MAX_JSON_BYTES else None
