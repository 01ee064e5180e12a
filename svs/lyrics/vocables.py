"""Sounds that are no words, and are the same in every language: hums, hushes and open vowels."""

import re
from collections.abc import Sequence
from dataclasses import replace

from svs.lyrics.language import Word
from svs.lyrics.phrasing import SHORTEST_REST
from svs.lyrics.syllabify import Sound
from svs.score.markings import Manner
from svs.score.song import Note

HUMS = frozenset(("m", "n", "ŋ"))
HUSHES = frozenset(("ʃ", "s"))
# A hush is dealt to its notes with a vowel, which ``hushed`` then takes away.
_READINGS = {
    "mm+h?": ("m",), "hm+": ("h", "m"), "nn+": ("n",), "p?s+c?h+t*": ("ʃ", "ə"),
    "sss+|p?ss+t+|pst": ("s", "ə"),
}  # fmt: skip
_OPEN = re.compile("a[ah]+|o[oh]+|u[uh]+|[ldn](?:a+|oo+)h?|[あアうウ]ー?")


def vocable_reading(word: Word, *, after_pause: bool) -> tuple[str, ...] | None:
    """The phonemes of a hum or a hush. "Hum" is one only where it stands alone."""
    if len(word.syllables) > 1:
        return None
    if word.text == "hum" and after_pause and (word.pause or word.notes > 1):
        return ("m",)
    return next((run for text, run in _READINGS.items() if re.fullmatch(text, word.text)), None)


def is_open_vowel(word: Word) -> bool:
    return bool(_OPEN.fullmatch(word.text)) or (word.text in ("a", "o", "u") and word.notes > 4)


def hushed(sounds: Sequence[Sequence[Sound]], consonant: str) -> list[list[Sound]]:
    """The notes of "shh" or "sss", with the consonant in the place of their vowel."""
    return [[Sound((), consonant, held=own[0].held)] for own in sounds]


def with_humming(notes: Sequence[Note], sounds: Sequence[Sequence[Sound]]) -> list[list[Sound]]:
    """Notes that the score has hummed lose their words, and are joined as one "mm"."""
    dealt = [list(own) for own in sounds]
    for at, note in enumerate(notes):
        first, before = sounds[at][0], dealt[at - 1][-1] if at else None
        touches = before is not None and note.start - notes[at - 1].end < SHORTEST_REST
        if Manner.HUMMED in note.manner:
            nasal = first.vowel if first.vowel in HUMS else "m"
            dealt[at] = [Sound((), nasal, held=bool(touches and before and before.vowel == nasal))]
            if before and first.held and before.vowel not in HUMS:  # the word closes first
                dealt[at - 1][-1] = replace(before, coda=first.coda)
        elif first.held and before and before.vowel != first.vowel:
            dealt[at][0] = replace(first, held=False)
    return dealt
