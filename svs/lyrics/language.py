"""What a language plugin is: written words go in, and phonemes come out."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

BREAK = "."  # among phonemes, fixes where one syllable ends and the next begins


@dataclass(frozen=True, slots=True)
class Word:
    """A word as the score splits it: lower case, composed accents, straight apostrophes."""

    syllables: tuple[str, ...]
    notes: int = 1  # how many notes it is sung on, melismas included
    pause: bool = False  # a rest, a breath or the end of the part follows
    elided: bool = False  # its last syllable shares a note with the next word
    punctuated: bool = False  # a comma, a full stop or the like follows
    lengths: tuple[int, ...] = ()  # how many notes each syllable has, where that is known

    @property
    def text(self) -> str:
        return "".join(self.syllables)


type Reading = Sequence[Sequence[str] | None]
"""One run of phonemes for the whole word, or one run for each written syllable.

An empty run holds the vowel before it. ``None`` marks what cannot be pronounced.
"""


class Language(Protocol):
    """A class with a no-argument constructor, named in the entry-point group ``svs.language``.

    The first line of its docstring describes it in ``svs list``. docs/reference/languages.md
    lists the
    optional methods.
    """

    def pronounce(self, words: Sequence[Word]) -> Sequence[Reading]:
        """One reading for each of a part's words, in phonemes of the shared inventory."""
        ...
