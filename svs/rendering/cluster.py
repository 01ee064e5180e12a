"""Rendering many scores on a Dask cluster. Inputs go out as bytes, and the songs come back so."""

import tempfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from svs.core.dask import WorkerFailure, share_out
from svs.core.errors import SvsError
from svs.core.files import check_writable, make_folder, read_bytes, write_bytes
from svs.core.outputs import check_outputs
from svs.rendering.job import RenderJob
from svs.synthesis.loaded_voice import opened
from svs.synthesis.settings import Settings
from svs.voice.manifest import MANIFEST

_FILES, _FOLDERS = ("output", "plot"), ("stems", "practice")  # the destinations of a job
Parcel = dict[str, dict[str, bytes]]
"""Files by the setting or the destination that they belong to, and then by name."""


@dataclass(frozen=True, slots=True)
class _Inputs:
    files: Parcel
    voices: dict[str | None, str]  # the key in `files` of each part's voice; None is every other
    voice_folders: dict[str, str]  # where each is at home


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
            # A loaded voice would be opened again on arrival, from a folder that is not there.
            bare = replace(job, settings=replace(job.settings, voice=None))
            sent.append((bare, read_bytes(job.score)))
        except SvsError as error:
            failures.append(str(error))
    every_input = [path for job in jobs for path in job.inputs()]
    for at, result in share_out(address, _run, sent, inputs):
        try:
            if isinstance(result, WorkerFailure):
                raise SvsError(f"{sent[at][0].score}: {result}")
            if isinstance(result, SvsError):
                raise result
            _deliver(sent[at][0], result, every_input, say)
        except SvsError as error:
            failures.append(str(error))
    return failures


def _inputs(settings: Settings) -> _Inputs:
    """The files that the settings name, so that a worker needs none of its own."""
    files = {key: {path.name: read_bytes(path)} for key, path in settings.files().items()}
    for_all, by_part = settings.voices()
    voices: dict[str | None, str] = {}
    keys: dict[Path, str] = {}
    for part, wanted in [(None, for_all), *by_part.items()]:
        if wanted is None:
            continue
        voice = opened(wanted)
        voices[part] = key = keys.setdefault(voice.folder, f"voice {len(keys):04}")
        if key not in files:
            names = [MANIFEST, *(model.file for model in voice.manifest.models.values())]
            files[key] = {name: read_bytes(voice.folder / name) for name in names}
    return _Inputs(files, voices, {key: str(folder) for folder, key in keys.items()})


def _unpack(folder: Path, files: Mapping[str, bytes]) -> None:
    make_folder(folder)
    for name, data in files.items():
        write_bytes(folder / Path(name).name, data)


def _run(sent: tuple[RenderJob, bytes], inputs: _Inputs) -> _Rendered:
    """On a worker: the same job, moved into a scratch folder."""
    job, score = sent
    with tempfile.TemporaryDirectory() as scratch:
        root = Path(scratch)
        for field, files in {**inputs.files, "score": {job.score.name: score}}.items():
            _unpack(root / field, files)
        given = {key: root / key / path.name for key, path in job.settings.files().items()}
        voices = [
            root / key if part is None else f"{part}={root / key}"
            for part, key in inputs.voices.items()
        ]
        wanted = [field for field in (*_FILES, *_FOLDERS) if getattr(job, field)]
        moved: dict[str, Any] = {field: make_folder(root / field) for field in wanted}
        moved |= {f: root / f / getattr(job, f).name for f in wanted if f in _FILES}
        moved["score"] = root / "score" / job.score.name
        # Dask runs one task on each of a worker's threads, so a task takes one core.
        threads = job.settings.threads or 1
        settings = replace(job.settings.with_files(given), threads=threads, voice=voices or None)
        names = {str(path): str(getattr(job, field)) for field, path in moved.items()}
        names |= {str(given[key]): str(path) for key, path in job.settings.files().items()}
        names |= {str(root / key): folder for key, folder in inputs.voice_folders.items()}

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


def _deliver(
    job: RenderJob, rendered: _Rendered, inputs: Sequence[Path], say: Callable[[str], None]
) -> None:
    named = (getattr(job, f) / name for f in _FOLDERS for name in rendered.files.get(f, ()))
    check_outputs(named, inputs)
    for field in _FILES:
        if path := getattr(job, field):
            write_bytes(path, rendered.files[field][path.name])
    for field in _FOLDERS:
        if folder := getattr(job, field):
            _unpack(folder, rendered.files[field])
    for line in rendered.lines:
        say(line)
