"""The words of a bar with their phonemes, for correcting them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from svs.lyrics.lexicon import Lexicon
from svs.lyrics.pronounce import ListedNote, pronounce
from svs.lyrics.words import PlacedWord, join_words
from svs.score.song import Note, Part, Syllable
from svs.synthesis.performance import Performance

_SLACK_S = 1e-4


def words_in_bar(performance: Performance, index: int) -> list[dict[str, Any]]:
    """Of every part and every pass through that written bar, each word once."""
    spans = [(bar.start, bar.end) for bar in performance.song.bars if bar.index == index]
    lexicon = performance.settings.corrections()
    found: dict[str, dict[str, Any]] = {}
    for written, sung in zip(performance.song.parts, performance.parts, strict=True):
        for placed in _as_read(join_words(written.notes), sung.notes):
            notes = [written.notes[piece.note] for piece in placed.pieces]
            if not placed.written or placed.written.casefold() in found:
                continue
            if not any(a <= note.start + _SLACK_S < b for note in notes for a, b in spans):
                continue
            language = sung.notes[placed.pieces[0].note].language or sung.language
            if corrected := lexicon.get(placed.written, language):
                phonemes = " ".join(corrected)
            elif any(len(note.syllables) > 1 for note in notes):  # a shared note has both words'
                phonemes = _alone([p.written for p in placed.pieces], language, lexicon)
            else:
                phonemes = _as_sung(placed, sung.notes)
            found[placed.written.casefold()] = {
                "word": placed.written,
                "phonemes": phonemes,
                "language": language,
            }
    return list(found.values())


def _as_read(words: Sequence[PlacedWord], notes: Sequence[ListedNote]) -> list[PlacedWord]:
    """Syllables that have no hyphens in the score may have been joined into one word."""
    read: list[PlacedWord] = []
    for placed in words:
        whole = notes[read[-1].pieces[0].note].word if read else None
        if whole and whole.startswith(read[-1].written + placed.written):
            read[-1] = replace(read[-1], pieces=read[-1].pieces + placed.pieces)
        else:
            read.append(placed)
    return read


def _alone(syllables: Sequence[str], language: str, lexicon: Lexicon) -> str:
    last = len(syllables) - 1
    notes = tuple(
        Note(at, at + 1, 60, syllables=(Syllable(text, at == 0, at == last),))
        for at, text in enumerate(syllables)
    )
    sung = pronounce(Part("", notes), language=language, lexicon=lexicon)
    return " . ".join(" ".join(note.phonemes) for note in sung.notes)


def _as_sung(placed: PlacedWord, notes: Sequence[ListedNote]) -> str:
    syllables = []
    for first in dict.fromkeys(piece.note for piece in placed.pieces):
        last = first
        while last + 1 < len(notes) and notes[last + 1].syllable is None:
            last += 1
        # In a melisma the first note has the opening consonants, and the last has the rest.
        opening = notes[first].phonemes[:-1] if last > first else ()
        syllables.append(" ".join((*opening, *notes[last].phonemes)))
    return " . ".join(syllables)
