"""Staves to a MusicXML tree that can be both sung and engraved."""

import math
import re
from collections.abc import Sequence
from fractions import Fraction
from itertools import zip_longest
from xml.etree.ElementTree import Element, SubElement

from cantilena_plugins.readers.shared.limits import check_counts
from cantilena_plugins.readers.shared.notation import (
    Bar,
    Clef,
    Event,
    Lyric,
    Pitch,
    Staff,
    clef_for,
    signature,
)

_FINEST = 161_280  # divisions of a quarter note
_TYPES = ("long", "breve", "whole", "half", "quarter", "eighth", "16th", "32nd", "64th", "128th")
SHAPES = {
    Fraction(16, 2**at) * (2 - Fraction(1, 2**dots)): (name, dots)
    for at, name in enumerate(_TYPES)
    for dots in range(3)
}
_ACCIDENTALS = {
    -2: "flat-flat", -1: "flat", -0.5: "quarter-flat", 0: "natural", 0.5: "quarter-sharp",
    1: "sharp", 2: "double-sharp",
}  # fmt: skip
_SYLLABIC = {
    (True, True): "single", (True, False): "begin", (False, False): "middle", (False, True): "end",
}  # fmt: skip
_LANGUAGE = "{http://www.w3.org/XML/1998/namespace}lang"
_NOT_IN_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")


def add(parent: Element, path: str, text: object = None, /, **attributes: str) -> Element:
    """New elements along a path such as "work/work-title". The last has the text."""
    for tag in path.split("/"):
        parent = SubElement(parent, tag)
    parent.attrib.update({key.replace("_", "-"): value for key, value in attributes.items()})
    if text is not None:
        parent.text = _NOT_IN_XML.sub("", str(text))
    return parent


def make(path: str, text: object = None, **attributes: str) -> Element:
    """The same with no parent. Gives the first element of the path."""
    holder = Element("holder")
    add(holder, path, text, **attributes)
    return holder[0]


def tempo_mark(quarters_a_minute: float, *, printed: bool = True) -> Element:
    sound = make("sound", tempo=repr(quarters_a_minute))
    if not printed:
        return sound
    direction = make("direction", placement="above")
    metronome = add(direction, "direction-type/metronome")
    add(metronome, "beat-unit", "quarter")
    add(metronome, "per-minute", round(quarters_a_minute))
    direction.append(sound)
    return direction


def write_score(
    staves: Sequence[Staff],
    title: str = "",
    composers: Sequence[str] = (),
    verses: Sequence[str] = (),
) -> Element:
    """``verses`` are those that are printed as text under the music."""
    check_counts(
        notes=sum(
            len(bar.events()) or 1
            for top in staves
            for staff in (top, *top.lower)
            for bar in staff.bars
        ),
        tracks=len(staves),
    )
    root = Element("score-partwise", version="4.0")
    if title:
        add(root, "work/work-title", title)
    identification = add(root, "identification")
    for composer in composers:
        add(identification, "creator", composer, type="composer")
    for verse in verses:
        add(root, "credit/credit-words", verse)
    listing = add(root, "part-list")
    for at, staff in enumerate(staves, 1):
        entry = add(listing, "score-part", id=f"P{at}")
        add(entry, "part-name", staff.name)
        if staff.program is not None:
            add(add(entry, "score-instrument", id=f"P{at}-I1"), "instrument-name", staff.name)
            add(add(entry, "midi-instrument", id=f"P{at}-I1"), "midi-program", staff.program + 1)
        _PartWriter([staff, *staff.lower]).write(add(root, "part", id=f"P{at}"))
    return root


