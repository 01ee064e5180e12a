"""The ornaments on a part's notes, with the neighbouring pitches that the key gives them."""

from dataclasses import replace
from xml.etree.ElementTree import Element

from svs.score.notation import music21
from svs.score.notation.directions import number
from svs.score.notation.model import Ornament, WrittenNote
from svs.score.notation.values import STEPS

_LETTERS = "CDEFGAB"
_SHARPS = "FCGDAEB"
_ABOVE, _BELOW = 1, -1
_TURN = (_ABOVE, 0, _BELOW)
_FIGURES = {  # in steps of the scale; the main note follows
    "mordent": (0, _BELOW),
    "inverted-mordent": (0, _ABOVE),
    "turn": _TURN,
    "vertical-turn": _TURN,
    "delayed-turn": _TURN,
    "haydn": _TURN,
    "inverted-turn": _TURN[::-1],
    "inverted-vertical-turn": _TURN[::-1],
    "delayed-inverted-turn": _TURN[::-1],
    "schleifer": (2 * _BELOW, _BELOW),
    "trill-mark": (0, _ABOVE),
    "shake": (0, _ABOVE),
}
_TRILLS = ("trill-mark", "shake")
_TRILL_STEPS = {"whole": 2, "half": 1, "unison": 0}
_SLIDES_IN = {"scoop": -2, "plop": 3}  # semitones from the note
_SLIDES_OUT = {"doit": 4, "falloff": -4}
_COMMON_SIGNS = {"natural": 0.0, "sharp": 1.0, "flat": -1.0}


class OrnamentReader:
    """Reads one part's ornaments, note after note."""

    def __init__(self) -> None:
        self._keys: dict[int, dict[str, float]] = {}  # by staff; 0 stands for all
        self._bar: list[tuple[WrittenNote, Element]] = []  # the notes so far, with their pitches
        self._trilling: set[str] = set()  # the voices under a wavy line
        self._sliding: dict[str, list[WrittenNote]] = {}  # by the line's number

    def open_bar(self) -> None:
        self._bar = []

    def read_key(self, key: Element) -> None:
        fifths = int(min(max(number(key.findtext("fifths")) or 0, -14), 14))
        signature = {letter: float((fifths + 6 - at) // 7) for at, letter in enumerate(_SHARPS)}
        for step, alter in zip(key.iterfind("key-step"), key.iterfind("key-alter"), strict=False):
            signature[(step.text or "").strip()] = number(alter.text) or 0.0
        staff = int(number(key.get("number")) or 0)
        self._keys = (self._keys if staff else {}) | {staff: signature}

    def read(self, element: Element, note: WrittenNote) -> None:
        pitch = element.find("pitch")
        if pitch is None:
            self._trilling.discard(note.voice)
            return
        self._bar.append((note, pitch))
        if note.voice in self._trilling and element.find("chord") is None:
            note.ornament = self._ornament(Element("trill-mark"), [], note, pitch)
        for notations in element.findall("notations"):
            for item in notations:
                if item.tag == "ornaments":
                    self._read_signs(item, note, pitch)
                elif item.tag == "articulations":
                    for mark in item:
                        note.slide_in = _SLIDES_IN.get(mark.tag, note.slide_in)
                        note.slide_out = _SLIDES_OUT.get(mark.tag, note.slide_out)
            lines = [item for item in notations if item.tag in ("glissando", "slide")]
            for line in sorted(lines, key=lambda line: line.get("type") != "stop"):
                self._read_slide(line, note)

    def _read_signs(self, signs: Element, note: WrittenNote, pitch: Element) -> None:
        sign = next((item for item in signs if item.tag in _FIGURES), None)
        if sign is not None:
            note.ornament = self._ornament(sign, signs.findall("accidental-mark"), note, pitch)
        lines = {line.get("type") for line in signs.iterfind("wavy-line")}
        if "stop" in lines:
            self._trilling.discard(note.voice)
        elif "start" in lines and note.ornament and note.ornament.repeats:
            self._trilling.add(note.voice)

    def _read_slide(self, line: Element, note: WrittenNote) -> None:
        waiting = self._sliding.setdefault(line.tag + line.get("number", "1"), [])
        if line.get("type") == "start":
            waiting[:] = [*(other for other in waiting[-8:] if other.start == note.start), note]
        elif waiting:
            origin = waiting.pop(0)
            origin.slide_out = (note.midi or 0) - (origin.midi or 0)

    def _ornament(
        self, sign: Element, accidentals: list[Element], note: WrittenNote, pitch: Element
    ) -> Ornament:
        figure: tuple[int, ...] = _FIGURES[sign.tag]
        sides = [side for side in (_ABOVE, _BELOW) if side in figure]
        altered = {}
        for at, mark in enumerate(accidentals[:2]):
            below = mark.get("placement") == "below" or (at and not mark.get("placement"))
            name = (mark.text or "").strip()
            alter = _COMMON_SIGNS[name] if name in _COMMON_SIGNS else music21.alteration(name)
            altered[sides[-1] if below else sides[0]] = alter
        semitones = {
            steps: self._interval(note, pitch, steps, altered.get(steps)) if steps else 0.0
            for steps in figure
        }
        if (size := _TRILL_STEPS.get(sign.get("trill-step", ""))) is not None:
            semitones[sides[0]] = sides[0] * size
        if sign.get("long") == "yes":
            figure *= 2
        ornament = Ornament(
            tuple(semitones[steps] for steps in figure),
            repeats=sign.tag in _TRILLS,
            delayed=sign.tag.startswith("delayed"),
        )
        if not ornament.repeats:
            return ornament
        start = {"upper": _ABOVE, "below": _BELOW}.get(sign.get("start-note", ""))
        if start:
            first = semitones.get(start, self._interval(note, pitch, start, None))
            ornament = replace(ornament, opening=(first,))
        if size := _TRILL_STEPS.get(sign.get("two-note-turn", "")):
            ornament = replace(ornament, closing=(0, -size))
        return ornament

    def _interval(
        self, note: WrittenNote, pitch: Element, steps: int, alter: float | None
    ) -> float:
        """The semitones to a neighbour, which an earlier accidental in the bar alters."""
        place = _degree(pitch) + steps
        if alter is None:
            alter = self._keys.get(note.staff, self._keys.get(0, {})).get(_LETTERS[place % 7], 0.0)
            for other, theirs in self._bar[-200:]:
                earlier = other.staff == note.staff and other.start <= note.start
                if earlier and _degree(theirs) == place:
                    alter = _alter(theirs)
        interval = _natural(place) + alter - _natural(place - steps) - _alter(pitch)
        # The neighbour of a chromatic note is neither the note itself nor a minor third away.
        size = min(max(interval if steps > 0 else -interval, 1), 2 * abs(steps))
        return size if steps > 0 else -size


def _degree(pitch: Element) -> int:
    octave = int(number(pitch.findtext("octave")) or 0)
    return 7 * octave + _LETTERS.index(pitch.findtext("step", "").strip().upper())


def _natural(degree: int) -> int:
    return 12 * (degree // 7) + STEPS[_LETTERS[degree % 7]]


def _alter(pitch: Element) -> float:
    return number(pitch.findtext("alter")) or 0.0
