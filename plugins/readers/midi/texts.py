"""Decoding a MIDI file's texts. One syllable is too short to tell its encoding from."""

import codecs
import re
from collections.abc import Sequence
from typing import NamedTuple

from svs.plugin import SvsError
from svs.plugin.reader import decode_text

_BYTE_ORDERS = {codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be"}
_CODE_SET = re.compile(rb"\{@(\w{1,10})\}")  # RP-026
_LONGEST = 500  # characters


class RawText(NamedTuple):
    kind: str  # "lyrics", "text" or "track_name"
    track: int
    channel: int | None  # where a channel prefix names one
    tick: int
    data: bytes


class Text(NamedTuple):
    kind: str
    track: int
    channel: int | None
    tick: int
    text: str  # a line end is "\n"
    unicode: bool = False  # it is in UTF-16, so its file follows RP-026


def decode_texts(raw: Sequence[RawText], code_page: str | None) -> tuple[list[Text], list[str]]:
    """The texts in their order, and any warnings. All texts of a kind are decoded together."""
    decoded = _decode_utf16(raw)
    wide, warnings = set(decoded), []
    if any(code.upper() == b"JP" for text in raw for code in _CODE_SET.findall(text.data)):
        code_page = "cp932"
    for kind in dict.fromkeys(text.kind for text in raw):
        places = [at for at, text in enumerate(raw) if text.kind == kind and at not in wide]
        # Line ends part the texts, so those inside a text become form feeds meanwhile.
        pieces = [re.sub(b"[\r\n]+", b"\f", raw[at].data.replace(b"\0", b"")) for at in places]
        try:
            joined, remarks = decode_text(b"\n".join(pieces), code_page)
            texts = joined.split("\n")
        except SvsError:
            texts, remarks = [], ["Some of the text is damaged, and its letters may be wrong."]
        if len(texts) != len(places):
            texts = [piece.decode(errors="replace") for piece in pieces]
        warnings += remarks if len(places) > 4 and kind != "track_name" else []
        decoded |= {at: text.replace("\f", "\n") for at, text in zip(places, texts, strict=True)}
    result = [Text(*raw[at][:4], decoded[at][:_LONGEST], at in wide) for at in range(len(raw))]
    return result, list(dict.fromkeys(warnings))


def _decode_utf16(raw: Sequence[RawText]) -> dict[int, str]:
    """By index. A byte order mark holds for the rest of its track, or until a code set is named.

    Many files have the mark on each event that needs it, and then the others are not UTF-16.
    """
    marked: dict[tuple[str, int], int] = {}
    for text in raw:
        key = text.kind, text.track
        marked[key] = marked.get(key, 0) + (text.data[:2] in _BYTE_ORDERS)
    current: dict[tuple[str, int], str | None] = {}
    decoded = {}
    for at, text in enumerate(raw):
        key, data = (text.kind, text.track), text.data
        if encoding := _BYTE_ORDERS.get(data[:2]):
            current[key], data = encoding, data[2:]
        elif _CODE_SET.match(data):
            current[key] = None
        elif len(data) % 2 == 0 and data.strip(b"\r\n ") and (marked[key] == 1 or 0 in data):
            encoding = current.get(key)
        if encoding:
            letters = data.decode(encoding, errors="ignore").replace("\0", "")
            decoded[at] = re.sub("[\r\n]+", "\n", letters)
    return decoded
