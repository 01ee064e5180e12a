"""The web application: the page's files, and failures as plain messages."""

from pathlib import Path

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import FileResponse, HTMLResponse, JSONResponse, RedirectResponse
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp

from svs.core.errors import SvsError
from svs.studio import pages
from svs.studio.engraving import fonts
from svs.studio.http.guard import Guard
from svs.studio.http.routes import routes
from svs.studio.messages import explain
from svs.studio.session.followed import FollowedFile
from svs.studio.session.open_score import Gone
from svs.studio.session.registry import ScoreRegistry

# Stated here because Windows' registry may call a script plain text, which browsers then refuse.
_TYPES = {
    ".js": "text/javascript",
    ".css": "text/css",
    ".svg": "image/svg+xml",
}


def make_app(
    score_registry: ScoreRegistry, port: int, followed: FollowedFile | None = None
) -> ASGIApp:
    app = FastAPI(openapi_url=None)
    app.include_router(routes(score_registry, followed), prefix="/api")
    files, markup = _page_files(), pages.template("studio.html").render()
    homes = {name.rpartition("/")[2]: name for name in files}

    @app.get("/")
    @app.get("/index.html")
    def page() -> HTMLResponse:
        return HTMLResponse(markup)

    @app.get("/music-font.css")
    def music_font() -> Response:
        return Response("".join(map(fonts.style_sheet, fonts.MUSIC_FONTS)), media_type="text/css")

    @app.get("/{name:path}")
    def page_file(name: str) -> Response:
        if name in files:
            return FileResponse(files[name], media_type=_TYPES[files[name].suffix])
        if name in homes:  # a file answers to its bare name too
            return RedirectResponse(f"/{homes[name]}")
        raise HTTPException(404)

    for kind in (SvsError, Gone, OSError, RequestValidationError, HTTPException, Exception):
        app.add_exception_handler(kind, _failure)
    return Guard(app, port)


def _page_files() -> dict[str, Path]:
    found = (path for path in pages.STATIC.rglob("*") if path.suffix in _TYPES)
    return {path.relative_to(pages.STATIC).as_posix(): path for path in found}


def _failure(request: Request, error: Exception) -> JSONResponse:
    if isinstance(error, Gone):
        status, message = 404, "This score is not open any more. Open it again."
    elif isinstance(error, HTTPException):
        status, message = error.status_code, f"{error.detail}."
    elif isinstance(error, RequestValidationError):
        first = error.errors()[0]
        status, message = 422, f"The studio cannot use that {first['loc'][-1]}. {first['msg']}."
    else:
        status, message = 400 if isinstance(error, SvsError) else 500, explain(error)
    return JSONResponse({"message": message}, status)
