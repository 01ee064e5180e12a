"""English: each word gets the pronunciation that fits its notes."""

import itertools
import re
from collections.abc import Sequence

from svs.context.dealing import mark_syllables
from svs.context.language import Reading, Word
from svs.context.notation import from_arpabet
from svs.context.phonemes import VOWELS
from svs.context.spelling import without_accents

from .english_spelling import variants

_ONSETS = frozenset(
    (*head.split(), tail)
    for tail, heads in {
        "ɹ": "p,b,t,d,k,ɡ,f,θ,ʃ,s p,s t,s k",
        "l": "p,b,k,ɡ,f,s,s p",
        "w": "t,d,k,ɡ,s,θ,s k",
        "j": "p,b,k,ɡ,f,v,m,h,s p,s k",
        **dict.fromkeys("ptkmn", "s"),
    }.items()
    for head in heads.split(",")
)
_V = "(?:aɪ|aʊ|ɔɪ|eɪ|oʊ|[ɑæʌəɔɛɝɪiʊu])"
# Rewritings of spaced IPA that lose or gain one syllable, in the order that singers use them.
_SHORTER = (
    (r"(?<=[ɪʊu]) ɝ", " ɹ"),  # fire, flower
    (rf"({_V} .*)ɝ(?= {_V})", r"\1ɹ"),  # wand'ring
    (rf"({_V} .*) [əɪ](?= [lnɹ] {_V})", r"\1"),  # heav'nly, trav'ler
    (r"(?<= v) [əɪ](?= n)", ""),  # heav'n, giv'n
    (rf"({_V} .* )i(?= [əɝɑ])", r"\1j"),  # glorious
    (r"(?<=[ɪʊu]) ə(?= [ln])", ""),  # cruel
)
_LONGER = (
    (r"(aɪ|aʊ|ɔɪ) ɹ(?! [aeoɑæʌəɔɛɝɪiʊu])", r"\1 ɝ"),  # fi-re
    (rf"({_V} (?:\S+ )*)j(?= [əɝ])", r"\1i"),  # Sav-i-our
    (r"([ʃʒ]) (?=ə [ns])", r"\1 i "),  # sal-va-ti-on
    (rf"({_V} (?:\S+ )*[vfpbtdk]) ɹ(?= {_V})", r"\1 ə ɹ"),  # won-d-rous
    (r"(?<=v) (?=n)", " ə "),  # e-ven-ing
)
_ESPEAK = {
    "ɐ": "ə", "ɾ": "t", "ʔ": "t", "n̩": "ə n", "oː": "ɔ", "o": "oʊ", "oːɹ": "ɔ ɹ", "r": "ɹ",
    "a": "æ", "e": "ɛ", "ɑ̃": "ɑ n", "ɔ̃": "ɔ n", "x": "k",
}  # fmt: skip
_POSSESSIVES = frozenset(("our", "their", "your", "whose", "the", "all"))


class English:
    """English, from the CMU dictionary, with poetic spellings and eSpeak NG for other words."""

    def pronounce(self, words: Sequence[Word]) -> list[Reading]:
        keys = [(word.syllables, word.notes > 1) for word in words]
        spoken = {key: _pronounce(*key) for key in set(keys)}
        runs = [spoken[key] for key in keys]
        for at, (word, following) in enumerate(itertools.pairwise(words)):
            before_vowel = (runs[at + 1] or " ")[0] in VOWELS
            if word.text == "the" and before_vowel:
                runs[at] = ("ð", "j") if word.elided else ("ð", "i")
            elif following.text == "lives" and word.text in _POSSESSIVES:
                runs[at + 1] = ("l", "aɪ", "v", "z")
        return [[run] for run in runs]


def _pronounce(written: tuple[str, ...], several_notes: bool) -> tuple[str, ...] | None:
    text = without_accents("".join(written))
    if not text.strip("'"):
        return None
    found = variants(text)
    if not found and (undrawn := _undrawn(written)) != written and variants("".join(undrawn)):
        return _pronounce(undrawn, several_notes)
    # Weak forms come last: a singer gives "and" and "in" their full vowel.
    found.sort(key=lambda variant: "1" not in variant)
    candidates = [" ".join(from_arpabet(variant.split())) for variant in found]
    if not candidates:
        from . import espeak

        guess = espeak.transcribe(re.sub(r"'(?=[dnr])", "e", text), "en-us", _ESPEAK)
        if guess is None:
            return None
        candidates = [" ".join(guess)]
    wanted = len(written)
    if wanted == 1 and "".join(written).endswith(("èd", "éd")):
        wanted = _count(candidates[0]) + 1
    elif wanted == 1 and several_notes and "'" not in text:
        wanted = max(1, _count(candidates[0]))
    phonemes = _fit(candidates, wanted, written).split()
    return mark_syllables(_detach_r(phonemes, written), _ONSETS)


def _undrawn(written: tuple[str, ...]) -> tuple[str, ...]:
    """Without the vowels that draw a melisma out, as in "glo-o-o-ry" and "lo-ove"."""
    kept = [written[0]]
    for text in written[1:]:
        if text and text[0] in "aeiou" and kept[-1].endswith(text[0]):
            kept[-1] += text.lstrip(text[0])
        else:
            kept.append(text)
    return tuple(kept)


def _count(spaced: str) -> int:
    return sum(phoneme in VOWELS for phoneme in spaced.split())


def _fit(candidates: Sequence[str], wanted: int, written: Sequence[str]) -> str:
    best = min(candidates, key=lambda candidate: abs(_count(candidate) - wanted))
    if _count(best) < wanted and re.search("[eèé]d$", written[-1]):
        best = re.sub(r"(?<! [əɪ]) [td]$", " ɪ d", best)
    for pattern, replacement in _SHORTER:
        if _count(best) > wanted:
            best = re.sub(pattern, replacement, best, count=1)
    for pattern, replacement in _LONGER:
        if _count(best) < wanted:
            best = re.sub(pattern, replacement, best, count=1)
    return best


def _detach_r(phonemes: list[str], written: Sequence[str]) -> list[str]:
    """In "a-round" the dictionary's r-coloured vowel is a plain one, and the r opens a note."""
    vowels = [at for at, phoneme in enumerate(phonemes) if phoneme in VOWELS]
    if len(vowels) == len(written):
        for at, after, text in reversed(list(zip(vowels, vowels[1:], written[1:], strict=False))):
            if phonemes[at] == "ɝ" and after == at + 1 and text.startswith("r"):
                phonemes[at:after] = ["ə", "ɹ"]
    return phonemes
