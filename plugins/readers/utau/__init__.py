"""The projects of UTAU (UST) and of OpenUtau (USTX)."""

import re

from cantilena_plugins.readers.shared.limits import check_size
from cantilena_plugins.readers.utau.conversion import convert
from cantilena_plugins.readers.utau.ust import read_ust
from cantilena_plugins.readers.utau.ustx import read_ustx
from svs.plugin import Conversion, Source
from svs.plugin.reader import decode_text, opening_text

_UST = re.compile(r"(?:\A\ufeff?|[\r\n])[^\S\r\n]{0,20}\[#(?i:VERSION|SETTING|\d{4})\]")
_USTX = re.compile(
    r"""(?:\A\ufeff?|[\r\n{,])[ \t]{0,20}["']?(?:ustx_version|voice_parts)["']?\s?:"""
)
_CHARSET = re.compile(rb"Charset\s?=\s?([\w-]{1,20})")


class Ust:
    """UTAU's projects, with their drawn pitch and vibrato."""

    suffixes = (".ust",)

    def recognizes(self, data: bytes) -> bool:
        return bool(_UST.search(opening_text(data)))

    def read(self, source: Source) -> Conversion:
        check_size(source.data, 16, "UST")
        charset = _CHARSET.search(source.data[:1000])
        named = charset and not charset[1].lower().startswith(b"utf")
        text, warnings = decode_text(
            source.data, charset[1].decode() if charset and named else "cp932"
        )
        return convert(read_ust(text), warnings)


class Ustx:
    """OpenUtau's projects, with their drawn pitch and vibrato."""

    suffixes = (".ustx",)

    def recognizes(self, data: bytes) -> bool:
        return bool(_USTX.search(opening_text(data)))

    def read(self, source: Source) -> Conversion:
        check_size(source.data, 32, "USTX")
        text, warnings = decode_text(source.data)
        return convert(read_ustx(text), warnings)
