"""The cache of analysed recordings. Files are named by content hash, and read in slices."""

import contextlib
import dataclasses
import hashlib
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import safetensors
import safetensors.numpy

from svs.audio.read import open_audio, read_audio
from svs.core.errors import SvsError
from svs.core.files import make_folder, write_bytes
from svs.core.paths import cache_folder
from svs.dsp.acoustics import Acoustics

_ANALYSIS_VERSION = 1  # raise it when the analysis gives other numbers
_FIELDS = tuple(field.name for field in dataclasses.fields(Acoustics))


class CacheError(SvsError):
    """The cache cannot be written. This ends the run, unlike an error in one recording."""


def analysis_path(audio: Path) -> Path:
    with open_audio(audio), audio.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()[:32]
    return cache_folder("analysis") / f"{digest}-{_ANALYSIS_VERSION}.safetensors"


def count_frames(path: Path) -> int:
    """How many frames a cached analysis has; 0 if it is missing or damaged."""
    try:
        with safetensors.safe_open(path, "numpy") as file:
            return file.get_slice("f0_hz").get_shape()[0]
    except OSError, safetensors.SafetensorError:
        return 0


def keep(path: Path, data: bytes) -> None:
    try:
        make_folder(path.parent)
        write_bytes(path, data)
    except SvsError as error:
        raise CacheError(f"{error} SVS_CACHE in the environment moves the cache.") from error


def remembered(path: Path, make: Callable[[], Any]) -> Any:
    """The JSON in ``path``, which is made first if it is missing or damaged."""
    with contextlib.suppress(OSError, ValueError):
        return json.loads(path.read_bytes())
    value = make()
    keep(path, json.dumps(value).encode())
    return value


def analysed_bytes(audio: Path) -> bytes:
    from svs.audio.analysis import analyse

    acoustics = analyse(read_audio(audio))
    return safetensors.numpy.save({name: getattr(acoustics, name) for name in _FIELDS})


def ensure_analysed(audio: Path) -> Path:
    """The cached analysis of a recording, made now if need be."""
    path = analysis_path(audio)
    if not count_frames(path):
        keep(path, analysed_bytes(audio))
    return path


def read_frames(path: Path, first: int = 0, last: int | None = None) -> Acoustics:
    with safetensors.safe_open(path, "numpy") as file:
        return Acoustics(*(file.get_slice(name)[first:last] for name in _FIELDS))
