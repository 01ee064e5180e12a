"""Rendered phrases on disk. Any error in reading or writing an entry counts as a cache miss."""

import contextlib
import hashlib
import os
import struct
import threading
import zlib
from dataclasses import astuple

import numpy as np

from svs import native
from svs.core import plugin_code, registry
from svs.core.errors import SvsError
from svs.core.files import replacing
from svs.core.paths import cache_folder
from svs.synthesis.singer import PhraseRequest, Singer, Take

_DEFAULT_MB = 1000
_HEADER = struct.Struct("<qqq")  # first sample, samples, frames


def fingerprint(singer: Singer) -> str:
    """A hash of all that determines a singer's sound: weights, options, code and CPU path."""
    manifest = singer.voice.manifest
    facts: list[object] = [
        manifest.phonemes,
        manifest.styles,
        native.current_path(),
        np.__version__,
    ]
    code: set[plugin_code.Stamp] = set()
    for kind in registry.STAGES:
        name, stage = singer.recipe.name(kind), getattr(singer, kind)
        found, point = stage.trainer and singer.voice.find(kind, name), registry.plugins(kind)[name]
        facts += [point.value, repr(stage.options), stage.cache_key, found and found[1].sha256]
        code |= plugin_code.stamps(point)
    facts += sorted(code)
    return hashlib.sha256(repr(facts).encode()).hexdigest()


def cache_key(singer_fingerprint: str, request: PhraseRequest) -> str:
    """A hash of every field of the request, including those that its ``repr`` leaves out."""
    return hashlib.sha256(repr((singer_fingerprint, astuple(request))).encode()).hexdigest()[:40]


class PhraseCache:
    """Entries are written atomically and carry a checksum; the least recently used are evicted."""

    def __init__(self) -> None:
        self._folder = cache_folder("phrases")
        megabytes = os.environ.get("SVS_CACHE_MB", "").strip() or str(_DEFAULT_MB)
        if not megabytes.isdecimal():
            raise SvsError(f"SVS_CACHE_MB: '{megabytes}' is not a size. Give whole megabytes.")
        self._limit = int(megabytes) * 1_000_000
        self._lock = threading.Lock()
        self._unchecked = 0  # bytes written since the last trim

    def get(self, key: str) -> Take | None:
        path = self._folder / f"{key}.take"
        try:
            data = memoryview(path.read_bytes())
            if zlib.crc32(data[4:], zlib.crc32(key.encode())).to_bytes(4) != data[:4]:
                return None
            first, samples, frames = _HEADER.unpack_from(data, 4)
            values = np.frombuffer(data, "<f4", samples + frames, 4 + _HEADER.size)
            os.utime(path)
        except OSError, ValueError, struct.error:
            return None
        return Take(first, values[:samples], values[samples:])

    def put(self, key: str, take: Take) -> None:
        header = _HEADER.pack(take.first, len(take.audio), len(take.midi))
        body = b"".join([header, *(v.astype("<f4").tobytes() for v in (take.audio, take.midi))])
        with contextlib.suppress(OSError, SvsError):
            self._folder.mkdir(parents=True, exist_ok=True)
            with replacing(self._folder / f"{key}.take") as scratch, scratch.open("wb") as file:
                file.writelines([zlib.crc32(body, zlib.crc32(key.encode())).to_bytes(4), body])
        with self._lock:
            self._unchecked += len(body)
        if self._unchecked > self._limit / 10:
            self.trim()

    def trim(self) -> None:
        with self._lock:
            written, self._unchecked = self._unchecked, 0
        if not written:
            return
        found = []
        for path in self._folder.glob("*.take"):
            with contextlib.suppress(OSError):
                status = path.stat()
                if not path.name.startswith("."):  # such a file is still being written
                    found.append((status.st_mtime_ns, status.st_size, path))
        kept = 0
        for _, size, path in sorted(found, reverse=True):
            kept += size
            if kept > self._limit:
                with contextlib.suppress(OSError):
                    path.unlink()
