"""Fitting an English word's pronunciation to the syllables that the score gives it."""

import re
from collections.abc import Sequence

from cantilena_plugins.languages.shared.glides import count_vowels
from svs.plugin.phonetics import VOWELS

_V = "(?:aɪ|aʊ|ɔɪ|eɪ|oʊ|[ɑæʌəɔɛɝɪiʊu])"
# Rewritings of spaced IPA that lose or gain one syllable, in the order that singers use them.
_SHORTER = (
    (r"(?<=[ɪʊu]) ɝ", " ɹ"),  # fire, flower
    (rf"({_V} .*)ɝ(?= {_V})", r"\1ɹ"),  # wand'ring
    (rf"({_V} .*) [əɪ](?= [lnɹ] {_V})", r"\1"),  # heav'nly, trav'ler
    (r"(?<= v) [əɪ](?= n)", ""),  # heav'n, giv'n
    (rf"({_V} .* )i(?= [əɝɑɪ])", r"\1j"),  # glorious
    (r"(?<=[ɪʊu]) ə(?= [ln])", ""),  # cruel
    (r"(?<=[ɛɔ]) ɝ", " ɹ"),  # prayer
    (r"(?<= [zl]) ə(?= n)", ""),  # ris'n, fall'n
)
_LONGER = (
    (rf"(aɪ|aʊ|ɔɪ) ɹ(?! {_V})", r"\1 ɝ"),  # fi-re
    (r"(aɪ|ɔɪ|i|u) l$", r"\1 ə l"),  # smi-le, re-al
    (rf"({_V} (?:\S+ )*)j(?= [əɝ])", r"\1i"),  # Sav-i-our
    (r"([ʃʒ]) (?=ə [ns])", r"\1 i "),  # sal-va-ti-on
    (rf"({_V} (?:\S+ )*[vfpbtdkmn]) ɹ(?= {_V})", r"\1 ə ɹ"),  # won-d-rous
    (r"(?<=v) (?=n)", " ə "),  # e-ven-ing
    (r"(?<=[ɛɪɔʊ]) ɹ(?= [zd]$|$)", " ɝ"),  # pray-er
)
# Written syllables whose weak vowel, when it is held on a note, is nearer to ɪ than to ə.
_FRONT_ENDING = re.compile("(?!.*le[sd]$)[^aeiou]*(?:e(?:d|s|st|th|t|ts|ss)|age|ace)")
_FRONT_PREFIX = re.compile("(?:[bdr]|pr)?e")
_FRONT_ANYWHERE = re.compile("[^aeiou]*i[^aeiourl]*(?:[cv]e)?")


def fit(candidates: Sequence[str], wanted: int, written: Sequence[str]) -> list[str]:
    """The candidate, in spaced IPA, that is nearest to ``wanted`` syllables, bent to that count."""
    best = min(candidates, key=lambda candidate: abs(_count(candidate) - wanted))
    if _count(best) < wanted and re.search("[eèé]d$", written[-1]):
        best = re.sub(r"(?<! [əɪ]) [td]$", " ɪ d", best)
    for pattern, replacement in _SHORTER:
        if _count(best) > wanted:
            best = re.sub(pattern, replacement, best, count=1)
    for pattern, replacement in _LONGER:
        if _count(best) < wanted:
            best = re.sub(pattern, replacement, best, count=1)
    return _as_written(best.split(), written)


def _count(spaced: str) -> int:
    return count_vowels(spaced.split())


def _as_written(phonemes: list[str], written: Sequence[str]) -> list[str]:
    """Weak vowels take the colour of their spelling, as singers give it."""
    vowels = [at for at, phoneme in enumerate(phonemes) if phoneme in VOWELS]
    if len(vowels) != len(written) or len(written) == 1:
        return phonemes
    last = len(written) - 1
    for index in range(last, -1, -1):
        at, text = vowels[index], written[index]
        if phonemes[at] == "ə" and (
            _FRONT_ANYWHERE.fullmatch(text)
            or (index == 0 and _FRONT_PREFIX.fullmatch(text))
            or (index == last and _FRONT_ENDING.fullmatch(text))
        ):
            phonemes[at] = "ɪ"
        elif phonemes[at] == "ɝ" and index < last and vowels[index + 1] == at + 1:
            # In "a-round" the vowel is a plain one, and the r opens the next note.
            plain = written[index + 1].startswith("r") and not re.search("[eiu]r$", text)
            phonemes[at : at + 1] = ["ə" if plain else "ɝ", "ɹ"]
    return phonemes
