"""The routes that open a score: an upload, an example, a recent score or the followed file."""

from typing import Annotated, Any

from fastapi import APIRouter, HTTPException, Path, Request
from fastapi.concurrency import run_in_threadpool

from svs.core.errors import SvsError
from svs.studio.http import catalogue
from svs.studio.messages import plain
from svs.studio.requests import Work
from svs.studio.session.followed import FollowedFile
from svs.studio.session.recent import Entry, RecentScores, recent_id
from svs.studio.session.registry import ScoreRegistry


def add_opening(
    router: APIRouter, score_registry: ScoreRegistry, followed: FollowedFile | None
) -> None:
    recent = RecentScores()

    def open_score(name: str, data: bytes, tune: int | None = None, id: str = "") -> dict[str, Any]:
        """A score that cannot be remembered is opened all the same."""
        key, opened = score_registry.open(name, lambda file: file.write_bytes(data), tune)
        id, summary = id or recent_id(data, tune), opened.summary()
        entry = Entry(name=opened.name, title=summary["title"], tune=tune)
        try:
            entry = recent.remember(id, entry, data, has_title=opened.has_title)
            summary["recent"] = id
        except (SvsError, OSError) as error:
            summary["notice"] = f"What you do now will not be kept. {plain(error)}"
        return {"key": key, **summary, **entry.model_dump(include={"choices", "listening"})}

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
    def open_tune(key: str, number: Annotated[int, Path(ge=1, le=10**6)]) -> dict[str, Any]:
        opened = score_registry.opened(key)
        return open_score(opened.name, opened.data(), number if number > 1 else None)

    @router.delete("/scores/{key}", status_code=204)
    def close(key: str) -> None:
        score_registry.close(key)

    @router.get("/recent")
    def list_recent() -> list[dict[str, Any]]:
        return recent.listing()

    @router.post("/recent/{id}")
    def open_recent(id: str) -> dict[str, Any]:
        entry, data = recent.read(id)
        return open_score(entry.name, data, entry.tune, id)

    @router.patch("/recent/{id}", status_code=204)
    def keep(id: str, work: Work) -> None:
        recent.update(id, work)

    @router.delete("/recent/{id}", status_code=204)
    def forget(id: str) -> None:
        recent.forget(id)

    @router.get("/followed")
    def describe_followed() -> dict[str, Any] | None:
        if followed is None:
            return None
        return {"name": followed.name, "revision": followed.revision, "recent": followed.recent}

    @router.post("/followed")
    def open_followed() -> dict[str, Any]:
        if followed is None:
            raise HTTPException(404, "The studio was not started on a file")
        return {**open_score(followed.name, followed.data, id=followed.recent), "followed": True}
