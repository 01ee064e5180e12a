"""Fitting the verses that a score prints as text to its tune, by counting their syllables."""

from collections.abc import Sequence
from itertools import pairwise

from svs.core.errors import SvsError
from svs.lyrics.sheet.fitting import Tune, fit
from svs.lyrics.sheet.text import SheetWord, read_words
from svs.score.song import Note, Syllable
from svs.score.words.printed_verses import Fit, Stanza

_SLACK = 0.2  # of the syllables; a stretch of the tune that is further off is not tried


def fit_stanza(stanza: Stanza, language: str | None) -> Fit | None:
    """The stretch of the tune that takes the stanza best, or None if none is near its length."""
    text, tunes = stanza.text, stanza.tunes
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
