"""Cutting a stretch out of a song, and joining songs that have the same singers."""

import itertools
from collections.abc import Sequence
from dataclasses import replace

from svs.score.song import Bar, Note, Song, bar_at

_TOUCHING = 1e-6  # seconds


def stretch_of(song: Song, start: float, end: float) -> Song:
    """The music between two times. It opens with a rest if the beat needs one to go on evenly."""
    if start <= 0 and end >= song.seconds:
        return song
    origin = max(start - _rest_before(song, start), 0.0) if start else 0.0

    def cut(notes: Sequence[Note]) -> tuple[Note, ...]:
        kept = (note for note in notes if start - _TOUCHING <= note.start < end - _TOUCHING)
        ended = (note.piece(note.start, end) if note.end > end else note for note in kept)
        return tuple(_moved(note, -origin) for note in ended)

    bars = (bar for bar in song.bars if max(origin, bar.start) + _TOUCHING < min(end, bar.end))
    return replace(
        song,
        parts=tuple(replace(part, notes=cut(part.notes)) for part in song.parts),
        accompaniment=cut(song.accompaniment),
        bars=tuple(_moved_bar(_cut_bar(bar, origin, end), -origin) for bar in bars),
        seconds=end - origin,
    )


def one_after_another(songs: Sequence[Song]) -> Song:
    """Each is numbered as a verse."""
    starts = [0.0, *itertools.accumulate(song.seconds for song in songs)]

    def joined(rows: Sequence[Sequence[Note]]) -> tuple[Note, ...]:
        return tuple(_moved(n, by) for notes, by in zip(rows, starts, strict=False) for n in notes)

    parts = tuple(
        replace(part, notes=joined([song.parts[at].notes for song in songs]))
        for at, part in enumerate(songs[0].parts)
    )
    bars = tuple(
        replace(_moved_bar(bar, by), verse=verse)
        for verse, (song, by) in enumerate(zip(songs, starts, strict=False), 1)
        for bar in song.bars
    )
    accompaniment = joined([song.accompaniment for song in songs])
    return replace(
        songs[0], parts=parts, bars=bars, accompaniment=accompaniment, seconds=starts[-1]
    )


def _rest_before(song: Song, start: float) -> float:
    """Seconds from the beat on which the song ends to the beat of ``start``."""
    if not song.bars:
        return 0.0
    bar, last = bar_at(song.bars, start), song.bars[-1]
    beats = (bar.beat_at(start) - last.offset - len(last.beats)) % bar.meter
    return beats * bar.beat_s if 1e-3 < beats < bar.meter - 1e-3 else 0.0


def _cut_bar(bar: Bar, start: float, end: float) -> Bar:
    beats = tuple(beat for beat in bar.beats if start - _TOUCHING <= beat < end - _TOUCHING)
    offset = bar.beat_at(start) if start > bar.start + _TOUCHING else bar.offset
    start, end = max(bar.start, start), min(bar.end, end)
    low, high = ((time - bar.start) / (bar.end - bar.start) for time in (start, end))
    return replace(bar, start=start, end=end, beats=beats, offset=offset, extent=(low, high))


def _moved(note: Note, by: float) -> Note:
    pedal_end = note.pedal_end and note.pedal_end + by
    return replace(note, start=note.start + by, end=note.end + by, pedal_end=pedal_end)


def _moved_bar(bar: Bar, by: float) -> Bar:
    beats = tuple(beat + by for beat in bar.beats)
    return replace(bar, start=bar.start + by, end=bar.end + by, beats=beats)
