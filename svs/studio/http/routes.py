"""What the page can ask of the server."""

from typing import Annotated, Any

from fastapi import APIRouter, Depends, HTTPException, Path, Query, Response
from fastapi.responses import FileResponse, JSONResponse, PlainTextResponse

from svs.lyrics.lexicon import Lexicon, lexicon_text
from svs.lyrics.respelling import read_pronunciation
from svs.studio.http import catalogue, responses
from svs.studio.http.opening import add_opening
from svs.studio.requests import Choices, Corrections, DownloadRequest, Respelling
from svs.studio.session import word_fixes
from svs.studio.session.followed import FollowedFile
from svs.studio.session.open_score import Gone
from svs.studio.session.playback import Playback
from svs.studio.session.registry import ScoreRegistry

Width = Annotated[int, Path(ge=200, le=2400)]  # pixels
Count = Annotated[int, Path(ge=0, le=10**6)]
Edition = Annotated[int, Query(ge=0)]
_PATIENCE_S = 1.0  # short, since a browser keeps only six connections for all its tabs


def routes(score_registry: ScoreRegistry, followed: FollowedFile | None) -> APIRouter:
    router = APIRouter()
    add_opening(router, score_registry, followed)
    _add_general(router)
    for add in (_add_engraving, _add_singing, _add_downloads):
        of_score = APIRouter(prefix="/scores/{key}")
        add(of_score, score_registry)
        router.include_router(of_score)
    return router


def _add_general(router: APIRouter) -> None:
    @router.get("/catalogue")
    def offer() -> dict[str, Any]:
        return catalogue.catalogue()

    @router.post("/phonemes")
    def respell(asked: Respelling) -> dict[str, str]:
        return {"phonemes": " ".join(read_pronunciation(asked.text, asked.language, asked.word))}

    @router.post("/lexicon")
    def lexicon(corrections: Corrections) -> Response:
        return PlainTextResponse(lexicon_text(Lexicon.from_words(corrections.words)))


def _add_engraving(router: APIRouter, score_registry: ScoreRegistry) -> None:
    @router.get("/engravings/{width}")
    def layout(key: str, width: Width, edition: Edition = 0) -> Response:
        engraving = score_registry.opened(key).engraving(edition)
        return Response(engraving.layout(width), media_type="application/json")

    @router.get("/engravings/{width}/{number}")
    def system(key: str, width: Width, number: Count, edition: Edition = 0) -> Response:
        engraving = score_registry.opened(key).engraving(edition)
        if (drawing := engraving.system(width, number)) is None:
            raise Gone
        return Response(drawing, media_type="image/svg+xml")


def _add_singing(router: APIRouter, score_registry: ScoreRegistry) -> None:
    def find(key: str, number: int) -> Playback:
        return score_registry.opened(key).rendition(number)

    found = Depends(find)

    @router.post("/renditions")
    def perform(key: str, choices: Choices) -> Response:
        opened = score_registry.opened(key)
        number, rendition = opened.perform(choices)
        edition = opened.edition(choices)
        sheet = responses.describe(rendition.performance, opened.engraving(edition).written)
        return JSONResponse({"number": number, "edition": edition, **sheet})

    @router.post("/pitch-curve")
    def pitch_curve(key: str, choices: Choices) -> Response:
        return Response(score_registry.opened(key).pitch_curve(choices), media_type="text/csv")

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
