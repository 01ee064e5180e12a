"""Phonemes as people type them: IPA, with or without spaces, or ARPAbet."""

import re
import unicodedata
from collections.abc import Iterable

from svs.core.errors import SvsError
from svs.lyrics.language import BREAK
from svs.lyrics.phonetics.inventory import INVENTORY

_ARPABET = {
    "AA": "ɑ", "AE": "æ", "AH": "ʌ", "AH0": "ə", "AX": "ə", "AO": "ɔ", "AW": "aʊ", "AY": "aɪ",
    "EH": "ɛ", "ER": "ɝ", "EY": "eɪ", "IH": "ɪ", "IY": "i", "OW": "oʊ", "OY": "ɔɪ", "UH": "ʊ",
    "UW": "u", "B": "b", "CH": "tʃ", "D": "d", "DH": "ð", "DX": "ɾ", "F": "f", "G": "ɡ",
    "HH": "h", "JH": "dʒ", "K": "k", "L": "l", "M": "m", "N": "n", "NG": "ŋ", "P": "p", "R": "ɹ",
    "S": "s", "SH": "ʃ", "T": "t", "TH": "θ", "V": "v", "W": "w", "Y": "j", "Z": "z", "ZH": "ʒ",
    BREAK: BREAK,
}  # fmt: skip
# Other ways to write the inventory's symbols, and marks that the notes make needless.
_RESPELLED = str.maketrans(
    {"g": "ɡ", "ɚ": "ɝ", "ɜ": "ɝ", "ɒ": "ɑ", "ɫ": "l", "ʀ": "ʁ", "ʧ": "tʃ", "ʤ": "dʒ", "ʦ": "ts"}
    | dict.fromkeys("ˈˌːˑ:'/\u0361\u035c\u032f", "")
)


def from_arpabet(symbols: Iterable[str]) -> tuple[str, ...]:
    return tuple(_ARPABET.get(symbol) or _ARPABET[symbol.rstrip("012")] for symbol in symbols)


def is_arpabet(token: str) -> bool:
    return token.upper().rstrip("012") in _ARPABET


def split_ipa(text: str) -> list[str]:
    """Unspaced IPA as the longest symbols of the inventory; a stray letter stands alone."""
    found = []
    while text:
        size = next((size for size in (3, 2) if text[:size] in INVENTORY), 1)
        found.append(text[:size])
        text = text[size:]
    return found


def parse_phonemes(text: str) -> tuple[str, ...]:
    """The phonemes that ``text`` spells. The error does not name a place: the caller adds it."""
    text = unicodedata.normalize("NFC", text).strip().strip("[]/")
    tokens = re.sub(r"[.·-]", f" {BREAK} ", text).replace(",", " ").split()
    if not set(tokens) - {BREAK}:
        raise SvsError("no phonemes are given. Write them in IPA (ɹ ɛ d) or ARPAbet (R EH D).")
    spelled = [token.translate(_RESPELLED) for token in tokens]
    symbols = INVENTORY | {BREAK}
    # Lower-case "r eh d" is ARPAbet; "r e d", in which every token is IPA, is not.
    strange = [token for token in tokens if not is_arpabet(token)]
    if not strange and not symbols.issuperset(spelled):
        return from_arpabet(token.upper() for token in tokens)
    phonemes = tuple(phoneme for token in spelled for phoneme in split_ipa(token))
    if unknown := [phoneme for phoneme in phonemes if phoneme not in symbols]:
        wrong = strange[0] if tokens[0].isupper() and strange else unknown[0]
        raise SvsError(
            f"'{wrong}' is not a phoneme. Write all in IPA (ɹ ɛ d) or all in ARPAbet (R EH D), "
            "or spell the word as it sounds (red)."
        )
    return phonemes
