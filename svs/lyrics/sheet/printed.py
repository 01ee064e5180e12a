"""Reading a score with the verses that it prints as text, whose syllables have to be counted."""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from pathlib import Path

from svs.core.errors import SvsError
from svs.lyrics.sheet.fitting import Tune, fit
from svs.lyrics.sheet.text import SheetWord, read_words
from svs.score.options import ScoreOptions
from svs.score.reader import perform_file
from svs.score.song import Note, Song, Syllable
from svs.score.words.printed_verses import Fit

_SLACK = 0.2  # of the syllables; a stretch of the tune that is further off is not tried


def read_all_verses(score: Path, options: ScoreOptions, language: str | None = None) -> Song:
    """As ``read_song``, and with the verses below the music."""
    return perform_file(score, options, fitter=partial(_best_fit, language=language))


def _best_fit(text: str, tunes: Sequence[Sequence[Note]], language: str | None) -> Fit | None:
    try:
        words = read_words(text, language)
    except SvsError:  # it has figures, so it is a date or a source rather than a verse
        return None
    size = sum(word.size for word in words)
    gaps = [abs(sum(bool(note.syllables) for note in notes) - size) for notes in tunes]
    near = [at for at, gap in enumerate(gaps) if words and gap <= _SLACK * size + 1]
    fits = (_fit(words, tunes[at], at) for at in near)
    return min(fits, key=lambda found: (found.faults, gaps[found.tune]), default=None)


def _fit(words: Sequence[SheetWord], notes: Sequence[Note], place: int) -> Fit:
    tune = Tune(notes, worded=True)
    placed, _ = fit(words, tune)
    syllables: list[tuple[Syllable, ...]] = [() for _ in notes]
    for piece in placed:
        syllables[piece.note] += (piece.syllable,) if piece.syllable else ()
    own = [piece.note for piece in placed if not piece.elided]
    crowded = sum(one == other for one, other in pairwise(own))
    held = tune.size - sum(bool(tune.slots[at]) for at in set(own))
    split = sum(not tune.slots[at] for at in set(own))  # a melisma lends a note readily
    return Fit(place, syllables, crowded + held + split // 2)
