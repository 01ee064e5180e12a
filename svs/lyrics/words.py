"""Joining a part's written syllables into words."""

import itertools
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from svs.core.lazy import late_pattern
from svs.lyrics.language import Word
from svs.lyrics.phonetics.numbers import without_group_separators
from svs.lyrics.phonetics.spelling import MARKS, normalize, script
from svs.lyrics.phrasing import SHORTEST_REST
from svs.score.song import Note, Syllable

_TOKEN = late_pattern(r"([^\s\[\]‿]*)\s*\[([^\[\]]*)\]|([^\s\[\]‿]+)")
_NOT_SUNG = late_pattern(rf"(?!(?<=\d)[.,]\d)[^\w'&{MARKS}]|_")  # but a decimal point is
_LONG_VOWEL = late_pattern(r"(?<![a-z0-9])[-−―—~〜]")


@dataclass(frozen=True, slots=True)
class Piece:
    """A written syllable, on the note of that index."""

    note: int
    written: str
    text: str  # normalized
    brackets: str | None = None
    punctuated: bool = False
    language: str | None = None  # as the file declares it for this syllable


@dataclass(frozen=True, slots=True)
class PlacedWord:
    word: Word
    pieces: tuple[Piece, ...]

    @classmethod
    def of(cls, pieces: Sequence[Piece], end: int, ending: Word) -> PlacedWord:
        """The word that is sung up to the note ``end``, and is followed as ``ending`` is."""
        starts = [*(piece.note for piece in pieces), end]
        word = replace(
            ending,
            syllables=tuple(piece.text for piece in pieces),
            notes=end - starts[0],
            lengths=tuple(b - a for a, b in itertools.pairwise(starts)),
        )
        return cls(word, tuple(pieces))

    @property
    def written(self) -> str:
        return "".join(piece.written for piece in self.pieces)


def join_words(notes: Sequence[Note]) -> list[PlacedWord]:
    chains: list[list[Piece]] = []
    is_open = False
    for at, note in enumerate(notes):
        for syllable in note.syllables:
            for order, piece in enumerate(_pieces(at, syllable)):
                continues = is_open and not order and not syllable.starts_word
                if continues and _is_latin(piece) == _is_latin(chains[-1][-1]):
                    chains[-1].append(piece)
                else:
                    chains.append([piece])
                is_open = not syllable.ends_word
    words = []
    for chain, after in zip(chains, [*chains[1:], None], strict=False):
        following = after[0].note if after else len(notes)
        last = max(following - 1, chain[-1].note)
        elided = last == following
        pause = not elided and (
            after is None
            or notes[last].breath
            or notes[following].start - notes[last].end >= SHORTEST_REST
        )
        ending = Word((), pause=pause, elided=elided, punctuated=chain[-1].punctuated)
        words.append(PlacedWord.of(chain, last + 1, ending))
    return words


def declared_language(words: Sequence[PlacedWord]) -> str | None:
    """The language that the file gives most of these words."""
    tags = Counter(placed.pieces[0].language for placed in words)
    return tags.most_common(1)[0][0] if tags else None


def _pieces(note: int, syllable: Syllable) -> Iterator[Piece]:
    for match in _TOKEN.finditer(syllable.text):
        written, brackets = match[3] or match[1], match[2]
        # Editors bracket the words that they supply: "[the]" is no transcription.
        if not written and re.fullmatch("[A-Za-z][a-z']+|[AIO]", brackets or ""):
            written, brackets = brackets, None
        text = normalize(written)
        if script(text) != "latin":
            text = _LONG_VOWEL.sub("ー", text)
        text = re.sub(r"(?<=^[ln])u:(?=e|\d)", "ü", text)
        text = _NOT_SUNG.sub("", without_group_separators(text))
        is_symbol = any(unicodedata.category(sign).startswith("S") for sign in written)
        if text.strip("'") or brackets is not None or is_symbol:  # punctuation is not sung
            punctuated = syllable.punctuated and match.end() == len(syllable.text)
            yield Piece(note, written, text, brackets, punctuated, syllable.language)


def _is_latin(piece: Piece) -> bool:
    return script(piece.text) == "latin" or not piece.text.strip("'&0123456789")
