"""Verse joins two vowels into one syllable, or parts them, to suit its metre."""

from collections.abc import Sequence

from svs.plugin.phonetics import VOWELS

_GLIDES = {"i": "j", "ɪ": "j", "u": "w", "y": "ɥ"}
_HIGH_VOWELS = {"j": "i", "w": "u", "ɥ": "y"}


def count_vowels(phonemes: Sequence[str]) -> int:
    return sum(phoneme in VOWELS for phoneme in phonemes)


def fit_glides(phonemes: Sequence[str], wanted: int) -> list[str]:
    """Nearer to ``wanted`` syllables, by trading high vowels and glides: "pa-ti-ence", "Li-lie"."""
    fitted = list(phonemes)
    before_vowel = [at for at in range(len(fitted) - 1) if fitted[at + 1] in VOWELS]
    # The w of French "oi" and "oin" is the last to become a vowel.
    for at in sorted(before_vowel, key=lambda at: (fitted[at] == "w", -at)):
        count = count_vowels(fitted)
        if count > wanted and fitted[at + 1] in VOWELS:
            fitted[at] = _GLIDES.get(fitted[at], fitted[at])
        elif count < wanted and not (at and fitted[at - 1] in VOWELS):
            fitted[at] = _HIGH_VOWELS.get(fitted[at], fitted[at])
    return fitted
