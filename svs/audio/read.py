"""Reading recordings of any rate, depth and number of channels."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import soundfile
import soxr

from svs.core.errors import SvsError
from svs.dsp.acoustics import RATE

AUDIO_SUFFIXES = (".wav", ".flac", ".mp3", ".ogg", ".opus", ".aif", ".aiff", ".aifc", ".caf")


@contextlib.contextmanager
def open_audio(path: Path) -> Iterator[soundfile.SoundFile]:
    if not path.is_file():
        raise SvsError(f"{path}: there is no such file. Check the path.")
    try:
        with soundfile.SoundFile(os.fsencode(path)) as file:
            yield file
    except soundfile.LibsndfileError as error:
        raise SvsError(
            f"{path}: cannot be read as audio ({error.error_string.strip(' .')}). "
            "Export it again as WAV, FLAC, OGG or MP3."
        ) from error


def read_audio(
    path: Path, *, rate: int = RATE, start_s: float = 0, seconds: float | None = None
) -> np.ndarray:
    """Mono float32 samples at ``rate``."""
    with open_audio(path) as file:
        if start_s:
            file.seek(min(round(start_s * file.samplerate), file.frames))
        count = -1 if seconds is None else round(seconds * file.samplerate)
        channels = file.read(count, dtype="float32", always_2d=True)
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
