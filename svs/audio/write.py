"""Writing audio: files that are replaced only whole, and WAV streams."""

import contextlib
import os
import struct
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np

from svs.audio.tags import Tags
from svs.core.errors import Advice, InFile, Message, Option, SvsError
from svs.core.files import replacing, unwritable
from svs.dsp.acoustics import RATE

Write = Callable[[np.ndarray], None]
# libsndfile's name for each format, and its subtype for each bit depth that it has.
_FORMATS = {
    ".wav": ("WAV", {16: "PCM_16", 24: "PCM_24", 32: "FLOAT"}),
    ".flac": ("FLAC", {16: "PCM_16", 24: "PCM_24"}),
    ".ogg": ("OGG", {16: "VORBIS"}),
    ".mp3": ("MP3", {16: "MPEG_LAYER_III"}),
}
_MP3_RATES = (8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000)
_PIECE = 24_000  # libsndfile's Vorbis encoder overflows its stack on long writes


class Layout(NamedTuple):
    """What a file holds. 32 bits are floating point."""

    samples: int
    channels: int
    rate: int = RATE
    bits: int = 16


def check_format(path: Path, rate: int = RATE, bits: int = 16) -> None:
    suffix = path.suffix.lower()
    if suffix not in _FORMATS:
        raise SvsError(f"{path}: end the name with one of {', '.join(_FORMATS)}.")
    if bits not in _FORMATS[".wav"][1]:
        raise SvsError(Message(Option("bits"), f" {bits} is not a bit depth. Give 16, 24 or 32."))
    if bits not in _FORMATS[suffix][1]:
        others = " or ".join(name for name, (_, depths) in _FORMATS.items() if bits in depths)
        problem = f"this format has no {bits}-bit samples. End the name with {others}"
        raise SvsError(Message(InFile(path), problem, Advice("bits", ", or leave out {}"), "."))
    if suffix == ".mp3" and rate not in _MP3_RATES:
        problem = f"MP3 has no rate of {rate} Hz. Choose another format"
        raise SvsError(Message(InFile(path), problem, Advice("rate", ", or {}", ("44100",)), "."))


def _wav_bytes(samples: np.ndarray, bits: int) -> bytes:
    if bits == 32:
        return samples.astype("<f4", copy=False).tobytes()
    scaled = np.clip(samples, -1, 1) * np.float32(2 ** (bits - 1) - 1)
    np.rint(scaled, out=scaled)
    if bits == 16:
        return scaled.astype("<i2").tobytes()
    return scaled.astype("<i4", order="C").reshape(-1, 1).view(np.uint8)[:, :3].tobytes()


def _wav_header(layout: Layout, trailing: int) -> bytes:
    samples, channels, rate, bits = layout
    frame = channels * bits // 8
    size = samples * frame
    if size + trailing >= 2**32 - 64:
        raise SvsError("The sound is too long for a WAV file. Write it as .flac.")
    fields = (channels, rate, rate * frame, frame, bits)
    if bits == 32:  # any format but integer PCM has a longer "fmt " chunk, and a "fact" chunk
        chunks = struct.pack("<4sIHHIIHHH4sII", b"fmt ", 18, 3, *fields, 0, b"fact", 4, samples)
    else:
        chunks = struct.pack("<4sIHHIIHH", b"fmt ", 16, 1, *fields)
    whole = 12 + len(chunks) + size + size % 2 + trailing
    return (
        struct.pack("<4sI4s", b"RIFF", whole, b"WAVE") + chunks + struct.pack("<4sI", b"data", size)
    )


