"""NoteWorthy's items, read staff by staff onto a timeline."""

import re
from collections.abc import Iterable, Iterator
from fractions import Fraction

from cantilena_plugins.readers.noteworthy.items import Item
from cantilena_plugins.readers.shared import marks
from cantilena_plugins.readers.shared.notation import (
    BASS,
    TREBLE,
    Clef,
    Event,
    Lyric,
    Meter,
    Pitch,
    signature,
    transposed,
)
from cantilena_plugins.readers.shared.timeline import Timeline
from cantilena_plugins.readers.shared.words import SUNG
from svs.plugin import SvsError

_VALUES = {
    name: Fraction(4, 2**at)
    for at, name in enumerate(("Whole", "Half", "4th", "8th", "16th", "32nd", "64th"))
}
_FACTORS = {"Dotted": Fraction(3, 2), "DblDotted": Fraction(7, 4), "Triplet": Fraction(2, 3)}
_BEATS = {"Eighth": 0.5, "Quarter": 1, "Half": 2}
# Each clef, with the note on its middle line in steps from C0.
_CLEFS = {
    "Treble": (TREBLE, 34), "Bass": (BASS, 22), "Alto": (Clef("C", 3), 28),
    "Tenor": (Clef("C", 4), 26), "Percussion": (BASS, 22),
}  # fmt: skip
_ACCIDENTALS = {"#": 1, "b": -1, "n": 0, "x": 2, "v": -2}
_ARTICULATIONS = {
    "Staccato": "staccato", "Staccatissimo": "staccatissimo", "Tenuto": "tenuto",
    "Accent": "accent", "Marcato": "strong-accent",
}  # fmt: skip
_JUMPS = {
    "Fine": "Fine", "ToCoda": "To Coda", "DaCapo": "D.C.", "DCalCoda": "D.C. al Coda",
    "DCalFine": "D.C. al Fine", "DalSegno": "D.S.", "DSalCoda": "D.S. al Coda",
    "DSalFine": "D.S. al Fine",
}  # fmt: skip
_SIGNS = {"Segno": "segno", "Coda": "coda", "Sforzando": "sfz", "Rinforzando": "rfz"}
_PAUSES = {"Breath Mark": "breath-mark", "Caesura": "caesura"}
_STYLES = {"Double": "light-light", "SectionClose": "light-heavy"}
_STAFF_OPENERS = ("Clef", "Key", "TimeSig", "Note", "Chord", "Rest")  # a clip has no AddStaff
_POSITION = re.compile(r"([#bnxv]?)(-?\d{1,2})[A-Za-z]?(\^?)(?:!\d+)?")


def read_items(items: Iterable[Item], warnings: list[str]) -> Timeline:
    timeline = Timeline()
    endings: dict[Fraction, str] = {}
    staves: list[_Staff] = []
    for item in items:
        try:
            if item.kind == "SongInfo":
                timeline.title = item.fields.get("Title", "")
                timeline.composers = [name for name in [item.fields.get("Author")] if name]
                continue
            if item.kind == "AddStaff" or (not staves and item.kind in _STAFF_OPENERS):
                staves.append(_Staff(timeline, endings))
            if staves:
                staves[-1].read(item)
        except SvsError as error:
            raise SvsError(f"{item.place}: {error}") from None
    for number, staff in enumerate(staves, 1):
        warnings += staff.finish(number)
    _close_endings(timeline, endings)
    return timeline


def _close_endings(timeline: Timeline, endings: dict[Fraction, str]) -> None:
    """An ending lasts to the next, if a repeat sign stands there. The last lasts one bar."""
    starts, highest = sorted(endings), 0
    for start, following in zip(starts, [*starts[1:], None], strict=False):
        numbers = [int(digit) for digit in re.findall("[1-9]", endings[start])] or [highest + 1]
        closing = None if following is None else timeline.barlines.get(following)
        highest = max(numbers)  # "D", the default ending, follows those with numbers
        end = following if following and closing and closing.passes else start + Fraction(1, 64)
        timeline.endings[start] = end, ",".join(map(str, numbers))


