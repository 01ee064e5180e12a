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
        closing = consonants(note.coda)
        if following and note.coda and note.coda[-1:] == following.onset[:1]:
            # A double ɲ that is sung as n j becomes n n j.
            closing = (*consonants(note.coda[:-1]), substitute(note.coda[-1], available)[0])
        coda = (*(() if following and following.held else tail), *closing)
        # A glottal onset is too brief for a silence to stand in for it.
        onset = [phoneme for phoneme in note.onset if phoneme != "ʔ" or "ʔ" in available]
        notes.append(replace(note, onset=consonants(onset), vowel=vowel, coda=coda))
    return replace(phrase, notes=tuple(notes))
