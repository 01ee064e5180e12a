"""The chunks and events of a Standard MIDI File.

mido is not used: it builds an object for every event of a track before any can be counted, which
takes 20 seconds for a file that is then refused, and it stops at chunks and events that the
standard says to skip.
"""

import re
import struct
from collections.abc import Iterator
from typing import NamedTuple

from cantilena_plugins.readers.shared.limits import check_counts
from svs.plugin import SvsError

AGAIN = "Get the file again, or export it again."
META = 0xFF
_END_OF_TRACK = b"\xff\x2f\x00"
_CHUNK = re.compile(rb"MTrk|MThd|XFKM")
_CHUNK_NAME = re.compile(rb"[A-Za-z][A-Za-z\d ]{3}")
_SYSTEM_SIZES = {0xF1: 1, 0xF2: 2, 0xF3: 1}  # data bytes; the other system messages have none


class Chunks(NamedTuple):
    division: int
    tracks: list[bytes]
    karaoke: bytes | None  # Yamaha XF's chunk of lyric events


def read_chunks(data: bytes) -> Chunks:
    """Stray bytes between chunks are skipped, and a wrong length or count of tracks is mended."""
    at = data.find(b"MThd")
    if at < 0 or len(data) < at + 14:
        raise SvsError(f"the MIDI file is cut short in its header. {AGAIN}")
    size, kind, count, division = struct.unpack_from(">LHHh", data, at + 4)
    if kind > 2 or size < 6:
        raise SvsError(f"the MIDI header is damaged. {AGAIN}")
    if kind == 2 and count > 1:
        raise SvsError("this MIDI file is of type 2, a set of patterns. Export it as type 1.")
    at += 8 + size
    tracks: list[bytes] = []
    karaoke = None
    while found := _CHUNK.search(data, _after_foreign_chunks(data, at)):
        if found[0] == b"MThd":  # another file follows
            break
        start = found.start() + 8
        end = _chunk_end(data, start)
        if end is None:
            break
        if found[0] == b"XFKM":
            karaoke = data[start:end]
        else:
            tracks.append(data[start:end])
            check_counts(tracks=len(tracks))
        at = end
    if len(tracks) < count:
        raise SvsError(
            f"track {len(tracks) + 1} of {count}: the file is damaged or cut short. {AGAIN}"
        )
    return Chunks(division, tracks, karaoke)


def _after_foreign_chunks(data: bytes, at: int) -> int:
    while _CHUNK_NAME.match(data, at) and not _CHUNK.search(data, at, at + 7):
        end = at + 8 + int.from_bytes(data[at + 4 : at + 8])
        if end > len(data):
            break
        at = end
    return at


def _chunk_end(data: bytes, start: int) -> int | None:
    """By its stated length, unless the end-of-track event before the next chunk shows better."""
    end = start + int.from_bytes(data[start - 4 : start])
    if end <= len(data) and data.endswith(_END_OF_TRACK, start, end):
        return end
    following = _CHUNK.search(data, start)
    marked = data.rfind(_END_OF_TRACK, start, following.start() if following else len(data))
    if marked >= 0:
        return marked + len(_END_OF_TRACK)
    return end if end <= len(data) else None


def read_track(track: int, data: bytes) -> Iterator[tuple[int, int, int, int, bytes]]:
    """(Tick, status, first data byte, second data byte, payload) of channel and meta events.

    A meta event has its type as the first data byte, and is the only kind with a payload.
    """
    at = tick = running = 0
    try:
        while at < len(data):
            if data[at] < 0x80:
                tick, at = tick + data[at], at + 1
            else:
                delta, at = _quantity(data, at)
                tick += delta
            status = data[at]
            if status < 0x80:
                status = running
            else:
                at += 1
            if 0x80 <= status < 0xF0:
                running = status
                if 0xC0 <= status < 0xE0:
                    yield tick, status, min(data[at], 127), 0, b""
                    at += 1
                else:
                    first, second = data[at], data[at + 1]
                    if first > 127 or second > 127:
                        first, second = min(first, 127), min(second, 127)
                    yield tick, status, first, second, b""
                    at += 2
            elif status in (META, 0xF0, 0xF7):
                size, start = _quantity(data, at + (status == META))
                if start + size > len(data):
                    raise IndexError
                if status == META:
                    yield tick, META, data[at], 0, data[start : start + size]
                at = start + size
            elif status:
                at += _SYSTEM_SIZES.get(status, 0)
            else:
                raise IndexError
    except IndexError:
        raise SvsError(f"track {track + 1}: the MIDI events are damaged. {AGAIN}") from None


def _quantity(data: bytes, at: int) -> tuple[int, int]:
    """A variable-length number of at most four bytes, and the index after it."""
    value = 0
    for end in range(at, at + 4):
        value = value << 7 | data[end] & 0x7F
        if data[end] < 0x80:
            return value, end + 1
    raise IndexError
