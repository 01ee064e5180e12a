"""A score as it is written: bars in the file's order, with places counted in ticks."""

from dataclasses import dataclass, field
from enum import Enum, auto

from svs.score.song import Syllable

QUARTER = 161_280  # ticks: divisible by 512 and by every tuplet up to ten


@dataclass(frozen=True, slots=True)
class Lyric:
    """One line's words on one note."""

    syllables: tuple[Syllable, ...]
    extended: bool = False  # an extender line follows
    punctuated: bool = False  # so its last word has surely ended
    refrain: bool = False  # the file calls its line a chorus
    hyphenated: bool = False  # a hyphen is typed into the text, so its neighbour may not know


@dataclass(slots=True)
class WrittenNote:
    """A note or a rest. The notes of a chord share their lyrics and articulations."""

    start: int  # from the barline
    end: int
    midi: float | None  # as it sounds; None is a rest
    voice: str = "1"
    staff: int = 1
    lyrics: dict[int, Lyric] = field(default_factory=dict)  # by line, from 1
    tie_start: bool = False
    tie_stop: bool = False
    slurred: bool = False
    staccato: bool = False
    accent: bool = False
    breath: bool = False
    cue: bool = False
    small: bool = False
    hidden: bool = False


class Kind(Enum):
    # Tempo, in order of precedence among marks at one place.
    SOUND_TEMPO = auto()  # value: quarter notes a minute
    METRONOME = auto()  # value: beats a minute; text: the beat, such as "quarter."
    MODULATION = auto()  # text: the old beat and the new, such as "quarter=half"
    FIRST_TEMPO = auto()
    A_TEMPO = auto()
    TEMPO_WORD = auto()  # text; value: 1 if it has a capital, as a heading does
    TEMPO_STEP = auto()  # value: a lasting factor, as for "meno mosso"
    HELD_BACK = auto()  # value: a factor until "a tempo", at once
    TEMPO_RAMP = auto()  # value: the same, but reached gradually

    FERMATA = auto()  # length: that of its note; on a barline, none

    LEVEL = auto()  # value: dB
    STRESS = auto()  # a sforzando
    HAIRPIN = auto()  # value: 1 or -1; text: the number that pairs it with its end
    HAIRPIN_END = auto()

    FORWARD = auto()
    BACKWARD = auto()  # value: times, or 0 if not given
    ENDING = auto()  # text: its passes
    ENDING_END = auto()
    SEGNO = auto()  # text, here and below: the name that <sound> gives it
    CODA = auto()
    TO_CODA = auto()
    DA_CAPO = auto()
    DAL_SEGNO = auto()
    AL_FINE = auto()
    AL_CODA = auto()
    FINE = auto()


@dataclass(frozen=True, slots=True)
class Mark:
    kind: Kind
    at: int  # from the barline
    value: float = 0.0
    text: str = ""
    length: int = 0


@dataclass(slots=True)
class Measure:
    number: str
    meter: int | None  # the length that the time signature gives
    notes: list[WrittenNote] = field(default_factory=list)
    marks: list[Mark] = field(default_factory=list)
    length: int = 0  # as far as its contents reach


@dataclass(slots=True)
class WrittenPart:
    name: str
    instrument: str = ""  # the playback instrument's name
    sound: str = ""  # MusicXML's standard sound, such as "voice.alto"
    program: int | None = None  # General MIDI, from 1
    measures: list[Measure] = field(default_factory=list)
    low_clefs: dict[int, bool] = field(default_factory=dict)  # by staff: one that men read
    languages: dict[int, str] = field(default_factory=dict)  # by lyric line

    @property
    def has_lyrics(self) -> bool:
        return any(note.lyrics for measure in self.measures for note in measure.notes)
