"""A note's lyric as the name of a voicebank's sample, and the syllable that it stands for."""

import re
import unicodedata

from cantilena_plugins.readers.shared.words import HOLD, NEXT_SYLLABLE

_SILENT = re.compile(r"R|r|AP|SP|pau|sil|br(?:eath)?\d*|[息吸吐]+\d*|")
_BEFORE = re.compile(r"(?:[aiueonN*-]|[あいうえおん]) (\S+)")  # VCV: the sound that it follows
_CONSONANT = re.compile(r"[kgsztdnhbpmrwvfjy]y?|[sc]h|ts|ng")
_MORA = re.compile(rf"(?:{_CONSONANT.pattern})?[aiueo]|[nN]")
_KANA = re.compile(
    r"[・_?'-]?([ぁ-ゖァ-ヺー]{1,3})(?:[^ぁ-ヿ一-鿿]|[・強弱囁息裏柔明暗中高低長短巻])*"
)
_SUFFIX = re.compile(r"(?<=[a-z])_?[A-G][#b]?\d$|[↑↓→←]+$")  # which of several recordings
_HINT = re.compile(r"\s*\[([^\[\]]*)\]")
_ARPABET = re.compile(
    r"(?:a[aehowxy]|e[hry]|i[hy]|o[wy]|u[hw])[012]?|[bdfgklmnprstvwyz]|[cdhjstz]h|ng|dx"
)
_JAPANESE = {
    "u": "ɯ", "N": "ɴ", "cl": "ʔ", "sh": "ɕ", "ch": "tɕ", "j": "dʑ", "y": "j", "r": "ɾ", "f": "ɸ",
    "g": "ɡ", "ky": "kʲ", "gy": "ɡʲ", "ny": "ɲ", "hy": "ç", "my": "mʲ", "by": "bʲ", "py": "pʲ",
    "ry": "ɾʲ",
}  # fmt: skip


def read_alias(lyric: str) -> tuple[str, str] | None:
    """The text, and any phonetic hint in Cantilena's brackets. None is a rest or a breath."""
    text = " ".join(unicodedata.normalize("NFKC", lyric[:200]).split()).removeprefix("?")
    hint = _HINT.search(text)
    text = _SUFFIX.sub("", _HINT.sub("", text))
    if match := _BEFORE.fullmatch(text):
        sound = match[1]
        if sound == "-" or (_SILENT.fullmatch(sound) and sound != "r"):
            return None  # the sample that ends a phrase
        if _CONSONANT.fullmatch(sound) and (sound != "n" or text[0] == "n"):
            return "-", ""  # CVVC: the way into the next note's consonant
        if _KANA.fullmatch(sound) or _MORA.fullmatch(sound) or text[0] in "-*":
            text = sound
    if _SILENT.fullmatch(text) and not hint:
        return None
    if (HOLD.fullmatch(text) and text) or NEXT_SYLLABLE.fullmatch(text):
        return text, ""
    kana = _KANA.fullmatch(text)
    return kana[1] if kana else {"cl": "っ"}.get(text, text), _phonemes(hint[1]) if hint else ""


def _phonemes(hint: str) -> str:
    """OpenUtau's hints are in the phonemizer's own symbols. Other ones are taken for IPA."""
    symbols = [symbol.rpartition("/")[2] for symbol in hint.replace(",", " ").split()]
    if all(_ARPABET.fullmatch(symbol.lower()) for symbol in symbols) and symbols != ["N"]:
        return f"[{' '.join(symbols).upper()}]" if symbols else ""
    if all(s in _JAPANESE or _CONSONANT.fullmatch(s) or s in "aieo" for s in symbols):
        symbols = [_JAPANESE.get(symbol, symbol) for symbol in symbols]
    return f"[{' '.join(symbols)}]"
