"""German, from eSpeak NG, with older spellings and a singer's r."""

import re
from collections.abc import Sequence

from cantilena_plugins.languages.shared import espeak
from cantilena_plugins.languages.shared.glides import count_vowels, fit_glides
from svs.plugin import Reading, Word
from svs.plugin.phonetics import VOWELS, vowel_groups

_ESPEAK = {
    "ɜ": "ə ɾ", "r": "ɾ", "ʊɐ": "ʊ ɾ", "ɔø": "ɔɪ", "ɔʏ": "ɔɪ", "ɑː": "a", "ɑ": "a", "ʔ": "",
}  # fmt: skip
_OLD_SPELLINGS = (("(?<=[ae])y(?![aeiou])", "i"), ("th", "t"), ("^gieb", "gib"))


class German:
    """German as it is sung on stage, with a tapped r, from eSpeak NG."""

    def pronounce(self, words: Sequence[Word]) -> list[Reading]:
        return [[_pronounce(word)] for word in words]


def _pronounce(word: Word) -> list[str] | None:
    # An h that opens a syllable, as in "Gott-heit", is no part of an old "th".
    text = "".join(_modern(syllable) for syllable in word.syllables).replace("th", "t h").strip("'")
    phonemes = espeak.transcribe(text, "de", _ESPEAK)
    if phonemes is None:
        return None
    if text.startswith("gn") and phonemes[1:2] == ["ə"]:  # eSpeak takes it for "gen"
        del phonemes[1]
    wanted = max(len(word.syllables), min(word.notes, vowel_groups(text)))
    phonemes = fit_glides(phonemes, wanted)
    # "Kni-e", "knie-en": the e that speech swallows has a note.
    ending = re.fullmatch("e([nt]?)", word.syllables[-1])
    if ending and count_vowels(phonemes) < len(word.syllables):
        at = len(phonemes) - len(ending[1])
        if at and phonemes[at - 1] in VOWELS:
            phonemes.insert(at, "ə")
    return phonemes


def _modern(syllable: str) -> str:
    for old, new in _OLD_SPELLINGS:
        syllable = re.sub(old, new, syllable)
    return syllable
