"""Rendering many scores on a Dask cluster. Inputs go out as bytes, and the songs come back so."""

import os
import tempfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from svs.core.dask import share_out
from svs.core.errors import SvsError
from svs.core.files import check_writable, make_folder, read_bytes, write_bytes
from svs.rendering.job import RenderJob
from svs.synthesis.settings import Settings
from svs.voice.manifest import MANIFEST, open_voice
from svs.voice.recipe import recipe_names

_FILES, _FOLDERS = ("output", "plot"), ("stems", "practice")  # the destinations of a job
Parcel = dict[str, dict[str, bytes]]
"""Files by the setting or the destination that they belong to, and then by name."""


@dataclass(frozen=True, slots=True)
class _Rendered:
    lines: list[str]
    files: Parcel


def render_on_cluster(
    address: str, jobs: Sequence[RenderJob], say: Callable[[str], None]
) -> list[str]:
    """Runs jobs that share their settings, and gives a message for each one that failed."""
    if any(job.streamed for job in jobs):
        raise SvsError("--cluster cannot stream. Give a file or a folder with -o.")
    inputs, failures, sent = _inputs(jobs[0].settings), [], []
    for job in jobs:
        try:
            for path in filter(None, (getattr(job, field) for field in _FILES)):
                check_writable(path)
            sent.append((job, read_bytes(job.score)))
        except SvsError as error:
            failures.append(str(error))
    for at, result in share_out(address, _run, sent, inputs):
        try:
            if isinstance(result, SvsError):
                raise result
            _deliver(sent[at][0], result, say)
        except SvsError as error:
            failures.append(str(error))
    return failures


def _inputs(settings: Settings) -> Parcel:
    """The files that the settings name, so that a worker needs none of its own."""
    parcel = {}
    for field in ("recipe", "lexicon", "pitch_curve"):
        value = getattr(settings, field)
        shipped = field == "recipe" and value in recipe_names()
        if isinstance(value, str | os.PathLike) and not shipped:
            parcel[field] = {Path(value).name: read_bytes(Path(value))}
    if settings.voice is not None:
        voice = open_voice(settings.voice)
        names = [MANIFEST, *(model.file for model in voice.manifest.models.values())]
        parcel["voice"] = {name: read_bytes(voice.folder / name) for name in names}
    return parcel


def _unpack(folder: Path, files: Mapping[str, bytes]) -> None:
    make_folder(folder)
    for name, data in files.items():
        write_bytes(folder / Path(name).name, data)


def _run(sent: tuple[RenderJob, bytes], inputs: Parcel) -> _Rendered:
    """On a worker: the same job, moved into a scratch folder."""
    job, score = sent
    with tempfile.TemporaryDirectory() as scratch:
        root = Path(scratch)
        for field, files in {**inputs, "score": {job.score.name: score}}.items():
            _unpack(root / field, files)
        given: dict[str, Any] = {f: root / f / next(iter(inputs[f])) for f in inputs}
        given |= {"voice": root / "voice"} if "voice" in inputs else {}
        wanted = [field for field in (*_FILES, *_FOLDERS) if getattr(job, field)]
        moved: dict[str, Any] = {field: make_folder(root / field) for field in wanted}
        moved |= {f: root / f / getattr(job, f).name for f in wanted if f in _FILES}
        moved["score"] = root / "score" / job.score.name
        # Dask runs one task on each of a worker's threads, so a task takes one core.
        settings = replace(job.settings, threads=job.settings.threads or 1, **given)
        names = {str(path): str(getattr(job, field)) for field, path in moved.items()}
        names |= {str(path): str(getattr(job.settings, field)) for field, path in given.items()}

        def at_home(text: str) -> str:
            for here, there in names.items():
                text = text.replace(here, there)
            return text

        lines: list[str] = []
        try:
            replace(job, settings=settings, **moved).run(lambda line: lines.append(at_home(line)))
        except SvsError as error:
            raise SvsError(at_home(str(error))) from error
        return _Rendered(
            lines, {f: {p.name: p.read_bytes() for p in (root / f).iterdir()} for f in wanted}
        )


def _deliver(job: RenderJob, rendered: _Rendered, say: Callable[[str], None]) -> None:
    for field in _FILES:
        if path := getattr(job, field):
            write_bytes(path, rendered.files[field][path.name])
    for field in _FOLDERS:
        if folder := getattr(job, field):
            _unpack(folder, rendered.files[field])
    for line in rendered.lines:
        say(line)
