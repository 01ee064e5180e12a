"""M4A and the other formats that libsndfile lacks, decoded by FFmpeg's libraries through PyAV."""

import contextlib
import functools
from collections.abc import Generator, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from svs.core.errors import SvsError

if TYPE_CHECKING:
    import av

SUFFIXES = (
    ".m4a", ".aac", ".mp4", ".3gp", ".3gpp", ".3ga", ".amr", ".awb", ".webm", ".mka", ".wma",
    ".mov", ".qta",
)  # fmt: skip
# Playlists are not among these, so one file can never lead to another or to the network.
_CONTAINERS = "mov,aac,amr,matroska,asf,caf,ogg,wav,w64,aiff,flac,mp3"
_PRE_ROLL_S = 0.5  # a decoder's output is valid this long after a seek


class PhoneFile:
    """An ``AudioFile``. Raises ``Undecodable``, also while it is read."""

    lossy = True  # true of nearly all such files

    def __init__(self, path: Path) -> None:
        self._path, self._at = path, 0
        with contextlib.closing(_frames(path)) as frames:
            first = next(frames, None)
        if first is None:
            raise Undecodable("it holds no sound")
        self.samplerate, self.channels = first.sample_rate, len(first.layout.channels)

    @property
    def frames(self) -> int:
        return int(self._index[1][-1])

    def seek(self, frame: int) -> None:
        self._at = frame

    def read(self, count: int = -1) -> np.ndarray:
        """(samples, channels), as float32."""
        start = self._at
        stop = start + count if count >= 0 else None
        blocks = []
        for first, samples in self._blocks(start):
            if stop is not None and first >= stop:
                break
            blocks.append(samples[max(start - first, 0) : None if stop is None else stop - first])
        found = np.concatenate(blocks) if blocks else np.empty((0, self.channels), np.float32)
        self._at += len(found)
        return found

    @property
    def _index(self) -> tuple[np.ndarray, np.ndarray]:
        status = self._path.stat()
        return _index(self._path, status.st_size, status.st_mtime_ns)

    def _blocks(self, start: int) -> Iterator[tuple[int, np.ndarray]]:
        """Each block with its first sample's number, from a little before ``start``.

        Time stamps may be rounded, so they only tell which block a seek has reached.
        """
        if (early := start - round(_PRE_ROLL_S * self.samplerate)) > 0:
            stamps, firsts = self._index
            if (np.diff(stamps) > 0).all():
                wanted = min(int(np.searchsorted(firsts, early, "right")), len(stamps)) - 1
                latest = np.searchsorted(firsts, (early + start) // 2)
                with contextlib.closing(_frames(self._path, int(stamps[wanted]))) as frames:
                    for frame in frames:
                        at = int(np.searchsorted(stamps, frame.pts or 0))
                        if at > latest or at == len(stamps):
                            break
                        # A decoder may trim the first block that it gives, as if the file began.
                        if stamps[at] == frame.pts and frame.samples == firsts[at + 1] - firsts[at]:
                            yield from self._numbered(int(firsts[at + 1]), frames)
                            return
        with contextlib.closing(_frames(self._path)) as frames:
            yield from self._numbered(0, frames)

    def _numbered(
        self, first: int, frames: Iterator["av.AudioFrame"]
    ) -> Iterator[tuple[int, np.ndarray]]:
        for frame in frames:
            if (frame.sample_rate, len(frame.layout.channels)) != (self.samplerate, self.channels):
                raise Undecodable("its rate or its channels change midway")
            yield first, _samples(frame)
            first += frame.samples


class Undecodable(Exception):
    """FFmpeg cannot decode the file. The message is the reason."""


@functools.lru_cache(maxsize=1024)
def _index(path: Path, size: int, modified: int) -> tuple[np.ndarray, np.ndarray]:
    """Each block's time stamp, and the index of each block's first sample plus the total."""
    stamps, counts = np.array([(frame.pts or 0, frame.samples) for frame in _frames(path)]).T
    return stamps, np.append(0, np.cumsum(counts))


def _frames(path: Path, stamp: int | None = None) -> Generator["av.AudioFrame"]:
    try:
        import av
    except ImportError as error:
        raise SvsError(
            f"{path}: cannot be read as audio without PyAV. Run: pip install av"
        ) from error
    options = {"format_whitelist": _CONTAINERS}
    try:
        with path.open("rb") as file, av.open(file, "r", container_options=options) as container:
            # An iPhone may add a spatial track, which FFmpeg cannot decode.
            stream = next((s for s in container.streams.audio if s.codec_context), None)
            if stream is None:
                raise Undecodable("it has no sound track that can be decoded")
            if stamp is not None:
                container.seek(stamp, stream=stream)
            yield from container.decode(stream)
    except (av.FFmpegError, OSError) as error:
        raise Undecodable(error.strerror) from error


def _samples(frame: "av.AudioFrame") -> np.ndarray:
    raw = frame.to_ndarray()
    samples = raw.T if frame.format.is_planar else raw.reshape(frame.samples, -1)
    if raw.dtype.kind == "f":
        return samples.astype(np.float32, copy=False)
    full = 2.0 ** (8 * raw.itemsize - 1)
    return (samples / full - (raw.dtype.kind == "u")).astype(np.float32)
