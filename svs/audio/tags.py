"""Metadata tags for each sound format.

libsndfile tags FLAC and Ogg well. It writes an MP3's tags as Latin-1, so those are made here,
and so are a WAV's, whose samples do not pass through it.
"""

import struct
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Tags:
    """The composer is also written as the artist, which is what players show."""

    title: str = ""
    album: str = ""
    composer: str = ""
    comment: str = ""

    def _fields(self, names: str) -> dict[str, str]:
        texts = (self.title, self.album, self.composer, self.comment, self.composer)
        # A file's name may hold bytes that are no characters; a null would end the text.
        tidy = ("".join(filter(str.isprintable, " ".join(text.split())))[:1000] for text in texts)
        return {name: text for name, text in zip(names.split(), tidy, strict=False) if text}

    def for_libsndfile(self) -> dict[str, str]:
        return self._fields("title album artist comment")

    def riff_info(self) -> bytes:
        """A WAV's LIST chunk."""
        fields = self._fields("INAM IPRD IART ICMT IMUS")
        chunks = [_chunk(name, text.encode() + b"\0") for name, text in fields.items()]
        return _chunk("LIST", b"".join([b"INFO", *chunks])) if chunks else b""

    def id3(self) -> bytes:
        """ID3v2.3 in UTF-16, which Windows and car stereos read too."""
        frames = b""
        for name, text in self._fields("TIT2 TALB TPE1 COMM TCOM").items():
            language_and_heading = b"eng\xff\xfe\0\0" if name == "COMM" else b""
            body = b"\1" + language_and_heading + b"\xff\xfe" + text.encode("utf-16-le")
            frames += struct.pack(">4sIH", name.encode(), len(body), 0) + body
        size = bytes(len(frames) >> shift & 0x7F for shift in (21, 14, 7, 0))
        return b"ID3\3\0\0" + size + frames if frames else b""


def _chunk(name: str, data: bytes) -> bytes:
    return struct.pack("<4sI", name.encode(), len(data)) + data + b"\0" * (len(data) % 2)
