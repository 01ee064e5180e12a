"""The web application: the page's files, and failures as plain messages."""

import importlib.util
from pathlib import Path

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import FileResponse, JSONResponse
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp

from svs.core.errors import SvsError
from svs.studio.http.guard import Guard
from svs.studio.http.routes import routes
from svs.studio.messages import explain
from svs.studio.session.open_score import Gone
from svs.studio.session.registry import ScoreRegistry

# Stated here because Windows' registry may call a script plain text, which browsers then refuse.
_TYPES = {
    ".html": "text/html",
    ".js": "text/javascript",
    ".css": "text/css",
    ".svg": "image/svg+xml",
}


def make_app(score_registry: ScoreRegistry, port: int) -> ASGIApp:
    app = FastAPI(openapi_url=None)
    app.include_router(routes(score_registry), prefix="/api")
    files = _page_files()

    @app.get("/")
    def page() -> FileResponse:
        return page_file("index.html")

    @app.get("/{name}")
    def page_file(name: str) -> FileResponse:
        if name not in files:
            raise HTTPException(404)
        return FileResponse(files[name], media_type=_TYPES[files[name].suffix])

    for kind in (SvsError, Gone, OSError, RequestValidationError, HTTPException, Exception):
        app.add_exception_handler(kind, _failure)
    return Guard(app, port)


def _page_files() -> dict[str, Path]:
    folder = Path(__file__).parents[1] / "static"
    verovio = importlib.util.find_spec("verovio")
    assert verovio and verovio.origin
    music_font = Path(verovio.origin).with_name("data") / "Leipzig.css"  # for signs within text
    files = {path.name: path for path in folder.iterdir() if path.suffix in _TYPES}
    return files | {"music-font.css": music_font}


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