class _Staff:
    def __init__(self, timeline: Timeline, endings: dict[Fraction, str]) -> None:
        self._timeline, self._endings, self._timed = timeline, endings, timeline.new_staff()
        self._now = self._bar_start = Fraction(0)
        self._meter: Meter | None = None
        self._middle, self._semitones, self._fifths = _CLEFS["Treble"][1], 0, 0
        self._key, self._in_bar = signature(0), dict[str, float]()
        self._tied: dict[int, float] = {}  # the alteration, by step from C0
        self._verses: dict[int, Iterator[Lyric | None]] = {}
        self._last: Event | None = None
        self._slur_start: Event | None = None
        self._fermata = self._hidden = False
        self._hairpin = self._final_bar = ""

    def read(self, item: Item) -> None:
        kind, fields, timed, now = item.kind, item.fields, self._timed, self._now
        style = fields.get("Style", "")
        if kind in ("Note", "Chord", "Rest", "RestChord"):
            self._read_notes(kind, fields)
        elif kind == "RestMultiBar":
            for at in range(_integer(fields, "NumBars", 1, 1, 9999)):
                if at:
                    self._read_barline("", 2)
                self._read_notes("Rest", {"Dur": "Whole"})
        elif kind == "Bar":
            self._read_barline(style, _integer(fields, "Repeat", 2, 0, 255))
        elif kind == "Ending":
            self._endings.setdefault(now, fields.get("Endings", ""))
        elif kind == "Tempo":
            unit, _, dotted = fields.get("Base", "Quarter").partition(" ")
            beat = _BEATS.get(unit, 1) * (1.5 if dotted else 1)
            self._timeline.set_tempo(now, beat * _integer(fields, "Tempo", 120, 1, 2000))
        elif style == "Fermata":
            self._fermata = True
        elif style in _PAUSES and self._last:
            self._last.notations.append(marks.notation(_PAUSES[style]))
        elif kind == "Flow" and style in _JUMPS:
            timed.closing_directions.append((now, marks.words(_JUMPS[style])))
        elif kind in ("Flow", "Dynamic", "DynamicVariance", "TempoVariance", "PerformanceStyle"):
            timed.directions.append((now, marks.direction(_SIGNS.get(style, style))))
        elif kind == "Text":
            timed.directions.append((now, marks.words(fields.get("Text", ""))))
        else:
            self._read_setting(kind, fields)

    def _read_setting(self, kind: str, fields: dict[str, str]) -> None:
        timed, now = self._timed, self._now
        if kind == "AddStaff":
            name = fields.get("Label") or fields.get("Name", "")
            timed.name = "" if re.fullmatch(r"(?i)(?:staff|part)?[- ]?\d*", name) else name
        elif kind == "StaffProperties":
            self._hidden |= fields.get("Visible") == "N"
            timed.left_out |= self._hidden or fields.get("Channel") == "10"
            self._final_bar = fields.get("EndingBar", self._final_bar).replace(" ", "")
        elif kind in ("StaffInstrument", "Instrument"):
            self._semitones = _integer(fields, "Trans", 0, -48, 48)
            if "Patch" in fields and timed.program is None:
                timed.program = _integer(fields, "Patch", 0, 0, 127)
        elif kind == "Clef" and fields.get("Type") in _CLEFS:
            clef, middle = _CLEFS[fields["Type"]]
            octaves = {"Octave Up": 1, "Octave Down": -1}.get(fields.get("OctaveShift", ""), 0)
            timed.clefs[now], self._middle = clef._replace(octaves=octaves), middle + 7 * octaves
            timed.left_out |= fields["Type"] == "Percussion"
        elif kind == "Key":
            signs = re.findall("([A-G])([#b])", fields.get("Signature", ""))
            self._key = signature(0) | {step: _ACCIDENTALS[sign] for step, sign in signs}
            timed.keys[now] = self._fifths = int(sum(self._key.values()))
        elif kind == "TimeSig":
            text = fields.get("Signature", "")
            text = {"Common": "4/4", "AllaBreve": "2/2"}.get(text, text)
            if not (match := re.fullmatch(r"([1-9]\d?)/([1-9]\d?)", text)):
                raise SvsError(f"'{text[:20]}' is not a time signature. Write one such as 3/4.")
            self._meter = Meter(int(match[1]), int(match[2]))
            self._timeline.meters.setdefault(now, self._meter)
        elif match := re.fullmatch(r"Lyric(\d)", kind):
            self._verses[int(match[1])] = _syllables(fields.get("Text", ""))

    def _read_barline(self, style: str, count: int) -> None:
        barline = self._timeline.barlines[self._now]
        barline.opens_repeat |= style.endswith("RepeatOpen")
        if style.endswith("RepeatClose"):
            barline.passes = max(count, 2) if style.startswith("Local") else 2
        barline.style = _STYLES.get(style, barline.style)
        self._in_bar, self._bar_start = {}, self._now

    def _read_notes(self, kind: str, fields: dict[str, str]) -> None:
        """A chord may have two values. The next item begins when the shorter has ended."""
        held, self._tied = self._tied, {}
        events, flags = [], set[str]()
        for suffix in ("", "2") if "Dur2" in fields else ("",):
            value, *own = re.sub(r"=\w*", "", fields.get(f"Dur{suffix}", "")).split(",")
            is_rest = kind.startswith("Rest") and not suffix
            events.append(event := _event(value, own))
            event.pitches = [] if is_rest else self._pitches(fields.get(f"Pos{suffix}", ""), held)
            flags.update(own)
        if kind == "Rest" and fields["Dur"] == "Whole" and self._now == self._bar_start:
            events[0].length = self._meter.length if self._meter else events[0].length
        events.sort(key=lambda event: -max((pitch.midi for pitch in event.pitches), default=-1))
        top, options = events[0], fields.get("Opts", "")
        is_tied = any(pitch.tie_stop for event in events for pitch in event.pitches)
        if top.grace or len(events) > 1:  # a tie may reach past them
            self._tied = held | self._tied
        takes_syllable = top.pitches and not (is_tied or self._slur_start or top.grace)
        if "Lyric=Never" not in options and (takes_syllable or "Lyric=Always" in options):
            lyrics = {verse: next(row, None) for verse, row in self._verses.items()}
            top.lyrics = {verse: lyric for verse, lyric in lyrics.items() if lyric}
        if not top.grace:
            self._mark(top, slurred="Slur" in flags, options=options)
        ends = [self._timeline.add(self._timed, self._now, e, at) for at, e in enumerate(events)]
        self._now = min(ends)

    def _mark(self, event: Event, *, slurred: bool, options: str) -> None:
        if self._slur_start and not slurred:
            marks.add_slur(self._slur_start, event)
        self._slur_start = (self._slur_start or event) if slurred else None
        event.notations += [marks.notation("fermata")] * self._fermata
        self._last, self._fermata = event, False
        hairpin = next((k for k in ("crescendo", "diminuendo") if k in options.lower()), "")
        if hairpin != self._hairpin:
            self._timed.closing_directions += [(self._now, marks.wedge("stop"))] * bool(
                self._hairpin
            )
            self._timed.directions += [(self._now, marks.wedge(hairpin))] * bool(hairpin)
            self._hairpin = hairpin

    def _pitches(self, text: str, held: dict[int, float]) -> list[Pitch]:
        """An accidental holds in all octaves to the end of the bar, and through a tie."""
        pitches = []
        for position in text.split(","):
            if not (match := _POSITION.fullmatch(position.strip())):
                raise SvsError(f"'Pos:{text[:20]}' is not a position. Write one such as #-2.")
            height = self._middle + int(match[2])
            step, is_tied = "CDEFGAB"[height % 7], height in held
            if match[1]:
                self._in_bar[step] = _ACCIDENTALS[match[1]]
            alter = held.pop(height, None)
            if alter is None or match[1]:
                alter = self._in_bar.get(step, self._key[step])
            if match[3]:
                self._tied[height] = alter
            pitch = transposed(Pitch(step, alter, height // 7), self._semitones, self._fifths)
            pitch.tie_start, pitch.tie_stop = bool(match[3]), is_tied
            pitches.append(pitch)
        return pitches

    def finish(self, number: int) -> list[str]:
        """Returns the warnings."""
        self._read_barline(self._final_bar, 2)
        name = self._timed.name or f"Staff {number}"
        if self._hidden and any(event.pitches for *_, event in self._timed.events):
            return [f"'{name}' is hidden in NoteWorthy, and is left out. Make it visible there."]
        lost = [lyric.text for row in self._verses.values() for lyric in row if lyric]
        if lost and not self._timed.left_out:
            words = " ".join(lost)[:60]
            return [f"'{name}' has more syllables than notes, so '{words}' is not sung."]
        return []


def _event(value: str, flags: list[str]) -> Event:
    if value not in _VALUES:
        raise SvsError(f"'Dur:{value[:20]}' is not a note value. Write one such as 4th or Half.")
    event = Event(_VALUES[value], grace="Grace" in flags)
    for flag in dict.fromkeys(flags):
        event.length *= _FACTORS.get(flag, 1)
        event.notations += [marks.notation(_ARTICULATIONS[flag])] if flag in _ARTICULATIONS else []
    event.tuplet = (3, 2) if "Triplet" in flags else None
    return event


def _syllables(text: str) -> Iterator[Lyric | None]:
    """Spaces and hyphens part them. "_" is a space within one, or by itself takes a note."""
    last: Lyric | None = None
    for token in re.findall(r"[^\s-]+-?|-", text):
        if not SUNG.search(token):
            if last and token.endswith("-"):
                last.ends_word = False
            yield None
            continue
        bare = token.rstrip("-")
        starts = last is None or last.ends_word
        last = Lyric(bare.replace("_", " ").strip(), starts, bare == token, bare.endswith("_"))
        yield last


def _integer(fields: dict[str, str], name: str, default: int, low: int, high: int) -> int:
    text = fields.get(name, str(default))
    if not re.fullmatch(r"[-+]?\d{1,5}", text) or not low <= int(text) <= high:
        raise SvsError(f"'{name}:{text[:20]}' is not a number from {low} to {high}. Correct it.")
    return int(text)
