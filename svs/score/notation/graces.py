"""Giving grace notes time, which they take from a neighbour."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile

from svs.score.notation.model import QUARTER, WrittenNote

Chord = list[WrittenNote]
_QUICK = QUARTER // 8
_MOST = 0.9  # of a note, that its graces may take


@dataclass(frozen=True, slots=True)
class Grace:
    notes: Chord
    leans: bool  # an appoggiatura: it has no slash
    trails: bool  # it belongs to the note before
    share: float | None = None  # of its neighbour's length, where the file states it


def place_graces(graces: Sequence[Grace], before: Chord | None, after: Chord | None) -> Chord:
    """The graces' notes with their times. The chord that they take time from is shortened."""
    trailing = list(takewhile(lambda grace: grace.trails, graces))
    if before and after and 0 < len(trailing) < len(graces) and graces[len(trailing)].share:
        leading_graces = graces[len(trailing) :]
        return place_graces(trailing, before, None) + place_graces(leading_graces, None, after)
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
    lengths = [round(grace.share * length) if grace.share else each for grace in graces]
    if sum(lengths) > _MOST * length:
        lengths = [int(own * _MOST * length / sum(lengths)) for own in lengths]
    if not all(lengths):
        return []
    taken = sum(lengths)
    start = host[0].start if leading else host[0].end - taken
    for grace, own in zip(graces, lengths, strict=True):
        for note in grace.notes:
            note.start, note.end = start, start + own
            note.slurred = note.grace = True
        start += own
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
