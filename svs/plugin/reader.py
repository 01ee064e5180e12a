"""For readers: decoding text, and splitting words into syllables. May change."""

from typing import TYPE_CHECKING

from svs.core.lazy import late_imports

if TYPE_CHECKING:
    from svs.lyrics.sheet.hyphenation import hyphenate as hyphenate
    from svs.score.file.encoding import decode_text as decode_text, opening_text as opening_text
    from svs.score.file.musicxml import parse_musicxml as parse_musicxml

__getattr__, __all__ = late_imports(
    __name__,
    {
        "svs.lyrics.sheet.hyphenation": "hyphenate",
        "svs.score.file.encoding": "decode_text opening_text",
        "svs.score.file.musicxml": "parse_musicxml",
    },
)
