"""For languages: the phoneme inventory, notations and syllables. May change."""

from svs.core.paths import path_for_c
from svs.lyrics.language import BREAK
from svs.lyrics.phonetics import espeak
from svs.lyrics.phonetics.inventory import INVENTORY, VOWELS
from svs.lyrics.phonetics.notation import from_arpabet, split_ipa
from svs.lyrics.phonetics.pinyin import syllable_phonemes
from svs.lyrics.phonetics.spelling import script, vowel_groups, without_accents
from svs.lyrics.syllabify import deal_word, mark_syllables, spoken_syllables

__all__ = [
    "BREAK",
    "INVENTORY",
    "VOWELS",
    "deal_word",
    "espeak",
    "from_arpabet",
    "mark_syllables",
    "path_for_c",
    "script",
    "split_ipa",
    "spoken_syllables",
    "syllable_phonemes",
    "vowel_groups",
    "without_accents",
]
