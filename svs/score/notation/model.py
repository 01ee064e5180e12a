"""A score as it is written: bars in the file's order, with places counted in ticks."""

from dataclasses import dataclass, field
from enum import Enum, auto

from svs.score.markings import Articulation, Manner
from svs.score.song import Syllable

QUARTER = 161_280  # ticks: divisible by 512 and by every tuplet up to ten


@dataclass(frozen=True, slots=True)
class Passes:
    """Some of the times through a passage, counted from 1."""

    numbers: frozenset[int]
    last: bool = False  # and the last time, whichever that is
    excluded: bool = False  # all times but these
    verses: bool = False  # the numbers are verses'


@dataclass(frozen=True, slots=True)
class Lyric:
    """One line's words on one note."""

    syllables: tuple[Syllable, ...]
    extended: bool = False  # an extender line follows
    punctuated: bool = False  # so its last word has surely ended
    refrain: bool = False  # the file calls its line a chorus
    hyphenated: bool = False  # a hyphen is typed into the text, so its neighbour may not know
    label: tuple[int, ...] = ()  # the verse numbers that are printed before it
    passes: Passes | None = None


@dataclass(frozen=True, slots=True)
class Ornament:
    """Quick notes around a main one, in semitones from it."""

    figure: tuple[float, ...]
    repeats: bool = False  # a trill: for as long as the note lasts
    delayed: bool = False  # at the note's end
    opening: tuple[float, ...] = ()
    closing: tuple[float, ...] = ()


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
    articulations: Articulation = Articulation.NONE
    cue: bool = False
    small: bool = False
    hidden: bool = False
    grace: bool = False
    unpitched: bool = False
    spoken: bool = False
    arpeggio: int = 0  # 1 rolls its chord upwards, and -1 downwards
    doubled: int = 0  # the semitones by which it doubles a written note
    ornament: Ornament | None = None
    slide_in: float = 0.0  # the semitones from it at which a slide into it begins
    slide_out: float = 0.0
    passes: Passes | None = None  # None, here and elsewhere, is every time
    tie_start_passes: Passes | None = None
    tie_stop_passes: Passes | None = None


class Kind(Enum):
    # Tempo, in order of precedence among marks at one place.
    SOUND_TEMPO = auto()  # value: quarter notes a minute
    METRONOME = auto()  # value: beats a minute; text: the beat, such as "quarter." or "half+eighth"
    MODULATION = auto()  # text: the old beat and the new, such as "quarter=half"
    FIRST_TEMPO = auto()
    A_TEMPO = auto()
    TEMPO_WORD = auto()  # text; value: 1 if it has a capital, as a heading does
    TEMPO_STEP = auto()  # value: a lasting factor, as for "meno mosso"
    HELD_BACK = auto()  # value: a factor until "a tempo", at once
    TEMPO_RAMP = auto()  # value: the same, but reached gradually

    # length: that of its note, or none for a pause on a barline or a caesura; value: how long it
    # holds, as a multiple of a plain fermata
    FERMATA = auto()
    SWING = auto()  # value: the first note's share of a pair; length: the pair's; text: any words
    PEDAL = auto()  # value: 1 for down and 0 for up; text: any words
    ONLY = auto()  # text: words such as "2nd time only"; value: 1 if they say nothing else

    LEVEL = auto()  # value: dB; text: "subito" if no hairpin leads to it
    LEVEL_STEP = auto()  # value: dB to add, as for "più f"
    NIENTE = auto()
    STRESS = auto()  # text: its kind; value: the dB that it adds, or else goal: its own level
    HAIRPIN = auto()  # value: its size, below 0 if it falls; text: what pairs it with its end
    HAIRPIN_END = auto()

    MANNER = auto()  # begins, ends; value: 1 if it has a capital, as a heading does
    ARTICULATION = auto()  # words such as "ten." for the note at their place
    UNKNOWN = auto()  # text: a direction that is not understood

    FORWARD = auto()
    BACKWARD = auto()  # value: times, or 0 if not given
    AFTER_JUMP = auto()  # the repeat that ends here is taken after a D.C. or D.S. too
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
    WITH_REPEATS = auto()  # after the jump here, the repeats are taken again
    DOUBLE_BAR = auto()  # value: 1 for a final barline
    LAST_VERSE = auto()  # words which say that the rest is sung only after the last verse


@dataclass(frozen=True, slots=True)
class Mark:
    kind: Kind
    at: int  # from the barline
    value: float = 0.0
    text: str = ""
    length: int = 0
    passes: Passes | None = None
    staff: int = 0  # for words about a staff's notes
    goal: float | None = None  # the level that a hairpin leads to, where it names one
    begins: Manner = Manner.NONE
    ends: Manner = Manner.NONE
    articulations: Articulation = Articulation.NONE


@dataclass(frozen=True, slots=True)
class ChordSymbol:
    at: int
    bass: int | None  # pitch classes; no bass is no chord
    tones: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class Clef:
    sign: str = "G"
    line: int = 2
    octaves: int = 0

    @property
    def low(self) -> bool:
        """Whether it is one that men read."""
        return self.sign == "F" or self.octaves < 0 or (self.sign == "C" and self.line in (4, 5))


@dataclass(slots=True)
class Measure:
    number: str  # as printed
    meter: int | None  # the length that the time signature gives
    beats: tuple[int, ...] = ()  # and the lengths of its beats
    counted: str = ""  # the number that the file counts it by, which need not be printed
    chords: list[ChordSymbol] = field(default_factory=list)
    notes: list[WrittenNote] = field(default_factory=list)
    marks: list[Mark] = field(default_factory=list)
    length: int = 0  # as far as its contents reach


@dataclass(slots=True)
class WrittenPart:
    name: str
    instrument: str = ""  # the playback instrument's name
    sound: str = ""  # MusicXML's standard sound, such as "voice.alto"
    program: int | None = None  # General MIDI, from 1
    place: int = 0  # among the file's parts
    unknown_chord: str = ""  # the first bar with a chord symbol that cannot be played
    measures: list[Measure] = field(default_factory=list)
    clefs: dict[int, Clef] = field(default_factory=dict)  # each staff's first
    transposed: dict[int, float] = field(default_factory=dict)  # its first, in semitones
    unperformed: dict[str, str] = field(default_factory=dict)  # kinds of notation: the first bar
    languages: dict[int, str] = field(default_factory=dict)  # by lyric line

    @property
    def has_lyrics(self) -> bool:
        return any(note.lyrics for measure in self.measures for note in measure.notes)
