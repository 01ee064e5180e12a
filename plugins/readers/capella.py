"""Capella's CapXML (.capx).

music21 is not used: it drops each staff that has two voices, and the pickups, slurs and endings.
"""

import re
from fractions import Fraction
from itertools import pairwise
from xml.etree.ElementTree import Element

from cantilena_plugins.readers.shared import marks
from cantilena_plugins.readers.shared.limits import check_counts, check_size
from cantilena_plugins.readers.shared.notation import (
    BASS,
    TREBLE,
    Clef,
    Event,
    Lyric,
    Meter,
    Pitch,
    transposed,
)
from cantilena_plugins.readers.shared.timeline import Barline, TimedStaff, Timeline
from cantilena_plugins.readers.shared.words import SUNG
from svs.plugin import Conversion, Source, SvsError
from svs.plugin.reader import opening_text, parse_xml, xml_root_name

_AGAIN = "Save it again in Capella, or export it as MusicXML."
_CLEFS = {"treble": TREBLE, "bass": BASS, "alto": Clef("C", 3), "tenor": Clef("C", 4)}
_METERS = {"C": Meter(4, 4), "allaBreve": Meter(2, 2), "longAllaBreve": Meter(4, 2)}
_STYLES = {"double": "light-light", "end": "light-heavy"}
_ARTICULATIONS = {
    "staccato": "staccato", "staccatissimo": "staccatissimo", "tenuto": "tenuto",
    "normalAccent": "accent", "strongAccent": "strong-accent",
}  # fmt: skip
# Other marks are letters of the font capella3.
_NOTATION_LETTERS = {
    "u": "fermata", "k": "fermata", "t": "trill-mark", "w": "turn", "x": "inverted-mordent",
    "µ": "caesura", ",": "breath-mark",
}  # fmt: skip
_DIRECTION_LETTERS = {
    "r": "ppp", "q": "pp", "p": "p", "i": "mp", "j": "mf", "f": "f", "g": "ff", "h": "fff",
    "s": "sf", "z": "sfz", "{": "fz", "|": "fp", "d": "D.C.", "e": "D.S.", "y": "segno",
    "$": "segno", "n": "coda", "o": "coda",
}  # fmt: skip

_Placed = tuple[Fraction, Event]


class Capella:
    """Capella's .capx files, with their words."""

    suffixes = (".capx",)

    def recognizes(self, data: bytes) -> bool:
        text = opening_text(data[:4000])
        return xml_root_name(text) == "score" and "CapXML" in text

    def read(self, source: Source) -> Conversion:
        check_size(source.data, 16, "Capella")
        check_counts(notes=source.data.count(b"<head ") + source.data.count(b"<rest"))
        root = parse_xml(source.data)
        timeline = Timeline()
        layouts = {
            layout.get("description", ""): (_new_staff(timeline, layout), layout.find("sound"))
            for layout in root.iterfind("layout/staves/staffLayout")
        }
        for number, system in enumerate(root.iterfind("systems/system"), 1):
            try:
                _read_system(timeline, system, layouts)
            except SvsError as error:
                raise SvsError(f"system {number}: {error}") from None
        _read_texts(timeline, root)
        return Conversion(timeline.write())


def _new_staff(timeline: Timeline, layout: Element) -> TimedStaff:
    named = layout.find("instrument")
    name = "" if named is None else named.findtext("name") or named.get("name", "")
    description = layout.get("description", "")
    unnamed = re.fullmatch(r"(?i)(?:unbenannt|unnamed|untitled|S|Staff|Zeile)?\s*\d*", description)
    staff = timeline.new_staff(" ".join(name.split()) or ("" if unnamed else description))
    if (sound := layout.find("sound")) is not None:
        staff.program = _integer(sound, "instr", 0, 127)
        staff.left_out = sound.get("percussion") == "true"
    return staff


def _read_texts(timeline: Timeline, root: Element) -> None:
    """The title is the largest text, and a text of several lines may be a verse."""
    sizes: dict[str, float] = {}
    for text in root.iter("text"):
        font, content = text.find("font"), (text.findtext("content") or "").strip()
        if font is not None and not _is_music_font(text):
            height = re.match(r"\d{1,3}", font.get("height", ""))
            sizes[content] = int(height[0]) if height else 0
    timeline.printed_verses = [text for text in sizes if re.match(r"\d\d?\..*\n", text)]
    titles = [text for text, size in sizes.items() if size >= 14 and SUNG.search(text)]
    timeline.title = max(titles, key=sizes.__getitem__, default="").partition("\n")[0]


