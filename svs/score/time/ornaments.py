"""Trills, turns, mordents and slides, as quick notes in seconds."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from svs.score.notation.model import Ornament
from svs.score.song import Note

_QUICK_S = 0.085  # about six turns of a trill a second
_QUICKEST_S = 0.045
_SLIDE_STEP_S = 0.04
_LONGEST_SLIDE_S = 0.6
_SCOOP_S = 0.12

_Steps = list[tuple[float, float]]  # from this second on, so many semitones from the main note


def embellish(
    note: Note, ornament: Ornament | None, since: float, slides: tuple[float, float], *, keys: bool
) -> list[Note]:
    """The ornament begins at ``since``. ``slides`` are the semitones from which the note is
    reached and to which it is left; on ``keys`` they go by semitones."""
    steps: _Steps = [(note.start, 0.0)]
    slide_in, slide_out = slides
    length = note.end - note.start
    end = note.end - (min(length / 2, _LONGEST_SLIDE_S) if slide_out else 0)
    if slide_in and not ornament:
        reached = note.start + min(_SCOOP_S, length / 3)
        steps += [(note.start, slide_in), *_slide(note.start, reached, slide_in, 0, keys)]
        steps.append((reached, 0.0))
    if ornament:
        steps += (_trill if ornament.repeats else _figure)(ornament, since, end)
    if slide_out:
        steps += _slide(end - _SLIDE_STEP_S, note.end, 0, slide_out, keys)
    return _notes(note, steps)


def _figure(ornament: Ornament, start: float, end: float) -> _Steps:
    """It takes no more than three quarters of the note, and ends on the main pitch."""
    count = len(ornament.figure)
    each = min(_QUICK_S, 0.75 * (end - start) / count)
    if each < _QUICKEST_S:
        return []
    if ornament.delayed:
        start = max(start, end - (count + 1.5) * each)
    return [(start + at * each, step) for at, step in enumerate((*ornament.figure, 0.0))]


def _trill(ornament: Ornament, start: float, end: float) -> _Steps:
    """The last note is the main one, and is twice as long, to carry the closing consonants."""
    fixed = len(ornament.opening) + len(ornament.closing) + 2
    turns = round(((end - start) / _QUICK_S - fixed) / 2)
    if turns < 1:
        return _figure(ornament, start, end)
    pitches = (*ornament.opening, *ornament.figure[:2] * turns, *ornament.closing, 0.0)
    each = (end - start) / (len(pitches) + 1)
    return [(start + at * each, step) for at, step in enumerate(pitches)]


def _slide(start: float, end: float, first: float, last: float, keys: bool) -> _Steps:
    """The steps between two pitches."""
    count = int((end - start) / _SLIDE_STEP_S + 1e-6)
    if keys:
        count = min(count, round(abs(last - first)))
    steps = []
    for at in range(1, count):
        pitch = first + (last - first) * at / count
        steps.append((start + (end - start) * at / count, round(pitch, 0 if keys else 2)))
    return steps


def _notes(note: Note, steps: Sequence[tuple[float, float]]) -> list[Note]:
    edges: _Steps = []
    for time, step in steps:
        while edges and time <= edges[-1][0]:
            time = edges.pop()[0]
        if not edges or step != edges[-1][1]:
            edges.append((time, step))

    notes: list[Note] = []
    for (start, step), (end, _) in pairwise([*edges, (note.end, 0.0)]):
        notes.append(replace(note.piece(start, end), midi=note.midi + step))
        if end < note.end:
            notes[-1] = replace(notes[-1], slurred=True)
    return notes
