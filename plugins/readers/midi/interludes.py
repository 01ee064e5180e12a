"""The introduction, interludes and close that a karaoke file's melody track also plays."""

from collections.abc import Sequence
from itertools import groupby

from cantilena_plugins.readers.shared.barring import Note, Track

_LONGEST_MELISMA = 8  # quarter notes


def take_interludes(track: Track, quarter: int) -> list[Note]:
    """Remove and return the notes that no syllable reaches."""
    worded = {note.start for note in track.notes if note.lyrics}
    sung: list[Note] = []
    played: list[Note] = []
    in_word = False
    for has_words, run in groupby(track.notes, key=lambda note: note.start in worded):
        notes = list(run)
        count = len(notes) if has_words or in_word else _melisma(sung[-1:], notes, quarter)
        sung += notes[:count]
        played += notes[count:]
        if has_words:
            last = next(note for note in reversed(notes) if note.lyrics)
            in_word = not all(lyric.ends_word for lyric in last.lyrics.values())
    track.notes[:] = sung
    return played


def _melisma(before: Sequence[Note], notes: Sequence[Note], quarter: int) -> int:
    """How many of the notes continue the word before them: those up to a rest, if it comes soon."""
    if not before:
        return 0
    count, end = 0, before[0].end
    while count < len(notes) and notes[count].start - end < quarter // 2:
        end = max(end, notes[count].end)
        count += 1
    is_long = count and notes[count - 1].start - notes[0].start >= (_LONGEST_MELISMA - 1) * quarter
    return 0 if is_long else count
