"""Cutting a part into phrases, at rests, breath marks and staccato notes."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from svs.lyrics.phrase import Phrase, SungNote
from svs.lyrics.syllabify import Sound
from svs.score.song import Note

SHORTEST_REST = 1e-3  # seconds; a smaller gap is rounding
_BREATH = 0.25  # seconds, but at most a third of the note
_SHORTEST_STACCATO = 0.1  # seconds that a vowel needs to be heard with its pitch


def make_phrases(notes: Sequence[Note], sounds: Sequence[Sequence[Sound]]) -> tuple[Phrase, ...]:
    groups: list[list[SungNote]] = []
    for at, note in enumerate(notes):
        following = notes[at + 1].start if at + 1 < len(notes) else float("inf")
        for sung in _share(note, _release(note, following), sounds[at]):
            if groups and sung.start - groups[-1][-1].end < SHORTEST_REST:
                if groups[-1][-1].end != sung.start:
                    groups[-1][-1] = replace(groups[-1][-1], end=sung.start)
                groups[-1].append(sung)
            else:
                groups.append([replace(sung, held=False)])
    return tuple(
        Phrase(tuple(group), min(1.0, group[0].start - groups[at - 1][-1].end) if at else 1.0)
        for at, group in enumerate(groups)
    )


def _release(note: Note, following: float) -> float:
    """When the singer leaves the note, given the start of the next."""
    length = note.end - note.start
    if note.staccato:
        # Under a slur the dots mean portato: the notes are only just parted.
        share = 0.75 if note.slurred else 0.5
        return note.start + max(share * length, min(_SHORTEST_STACCATO, 0.8 * length))
    if note.breath:
        return min(note.end, following - min(_BREATH, length / 3))
    return note.end


def _share(note: Note, end: float, sounds: Sequence[Sound]) -> Iterator[SungNote]:
    count = len(sounds)
    first_db, last_db = note.level_db
    times = [note.start + (end - note.start) * at / count for at in range(count)] + [end]
    levels = [first_db + (last_db - first_db) * at / count for at in range(count)] + [last_db]
    for at, sound in enumerate(sounds):
        yield SungNote(
            start=times[at],
            end=times[at + 1],
            midi=note.midi,
            onset=sound.onset,
            vowel=sound.vowel,
            coda=sound.coda,
            held=sound.held,
            level_db=(levels[at], levels[at + 1]),
            accent=note.accent and at == 0,
            slurred=note.slurred,
        )
