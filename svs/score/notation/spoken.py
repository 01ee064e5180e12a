"""Spoken notes, which have words and no pitch."""

from collections.abc import Sequence
from statistics import median_low

from svs.score.notation.model import WrittenNote, WrittenPart

_BELOW_SINGING = 5  # semitones: people speak lower than they sing
_SPEAKING = {False: (55, 62), True: (45, 52)}  # the range in MIDI notes, by whether it is a man's
_PERCUSSION = ("drum", "perc", "snare", "schlag", "batter", "cymbal", "conga", "bongo", "tambour")


def voice_spoken_notes(part: WrittenPart) -> None:
    """Give them one low pitch. The other unpitched notes, such as claps, stay silent."""
    notes = [(bar, note) for bar in part.measures for note in bar.notes]
    if not any(note.unpitched for _, note in notes):
        return
    sticking = any(word in f"{part.name} {part.sound}".lower() for word in _PERCUSSION)
    pitches = {staff: _pitch(part, staff) for staff in {note.staff for _, note in notes}}
    last: dict[str, WrittenNote] = {}
    for bar, note in notes:
        before, last[note.voice] = last.get(note.voice), note
        if not note.unpitched:
            continue
        goes_on = before is not None and before.spoken and (before.tie_start or before.slurred)
        if (note.lyrics or goes_on) and not sticking:
            note.midi, note.spoken = pitches[note.staff], True
        else:
            note.lyrics = {}
            part.unperformed.setdefault("unpitched notes", bar.number)


def _pitch(part: WrittenPart, staff: int) -> float:
    sung = [n.midi for bar in part.measures for n in bar.notes if n.midi and n.staff == staff]
    return speaking_pitch(sung, male=staff in part.clefs and part.clefs[staff].low)


def speaking_pitch(sung: Sequence[float], *, male: bool) -> float:
    """For a singer whose sung notes have these pitches."""
    centre = median_low(sung) if sung else 64
    low, high = _SPEAKING[centre < 60 or male]
    return min(max(centre - _BELOW_SINGING, low), high) if sung else low + 2
