"""A tone in ticks, as notes in seconds with their levels."""

from dataclasses import dataclass

from svs.score.form.unrolled import Unrolled
from svs.score.parts.tones import Tone
from svs.score.song import Note
from svs.score.time.clock import Clock
from svs.score.time.dynamics import Dynamics
from svs.score.time.ornaments import embellish


@dataclass(frozen=True, slots=True)
class Sounding:
    """How one singer or instrument performs."""

    unrolled: Unrolled
    clock: Clock
    dynamics: Dynamics
    ornaments: bool
    keys: bool = False  # it has no pitches between the semitones
    shift: float = 0  # semitones

    def notes(self, tone: Tone) -> list[Note]:
        """One, unless it has an ornament."""
        written, level = tone.note, self.dynamics.level_db
        assert written.midi is not None
        note = Note(
            start=self.clock.start(tone.start),
            end=self.clock.end(tone.end),
            midi=written.midi + self.shift,
            bar=self.unrolled.number(tone.visit),
            syllables=tone.lyric.syllables if tone.lyric else (),
            level_db=(level.at(tone.start), level.at(tone.end, before=True)),
            staccato=written.staccato,
            accent=written.accent or tone.start in self.dynamics.stresses,
            slurred=written.slurred,
            breath=written.breath,
        )
        slides = written.slide_in, written.slide_out
        if not self.ornaments or not (written.ornament or any(slides)):
            return [note]
        since = self.clock.start(tone.start + tone.plain)
        return embellish(note, written.ornament, since, slides, keys=self.keys)
