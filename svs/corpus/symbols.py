"""The phoneme symbols of the field's corpora, in the shared inventory."""

from collections.abc import Sequence

import numpy as np

from svs._errors import SvsError
from svs.context.notation import parse_phonemes
from svs.context.phonemes import BREATH, INVENTORY, PAUSES, SILENCE
from svs.corpus.recording import Labels

_PAUSES = dict.fromkeys(("SP", "sp", "sil", "pau", "pau0", "xx"), SILENCE) | dict.fromkeys(
    ("AP", "br", "breath"), BREATH
)
_OWN = {
    "ja": {
        "u": "ɯ", "A": "a", "I": "i", "U": "ɯ", "E": "e", "O": "o", "N": "ɴ", "cl": "ʔ", "g": "ɡ",
        "r": "ɾ", "y": "j", "f": "ɸ", "j": "dʑ", "sh": "ɕ", "ch": "tɕ", "ky": "kʲ", "gy": "ɡʲ",
        "ny": "ɲ", "hy": "ç", "my": "mʲ", "by": "bʲ", "py": "pʲ", "ry": "ɾʲ", "ty": "t j",
        "dy": "d j",
    },
    "en": {"dr": "d ɹ", "tr": "t ɹ", "r": "ɹ", "y": "j", "g": "ɡ", "q": "ʔ"},
}  # fmt: skip
_JAPANESE_ONLY = frozenset(("N", "cl", "ky", "ry", "pau"))
_ENGLISH_ONLY = frozenset(("ih", "iy", "ah", "ax", "ae", "eh", "uw", "dh", "aa", "ow", "ay"))


def guess_language(symbols: Sequence[str]) -> str:
    lowered = {symbol.lower().rstrip("012") for symbol in symbols}
    if len(lowered & _ENGLISH_ONLY) > len(_JAPANESE_ONLY.intersection(symbols)):
        return "en"
    return "ja"


def _phonemes(symbol: str, language: str) -> Sequence[str]:
    if own := _PAUSES.get(symbol) or _OWN.get(language, {}).get(symbol):
        return own.split()
    if symbol in INVENTORY:
        return (symbol,)
    try:
        return parse_phonemes(symbol.upper() if language == "en" else symbol)
    except SvsError as error:
        raise SvsError(
            f"'{symbol}' is not a phoneme of the language '{language}'. "
            "Correct the label, or name the corpus's language with --language."
        ) from error


def to_labels(symbols: Sequence[str], bounds: Sequence[float], language: str) -> Labels:
    """A symbol that stands for several phonemes shares its time out evenly."""
    phonemes: list[str] = []
    starts: list[float] = []
    for symbol, start, end in zip(symbols, bounds[:-1], bounds[1:], strict=True):
        parts = _phonemes(symbol, language)
        if end <= start or (phonemes and parts[0] in PAUSES and phonemes[-1] == parts[0]):
            continue
        phonemes += parts
        starts += list(np.linspace(start, end, len(parts), endpoint=False))
    return Labels(tuple(phonemes), np.array([*starts, bounds[-1]]))
