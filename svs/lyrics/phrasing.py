"""A part's notes as phrases, with the lengths and levels that their articulations ask for."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from svs.lyrics.phrase import Phrase, SungNote
from svs.lyrics.syllabify import Sound
from svs.score.contour import LevelContour, cut, summed, timed
from svs.score.markings import Articulation, Manner
from svs.score.notation.spoken import speaking_pitch
from svs.score.song import Note

SHORTEST_REST = 1e-3  # seconds; a smaller gap is rounding
# The share of its length that a note keeps, and the seconds that it needs to have a pitch.
_STACCATO, _STACCATISSIMO, _SPICCATO = (0.5, 0.1), (0.25, 0.07), (0.38, 0.085)
_PORTATO = (0.75, 0.1)
_LIFT_S, _NON_LEGATO_S = 0.2, 0.1  # of silence, but at most a fifth of the note
LEGATO_GLIDE_S, _PORTAMENTO_S = 0.11, 0.35
_LONG_S = 0.7  # a note with time to swell or to die away

# Decibels along the note, by fraction.
_SHAPES = {
    Articulation.TENUTO: ((0, 1.5), (0.2, 2.5), (1, 2)),
    Articulation.PORTATO: ((0, 1), (0.3, 2), (1, 0)),
    Articulation.STRESS: ((0, 2), (0.15, 3), (0.6, 1), (1, 0)),
    Articulation.UNSTRESS: ((0, -3), (1, -3)),
    Articulation.SOFT_ACCENT: ((0, -1), (0.4, 4.5), (1, -1)),
    Articulation.STACCATISSIMO: ((0, 2), (1, 2)),
}
_ESPRESSIVO = ((0, -0.5), (0.5, 2.5), (1, -0.5))
_MARCATO_DB, _MARCATO_END_DB = 3.5, -3.0
_REPEATED_HUM_DB = -4.0


class Breath(NamedTuple):
    """The time that a breath takes from the note before it."""

    longest_s: float = 0.25  # but at most a third of the note
    shortest_s: float = 0.0  # but at most half of it

    def seconds(self, note_s: float) -> float:
        return max(min(self.longest_s, note_s / 3), min(self.shortest_s, note_s / 2))


PLAIN_BREATH = Breath()


def make_phrases(
    notes: Sequence[Note],
    sounds: Sequence[Sequence[Sound]],
    *,
    male: bool = False,
    breath: Breath = PLAIN_BREATH,
    slur_glide_s: float = 0.0,
) -> tuple[Phrase, ...]:
    """A phrase ends at a rest, at a breath, and after a note that is detached."""
    if any(Manner.SPOKEN in note.manner for note in notes):
        pitch = speaking_pitch([note.midi for note in notes], male=male)
        notes = [replace(n, midi=pitch) if Manner.SPOKEN in n.manner else n for n in notes]
    groups: list[list[SungNote]] = []
    for at, note in enumerate(notes):
        following = notes[at + 1] if at + 1 < len(notes) else None
        end = release(note, following, breath)
        # Levels are placed by fraction, so a shortened note still reaches its last level.
        contour = summed(note.contour, *_shapes(note, following, end - note.start))
        whole = SungNote(
            note.start, end, note.midi, (), "", (), False, note.level_db, note.accent, note.slurred,
            contour, note.manner, note.manner_changes, _glide_s(note, following, slur_glide_s),
        )  # fmt: skip
        for sung in _shared(whole, sounds[at], end if _shortening(note) else note.end):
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


def release(note: Note, following: Note | None, breath: Breath = PLAIN_BREATH) -> float:
    """When the singer leaves the note."""
    length, marks = note.end - note.start, note.articulations
    if shortening := _shortening(note):
        share, least_s = shortening
        return note.start + max(share * length, min(least_s, 0.8 * length))
    silence = 0.0
    if note.breath or (following and (note.manner ^ following.manner) & Manner.SOLO):
        silence = breath.seconds(length)
        if Articulation.TENUTO in marks:
            silence = max(0.6 * silence, min(silence, breath.shortest_s))
    elif Articulation.LIFTED in marks:
        return note.end - min(_LIFT_S, length / 5)
    elif Manner.NON_LEGATO in note.manner and not note.slurred:
        silence = min(_NON_LEGATO_S, length / 5)
    return min(note.end, following.start - silence) if following and silence else note.end


def _shortening(note: Note) -> tuple[float, float] | None:
    marks = note.articulations
    if Articulation.STACCATISSIMO in marks:
        return _STACCATISSIMO
    if Articulation.SPICCATO in marks:
        return _SPICCATO
    sustained = note.slurred or Articulation.TENUTO in marks
    if Articulation.PORTATO in marks or (note.staccato and sustained):
        return _PORTATO
    by_word = Manner.STACCATO in note.manner and not (sustained or Articulation.FERMATA in marks)
    return _STACCATO if note.staccato or by_word else None


def _shapes(note: Note, following: Note | None, length_s: float) -> Iterator[LevelContour]:
    marks, manner = note.articulations, note.manner
    if not (marks or manner) or length_s <= 0:
        return
    yield from (shape for mark, shape in _SHAPES.items() if mark in marks)
    if Articulation.MARCATO in marks or (
        Manner.MARCATO in manner and (note.syllables or not note.slurred)
    ):
        peak_s = min(0.15, length_s / 3)
        points = (peak_s, _MARCATO_DB), (2 * peak_s, 0), (length_s, _MARCATO_END_DB)
        yield timed(points, length_s)
    if Manner.ESPRESSIVO in manner and length_s >= _LONG_S:
        yield _ESPRESSIVO
    if manner & (Manner.SPOKEN | Manner.SPRECHGESANG | Manner.PARLANDO):
        yield (0.3, 0), (1, -6 * min(length_s, 1))
    repeats = following and following.midi == note.midi and following.syllables
    if Manner.HUMMED in manner and repeats and not note.slurred:
        yield (max(1 - 0.15 / length_s, 0.5), 0), (1, _REPEATED_HUM_DB)


def _glide_s(note: Note, following: Note | None, slur_glide_s: float) -> float:
    if following is None:
        return 0.0
    length = note.end - note.start
    if Articulation.PORTAMENTO in note.articulations:
        return round(min(_PORTAMENTO_S, 0.45 * length), 4)
    wanted = LEGATO_GLIDE_S if Manner.LEGATO in note.manner else slur_glide_s * note.slurred
    return round(min(wanted, length / 5, (following.end - following.start) / 5), 4)


def _shared(whole: SungNote, sounds: Sequence[Sound], until: float) -> Iterator[SungNote]:
    """Several syllables on one note share the time up to ``until``. A breath shortens the last."""
    count, (first_db, last_db) = len(sounds), whole.level_db
    times = [whole.start + (until - whole.start) * at / count for at in range(count)]
    times.append(max(whole.end, (times[-1] + until) / 2) if count > 1 else whole.end)
    whole = replace(whole, end=times[-1])
    levels = [first_db + (last_db - first_db) * at / count for at in range(count)] + [last_db]
    for at, sound in enumerate(sounds):
        yield replace(
            cut(whole, times[at], times[at + 1]),
            onset=sound.onset,
            vowel=sound.vowel,
            coda=sound.coda,
            held=sound.held,
            level_db=(levels[at], levels[at + 1]),
            accent=whole.accent and at == 0,
            glide_s=whole.glide_s * (at + 1 == count),
        )