@contextlib.contextmanager
def wav_stream(stream: BinaryIO, layout: Layout, tags: Tags | None = None) -> Iterator[Write]:
    """The length is known before the first sample, so the header is correct."""
    info = tags.riff_info() if tags else b""  # last, so that 16-bit samples start at byte 44
    stream.write(_wav_header(layout, len(info)))

    def write(block: np.ndarray) -> None:
        stream.write(_wav_bytes(block, layout.bits))
        stream.flush()

    yield write
    stream.write(b"\0" * (layout.samples * layout.channels * layout.bits // 8 % 2) + info)
    stream.flush()


class _Sink:
    """A file that keeps its first error, since libsndfile ignores those of its last writes.

    The audio starts at the file's present position, after any tag.
    """

    def __init__(self, file: BinaryIO) -> None:
        self._file, self._start = file, file.tell()
        self._error: OSError | None = None

    def write(self, data: bytes) -> int:
        with self._keeping_errors():
            self._file.write(data)
        return len(data)

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> None:
        with self._keeping_errors():  # it flushes
            self._file.seek(offset + self._start * (whence == os.SEEK_SET), whence)

    def tell(self) -> int:
        return self._file.tell() - self._start

    def check(self) -> None:
        if self._error:
            raise self._error

    @contextlib.contextmanager
    def _keeping_errors(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self._error = self._error or error


@contextlib.contextmanager
def _compressed_stream(file: BinaryIO, suffix: str, layout: Layout, tags: Tags) -> Iterator[Write]:
    import soundfile

    kind, subtypes = _FORMATS[suffix]
    file.write(tags.id3() if kind == "MP3" else b"")
    sink = _Sink(file)
    opened: list[soundfile.SoundFile] = []

    def start() -> None:
        subtype = subtypes[layout.bits]
        opened.append(
            soundfile.SoundFile(sink, "w", layout.rate, layout.channels, subtype, format=kind)
        )
        for field, text in tags.for_libsndfile().items() if kind != "MP3" else ():
            setattr(opened[0], field, text)

    def encode(block: np.ndarray) -> None:
        for first in range(0, len(block), _PIECE):
            opened[0].write(block[first : first + _PIECE])

    def finish() -> None:
        for each in opened:
            each.close()

    # libsndfile calls back into Python, and Ctrl+C would be lost if it were raised there.
    # Signals reach only the main thread, so the encoder has its own.
    with ThreadPoolExecutor(1) as encoder:

        def run(step: Callable[..., None], *arguments: np.ndarray) -> None:
            try:
                encoder.submit(step, *arguments).result()
            except soundfile.LibsndfileError as error:
                sink.check()
                raise OSError(error.error_string.strip(" .")) from error
            sink.check()

        try:
            run(start)
            yield lambda block: run(encode, block)
            run(finish)
        finally:
            encoder.submit(finish)


@contextlib.contextmanager
def audio_file(scratch: Path, path: Path, layout: Layout, tags: Tags | None) -> Iterator[Write]:
    """Writes to the ``scratch`` file that ``replacing(path)`` gave, in the format of ``path``.

    It takes ``layout.samples`` in all, within ±1, in blocks. Any failed write raises ``SvsError``.
    """
    check_format(path, layout.rate, layout.bits)
    suffix = path.suffix.lower()

    @contextlib.contextmanager
    def naming() -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise unwritable(path, error) from error

    def write(block: np.ndarray) -> None:
        with naming():
            encode(block)

    with naming():
        file = scratch.open("wb")
    try:
        with contextlib.ExitStack() as stack:
            with naming():
                encode = stack.enter_context(
                    wav_stream(file, layout, tags)
                    if suffix == ".wav"
                    else _compressed_stream(file, suffix, layout, tags or Tags())
                )
            yield write
            with naming():
                stack.close()
                file.close()
    finally:
        with contextlib.suppress(OSError):  # only after another error, which is the one to report
            file.close()


def write_audio(path: Path, samples: np.ndarray, rate: int = RATE, bits: int = 16) -> None:
    """Mono (n,) or stereo (n, 2). Sound that would clip is turned down as a whole."""
    check_format(path, rate, bits)
    peak = float(np.abs(samples).max(initial=0))
    samples = np.asarray(samples, np.float32) * np.float32(0.99 / max(peak, 0.99))
    layout = Layout(len(samples), 1 if samples.ndim == 1 else samples.shape[1], rate, bits)
    with replacing(path) as scratch, audio_file(scratch, path, layout, None) as write:
        write(samples)
