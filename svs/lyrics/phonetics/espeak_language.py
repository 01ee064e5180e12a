"""Any other language that eSpeak NG has, brought into the shared inventory."""

import re
import unicodedata
from collections.abc import Sequence

from svs.lyrics.language import Reading, Word
from svs.lyrics.phonetics import espeak
from svs.lyrics.phonetics.inventory import DIPHTHONGS, INVENTORY, VOWELS
from svs.lyrics.phonetics.notation import split_ipa

_NEAREST = str.maketrans({
    "ε": "ɛ", "ɒ": "ɔ", "ɵ": "ʏ", "ʉ": "y", "ɘ": "ə", "ɜ": "ə", "ɞ": "œ", "ɶ": "œ", "ɚ": "ɝ",
    "ä": "a", "g": "ɡ", "q": "k", "ɢ": "ɡ", "ɣ": "ɡ", "c": "kʲ", "ɟ": "ɡʲ", "ɖ": "d", "ɗ": "d",
    "ɓ": "b", "ɠ": "ɡ", "ʄ": "dʒ", "ɳ": "n", "ɱ": "m", "ɫ": "l", "ɭ": "l", "ɬ": "ʃl", "ɮ": "l",
    "ʀ": "ʁ", "ɽ": "ɾ", "ɻ": "ɹ", "ʋ": "v", "ʍ": "w", "ɰ": "w", "ʝ": "j", "χ": "x", "ħ": "h",
    "ɦ": "h", "ʕ": "ʔ", "ɧ": "ʃ",
})  # fmt: skip
_WHOLE = {"sx": "ʃ", "ʑ": "ʒ", "ʈ": "t", "ɐ̯": "ʁ", "r̝": "ɾ ʒ", "r̝̊": "ɾ ʃ", "ɲʲ": "ɲ", "tʃʲ": "tɕ"}
_OF_LANGUAGE = {"nl": {"ɣ": "x"}, "sw": {"ɟ": "dʒ"}, "pt": {"ɹ": "ɾ", "ə": ""}, "ru": {"y": "ɨ"}}
_NASAL = {"a": "ɑ̃", "ɐ": "ɑ̃", "ɑ": "ɑ̃", "e": "ɛ̃", "ɛ": "ɛ̃", "o": "ɔ̃", "ɔ": "ɔ̃", "œ": "œ̃"}
_GLIDES = {"i": "j", "ɪ": "j", "ɨ": "j", "u": "w", "ʊ": "w", "ɯ": "w", "y": "ɥ", "ʏ": "ɥ"}
_TILDE, _SYLLABIC = "\u0303", "\u0329"


class EspeakLanguage:
    def __init__(self, code: str) -> None:
        self._voice = espeak.voices()[code].file
        self._own = _WHOLE | _OF_LANGUAGE.get(code.partition("-")[0], {})

    def pronounce(self, words: Sequence[Word]) -> list[Reading]:
        return [[self._read(word)] for word in words]

    def _read(self, word: Word) -> list[str] | None:
        text = word.text.replace("ー", "")
        found = espeak.ask(text, self._voice) if re.search(r"\w", text) else ()
        if re.fullmatch("[b-df-hj-np-tv-xzвзкс]", text):  # a Slavic preposition would be spelled
            found = espeak.ask(text + ("a" if text.isascii() else "а"), self._voice)[:1]
        symbols = [symbol.lstrip("ˈˌ") for symbol in found]
        runs = [self._own[s].split() if s in self._own else _phonemes(s) for s in symbols]
        # eSpeak has one symbol for a diphthong. It is sung apart only where the score parts it.
        spare = len(word.syllables) - sum(bool(VOWELS.intersection(run)) for run in runs)
        phonemes: list[str] = []
        for symbol, run, after in zip(symbols, runs, [*runs[1:], []], strict=False):
            # A soft consonant is heard as one with j only before a vowel other than i.
            if "ʲ" in symbol and run[-1:] == ["j"] and not (VOWELS - {"i"}).intersection(after[:1]):
                run = run[:-1]
            double = len(run) > 1 and VOWELS.issuperset(run[:2])
            spare -= double
            phonemes += _one_syllable(run) if double and spare < 0 else run
        return phonemes or None


def _phonemes(symbol: str) -> list[str]:
    symbol = unicodedata.normalize("NFD", symbol).replace("c\u0327", "ç").translate(_NEAREST)
    plain = "".join(sign for sign in symbol if sign.isalpha() and sign not in "ːˑˈˌ")
    found = [part for part in split_ipa(plain) if part in INVENTORY or part == "ʲ"]
    found = [half for part in found for half in DIPHTHONGS.get(part, (part,))]
    found = ["j" if part == "ʲ" else part for part in dict.fromkeys(found)]
    if not VOWELS.intersection(found):
        return ["ə"] * (_SYLLABIC in symbol) + found[:1] * ("ː" in symbol) + found
    found = [part for part in found if part != "ʔ"]  # the Danish stød is not sung
    if _TILDE in symbol:
        return [_NASAL.get(found[0], found[0]), *(found[1:] or ["ŋ"] * (found[0] not in _NASAL))]
    return found


def _one_syllable(run: Sequence[str]) -> list[str]:
    first, second, *rest = run
    rest = [phoneme for phoneme in rest if phoneme not in VOWELS]
    whole = first + {"i": "ɪ", "u": "ʊ"}.get(second, second)
    if whole in DIPHTHONGS:
        return [whole, *rest]
    if second in _GLIDES:
        return [first, _GLIDES[second], *rest]
    return [_GLIDES[first], second, *rest] if first in _GLIDES else [first, *rest]
