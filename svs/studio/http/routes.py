"""What the page can ask of the server."""

import shutil
from typing import Annotated, Any

from fastapi import APIRouter, Depends, HTTPException, Path, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import FileResponse, JSONResponse

from svs.studio.http import catalogue, responses
from svs.studio.requests import Choices, DownloadRequest, Respelling
from svs.studio.session import word_fixes
from svs.studio.session.open_score import Gone
from svs.studio.session.playback import Playback
from svs.studio.session.registry import ScoreRegistry

Width = Annotated[int, Path(ge=200, le=2400)]  # pixels
Count = Annotated[int, Path(ge=0, le=10**6)]
_PATIENCE_S = 1.0  # short, since a browser keeps only six connections for all its tabs


def routes(score_registry: ScoreRegistry) -> APIRouter:
    router = APIRouter()
    _add_opening(router, score_registry)
    for add in (_add_engraving, _add_singing, _add_downloads):
        of_score = APIRouter(prefix="/scores/{key}")
        add(of_score, score_registry)
        router.include_router(of_score)
    return router


def _add_opening(router: APIRouter, score_registry: ScoreRegistry) -> None:
    @router.get("/catalogue")
    def offer() -> dict[str, Any]:
        return catalogue.catalogue()

    @router.post("/scores")
    async def upload(request: Request, name: str = "") -> dict[str, Any]:
        data = await request.body()  # the guard has checked its length
        key, opened = await run_in_threadpool(
            score_registry.open, name, lambda file: file.write_bytes(data)
        )
        return {"key": key, **opened.summary()}

    @router.post("/examples/{name}")
    def open_example(name: str) -> dict[str, Any]:
        if (source := catalogue.examples().get(name)) is None:
            raise HTTPException(404, "There is no such example")
        key, opened = score_registry.open(source.name, lambda file: shutil.copyfile(source, file))
        return {"key": key, **opened.summary()}

    @router.delete("/scores/{key}", status_code=204)
    def close(key: str) -> None:
        score_registry.close(key)

    @router.post("/phonemes")
    def respell(asked: Respelling) -> dict[str, str]:
        return {"phonemes": word_fixes.sounds_like(asked.text, asked.language)}


def _add_engraving(router: APIRouter, score_registry: ScoreRegistry) -> None:
    @router.get("/engravings/{width}")
    def layout(key: str, width: Width) -> Response:
        return Response(
            score_registry.opened(key).engraving.layout(width), media_type="application/json"
        )

    @router.get("/engravings/{width}/{number}")
    def system(key: str, width: Width, number: Count) -> Response:
        if (drawing := score_registry.opened(key).engraving.system(width, number)) is None:
            raise Gone
        return Response(drawing, media_type="image/svg+xml")


def _add_singing(router: APIRouter, score_registry: ScoreRegistry) -> None:
    def find(key: str, number: int) -> Playback:
        return score_registry.opened(key).rendition(number)

    found = Depends(find)

    @router.post("/renditions")
    def perform(key: str, choices: Choices) -> Response:
        number, rendition = score_registry.opened(key).perform(choices)
        return JSONResponse({"number": number, **responses.describe(rendition.performance)})

    @router.get("/renditions/{number}/work")
    def status(rendition: Playback = found) -> dict[str, Any]:
        return rendition.status()

    @router.put("/renditions/{number}/work/{block}")
    def sing_from(block: Count, rendition: Playback = found) -> dict[str, Any]:
        rendition.sing_from(block)
        return rendition.status()

    @router.delete("/renditions/{number}/work")
    def cancel(rendition: Playback = found) -> dict[str, Any]:
        rendition.stop()
        return rendition.status()

    @router.get("/renditions/{number}/blocks/{block}")
    def sound(block: Count, rendition: Playback = found) -> Response:
        data = rendition.block(block, _PATIENCE_S)
        return Response(data, 200 if data else 204, media_type="application/octet-stream")

    @router.get("/renditions/{number}/pitch")
    def pitch(
        start: Annotated[float, Query(ge=0, le=10**5)],
        seconds: Annotated[float, Query(gt=0, le=60)],
        rendition: Playback = found,
    ) -> Response:
        return JSONResponse(rendition.pitch.between(start, start + seconds))

    @router.get("/renditions/{number}/words/{bar}")
    def words_in_bar(bar: Count, rendition: Playback = found) -> list[dict[str, Any]]:
        return word_fixes.words_in_bar(rendition.performance, bar)


def _add_downloads(router: APIRouter, score_registry: ScoreRegistry) -> None:
    @router.post("/downloads")
    def start(key: str, wanted: DownloadRequest) -> dict[str, int]:
        return {"number": score_registry.opened(key).start_download(wanted)}

    @router.get("/downloads/{number}")
    def status(key: str, number: int) -> dict[str, Any]:
        return score_registry.opened(key).download(number).status()

    @router.delete("/downloads/{number}", status_code=204)
    def cancel(key: str, number: int) -> None:
        score_registry.opened(key).cancel_download(number)

    @router.get("/downloads/{number}/file")
    def fetch(key: str, number: int) -> FileResponse:
        download = score_registry.opened(key).download(number)
        if not download.ready:
            raise HTTPException(409, "The file is not ready yet")
        return FileResponse(download.file, filename=download.file.name)