def _read_system(
    timeline: Timeline, system: Element, layouts: dict[str, tuple[TimedStaff, Element | None]]
) -> None:
    start = timeline.end
    if tempo := _integer(system, "tempo", 0, 2000):
        timeline.set_tempo(start, tempo)
    explicit = {start}
    for staff in system.iterfind("staves/staff"):
        if staff.get("layout") not in layouts:
            raise SvsError(f"a staff is not in the score's layout. {_AGAIN}")
        timed, sound = layouts[staff.get("layout", "")]
        semitones = 0 if sound is None else _integer(sound, "transpose", -48, 48)
        meter = _meter(staff.get("defaultTime", "4/4"))
        timeline.meters.setdefault(start, meter)
        for layer, objects in enumerate(staff.iterfind("voices/voice/noteObjects")):
            voice = _Voice(timeline, timed, layer, start, semitones)
            voice.read(objects)
            explicit |= voice.barlines
    # The other barlines are implied: each follows the one before it by a full bar.
    cuts = sorted({*explicit, timeline.end})
    meter = timeline.meters.get(start)
    for time, stop in pairwise(cuts):
        meter = timeline.meters.get(time, meter)
        while time < stop:
            timeline.barlines.setdefault(time, Barline())
            check_counts(bars=len(timeline.barlines))
            time = time + meter.length if meter else stop


