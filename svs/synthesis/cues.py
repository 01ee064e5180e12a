"""Rehearsal cues: clicks, count-ins and starting notes.

Times are in seconds from the song's first beat, so earlier ones are negative.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

from svs.score.song import Note, Song

_NOTE_S, _CHORD_S, _PAUSE_S = 0.8, 1.6, 0.6
_NEAR = 1e-6


class Click(NamedTuple):
    seconds: float
    strong: bool  # the first beat of a bar


def clicks(song: Song) -> list[Click]:
    """Every beat of the song."""
    return [
        Click(seconds, (math.ceil(bar.offset - _NEAR) + at) % bar.meter == 0)
        for bar in song.bars
        for at, seconds in enumerate(bar.beats)
    ]


def count_in(song: Song, bars: int, at: int = 0) -> list[Click]:
    """The beats that lead into ``song.bars[at]``, in its meter and at its tempo.

    Before a pickup, the beats that its bar lacks are counted too. They count as one of the
    ``bars`` if they are at least two, and half a bar: "one, two, three" leads into a fourth beat.
    """
    if not bars or not song.bars:
        return []
    bar = song.bars[at]
    lacking = math.ceil(bar.offset - _NEAR)
    whole = bars - (lacking >= max(2, bar.meter / 2))
    return [
        Click(bar.start + (beat - bar.offset) * bar.beat_s, beat % bar.meter == 0)
        for beat in range(-whole * bar.meter, lacking)
    ]


def starting_pitches(song: Song, seconds: float = 0) -> list[tuple[int, float]]:
    """Each part's index, and the first pitch that it sings from ``seconds`` on."""
    firsts = (next((n for n in part.notes if n.end > seconds + _NEAR), None) for part in song.parts)
    return [(place, note.midi) for place, note in enumerate(firsts) if note]


@dataclass(frozen=True, slots=True)
class Cues:
    """The clicks and starting notes that are added to the music."""

    clicks: tuple[Click, ...] = ()
    notes: tuple[Note, ...] = ()  # for the piano

    @classmethod
    def plan(cls, song: Song, *, bars: int, click: bool, starting_notes: bool) -> Cues:
        counted = count_in(song, bars)
        end = min([0.0, *(each.seconds for each in counted)]) - _PAUSE_S
        notes = _starting_notes(song, end) if starting_notes else []
        return cls((*counted, *(clicks(song) if click else ())), tuple(notes))

    def __bool__(self) -> bool:
        return bool(self.clicks or self.notes)

    @property
    def prelude_s(self) -> float:
        """The time from the first cue to the song's first beat."""
        return max([0.0, *(-c.seconds for c in self.clicks), *(-n.start for n in self.notes)])


def _starting_notes(song: Song, end: float) -> list[Note]:
    """One pitch after another, in the score's order, and then all of them together."""
    pitches = list(dict.fromkeys(midi for _, midi in starting_pitches(song)))
    chord = end - _CHORD_S
    singly = pitches if len(pitches) > 1 else []
    starts = (chord - (len(singly) - at) * _NOTE_S for at in range(len(singly)))
    return [
        *(Note(s, s + 0.9 * _NOTE_S, midi) for s, midi in zip(starts, singly, strict=True)),
        *(Note(chord, end, midi) for midi in pitches),
    ]
