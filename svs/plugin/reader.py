"""For readers: decoding, syllables, messages, limits and the evidence of who sings. May change."""

from typing import TYPE_CHECKING

from svs.core.lazy import late_imports

if TYPE_CHECKING:
    from svs.core.errors import Advice as Advice, Message as Message
    from svs.lyrics.sheet.hyphenation import hyphenate as hyphenate
    from svs.score.file.encoding import decode_text as decode_text, opening_text as opening_text
    from svs.score.file.musicxml import (
        parse_musicxml as parse_musicxml,
        parse_xml as parse_xml,
        xml_root_name as xml_root_name,
    )
    from svs.score.limits import MAX_SECONDS as MAX_SECONDS, too_long as too_long
    from svs.score.song import Notice as Notice
    from svs.score.staves.evidence import voice_evidence as voice_evidence

__getattr__, __all__ = late_imports(
    __name__,
    {
        "svs.core.errors": "Advice Message",
        "svs.lyrics.sheet.hyphenation": "hyphenate",
        "svs.score.file.encoding": "decode_text opening_text",
        "svs.score.file.musicxml": "parse_musicxml parse_xml xml_root_name",
        "svs.score.limits": "MAX_SECONDS too_long",
        "svs.score.song": "Notice",
        "svs.score.staves.evidence": "voice_evidence",
    },
)
