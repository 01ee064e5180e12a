"""The instruments along the unrolled score."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from svs.score.accompaniment.pedal import Pedal
from svs.score.form.unrolled import Unrolled
from svs.score.parts.sounding import Sounding
from svs.score.parts.tones import Tone, on_pass
from svs.score.song import Note
from svs.score.staves.staff import Staff
from svs.score.time.clock import Clock
from svs.score.time.dynamics import read_dynamics

_ROLL_S = 0.035  # between the notes of an arpeggio


def play(
    staves: Sequence[Staff], unrolled: Unrolled, clock: Clock, *, ornaments: bool
) -> tuple[Note, ...]:
    by_part = defaultdict(list)
    for staff in staves:
        by_part[id(staff.part)].append(staff)
    notes = []
    for own in by_part.values():
        part = own[0].part
        sounding = Sounding(unrolled, clock, read_dynamics(part, unrolled), ornaments, keys=True)
        pedal = Pedal(part, unrolled, clock)
        tones = [tone for staff in own for tone in _tones(staff, unrolled)]
        delays = _rolls(tones)
        for tone in tones:
            first, *others = sounding.notes(tone)
            if delay := delays.get(id(tone)):
                first = replace(
                    first, start=first.start + min(delay, (first.end - first.start) / 2)
                )
            for note in (first, *others):
                lifted = pedal.lifted(note.end)
                notes.append(note if lifted is None else replace(note, pedal_end=lifted))
    return tuple(sorted(notes, key=lambda note: (note.start, note.midi)))


def _tones(staff: Staff, unrolled: Unrolled) -> Iterator[Tone]:
    tied: dict[tuple[float | None, int], Tone] = {}  # by pitch and end
    for at, (visit, start) in enumerate(zip(unrolled.visits, unrolled.starts, strict=False)):
        for note in on_pass(staff.bars.get(visit.index, ()), unrolled, at):
            if note.midi is None or note.cue:
                continue
            tone = Tone(start + note.start, start + note.end, note, at)
            if held := tied.pop((note.midi, tone.start), None):
                held.tie(tone)
            else:
                yield tone
            if note.tie_start:
                tied[note.midi, tone.end] = held or tone


def _rolls(tones: Sequence[Tone]) -> dict[int, float]:
    """How late each note of an arpeggio comes, by the tone's identity."""
    chords = defaultdict(list)
    for tone in tones:
        if tone.note.arpeggio:
            chords[tone.start].append(tone)
    return {
        id(tone): at * _ROLL_S
        for chord in chords.values()
        for at, tone in enumerate(sorted(chord, key=lambda t: (t.note.midi or 0) * t.note.arpeggio))
    }
