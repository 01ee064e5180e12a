"""A sequencer's tracks written out in bars, with every time kept to the tick."""

import functools
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import groupby

from cantilena_plugins.readers.shared.limits import check_counts
from cantilena_plugins.readers.shared.musicxml import SHAPES, make, tempo_mark
from cantilena_plugins.readers.shared.notation import Bar, Event, Lyric, Staff, spell
from cantilena_plugins.readers.shared.timing import Span, Timing

_PLAIN = sorted((length for length, (_, dots) in SHAPES.items() if dots < 2), reverse=True)
_MEZZO_FORTE = 89  # MusicXML counts dynamics in percent of a forte
_AUDIBLE = 0.1  # of a change in loudness
_AHEAD = 16  # notes that are looked through for one that enters above


@dataclass(slots=True)
class Note:
    start: int  # ticks
    end: int
    midi: float
    lyrics: dict[int, Lyric] = field(default_factory=dict)  # by verse, from 1
    loudness: float = 1.0  # mezzo-forte is 1


@dataclass(slots=True)
class Track:
    name: str
    notes: list[Note]  # by start, and from the top down
    program: int | None = None  # General MIDI, from 0


def write_bars(tracks: Sequence[Track], timing: Timing) -> list[Staff]:
    spans = timing.bars(max(note.end for track in tracks for note in track.notes))
    starts = [span.start for span in spans]
    check_counts(notes=max(len(spans) * len(tracks), len(timing.tempos)), tracks=len(tracks))
    check_counts(notes=sum(_least_events(track, spans, timing.quarter) for track in tracks))
    staves = [_staff(track, spans, timing.quarter) for track in tracks]
    printed = current = 0.0
    for tick, tempo in sorted(timing.tempos.items()):
        if tick < spans[-1].end and tempo != current:
            at = bisect_right(starts, tick) - 1
            shown = tick == starts[at] and abs(tempo - printed) > 0.15 * printed
            printed, current = tempo if shown else printed, tempo
            place = Fraction(tick - starts[at], timing.quarter)
            staves[0].bars[at].directions.append((place, tempo_mark(tempo, printed=shown)))
    return staves


def _least_events(track: Track, spans: Sequence[Span], quarter: int) -> int:
    """A lower bound of the notes and rests that the track is written as."""
    starts = [span.start for span in spans]
    count = reached = 0
    for note in track.notes:
        first, last = bisect_right(starts, note.start), bisect_left(starts, note.end)
        count += note.start > reached
        count += last - first + 1 if last > first else len(_shapes(note.end - note.start, quarter))
        reached = max(reached, note.end)
    return count


def _staff(track: Track, spans: Sequence[Span], quarter: int) -> Staff:
    bars = [Bar(span.meter, span.fifths, number=span.number) for span in spans]
    starts = [span.start for span in spans]
    for voice, notes in enumerate(_voices(track.notes)):
        reached = dict(enumerate(starts)) if voice == 0 else {}
        for note in notes:
            for at in range(bisect_right(starts, note.start) - 1, bisect_left(starts, note.end)):
                layers, span = bars[at].layers, spans[at]
                layers += [[] for _ in range(voice + 1 - len(layers))]
                gap = max(note.start - reached.get(at, span.start), 0)
                layers[voice] += _rests(gap, quarter, hidden=voice > 0)
                layers[voice] += _tied(note, span, quarter)
                reached[at] = min(note.end, span.end)
        if voice == 0:
            for at, tick in reached.items():
                bars[at].layers[0] += _rests(spans[at].end - tick, quarter, hidden=False)
    loudness = 1.0
    for start, chord in groupby(track.notes, key=lambda note: note.start):
        wanted = max(note.loudness for note in chord)
        if abs(wanted - loudness) > _AUDIBLE * loudness:
            at, loudness = bisect_right(starts, start) - 1, wanted
            sound = make("sound", dynamics=f"{max(_MEZZO_FORTE * loudness, 1):.1f}")
            bars[at].directions.append((Fraction(start - starts[at], quarter), sound))
    bars[-1].style = "light-heavy"
    return Staff(track.name, bars, track.program)


def _voices(notes: Sequence[Note]) -> list[list[Note]]:
    """Rows of notes that do not overlap, from the top down."""
    voices: list[list[Note]] = [[]]
    for at, note in enumerate(notes):
        free = [n for n, row in enumerate(voices) if not row or row[-1].end <= note.start]
        ahead = notes[at + 1 : at + _AHEAD]
        above = next((n for n in ahead if n.start < note.end and n.midi > note.midi), None)
        if above and free[:1] == [0]:
            del free[0]  # the top voice is left for the note that will enter above this one
            if len(voices) == 2 and free and voices[0] and voices[0][-1].end == note.start:
                voices[0].append(replace(note, end=above.start))  # a unison is only one note
        if not free:
            check_counts(tracks=len(voices) + 1)
            voices.append([])
        voices[free[0] if free else -1].append(note)
    return voices


@functools.lru_cache(maxsize=4096)
def _shapes(ticks: int, quarter: int) -> tuple[tuple[Fraction, tuple[int, int] | None], ...]:
    """Note values, with their tuplets, that add up to a length. A free one stays in one piece."""
    length = Fraction(ticks, quarter)
    if 8 % length.denominator or length >= 64:
        return ((length, (3, 2) if length * 3 / 2 in SHAPES else None),)
    values = []
    while length:
        values.append(next(v for v in _PLAIN if v <= length and 8 % v.denominator == 0))
        length -= values[-1]
    return tuple((value, None) for value in values)


def _values(ticks: int, quarter: int) -> list[Event]:
    return [Event(length, tuplet=tuplet) for length, tuplet in _shapes(ticks, quarter)]


def _rests(ticks: int, quarter: int, *, hidden: bool) -> list[Event]:
    if hidden and ticks:
        return [Event(Fraction(ticks, quarter), hidden=True)]
    return _values(ticks, quarter)


def _tied(note: Note, span: Span, quarter: int) -> list[Event]:
    """The share of a note that lies in one bar."""
    start, end = max(note.start, span.start), min(note.end, span.end)
    events = _values(end - start, quarter)
    for at, event in enumerate(events):
        pitch = spell(note.midi, span.fifths)
        pitch.tie_stop = at > 0 or start > note.start
        pitch.tie_start = at < len(events) - 1 or end < note.end
        event.pitches, event.lyrics = [pitch], {} if pitch.tie_stop else note.lyrics
    return events