class _PartWriter:
    def __init__(self, staves: Sequence[Staff]) -> None:
        self.staves = staves
        bars = [bar for staff in staves for bar in staff.bars]
        lengths = [event.length for bar in bars for event in bar.events()]
        lengths += [place for bar in bars for place, _ in bar.directions]
        self.divisions = min(math.lcm(*{length.denominator for length in lengths}), _FINEST)
        self.usual_clefs = [clef_for(staff.name, staff.pitches()) for staff in staves]
        self.voices_a_staff = max(len(bar.layers) for bar in bars)

    def write(self, part: Element) -> None:
        before: Sequence[Bar] = ()
        for column in zip_longest(*(staff.bars for staff in self.staves)):
            bar = next(filter(None, column))
            bars = [own or Bar(bar.meter, bar.fifths) for own in column]
            measure = add(part, "measure", number=str(bar.number))
            if bar.opens_repeat or bar.ending:
                barline = add(measure, "barline", location="left")
                if bar.ending:
                    add(barline, "ending", number=bar.ending, type="start")
                if bar.opens_repeat:
                    add(barline, "repeat", direction="forward")
            self._attributes(measure, bars, before)
            now = Fraction(0)
            for number, own in enumerate(bars, 1):
                now = self._contents(measure, own, number, now)
            self._move(measure, max(own.length for own in bars) - now)
            _right_barline(measure, bar)
            before = bars

    def _attributes(self, measure: Element, bars: Sequence[Bar], before: Sequence[Bar]) -> None:
        attributes, bar = Element("attributes"), bars[0]
        if not before:
            add(attributes, "divisions", self.divisions)
        if not before or bar.fifths != before[0].fifths:
            add(attributes, "key/fifths", min(max(bar.fifths, -7), 7))
        if bar.meter != (before[0].meter if before else None):
            time = add(attributes, "time")
            if bar.meter:
                add(time, "beats", bar.meter.beats)
                add(time, "beat-type", bar.meter.unit)
            else:
                add(time, "senza-misura")
        if not before and len(bars) > 1:
            add(attributes, "staves", len(bars))
        for at, own in enumerate(bars):
            if not before or own.clef != before[at].clef:
                _clef(add(attributes, "clef", number=str(at + 1)), own.clef or self.usual_clefs[at])
        if len(attributes):
            measure.append(attributes)

    def _contents(self, measure: Element, bar: Bar, staff: int, now: Fraction) -> Fraction:
        """One staff's share of a bar. Gives the place at which it leaves off."""
        shown: dict[tuple[str, int], float] = {}  # the accidentals in force
        for at, layer in enumerate(bar.layers):
            self._move(measure, -now)
            now, voice = Fraction(0), (staff - 1) * self.voices_a_staff + at + 1
            for event in layer:
                measure.extend(event.directions)
                if event.hidden and at:
                    self._move(measure, event.length)
                else:
                    self._event(measure, event, (staff, voice), bar.fifths, shown)
                now += 0 if event.grace else event.length
        for place, direction in bar.directions:
            self._move(measure, place - now)
            measure.append(direction)
            now = place
        return now

    def _move(self, measure: Element, length: Fraction) -> None:
        if ticks := round(length * self.divisions):
            add(measure, "forward/duration" if ticks > 0 else "backup/duration", abs(ticks))

    def _event(
        self,
        measure: Element,
        event: Event,
        place: tuple[int, int],  # the staff and the voice
        fifths: int,
        shown: dict[tuple[str, int], float],
    ) -> None:
        printed = event.length * Fraction(*event.tuplet or (1, 1))
        shape, dots = SHAPES.get(printed) or _nearest_shape(printed)
        heads: Sequence[Pitch | None] = event.pitches or [None]
        for at, pitch in enumerate(heads):
            note = add(measure, "note", **({"print_object": "no"} if event.hidden else {}))
            if event.grace:
                add(note, "grace", slash="yes" if event.slashed else "no")
            if at:
                add(note, "chord")
            note.append(_pitch(pitch) if pitch else Element("rest"))
            if not event.grace:
                add(note, "duration", round(event.length * self.divisions))
            ties = ["stop"] * pitch.tie_stop + ["start"] * pitch.tie_start if pitch else []
            note.extend([make("tie", type=kind) for kind in ties])
            add(note, "voice", place[1])
            add(note, "type", shape)
            note.extend([Element("dot") for _ in range(dots)])
            if pitch and not pitch.tie_stop:
                _accidental(note, pitch, fifths, shown)
            if event.tuplet:
                modification = add(note, "time-modification")
                add(modification, "actual-notes", event.tuplet[0])
                add(modification, "normal-notes", event.tuplet[1])
            add(note, "staff", place[0])
            notations = [make("tied", type=kind) for kind in ties] + ([] if at else event.notations)
            if notations:
                add(note, "notations").extend(notations)
            if not at:
                note.extend([_lyric(verse, event.lyrics[verse]) for verse in sorted(event.lyrics)])


def _nearest_shape(length: Fraction) -> tuple[str, int]:
    at = min(max(4 - math.floor(math.log2(length) + 0.2), 0), len(_TYPES) - 1)
    return _TYPES[at], int(length > Fraction(21, 2**at))


def _pitch(pitch: Pitch) -> Element:
    element = Element("pitch")
    add(element, "step", pitch.step)
    add(element, "alter", f"{pitch.alter:g}")
    add(element, "octave", pitch.octave)
    return element


def _accidental(
    note: Element, pitch: Pitch, fifths: int, shown: dict[tuple[str, int], float]
) -> None:
    place = pitch.step, pitch.octave
    if pitch.alter != shown.get(place, signature(fifths)[pitch.step]):
        shown[place] = pitch.alter
        if pitch.alter in _ACCIDENTALS:
            add(note, "accidental", _ACCIDENTALS[pitch.alter])


def _lyric(verse: int, lyric: Lyric) -> Element:
    element = make("lyric", number=str(verse))
    add(element, "syllabic", _SYLLABIC[lyric.starts_word, lyric.ends_word])
    text = add(element, "text", lyric.text)
    if lyric.language:
        text.set(_LANGUAGE, lyric.language)
    if lyric.extended:
        add(element, "extend")
    return element


def _clef(element: Element, clef: Clef) -> None:
    add(element, "sign", clef.sign)
    add(element, "line", clef.line)
    if clef.octaves:
        add(element, "clef-octave-change", clef.octaves)


def _right_barline(measure: Element, bar: Bar) -> None:
    barline = make("barline", location="right")
    if bar.style:
        add(barline, "bar-style", bar.style)
    if bar.fermata:
        add(barline, "fermata")
    if bar.closes_ending:
        add(barline, "ending", number=bar.closes_ending, type="stop")
    if bar.passes:
        repeat = add(barline, "repeat", direction="backward")
        if bar.passes > 2:
            repeat.set("times", str(bar.passes))
    if len(barline):
        measure.append(barline)
