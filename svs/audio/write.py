"""Writing audio: files that are replaced only whole, and WAV streams."""

import contextlib
import struct
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np

from svs.audio.tags import Tags
from svs.core.errors import SvsError
from svs.core.files import replacing
from svs.dsp.acoustics import RATE

Write = Callable[[np.ndarray], None]
_FORMATS = {
    ".wav": ("WAV", "PCM_16"),
    ".flac": ("FLAC", "PCM_16"),
    ".ogg": ("OGG", "VORBIS"),
    ".mp3": ("MP3", "MPEG_LAYER_III"),
}
_PIECE = 24_000  # libsndfile's Vorbis encoder overflows its stack on long writes


def check_format(path: Path) -> None:
    if path.suffix.lower() not in _FORMATS:
        raise SvsError(f"{path}: end the name with one of {', '.join(_FORMATS)}.")


def _pcm(samples: np.ndarray) -> np.ndarray:
    scaled = samples * np.float32(32767)
    return np.rint(scaled, out=scaled).astype("<i2")


def _wav_header(samples: int, channels: int, rate: int, trailing: int) -> bytes:
    size = 2 * samples * channels
    layout = (16, 1, channels, rate, 2 * rate * channels, 2 * channels, 16)
    whole = size + 36 + trailing
    if whole >= 2**32:
        raise SvsError("The sound is too long for a WAV file. Write it as .flac.")
    return struct.pack("<4sI8sIHHIIHH4sI", b"RIFF", whole, b"WAVEfmt ", *layout, b"data", size)


def wav_stream(
    stream: BinaryIO, samples: int, channels: int, rate: int = RATE, trailing: int = 0
) -> Write:
    """The length is known before the first sample, so the header is a true one."""
    stream.write(_wav_header(samples, channels, rate, trailing))

    def write(block: np.ndarray) -> None:
        stream.write(_pcm(block).tobytes())
        stream.flush()

    return write


@contextlib.contextmanager
def audio_file(
    path: Path, samples: int, channels: int, rate: int = RATE, tags: Tags | None = None
) -> Iterator[Write]:
    """Takes ``samples`` in all, within ±1, in blocks. The name's ending gives the format."""
    check_format(path)
    kind, subtype = _FORMATS[path.suffix.lower()]
    tags = tags or Tags()
    with replacing(path) as scratch:
        if kind == "WAV":
            with scratch.open("wb") as stream:
                info = tags.riff_info()  # last, so that the samples start at byte 44
                yield wav_stream(stream, samples, channels, rate, len(info))
                stream.write(info)
            return
        import soundfile

        from svs.audio.read import sndfile_name

        name = sndfile_name(scratch)
        try:
            with soundfile.SoundFile(name, "w", rate, channels, subtype, format=kind) as file:
                for field, text in tags.for_libsndfile().items() if kind != "MP3" else ():
                    setattr(file, field, text)

                def write(block: np.ndarray) -> None:
                    for first in range(0, len(block), _PIECE):
                        file.write(block[first : first + _PIECE])

                yield write
        except soundfile.LibsndfileError as error:
            raise OSError(error.error_string.strip(" .")) from error
        if kind == "MP3" and (id3 := tags.id3()):
            scratch.write_bytes(id3 + scratch.read_bytes())


def write_audio(path: Path, samples: np.ndarray, rate: int = RATE) -> None:
    """Mono (n,) or stereo (n, 2). Sound that would clip is turned down as a whole."""
    peak = float(np.abs(samples).max(initial=0))
    samples = np.asarray(samples, np.float32) * np.float32(0.99 / max(peak, 0.99))
    with audio_file(
        path, len(samples), 1 if samples.ndim == 1 else samples.shape[1], rate
    ) as write:
        write(samples)
