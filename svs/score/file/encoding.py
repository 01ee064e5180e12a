"""Bytes to text. The declared encoding is often left over from before the last save."""

import codecs
import re

from svs.core.errors import SvsError
from svs.core.files import marked_encoding

_DECLARED = re.compile(rb"""<\?xml[^>]{0,100}?encoding\s*=\s*["']([\w.:-]{1,40})["']""")
# What editors and templates declare whatever the bytes are, and what is no character set.
_UNINFORMATIVE = ("utf", "ascii", "iso8859-1", "cp1252", "idna", "punycode", "unicode", "raw")
_WINDOWS_SUPERSET = {"shift_jis": "cp932", "gb2312": "gb18030", "gbk": "gb18030"}
_FOREIGN = re.compile(r"[^\x00-\x7f]+")
_KANA = re.compile("[ぁ-ヿ]")
_NARROW_KANA = re.compile("(?<![A-Za-z])[ｦ-ﾟ](?![A-Za-z])")
_WESTERN_WORD = re.compile(
    "(?<=[A-Za-z])[À-ÿœŒ]{1,2}|[À-ÿœŒ]{1,2}(?=[A-Za-z])|[àáâäèéêëìíîïòóôöùúûüœÀÈÉÔÜ]"
    "|[\xa0¡¿«»©®°´·‘’‚“”„–—…]"
)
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


def _declared(data: bytes) -> str | None:
    match = _DECLARED.search(data[:400])
    try:
        name = codecs.lookup(match[1].decode()).name if match else None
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
    lenient = data[:_SAMPLE].decode(errors="replace")
    if 0 < _share(re.compile("\ufffd"), lenient) <= 0.5:
        return None  # damaged UTF-8, which any code page would turn into wrong letters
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
    except (ValueError, LookupError):
        return None


def _share(pattern: re.Pattern[str], text: str) -> float:
    """How much of the text's non-ASCII matter the pattern accounts for."""
    sample = text[:_SAMPLE]
    foreign = sum(map(len, _FOREIGN.findall(sample)))
    return sum(map(len, pattern.findall(sample))) / foreign if foreign else 1.0
