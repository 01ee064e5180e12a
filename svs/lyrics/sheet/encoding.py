"""Decoding a lyric sheet. Its language tells which legacy code page it is in."""

import re

from svs.core.errors import Advice, Message, SvsError
from svs.core.files import marked_encoding
from svs.lyrics.detection import ngrams
from svs.lyrics.detection.choice import find_language
from svs.lyrics.detection.clues import SPELLED
from svs.lyrics.plugins import language_name
from svs.score.file.encoding import decode_text

_CENTRAL, _BALTIC = ("cp1250", "iso8859_2"), ("cp1257",)
_CYRILLIC = (("cp1251", "koi8_u", "cp866"), "а-џґ")
# Each language's code pages, the likeliest first, and its lower-case letters outside ASCII.
_LATIN_SCRIPT = {
    "cs": (_CENTRAL, "áčďéěíňóřšťúůýž"), "hr": (_CENTRAL, "čćđšž"), "hu": (_CENTRAL, "áéíóöőúüű"),
    "pl": (_CENTRAL, "ąćęłńóśźż"), "ro": (_CENTRAL, "ăâîşţ"), "sk": (_CENTRAL, "áäčďéíĺľňóôŕšťúýž"),
    "sl": (_CENTRAL, "čćšž"), "tr": (("cp1254",), "âçğıîöşûü\u0307i"), "et": (_BALTIC, "äõöšüž"),
    "lt": (_BALTIC, "ąčęėįšūųž"), "lv": (_BALTIC, "āčēģīķļņšūž"),
}  # fmt: skip
_LANGUAGES = {
    **_LATIN_SCRIPT,
    **dict.fromkeys(("be", "bg", "mk", "ru", "uk"), _CYRILLIC),
    **dict.fromkeys(("ar", "fa", "ur"), (("cp1256",), "\u0600-\u06ff")),
    "bs": _LATIN_SCRIPT["hr"],
    "sr": (("cp1251", "cp1250"), "а-џčćđšž"),
    "el": (("cp1253", "iso8859_7"), "ΐ-ώ"),
    "he": (("cp1255",), "\u05b0-\u05ea"),
    "ko": (("cp949",), "가-힣"),
    "th": (("cp874",), "\u0e01-\u0e4e"),
    "zh": (("gb2312", "big5", "gb18030"), "\u3400-\u9fff"),
    "de": (("cp1252", "mac_roman", "cp850"), "äöüßé"),
    "es": (("cp1252", "mac_roman", "cp850"), "áéíñóúü"),
    "fr": (("cp1252", "mac_roman", "cp850"), "àâçéèêëîïôœùûü"),
    "it": (("cp1252", "mac_roman", "cp850"), "àèéìòóù"),
}
_WESTERN = (*SPELLED, "ca", "da", "fi", "nl", "no", "pt", "sv")
_SAMPLE = 20_000  # characters


def decode_sheet(data: bytes, language: str | None) -> tuple[str, Message | None]:
    """The text with plain line ends, and a warning if its code page is a guess."""
    warning = None
    if not _is_unicode(data):
        if page := _code_page(data, (language and find_language(language)) or ""):
            data = data.decode(page).encode()
        elif not language and (guess := _guess(data)):
            data = data.decode(guess[1]).encode()
            warning = Message(
                f"is not UTF-8, and is read as {language_name(guess[0])} in {guess[1]}. If that "
                "is wrong, save it as UTF-8",
                Advice("language", ", or name its language with {}"),
                ".",
            )
    text, doubts = decode_text(data)
    if doubts:
        raise SvsError(
            Message(
                "is not UTF-8, and its encoding cannot be told. Save it as UTF-8",
                "" if language else Advice("language", ", or name its language with {}"),
                ".",
            )
        )
    return text, warning


def _is_unicode(data: bytes) -> bool:
    """Also if it is damaged: any code page would turn it into wrong letters."""
    text = data.decode(errors="replace")
    others = len(text) - len(text.encode("ascii", "ignore"))
    return bool(marked_encoding(data)) or 4 * text.count("\ufffd") <= others


def _code_page(data: bytes, language: str, tolerance: float = 0.3) -> str | None:
    """The language's code page in which the most letters are its own, if nearly all are."""
    pages, letters = _LANGUAGES.get(language, ((), ""))
    found = []
    for page in pages:
        try:
            signs = re.findall(
                r"[^\x00-\x7f‘’‚“”„–—…«»¡¿©´\xa0、。，！？]", data.decode(page)[:_SAMPLE]
            )
        except UnicodeDecodeError:
            continue
        own = len(re.findall(f"[{letters}]", "".join(sign.lower()[-1] for sign in signs)))
        if own >= (1 - tolerance) * len(signs):
            # The wrong one of two Cyrillic code pages gives the right alphabet in capitals.
            found.append((own, sum(sign.islower() for sign in signs), page))
    return max(found, key=lambda each: each[:2])[2] if found else None


def _guess(data: bytes) -> tuple[str, str] | None:
    """A language and its code page, for text in Latin letters that is not in Windows-1252."""
    western = data.decode("cp1252", errors="replace")
    readings = (
        (language, page, data.decode(page))
        for language in _LATIN_SCRIPT
        if (page := _code_page(data, language, tolerance=0))
    )
    for language, page, text in readings:
        if text != western and _language_of(text) == language:
            is_western = _language_of(western) in _WESTERN and not re.search("\\w[³¹¿¾]", western)
            return None if is_western else (language, page)
    return None


def _language_of(text: str) -> str:
    return ngrams.likeliest(text[:_SAMPLE].lower().split(), (*SPELLED, *ngrams.OTHER_LANGUAGES))[0]
