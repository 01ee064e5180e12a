"""Converts between the phoneme symbols of common corpora and the shared inventory."""

import contextlib
import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from svs.core.errors import Advice, Message, SvsError
from svs.corpus.recording import Labels
from svs.lyrics.phonetics.inventory import BREATH, INVENTORY, PAUSES, SILENCE, VOWELS
from svs.lyrics.phonetics.notation import parse_phonemes
from svs.lyrics.phonetics.pinyin import opencpop_phonemes

LEFT_OUT = "trash"  # as some NNSVS corpora mark what is not to be learned from
_COMMON = {
    **dict.fromkeys(("SP", "sp", "sil", "pau", "pau0", "xx", LEFT_OUT), SILENCE),
    **dict.fromkeys(("AP", "EP", "br", "breath", "exh"), BREATH),
    # Edge and vf are vocal fry, which is a row of glottal closures.
    **dict.fromkeys(("cl", "gs", "GS", "GlottalStop", "Edge", "vf"), "ʔ"),
}
_OWN = {
    "ja": {
        "u": "ɯ", "A": "a", "I": "i", "U": "ɯ", "E": "e", "O": "o", "N": "ɴ", "cl": "ʔ", "g": "ɡ",
        "r": "ɾ", "y": "j", "f": "ɸ", "j": "dʑ", "sh": "ɕ", "ch": "tɕ", "ky": "kʲ", "gy": "ɡʲ",
        "ny": "ɲ", "hy": "ç", "my": "mʲ", "by": "bʲ", "py": "pʲ", "ry": "ɾʲ", "ty": "t j",
        "dy": "d j", "fy": "ɸ j", "vy": "v j", "sy": "ɕ", "zy": "dʑ", "kw": "k w", "gw": "ɡ w",
    },
    "en": {"dr": "d ɹ", "tr": "t ɹ", "r": "ɹ", "y": "j", "g": "ɡ", "q": "ʔ"},
}  # fmt: skip
_JAPANESE_ONLY = frozenset(("N", "cl", "ky", "ry", "pau"))
_ENGLISH_ONLY = frozenset(("ih", "iy", "ah", "ax", "ae", "eh", "uw", "dh", "aa", "ow", "ay"))
_MANDARIN_ONLY = frozenset(
    ("x", "c", "an", "ang", "en", "eng", "ian", "ing", "ong", "uo", "ai", "ou")
)
_ARPABET = "aa ae ah ao aw ax ay ch dh dx eh er ey g hh ih iy jh ng ow oy q r sh th uh uw y zh"
_GLIDE_S = 0.08  # what a consonant takes, at most, of a symbol that also has a vowel


def guess_language(symbols: Sequence[str]) -> str:
    lowered = {symbol.lower().rstrip("012") for symbol in symbols}
    votes = {
        "ja": len(_JAPANESE_ONLY.intersection(symbols)),
        "en": len(lowered & _ENGLISH_ONLY),
        "zh": len(lowered & _MANDARIN_ONLY),
    }
    return max(votes, key=votes.__getitem__)


def _phonemes(symbol: str, language: str, after: str = "") -> Sequence[str]:
    """The language's own symbols come first, then IPA. Slashes around a symbol force IPA."""
    symbol = unicodedata.normalize("NFC", symbol)
    if own := _COMMON.get(symbol) or _OWN.get(language, {}).get(symbol):
        return own.split()
    if language == "zh":
        with contextlib.suppress(SvsError):
            return opencpop_phonemes(symbol, after=after)
    if symbol.strip("/") in INVENTORY:
        return (symbol.strip("/"),)
    with contextlib.suppress(SvsError):
        # Only English is written in ARPAbet: elsewhere "K" or "SH" is a typing error.
        if language == "en" or symbol == symbol.lower():
            parts = parse_phonemes(symbol.upper() if language == "en" else symbol)
            if INVENTORY.issuperset(parts):
                return parts
    raise SvsError(
        Message(
            f"'{symbol}' is not a phoneme of the language '{language}'. Correct the label",
            Advice("language", ", or name the corpus's language with {}"),
            ".",
        )
    )


def to_symbol(phoneme: str, language: str) -> str:
    """What to write in a label file so that it is read back as ``phoneme``."""
    if phoneme in PAUSES:
        return "pau" if phoneme == SILENCE else "br"
    if language == "zh":  # pinyin's finals are several phonemes, and its letters are not IPA's
        return f"/{phoneme}/"
    usual = _ARPABET.split() if language == "en" else _OWN.get(language, {})
    spellings = (*(s for s in usual if s not in tuple("AIUEO")), phoneme, f"/{phoneme}/")
    return next(s for s in spellings if tuple(_phonemes(s, language)) == (phoneme,))


def _shares(parts: Sequence[str], start: float, end: float) -> np.ndarray:
    """Where each phoneme of one symbol starts. A vowel among them takes most of the time."""
    sung = np.array([part in VOWELS for part in parts])
    if sung.all() or not sung.any():
        return np.linspace(start, end, len(parts), endpoint=False)
    short = min(_GLIDE_S, (end - start) / (len(parts) + 1))
    lengths = np.where(sung, (end - start - short * (~sung).sum()) / sung.sum(), short)
    return start + np.append(0, np.cumsum(lengths[:-1]))


def to_labels(symbols: Sequence[str], bounds: Sequence[float], language: str) -> Labels:
    phonemes: list[str] = []
    starts: list[float] = []
    left_out: list[tuple[float, float]] = []
    for at, (symbol, start, end) in enumerate(zip(symbols, bounds[:-1], bounds[1:], strict=True)):
        parts = _phonemes(symbol, language, symbols[at - 1] if at else "")
        if symbol == LEFT_OUT and end > start:
            left_out.append((start, end))
        if end <= start or (phonemes and parts[0] in PAUSES and phonemes[-1] == parts[0]):
            continue
        phonemes += parts
        starts += list(_shares(parts, start, end))
    return Labels(tuple(phonemes), np.array([*starts, bounds[-1]]), tuple(left_out))


def note_number(name: str) -> float | None:
    """The MIDI number of C4, Db4 or Opencpop's C#4/Db4; none for a rest."""
    if name.lower() in ("rest", "xx"):
        return None
    found = re.fullmatch(r"([A-G])([#b]?)(\d)(/.+)?", name)
    if found is None:
        raise SvsError(f"'{name}' is not a note, such as C#4. Correct it.")
    step, accidental, octave, _ = found.groups()
    return (
        12 * (int(octave) + 1) + "C D EF G A B".index(step) + {"#": 1, "b": -1, "": 0}[accidental]
    )
