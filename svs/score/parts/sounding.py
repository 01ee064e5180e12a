"""A tone in ticks, as notes in seconds with their levels."""

from dataclasses import dataclass, replace
from itertools import pairwise

from svs.score.form.unrolled import Unrolled
from svs.score.markings import Articulation, Manner
from svs.score.parts.manner import Directions
from svs.score.parts.tones import Tone
from svs.score.song import Note
from svs.score.time.clock import Clock
from svs.score.time.dynamics import Dynamics
from svs.score.time.ornaments import embellish

_UNDIRECTED = Directions()
_OTHER_SOUNDS = Manner.HUMMED | Manner.SPOKEN  # these change the phoneme or the pitch


@dataclass(frozen=True, slots=True)
class Sounding:
    """How one singer or instrument performs."""

    unrolled: Unrolled
    clock: Clock
    dynamics: Dynamics
    ornaments: bool
    keys: bool = False  # it has no pitches between the semitones
    shift: float = 0  # semitones

    def notes(self, tone: Tone, directions: Directions = _UNDIRECTED) -> list[Note]:
        """One, unless it has an ornament, or humming or speech begins or ends inside it."""
        written, dynamics = tone.note, self.dynamics
        start, end = self.clock.start(tone.start), self.clock.end(tone.end)
        articulations = written.articulations | directions.articulations
        if self.clock.holds_until(tone.end):
            articulations |= Articulation.FERMATA
        assert written.midi is not None
        note = Note(
            start=start,
            end=end,
            midi=written.midi + self.shift,
            bar=self.unrolled.number(tone.visit),
            syllables=tone.lyric.syllables if tone.lyric else (),
            level_db=dynamics.level_db(tone.start, tone.end),
            staccato=written.staccato,
            accent=written.accent or dynamics.is_accented(tone.start),
            slurred=written.slurred,
            breath=written.breath,
            contour=dynamics.contour(tone.start, tone.end, self.clock, tone.accents),
            articulations=articulations,
            manner=directions.manner,
            manner_changes=tuple(
                ((self.clock.start(tick) - start) / (end - start), manner)
                for tick, manner in directions.changes
            ),
        )
        slides = written.slide_in, written.slide_out
        if not self.ornaments or not (written.ornament or any(slides)):
            return _parted(note) if note.manner_changes else [note]
        since = self.clock.start(tone.start + tone.plain)
        return embellish(note, written.ornament, since, slides, keys=self.keys)


def _parted(note: Note) -> list[Note]:
    manners = [(0.0, note.manner), *note.manner_changes]
    cuts = [
        (note.start + at * (note.end - note.start), manner)
        for (_, before), (at, manner) in pairwise(manners)
        if (before ^ manner) & _OTHER_SOUNDS
    ]
    edges = [(note.start, note.manner), *cuts, (note.end, note.manner)]
    return [replace(note.piece(a, b), manner=manner) for (a, manner), (b, _) in pairwise(edges)]
