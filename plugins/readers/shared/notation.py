"""Written music, as far as the readers need it. Lengths are in quarter notes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from statistics import median
from typing import NamedTuple
from xml.etree.ElementTree import Element

STEPS = {"C": 0, "D": 2, "E": 4, "F": 5, "G": 7, "A": 9, "B": 11}
_FIFTHS = "FCGDAEB"


class Clef(NamedTuple):
    sign: str
    line: int
    octaves: int = 0


TREBLE, TENOR, BASS = Clef("G", 2), Clef("G", 2, -1), Clef("F", 4)


class Meter(NamedTuple):
    beats: int
    unit: int

    @property
    def length(self) -> Fraction:
        return Fraction(4 * self.beats, self.unit)


@dataclass(slots=True)
class Pitch:
    """As it sounds."""

    step: str
    alter: float
    octave: int
    tie_start: bool = False
    tie_stop: bool = False

    @property
    def midi(self) -> float:
        return 12 * (self.octave + 1) + STEPS[self.step] + self.alter


@dataclass(slots=True)
class Lyric:
    text: str
    starts_word: bool = True
    ends_word: bool = True
    extended: bool = False
    language: str | None = None  # where the file names it


@dataclass(slots=True)
class Event:
    """A note or a chord; with no pitches, a rest."""

    length: Fraction
    pitches: list[Pitch] = field(default_factory=list)
    lyrics: dict[int, Lyric] = field(default_factory=dict)  # by verse, from 1
    hidden: bool = False
    grace: bool = False
    slashed: bool = False
    tuplet: tuple[int, int] | None = None  # so many notes in the time of so many
    notations: list[Element] = field(default_factory=list)
    directions: list[Element] = field(default_factory=list)  # what stands before it


@dataclass(slots=True)
class Bar:
    meter: Meter | None = None
    fifths: int = 0
    clef: Clef | None = None  # none: one that suits the staff's range
    number: int = 1
    layers: list[list[Event]] = field(default_factory=lambda: [[]])
    directions: list[tuple[Fraction, Element]] = field(default_factory=list)  # by their place
    opens_repeat: bool = False
    passes: int = 0  # of the repeat that it closes
    ending: str = ""  # the passes of the ending that it opens
    closes_ending: str = ""
    style: str = ""  # of the right barline
    fermata: bool = False  # on the right barline

    @property
    def length(self) -> Fraction:
        return max(_total([e.length for e in layer if not e.grace]) for layer in self.layers)

    def events(self) -> list[Event]:
        return [event for layer in self.layers for event in layer]


@dataclass(slots=True)
class Staff:
    name: str
    bars: list[Bar]
    program: int | None = None  # General MIDI, from 0
    lower: list[Staff] = field(default_factory=list)  # the further staves of its part

    def pitches(self) -> list[float]:
        return [p.midi for bar in self.bars for event in bar.events() for p in event.pitches]

    def has_words(self) -> bool:
        return any(event.lyrics for bar in self.bars for event in bar.events())


def _total(lengths: Sequence[Fraction]) -> Fraction:
    """Their sum. Over a common denominator it takes a tenth of the time."""
    common = math.lcm(*{length.denominator for length in lengths})
    return Fraction(sum(n.numerator * (common // n.denominator) for n in lengths), common)


def signature(fifths: int) -> dict[str, float]:
    """Each step's alteration in a key with so many sharps; flats count below zero."""
    return {step: (fifths + 6 - at) // 7 for at, step in enumerate(_FIFTHS)}


def spell(midi: float, fifths: int) -> Pitch:
    """The spelling that lies nearest to the key on the circle of fifths."""
    key = round(midi)
    lowest = min(max(fifths, -5), 5) - 3  # two flats beyond the key's own notes
    place = lowest + (7 * key - lowest) % 12
    step, alter = _FIFTHS[(place + 1) % 7], (place + 1) // 7
    return Pitch(step, alter + midi - key, (key - alter - STEPS[step]) // 12 - 1)


def transposed(pitch: Pitch, semitones: int, fifths: int) -> Pitch:
    """It keeps its spelling if it moves by octaves."""
    if semitones % 12:
        return spell(pitch.midi + semitones, fifths)
    return Pitch(pitch.step, pitch.alter, pitch.octave + semitones // 12)


def clef_for(name: str, pitches: Sequence[float]) -> Clef:
    middle = median(pitches or [72])
    if "ten" in name.lower() and middle < 67:
        return TENOR
    return BASS if middle < 58 else TREBLE


def split_event(event: Event, length: Fraction) -> tuple[Event, Event]:
    """Two tied events, of which the first has this length."""
    head = replace(
        event, length=length, pitches=[replace(p, tie_start=True) for p in event.pitches]
    )
    tied = [replace(pitch, tie_stop=True) for pitch in event.pitches]
    return head, Event(event.length - length, tied, hidden=event.hidden)


def number_bars(bars: Sequence[Bar]) -> None:
    """A pickup is bar 0, and the halves of a bar that a repeat sign divides share a number."""
    number, filled = 0, Fraction(0)
    for at, bar in enumerate(bars):
        length, full = bar.length, bar.meter.length if bar.meter else 0
        if at and filled and filled + length <= full:
            filled += length
        else:
            number += bool(at) or length >= full
            filled = length if at else Fraction(0)
        bar.number = number
