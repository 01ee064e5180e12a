"""Bytes to text. The declared encoding is often left over from before the last save."""

import codecs
import re

from svs.core.errors import Advice, Message, SvsError
from svs.core.files import marked_encoding
from svs.core.lazy import late_pattern

_DECLARED = re.compile(rb"""<\?xml[^>]{0,100}?encoding\s*=\s*["']([\w.:-]{1,40})["']""")
# What editors and templates declare whatever the bytes are, and what is no character set.
_UNINFORMATIVE = ("utf", "ascii", "iso8859-1", "cp1252", "idna", "punycode", "unicode", "raw")
_WINDOWS_SUPERSET = {"shift_jis": "cp932", "gb2312": "gb18030", "gbk": "gb18030"}
_FOREIGN = late_pattern(r"[^\x00-\x7f]+")
_KANA = late_pattern("[ぁ-ヿ]")
_NARROW_KANA = late_pattern("(?<![A-Za-z])[ｦ-ﾟ](?![A-Za-z])")
_WESTERN_WORD = late_pattern(
    "(?<=[A-Za-z])[À-ÿœŒ]{1,2}|[À-ÿœŒ]{1,2}(?=[A-Za-z])|[àáâäèéêëìíîïòóôöùúûüœÀÈÉÔÜ]"
    "|[\xa0¡¿«»©®°´·‘’‚“”„–—…]"
)
_HAN = late_pattern("[\u3400-\u9fff\ue000-\ufaffｦ-ﾟ]")
_CODE_PAGES = [
    "cp1252", "cp1250", "cp1251", "cp1253", "mac_roman", "cp850", "cp932", "gb18030", "big5",
    "cp949",
]  # fmt: skip
_SAMPLE = 1_000_000  # characters that a guess is judged on


def decode(data: bytes) -> str:
    marked = marked_encoding(data)
    declared = _declared(data)
    if not marked and declared and declared.startswith("iso2022") and b"\x1b" in data:
        marked = declared
    try:
        return data.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        text = None if marked else _legacy(data, declared)
        if text is None:
            line = data.count(b"\n", 0, error.start) + 1
            raise SvsError(
                f"line {line}: the file is damaged, is not MusicXML, or is in an encoding that "
                "it does not name. Export the score again as MusicXML, or save it as UTF-8."
            ) from error
        return text


def decode_text(data: bytes, declared: str | None = None) -> tuple[str, list[str]]:
    """Text that is not XML, with plain line ends, and a warning if its encoding is a guess."""
    marked, named, warnings = marked_encoding(data), _codec(declared), list[str]()
    try:
        text = data.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        found = None if marked else _legacy(data, named)
        if found and not named and _HAN.search(found) and _share(_KANA, found) <= 0.3:
            found = None  # the letters of many other code pages also pass for kanji
        if found is None and not marked and not _is_damaged_utf8(data) and (guess := _guess(data)):
            found = data.decode(guess)
            warnings.append(
                Message(
                    f"The text is not UTF-8, and is read as {guess}. If its letters come out "
                    "wrong, save it as UTF-8",
                    Advice("lyrics", ", or give the words with {}", page=", or use {}"),
                    ".",
                )
            )
        if found is None:
            line = data.count(b"\n", 0, error.start) + 1
            raise SvsError(
                f"line {line}: the text is damaged, or in an encoding that it does not name. "
                "Save it as UTF-8."
            ) from error
        text = found
    text = re.sub("\r*\n|[\r\u2028]", "\n", text)
    return re.sub("[\ufeff\u200b\x1a]|\x1b\\[[0-9;]*m", "", text), warnings


def opening_text(data: bytes) -> str:
    """Enough of a file to tell its format by. Only the ASCII in it can be relied on."""
    head = data[:_SAMPLE]
    return head.decode(marked_encoding(head) or "utf-8", errors="replace")


def _guess(data: bytes) -> str | None:
    from charset_normalizer import from_bytes

    # Only the lines that tell anything: among notes and numbers, a few words would be lost.
    telling = b"\n".join(line for line in data[:_SAMPLE].splitlines() if not line.isascii())
    for match in from_bytes(telling, cp_isolation=_CODE_PAGES, threshold=0.5):
        text = _attempt(data, match.encoding)
        if text and not (match.encoding == "cp949" and _HAN.search(text)):  # Chinese, as Korean
            return match.encoding
    return None


def _is_damaged_utf8(data: bytes) -> bool:
    """Any code page would turn it into wrong letters."""
    return 0 < _share(re.compile("\ufffd"), data[:_SAMPLE].decode(errors="replace")) <= 0.5


def _declared(data: bytes) -> str | None:
    match = _DECLARED.search(data[:400])
    return _codec(match[1].decode()) if match else None


def _codec(declared: str | None) -> str | None:
    try:
        name = codecs.lookup(declared).name if declared else None
    except LookupError:
        return None
    if name is None or (name.startswith(_UNINFORMATIVE) and name != "iso8859-15"):
        return None
    return _WINDOWS_SUPERSET.get(name, name)


def _legacy(data: bytes, declared: str | None) -> str | None:
    """The text in an older encoding, if its letters leave no doubt or the file names it."""
    for encoding in ("cp932", "euc_jp"):
        if (text := _attempt(data, encoding)) and _share(_KANA, text) > 0.3:
            return text
    if _is_damaged_utf8(data):
        return None
    western = _attempt(data, "cp1252")
    if western and _share(_WESTERN_WORD, western) < 0.8:
        western = None
    if declared and not (western and declared == "cp932") and (text := _attempt(data, declared)):
        return text
    japanese = _attempt(data, "cp932")
    if western or not japanese:
        return western
    # Chinese and Korean code pages also decode as half-width kana, but always in pairs.
    narrow = _share(_NARROW_KANA, japanese) > 0.3
    return japanese if not (narrow and _attempt(data, "gbk")) else None


def _attempt(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except ValueError, LookupError:
        return None


def _share(pattern: re.Pattern[str], text: str) -> float:
    """How much of the text's non-ASCII matter the pattern accounts for."""
    sample = text[:_SAMPLE]
    foreign = sum(map(len, _FOREIGN.findall(sample)))
    return sum(map(len, pattern.findall(sample))) / foreign if foreign else 1.0