class _Voice:
    """One voice of one staff, for the length of a system."""

    def __init__(
        self, timeline: Timeline, staff: TimedStaff, layer: int, start: Fraction, semitones: int
    ) -> None:
        self.barlines: set[Fraction] = set()
        self._timeline, self._staff, self._layer = timeline, staff, layer
        self._now, self._semitones = start, semitones
        self._meter, self._fifths = timeline.meters.get(start), 0
        self._placed: list[_Placed] = []

    def read(self, objects: Element) -> None:
        drawn: list[tuple[int, Element]] = []  # with the index of the note that each is anchored to
        for item in objects:
            if item.tag in ("chord", "rest"):
                drawn += [(len(self._placed), d) for d in item.iterfind("drawObjects/drawObj")]
                self._read_event(item)
            else:
                self._read_sign(item)
                for drawing in item.iterfind("drawObjects/drawObj"):
                    # At a barline a volta begins what follows, and other marks end what precedes.
                    follows = drawing.find("volta") is not None or not self._placed
                    drawn.append((len(self._placed) - (not follows), drawing))
        for index, drawing in drawn:
            if index < len(self._placed):
                self._read_drawing(index, drawing)

    def _read_sign(self, item: Element) -> None:
        staff, now = self._staff, self._now
        if item.tag == "clefSign":
            name = item.get("clef", "")
            staff.left_out |= name[:1] in ("P", "p")
            if match := re.fullmatch(r"([GFC])([1-5])([-+]?)0?", name):
                staff.clefs[now] = Clef(
                    match[1], int(match[2]), int(f"{match[3]}1") * bool(match[3])
                )
            elif name in _CLEFS:
                staff.clefs[now] = _CLEFS[name]
        elif item.tag == "keySign":
            staff.keys[now] = self._fifths = _integer(item, "fifths", -7, 7)
        elif item.tag == "timeSign":
            self._timeline.meters[now] = self._meter = _meter(item.get("time", ""))
            self.barlines.add(now)
        elif item.tag == "barline":
            kind, barline = item.get("type", ""), self._timeline.barlines[now]
            barline.opens_repeat |= kind in ("repBegin", "repEndBegin")
            barline.passes = 2 if kind.startswith("repEnd") else barline.passes
            barline.style = _STYLES.get(kind, barline.style)
            self.barlines.add(now)

    def _read_event(self, item: Element) -> None:
        event = self._duration(item.find("duration"))
        for head in item.iterfind("heads/head"):
            if not (match := re.fullmatch(r"([A-G])(\d)", head.get("pitch", ""))):
                raise SvsError(f"a note has no pitch. {_AGAIN}")
            alter = sum(_integer(sign, "step", -2, 2) for sign in head.findall("alter")[:1])
            pitch = Pitch(match[1], alter, int(match[2]) - 1)  # Capella's middle C is C5
            event.pitches.append(transposed(pitch, self._semitones, self._fifths))
            event.pitches[-1].tie_start = head.find("tie[@begin='true']") is not None
        event.hidden = not event.pitches and item.find("display[@invisible='true']") is not None
        for verse in item.iterfind("lyric/verse"):
            if SUNG.search(verse.text or ""):
                event.lyrics[_integer(verse, "i", 0, 199) + 1] = Lyric(
                    verse.text or "",
                    ends_word=verse.get("hyphen") != "true",
                    extended=verse.get("extender") == "true",
                )
        kinds = (k for sign in item.iterfind("articulation") for k in sign.get("type", "").split())
        event.notations += [marks.notation(_ARTICULATIONS[k]) for k in kinds if k in _ARTICULATIONS]
        self._placed.append((self._now, event))
        if event.pitches or not event.grace:
            self._now = self._timeline.add(self._staff, self._now, event, self._layer)

    def _duration(self, duration: Element | None) -> Event:
        match = duration is not None and re.fullmatch(
            r"([1-9]\d{0,2})(?:/([1-9]\d{0,3}))?", duration.get("base", "")
        )
        if duration is None or not match:
            raise SvsError(f"a note or rest has no length. {_AGAIN}")
        if not match[2]:  # a count of whole bars
            return Event(int(match[1]) * (self._meter.length if self._meter else Fraction(4)))
        length = Fraction(4 * int(match[1]), int(match[2]))
        length *= 2 - Fraction(1, 2 ** _integer(duration, "dots", 0, 4))
        event = Event(length, grace=duration.get("noDuration") == "true")
        for tuplet in duration.findall("tuplet")[:1]:
            count = max(_integer(tuplet, "count", 0, 99), 2)
            # In the time of the power of two below the count, or of three times such a power.
            unit = 3 if tuplet.get("tripartite") == "true" else 1
            exponent = (count // unit).bit_length() - 1 + (tuplet.get("prolong") == "true")
            event.tuplet = count, unit * 2 ** max(exponent, 0)
            event.length /= Fraction(*event.tuplet)
        return event

    def _read_drawing(self, index: int, drawing: Element) -> None:
        reach = sum(_integer(basic, "noteRange", 0, 10**6) for basic in drawing.findall("basic"))
        start, first = self._placed[index]
        last_start, last = self._placed[min(index + reach, len(self._placed) - 1)]
        staff, end = self._staff, last_start + last.length
        for shape in drawing:
            text = (shape.findtext("content") or "").strip()
            if shape.tag == "slur":
                marks.add_slur(first, last, self._layer)
            elif shape.tag == "wedge":
                kind = "diminuendo" if shape.get("decrescendo") == "true" else "crescendo"
                staff.directions.append((start, marks.wedge(kind)))
                staff.closing_directions.append((end, marks.wedge("stop")))
            elif shape.tag == "volta":
                low, high = (_integer(shape, name, 0, 99) for name in ("firstNumber", "lastNumber"))
                passes = ",".join(map(str, range(max(low, 1), max(low, high, 1) + 1)))
                self._timeline.endings[start] = end, passes
            elif shape.tag != "text" or not text or "\n" in text:
                continue
            elif not _is_music_font(shape):
                staff.directions.append((start, marks.direction(text)))
            elif text in _NOTATION_LETTERS:
                first.notations.append(marks.notation(_NOTATION_LETTERS[text]))
            elif text in _DIRECTION_LETTERS:
                staff.directions.append((start, marks.direction(_DIRECTION_LETTERS[text])))


def _is_music_font(text: Element) -> bool:
    return any(font.get("face", "").lower().startswith("capella") for font in text.findall("font"))


def _meter(text: str) -> Meter | None:
    match = re.fullmatch(r"([1-9]\d?)/([1-9]\d{0,2})", text)
    return Meter(int(match[1]), int(match[2])) if match else _METERS.get(text)


def _integer(element: Element, name: str, low: int, high: int) -> int:
    """An attribute's value, or zero without it."""
    text = element.get(name, "0")
    if not re.fullmatch(r"[-+]?\d{1,9}", text) or not low <= int(text) <= high:
        raise SvsError(f"{name}='{text[:20]}' is not a number from {low} to {high}. {_AGAIN}")
    return int(text)
