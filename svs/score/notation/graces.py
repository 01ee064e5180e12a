"""Giving grace notes time, which they take from a neighbour."""

from collections.abc import Sequence
from dataclasses import dataclass

from svs.score.notation.model import QUARTER, WrittenNote

Chord = list[WrittenNote]
_QUICK = QUARTER // 8


@dataclass(frozen=True, slots=True)
class Grace:
    notes: Chord
    leans: bool  # an appoggiatura: it has no slash
    trails: bool  # it belongs to the note before


def place_graces(graces: Sequence[Grace], before: Chord | None, after: Chord | None) -> Chord:
    """The graces' notes with their times. The chord that pays for them is shortened."""
    if after and after[0].midi is not None and not (before and graces[0].trails):
        host, leading = after, True
    elif before:
        host, leading = before, False
    elif after:
        host, leading = after, True
    else:
        return []
    length = min(note.end - note.start for note in host)
    wanted = QUARTER // 2 if leading and len(graces) == 1 and graces[0].leans else _QUICK
    each = min(wanted, length // (2 * len(graces)))
    if not each:
        return []
    taken = each * len(graces)
    start = host[0].start if leading else host[0].end - taken
    for at, grace in enumerate(graces):
        for note in grace.notes:
            note.start, note.end = start + at * each, start + (at + 1) * each
            note.slurred = True
    # The syllable printed under the main note begins on its grace.
    sung_early = {line for grace in graces for line in grace.notes[0].lyrics}
    moved = {line: lyric for line, lyric in host[0].lyrics.items() if line not in sung_early}
    for note in host:
        if leading:
            note.start += taken
            note.lyrics = {line: note.lyrics[line] for line in note.lyrics if line not in moved}
        else:
            note.end -= taken
    if leading:
        for note in graces[0].notes:
            note.lyrics = note.lyrics | moved
    return [note for grace in graces for note in grace.notes]
