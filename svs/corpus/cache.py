"""Analysed recordings on disk, named by their content, and read a stretch at a time."""

import dataclasses
import hashlib
from pathlib import Path

import safetensors
import safetensors.numpy

from svs._acoustics import Acoustics
from svs._files import make_folder, write_bytes
from svs._places import cache_folder
from svs.corpus.audio import open_audio, read_audio

_ANALYSIS_VERSION = 1  # raise it when the analysis gives other numbers
_FIELDS = tuple(field.name for field in dataclasses.fields(Acoustics))


def analysis_path(audio: Path) -> Path:
    with open_audio(audio), audio.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()[:32]
    return cache_folder("analysis") / f"{digest}-{_ANALYSIS_VERSION}.safetensors"


def count_frames(path: Path) -> int:
    """How many frames a cached analysis has; 0 if it is missing or damaged."""
    try:
        with safetensors.safe_open(path, "numpy") as file:
            return file.get_slice("f0_hz").get_shape()[0]
    except (OSError, safetensors.SafetensorError):
        return 0


def store(path: Path, acoustics: Acoustics) -> None:
    make_folder(path.parent)
    write_bytes(path, safetensors.numpy.save({name: getattr(acoustics, name) for name in _FIELDS}))


def ensure_analysed(audio: Path) -> Path:
    """The cached analysis of a recording, made now if need be."""
    path = analysis_path(audio)
    if not count_frames(path):
        from svs.corpus.analysis import analyse

        store(path, analyse(read_audio(audio)))
    return path


def read_frames(path: Path, first: int = 0, last: int | None = None) -> Acoustics:
    with safetensors.safe_open(path, "numpy") as file:
        return Acoustics(*(file.get_slice(name)[first:last] for name in _FIELDS))
