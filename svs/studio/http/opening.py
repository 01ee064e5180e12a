"""The routes that open a score, and those that keep the work on it."""

from typing import Annotated, Any

from fastapi import APIRouter, HTTPException, Path, Query, Request
from fastapi.concurrency import run_in_threadpool

from svs.core.errors import SvsError
from svs.studio.http import catalogue
from svs.studio.messages import plain
from svs.studio.requests import Changes, Choices, Listening, Work
from svs.studio.session.followed import FollowedFile
from svs.studio.session.open_score import OpenScore
from svs.studio.session.registry import ScoreRegistry
from svs.studio.work.recent import RecentScores
from svs.studio.work.versions import find_tune

_MOST_TUNES = 10**6
_NOT_KEPT = "What you do now will not be kept."


def add_opening(
    router: APIRouter, score_registry: ScoreRegistry, followed: FollowedFile | None
) -> None:
    recent = RecentScores()

    def open_score(
        name: str, data: bytes, tune: int | None = None, id: str | None = None, path: str = ""
    ) -> dict[str, Any]:
        """A score that cannot be remembered is opened all the same."""
        tune = None if tune == 1 else tune
        key, opened = score_registry.open(name, lambda file: file.write_bytes(data), tune)
        opened.followed = path or None
        answer = {"key": key, **opened.summary(), "choices": Choices(), "listening": Listening()}
        try:
            opened.piece, answer["notice"] = recent.remember(opened.version(), id)
            answer |= {"recent": opened.piece, **(stored_work(opened) or {})}
        except (SvsError, OSError) as error:
            answer["notice"] = f"{_NOT_KEPT} {plain(error)}"
        return answer

    def stored_work(opened: OpenScore) -> dict[str, Any] | None:
        return recent.work(opened.piece, opened.version()) if opened.piece else None

    @router.post("/scores")
    async def upload(request: Request, name: str = "") -> dict[str, Any]:
        data = await request.body()  # the guard has checked its length
        return await run_in_threadpool(open_score, name, data)

    @router.post("/examples/{name}")
    def open_example(name: str) -> dict[str, Any]:
        if (source := catalogue.examples().get(name)) is None:
            raise HTTPException(404, "There is no such example")
        return open_score(source.name, source.read_bytes())

    @router.post("/scores/{key}/tunes/{number}")
    def open_tune(key: str, number: Annotated[int, Path(ge=1, le=_MOST_TUNES)]) -> dict[str, Any]:
        opened = score_registry.opened(key)
        return open_score(opened.name, opened.data(), number)

    @router.delete("/scores/{key}", status_code=204)
    def close(key: str) -> None:
        score_registry.close(key)

    @router.get("/scores/{key}/work")
    def read_work(key: str) -> dict[str, Any] | None:
        return stored_work(score_registry.opened(key))

    @router.patch("/scores/{key}/work")
    def change_work(
        key: str, changes: Changes, restore: bool = False, closing: bool = False
    ) -> dict[str, Any]:
        """``recent`` is None if the piece is not stored any more, and ``restore`` stores it again.

        A page that is being closed cannot order two requests, so ``closing`` closes the score too.
        """
        opened, notice = score_registry.opened(key), None
        try:
            if restore:
                opened.piece, notice = recent.remember(opened.version(), opened.piece)
            is_kept = opened.piece and recent.change(opened.piece, opened.version(), changes)
        except ValueError as error:
            raise HTTPException(422, "The studio cannot use those changes") from error
        finally:
            if closing:
                score_registry.close(key)
        return {"recent": opened.piece if is_kept else None, "notice": notice}

    @router.get("/recent")
    def list_recent() -> list[dict[str, Any]]:
        path = followed and followed.path_digest
        return [{**row, "followed": path in row["followed"]} for row in recent.listing()]

    @router.post("/recent/{id}")
    def open_recent(id: str) -> dict[str, Any]:
        id, name, data, tune = recent.read(id)
        return open_score(name, data, tune, id)

    @router.patch("/recent/{id}", status_code=204)
    def keep(id: str, work: Work) -> None:
        recent.replace(id, work)

    @router.delete("/recent/{id}", status_code=204)
    def forget(id: str) -> None:
        recent.forget(id)

    @router.get("/followed")
    def describe_followed() -> dict[str, Any] | None:
        if followed is None:
            return None
        return {
            "name": followed.name,
            "revision": followed.revision,
            "recent": followed.path_digest,
        }

    @router.post("/followed")
    def open_followed(
        tune: Annotated[int, Query(ge=1, le=_MOST_TUNES)] = 1, title: str = ""
    ) -> dict[str, Any]:
        if followed is None:
            raise HTTPException(404, "The studio was not started on a file")
        data = followed.data
        tune = find_tune(data, tune, title) if title else tune
        opened = open_score(followed.name, data, tune, path=followed.path_digest)
        return {**opened, "followed": True}
