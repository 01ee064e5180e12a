"""NoteWorthy Composer's text files (.nwctxt) and binary files (.nwc).

music21 decodes the binary files. Its conversion to a score is not used: that drops all words of a
binary file and all but the first verse of a text file, and puts syllables on slurred notes.
"""

import re
import zlib

from cantilena_plugins.readers.noteworthy.items import EXPORT, read_binary, read_text
from cantilena_plugins.readers.noteworthy.staves import read_items
from cantilena_plugins.readers.shared.limits import check_size
from svs.plugin import Conversion, Source, SvsError
from svs.plugin.reader import decode_text, opening_text

_COMPRESSED, _BINARY, _TEXT = b"[NWZ]\0", b"[NoteWorthy ArtWare]", b"!NoteWorthyComposer("
_MEGABYTES = 8


class NoteWorthy:
    """NoteWorthy Composer's files, with their words."""

    suffixes = (".nwc", ".nwctxt")

    def recognizes(self, data: bytes) -> bool:
        header = re.search(
            r"(?m)^\W{0,20}!NoteWorthyComposer(?:Clip)?\(", opening_text(data[:4000])
        )
        return data.startswith((_COMPRESSED, _BINARY)) or bool(header)

    def read(self, source: Source) -> Conversion:
        data = _inflate(source.data) if source.data.startswith(_COMPRESSED) else source.data
        check_size(data, _MEGABYTES, "NoteWorthy")
        if data.startswith(_BINARY) and _TEXT not in data:
            items, warnings = read_binary(data)
        else:  # since version 2.75 a binary file is a text file with a header
            inner = data[data.find(_TEXT) :].partition(b"\0")[0]
            text, warnings = decode_text(inner if data.startswith(_BINARY) else data)
            items = read_text(text, warnings)
        return Conversion(read_items(items, warnings).write(), tuple(dict.fromkeys(warnings)))


def _inflate(data: bytes) -> bytes:
    inflater = zlib.decompressobj()
    try:
        inflated = inflater.decompress(data[len(_COMPRESSED) :], _MEGABYTES * 2**20 + 1)
    except zlib.error:
        inflated = b""
    if not inflater.eof and len(inflated) <= _MEGABYTES * 2**20:
        raise SvsError(f"the NoteWorthy file is damaged or cut short. {EXPORT}")
    return inflated
