"""Detects a recording whose end is missing, as after an interrupted copy or download.

Most decoders stop at the end of such a file without an error. So the length that the container
declares is compared with the file's size. Raw AAC and AMR declare none.
"""

import struct
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO, NamedTuple

_TOLERANCE = 256  # bytes; some recorders miscount their own header
_PLACEHOLDER = 0x7FFF0000  # a program that writes to a pipe declares this size, or a larger one
_ASF_FILE_PROPERTIES = bytes.fromhex("a1dcab8c47a9cf118ee400c00c205365")
_MATROSKA_SEGMENT = b"\x18\x53\x80\x67"
_LONGEST_OGG_PAGE = 65_307


class Truncation(NamedTuple):
    share: float | None  # of the declared bytes that are present; None if no total is declared


def find_truncation(path: Path) -> Truncation | None:
    """None if the file is whole, or if its format gives no way to tell."""
    size = path.stat().st_size
    with path.open("rb") as file:
        head = file.read(12)
        check = _CHECKS.get(head[:4]) or _CHECKS.get(head[4:8])
        check = check or (_mp3 if head[:3] == b"ID3" or head[:1] == b"\xff" else None)
        try:
            return check(file, size) if check else None
        except struct.error, IndexError:  # the file ends inside a header
            return None


def _read(file: BinaryIO, position: int, count: int) -> bytes:
    file.seek(position)
    return file.read(count)


def _compare(declared: int, size: int) -> Truncation | None:
    return Truncation(size / declared) if declared > size + _TOLERANCE else None


def _chunks(first: int, layout: str, audio: bytes) -> Callable[[BinaryIO, int], Truncation | None]:
    """The check for WAV, AIFF or CAF. ``layout`` is that of a chunk's name and length."""
    header = struct.calcsize(layout)

    def check(file: BinaryIO, size: int) -> Truncation | None:
        position = first
        while position < size:
            name, length = struct.unpack(layout, _read(file, position, header))
            if name == audio:
                return _compare(position + header + length, size) if length < _PLACEHOLDER else None
            position += header + length + (length % 2 if header == 8 else 0)  # CAF does not pad
        return None

    return check


def _mp4(file: BinaryIO, size: int) -> Truncation | None:
    position = 0
    while position < size:
        length, name = struct.unpack(">I4s", _read(file, position, 8))
        if length == 1:
            (length,) = struct.unpack(">Q", file.read(8))
        if length < 8:  # 0 means that the box runs to the end of the file
            return None
        position += length
        if name == b"mdat" and position > size:
            return _compare(position, size)
    return None


def _matroska(file: BinaryIO, size: int) -> Truncation | None:
    """A browser writes a WebM as it records, and leaves the lengths of the outer elements open."""
    position = 0
    while position < size:
        header = _read(file, position, 12)
        id_width = 9 - header[0].bit_length()
        width = 9 - header[id_width].bit_length()
        if id_width > 4 or width > 8 or len(header) < id_width + width:
            return None
        unknown = (1 << 7 * width) - 1
        length = int.from_bytes(header[id_width : id_width + width]) & unknown
        position += id_width + width
        if length == unknown:
            continue  # with its first child
        position += length
        if header.startswith(_MATROSKA_SEGMENT):
            return _compare(position, size)
    return Truncation(None) if position > size else None


def _asf(file: BinaryIO, size: int) -> Truncation | None:
    header = _read(file, 0, 1 << 16)
    if (start := header.find(_ASF_FILE_PROPERTIES)) < 0:
        return None
    declared, flags = struct.unpack_from("<40xQ40xI", header, start)
    return None if flags & 1 else _compare(declared, size)  # a broadcast declares no size


def _ogg(file: BinaryIO, size: int) -> Truncation | None:
    """Whether the last page is whole. Not every recorder sets the end-of-stream flag."""
    tail = _read(file, max(size - _LONGEST_OGG_PAGE, 0), _LONGEST_OGG_PAGE)
    if (start := tail.rfind(b"OggS\0")) < 0:
        return None
    table = start + 27
    segments = tail[table - 1] if table <= len(tail) else 0
    end = table + segments + sum(tail[table : table + segments])
    return Truncation(None) if end > len(tail) else None


def _mp3(file: BinaryIO, size: int) -> Truncation | None:
    """Encoders declare the number of bytes in a Xing or Info header, in the first frame."""
    head, start = _read(file, 0, 10), 0
    if head.startswith(b"ID3"):
        start = 10 + sum(
            byte << shift for byte, shift in zip(head[6:], (21, 14, 7, 0), strict=False)
        )
    frame = _read(file, start, 64)
    if (header := max(frame.find(b"Xing"), frame.find(b"Info"))) < 0:
        return None
    flags, _, declared = struct.unpack_from(">III", frame, header + 4)
    return _compare(start + declared, size) if flags & 3 == 3 else None


# By the first four bytes of the file, or for MP4 the second four.
_CHECKS: dict[bytes, Callable[[BinaryIO, int], Truncation | None]] = {
    b"RIFF": _chunks(12, "<4sI", b"data"),
    b"FORM": _chunks(12, ">4sI", b"SSND"),
    b"caff": _chunks(8, ">4sQ", b"data"),
    b"ftyp": _mp4,
    b"\x1a\x45\xdf\xa3": _matroska,
    b"\x30\x26\xb2\x75": _asf,
    b"OggS": _ogg,
}
