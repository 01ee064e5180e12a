"""Reading recordings of any format, rate, depth and number of channels."""

import contextlib
import functools
import os
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Protocol

import numpy as np
import soundfile
import soxr

from svs.audio import phone_formats
from svs.audio.phone_formats import PhoneFile, Undecodable
from svs.audio.truncation import Truncation, find_truncation
from svs.core.errors import SvsError, SvsWarning
from svs.dsp.acoustics import RATE

# Of two recordings with one name, the one whose suffix comes first here is used.
AUDIO_SUFFIXES = (
    ".wav", ".flac", ".mp3", ".ogg", ".opus", ".aif", ".aiff", ".aifc", ".caf", ".oga",
    *phone_formats.SUFFIXES,
)  # fmt: skip


class AudioFile(Protocol):
    samplerate: int
    lossy: bool

    @property
    def frames(self) -> int: ...

    def seek(self, frame: int) -> None: ...

    def read(self, count: int = -1) -> np.ndarray:
        """(samples, channels), as float32; all that is left if ``count`` is negative."""


class _SndFile:
    def __init__(self, file: soundfile.SoundFile) -> None:
        self._file = file
        self.samplerate, self.frames = file.samplerate, file.frames
        self.lossy = file.format in ("MP3", "OGG")

    def seek(self, frame: int) -> None:
        self._file.seek(frame)

    def read(self, count: int = -1) -> np.ndarray:
        return self._file.read(count, dtype="float32", always_2d=True)


def sndfile_name(path: Path) -> str | bytes:
    """On Windows, only a str makes soundfile use the Unicode API. Elsewhere a name is any bytes."""
    return str(path) if sys.platform == "win32" else os.fsencode(path)


@contextlib.contextmanager
def open_audio(path: Path) -> Iterator[AudioFile]:
    """The contents decide how a file is read, and its suffix only what is tried first."""
    if not path.is_file():
        raise SvsError(f"{path}: there is no such file. Check the path.")
    try:
        with contextlib.ExitStack() as stack:
            file = _opened(path, stack)
            _check_complete(path)
            yield file
    except (soundfile.LibsndfileError, Undecodable) as error:
        reason = getattr(error, "error_string", str(error)).strip(" .")
        raise SvsError(
            f"{path}: cannot be read as audio ({reason}). Export it again as WAV, FLAC, M4A or MP3."
        ) from error


def _check_complete(path: Path) -> None:
    """A phone's file that is shorter than it declares is refused: it is an incomplete copy.

    Other truncated files are read with a warning. A recorder that stopped abruptly leaves such
    files, and there may be no better copy.
    """
    status = path.stat()
    found = _truncation(path, status.st_size, status.st_mtime_ns)
    if found and _is_incomplete_copy(path, found):
        raise SvsError(
            f"{path}: cannot be read as audio (it is cut short: only {found.share:.0%} of its "
            "bytes are there). Copy it again from the device that recorded it."
        )


def _is_incomplete_copy(path: Path, found: Truncation) -> bool:
    return found.share is not None and path.suffix.lower() in phone_formats.SUFFIXES


@functools.lru_cache(maxsize=1 << 16)  # training opens each file many times, and warns once
def _truncation(path: Path, size: int, modified: int) -> Truncation | None:
    found = find_truncation(path)
    if found and not _is_incomplete_copy(path, found):
        share = "" if found.share is None else f" ({found.share:.0%} of its bytes are there)"
        warnings.warn(
            f"{path}: is cut short{share}, so only its beginning is read. "
            "Copy or export it again if its end is missing.",
            SvsWarning,
            stacklevel=2,
        )
    return found


def _opened(path: Path, stack: contextlib.ExitStack) -> AudioFile:
    if path.suffix.lower() in phone_formats.SUFFIXES:
        return PhoneFile(path)
    try:
        return _SndFile(stack.enter_context(soundfile.SoundFile(sndfile_name(path))))
    except soundfile.LibsndfileError:
        with contextlib.suppress(Undecodable):
            return PhoneFile(path)
        raise


def read_audio(
    path: Path, *, rate: int = RATE, start_s: float = 0, seconds: float | None = None
) -> np.ndarray:
    """Mono float32 samples at ``rate``."""
    with open_audio(path) as file:
        if start_s:
            file.seek(min(round(start_s * file.samplerate), file.frames))
        count = -1 if seconds is None else round(seconds * file.samplerate)
        channels = file.read(count)
        source_rate = file.samplerate
    if not len(channels):
        raise SvsError(f"{path}: holds no sound. Export the recording again.")
    if not np.isfinite(channels).all():
        raise SvsError(f"{path}: some samples are not numbers. Export the recording again.")
    mono = channels.mean(axis=1)
    power = np.square(channels).mean(axis=0)
    if np.square(mono).mean() < 0.3 * power.max():  # one channel is dead, or they cancel
        mono = np.ascontiguousarray(channels[:, power.argmax()])
    return mono if source_rate == rate else soxr.resample(mono, source_rate, rate)
