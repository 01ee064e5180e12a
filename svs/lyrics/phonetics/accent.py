"""A phrase in the phonemes that a voice has."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from svs.lyrics.phonetics.inventory import VOWELS, nearest, substitute
from svs.lyrics.phrase import Phrase


def with_accent(phrase: Phrase, available: Collection[str]) -> Phrase:
    def consonants(phonemes: Sequence[str]) -> tuple[str, ...]:
        return tuple(part for phoneme in phonemes for part in substitute(phoneme, available))

    notes = []
    for note, following in zip(phrase.notes, (*phrase.notes[1:], None), strict=True):
        vowel, *tail = (
            substitute(note.vowel, available)
            if note.vowel in VOWELS
            else [nearest(note.vowel, available)]
        )
        # A diphthong that is sung as two vowels closes on the last note of its melisma.
        coda = (*(() if following and following.held else tail), *consonants(note.coda))
        notes.append(replace(note, onset=consonants(note.onset), vowel=vowel, coda=coda))
    return replace(phrase, notes=tuple(notes))
