"""A score as it is performed: notes in seconds, in playing order, with their syllables."""

import math
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from svs.core.errors import Message
from svs.score.contour import LevelContour, MannerChanges, cut
from svs.score.markings import Articulation, Manner

VoiceType = Literal["soprano", "alto", "tenor", "bass"]
_ROUNDING_S = 1e-3


@dataclass(frozen=True, slots=True)
class Notice:
    """A warning about the score, with its place where it has one."""

    message: str  # a ``Message`` if it advises an option
    part: str | None = None
    bar: str | None = None
    # Notices of one kind are summarized in one line. Without a kind, those whose messages differ
    # only in numbers and quoted text are of one kind.
    kind: str | None = None
    routine: bool = False  # it went as anyone would expect, so only the full list has it

    @property
    def placed_message(self) -> Message:
        place = ", ".join(filter(None, (self.part, self.bar and f"bar {self.bar}")))
        return Message(f"{place}: " if place else "", self.message)

    def __str__(self) -> str:
        return str(self.placed_message)


@dataclass(frozen=True, slots=True)
class Syllable:
    """Lyric text, cleaned of labels and punctuation. Apostrophes and ``[brackets]`` stay."""

    text: str
    starts_word: bool = True
    ends_word: bool = True
    punctuated: bool = False  # a stop, a comma, a dash or the like follows it
    language: str | None = None  # as the file declares it for this syllable or its lyric line


@dataclass(frozen=True, slots=True)
class Note:
    """One sounding note, ties merged. Its times are the written ones: staccato is only marked."""

    start: float
    end: float
    midi: float
    bar: str = "1"
    syllables: tuple[Syllable, ...] = ()  # none: the vowel is held on; several: an elision
    level_db: tuple[float, float] = (0.0, 0.0)  # at the start and the end; mezzo-forte is 0
    staccato: bool = False
    accent: bool = False
    slurred: bool = False  # joined to the next note by a slur
    breath: bool = False  # a breath follows
    pedal_end: float | None = None  # when the pedal that is down at its end is lifted
    contour: LevelContour = ()  # added to the straight line of ``level_db``
    articulations: Articulation = Articulation.NONE
    manner: Manner = Manner.NONE  # at its start
    manner_changes: MannerChanges = ()

    def piece(self, start: float, end: float) -> Note:
        """Part of it. The first piece keeps the syllables and accent, and the last the release."""
        note = cut(self, start, end)
        if start > self.start:
            rest = note.articulations & ~Articulation.AT_START
            note = replace(note, syllables=(), accent=False, articulations=rest)
        if end < self.end:
            rest = note.articulations & ~Articulation.AT_END
            note = replace(note, staccato=False, breath=False, articulations=rest)
        return note


@dataclass(frozen=True, slots=True)
class Part:
    """One singer: notes in order, never overlapping. Names are unique in a song."""

    name: str
    notes: tuple[Note, ...]
    language: str | None = None  # as the file declares it
    male: bool = False  # a tenor, baritone or bass, by name, clef or range
    voice_type: VoiceType | None = None  # where its name, its place or its clef says so
    section: str | None = None  # the same on all singers who divide one line
    staff: tuple[int, int] | None = None  # its <part> in the file from 0, and <staff> from 1
    former_name: str | None = None  # another name that it answers to
    drawn_pitch: tuple[tuple[float, float], ...] = ()  # seconds and MIDI pitch; NaN leaves it free
    vocalise: bool = False  # a backing vocal on one vowel, which takes no other part's words
    # The file's other control curves, in the same form, by the names of a curve file's columns.
    curves: Mapping[str, tuple[tuple[float, float], ...]] = field(default_factory=dict, hash=False)
    reworded: bool = False  # its words are a lyric sheet's, and not those printed in the score


@dataclass(frozen=True, slots=True)
class PartNames:
    """The names by which a user may refer to one singer."""

    name: str
    former_name: str | None = None
    staff_name: str = ""
    voice_type: VoiceType | None = None


@dataclass(frozen=True, slots=True)
class Bar:
    """One pass through a written bar."""

    number: str  # as printed; not unique
    index: int  # place in the file, from 0
    start: float
    end: float
    verse: int = 1
    beats: tuple[float, ...] = ()  # when each conducted beat falls: 6/8 has two
    meter: int = 4  # beats in a full bar
    offset: float = 0.0  # beats of a full bar that lie before its start: 2 for a pickup in 3/4
    beat_s: float = 0.6  # a beat's length at its start, without any fermata
    extent: tuple[float, float] = (0, 1)  # the fractions of the written bar that it spans

    def beat_at(self, seconds: float) -> float:
        """The beats of a full bar that lie before a time in this one."""
        passed = bisect_right(self.beats, seconds + _ROUNDING_S)
        if not passed:
            return self.offset + (seconds - self.start) / self.beat_s
        fraction = min((seconds - self.beats[passed - 1]) / self.beat_s, 0.9)
        return (math.ceil(self.offset - 1e-6) + passed - 1 + fraction) % self.meter


def bar_at(bars: Sequence[Bar], seconds: float) -> Bar:
    return bars[max(bisect_right(bars, seconds + _ROUNDING_S, key=lambda bar: bar.start) - 1, 0)]


@dataclass(frozen=True, slots=True)
class Song:
    title: str
    parts: tuple[Part, ...]
    seconds: float
    bars: tuple[Bar, ...] = ()
    accompaniment: tuple[Note, ...] = ()  # all instruments' notes by start; they may overlap
    warnings: tuple[Notice, ...] = ()
    verses: int = 1  # how many lyric lines the score has
    tempo: float = 100.0  # the opening tempo, in quarter notes a minute
    composer: str = ""
    accompaniment_warnings: tuple[Notice, ...] = ()  # these matter only if it is played
    routine: tuple[Notice, ...] = ()  # decisions that went as anyone would expect
    roster: tuple[PartNames, ...] = ()  # every singer of the score, also those not in ``parts``
