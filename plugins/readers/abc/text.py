"""ABC's text strings: accents by backslash, HTML entities and Unicode escapes."""

import html
import re
import unicodedata

_ACCENTS = {
    "`": "\u0300", "'": "\u0301", "^": "\u0302", "~": "\u0303", "=": "\u0304", "u": "\u0306",
    ".": "\u0307", '"': "\u0308", "H": "\u030b", "v": "\u030c", "c": "\u0327",
}  # fmt: skip
_LETTERS = {
    "ss": "ß", "AE": "Æ", "ae": "æ", "OE": "Œ", "oe": "œ", "AA": "Å", "aa": "å", "/O": "Ø",
    "/o": "ø", "DH": "Ð", "dh": "ð", "TH": "Þ", "th": "þ",
}  # fmt: skip
_ESCAPE = re.compile(
    rf"\\(?:u([0-9a-fA-F]{{4}})|U(000[0-9a-fA-F]{{5}})|([23][0-7][0-7])|({'|'.join(_LETTERS)})"
    rf"|([{re.escape(''.join(_ACCENTS))}])([A-Za-z])|([\\%&]))|(&#?\w{{1,10}};)|\$[0-4]"
)


def unescape(text: str) -> str:
    return _ESCAPE.sub(_character, text)


def _character(match: re.Match[str]) -> str:
    short, long, octal, name, accent, letter, literal, entity = match.groups()
    if short or long or octal:
        return chr(int(octal, 8) if octal else int(short or long, 16))
    if accent:
        return unicodedata.normalize("NFC", letter + _ACCENTS[accent])
    return _LETTERS.get(name) or literal or html.unescape(entity or "")  # $1 changes the font
