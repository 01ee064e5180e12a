"""Reading one tune: its fields, and its lines of music sign by sign."""

import functools
import re
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from cantilena_plugins.readers.abc import fields, symbols
from cantilena_plugins.readers.abc.signs import RETYPED, SIGN
from cantilena_plugins.readers.abc.text import unescape
from cantilena_plugins.readers.abc.tunes import UNREAD, Line
from cantilena_plugins.readers.abc.voice import Voice
from cantilena_plugins.readers.shared.limits import DEFAULT_TEMPO, check_counts, check_duration
from cantilena_plugins.readers.shared.musicxml import tempo_mark
from cantilena_plugins.readers.shared.notation import Event
from svs.plugin import SvsError
from svs.plugin.reader import Advice, Message

_LARGEST_CHORD, _MOST_MARKS = 32, 100
_MOST_SIGNS, _LONGEST_FIELD = 2_000_000, 10_000  # characters
_LONGEST = 4096  # quarter notes
_CHECKED_EVERY = 256  # notes, chords and rests
_FIELDS = "ABCDEFGHIKLMNOPQRSTUVWXZmrsw+"


class TuneReader:
    def __init__(self, *, strict: bool) -> None:
        """``strict``: the file says that it follows version 2.1."""
        self.voices: dict[str, Voice] = {}
        self.composers: list[str] = []
        self.warnings: list[str] = []
        self.order: Line | None = None  # the header's P:
        self.part_starts: dict[str, int] = {}
        self.layout = ""  # %%score
        self._strict = strict
        self._header, self._in_header = fields.Settings(), True
        self._header_voices: dict[str, str] = {}
        self._header_tempo: Line | None = None
        self._voice_name, self._voice_chosen = "", False
        self._shorthands = dict(symbols.SHORTHANDS)
        self._propagation = "pitch"
        self._printed: list[str] = []
        self._line = self._events = self._added = 0
        self._fastest = 0.0  # of the tempos so far
        self._chord: Event | None = None
        self._grace = ""

    def read(self, lines: Sequence[Line]) -> None:
        if sum(len(line.text) for line in lines) > _MOST_SIGNS:
            raise SvsError("the tune is over the limit of 2 MB. Split it.")
        continued = False
        for line in lines:
            self._line = line.number
            try:
                if line.field:
                    self._field(line.field, line.text)
                    continued = continued and line.field not in "wV"
                else:
                    self._music(line.text.translate(RETYPED), continued)
                    continued = line.text.endswith("\\")
            except SvsError as error:
                raise SvsError(Message(f"line {self._line}: ", error)) from None

    def printed_verses(self) -> list[str]:
        """The W: lines. An empty one or a number starts a verse."""
        verses = re.split(r"\n\n+|\n(?=\d{1,2}[.)])", "\n".join(self._printed))
        return [verse.strip() for verse in verses if verse.strip()]

    def _warn(self, *pieces: object) -> None:
        self.warnings.append(Message(f"Line {self._line}: ", *pieces))

    @property
    def _voice(self) -> Voice:
        if self._voice_name not in self.voices:
            check_counts(tracks=len(self.voices) + 1)
            self.voices[self._voice_name] = Voice(replace(self._header))
        return self.voices[self._voice_name]

    def _field(self, letter: str, text: str) -> None:
        if len(text) > _LONGEST_FIELD and letter != "w":
            raise SvsError(f"the field is over {_LONGEST_FIELD:,} characters long. Shorten it.")
        if letter in "KLMPQV":
            text = text.translate(RETYPED)
        if letter in "KLM":
            self._set(letter, text)
        elif letter == "V":
            self._switch(text)
        elif letter == "Q" and self._in_header:
            self._header_tempo = Line(self._line, letter, text)
        elif letter == "Q":
            self._header_tempo = None  # one before the first note overrules the header's
            self._tempo(text)
        elif letter == "w":
            if lost := self._voice.add_words(text, strict=self._strict):
                self._warn(f"there are more syllables than notes, so '{lost[:60]}' is not sung.")
        elif letter == "W":
            self._printed.append(unescape(text.replace("\\t", " ")).strip())
        elif letter == "C":
            self.composers.append(unescape(text))
        elif letter == "P" and self._in_header:
            self.order = Line(self._line, letter, text)
        elif letter == "P" and self.order and text[:1] not in self.part_starts:
            self.part_starts[text[:1]] = self._voice.start_part()
        elif letter == "U" and (match := re.fullmatch(r"(\S)\s*=\s*[!+]?(.*?)[!+]?", text)):
            self._shorthands[match[1]] = match[2]
        elif letter == "I":
            self._instruction(*_first_word(text))
        elif letter in "ms":
            self._warn(f"{'macros' if letter == 'm' else 'symbol lines'} are not performed.")
        elif letter == UNREAD:
            self._warn(
                f"'{text[:30]}' is neither a field nor music, and is left out. "
                "Correct it, or put % before a remark."
            )
        elif letter not in _FIELDS:
            self._warn(
                f"'{letter}:{text[:30]}' is not a field of ABC, and is left out. "
                "Check the letter and its case."
            )

    def _set(self, letter: str, text: str) -> None:
        everyone = self._in_header or not (self._events or self._voice_chosen)
        for settings in (
            [self._header, *(v.settings for v in self.voices.values())]
            if everyone
            else [self._voice.settings]
        ):
            if letter == "K":
                for word in fields.set_key(settings, text):
                    self._warn(f"'{word[:20]}' is neither a mode nor a clef, and is ignored.")
            elif letter == "L":
                settings.unit = fields.read_length(text)
            else:
                settings.meter = fields.read_meter(text)
        if letter == "K" and self._in_header:
            self._end_header()

    def _end_header(self) -> None:
        self._in_header = False
        self._header.unit_length()
        for name, parameters in self._header_voices.items():
            self._voice_name = name
            fields.set_voice(self._voice.settings, parameters)
        self._voice_name = next(iter(self.voices), "")

    def _switch(self, text: str) -> None:
        name, parameters = _first_word(text)
        if self._in_header:
            fields.set_voice(replace(self._header), parameters)  # a fault is told on its own line
            self._header_voices[name] = f"{self._header_voices.get(name, '')[:500]} {parameters}"
            return
        if name == "1" and "" in self.voices and name not in self.voices:
            self.voices = {key or name: voice for key, voice in self.voices.items()}
        self._voice_name, self._voice_chosen = name, True
        fields.set_voice(self._voice.settings, parameters)

    def _instruction(self, name: str, value: str) -> None:
        if name in ("score", "staves"):
            self.layout = value
        elif name == "propagate-accidentals" and value in ("not", "octave", "pitch"):
            self._propagation = value
        elif name == "abc-include":
            self._warn(f"other files are never read. Paste in what '{value[:60]}' holds.")
        elif name == "MIDI" and re.fullmatch(r"transpose\s+[-+]?\d{1,2}", value):
            settings = self._header if self._in_header else self._voice.settings
            settings.semitones = int(value.split()[1])
        elif name == "transpose":
            self._warn("%%transpose is not performed.", Advice("transpose", " Use {}."))

    def _tempo(self, text: str) -> None:
        voice = self._voice
        unit = voice.settings.unit_length()
        tempo, words, has_beat = fields.read_tempo(text, unit)
        voice.directions += [symbols.words(words)] if words else []
        self._fastest = max(self._fastest, tempo or 0)
        voice.directions += [tempo_mark(tempo)] if tempo else []
        if not has_beat and unit != 1:
            self._warn(
                f"Q:{text} names no beat, so it counts notes of {unit / 4}. "
                f"If quarter notes are meant, write Q:1/4={text}",
                Advice("tempo", ", or use {}"),
                ".",
            )

    def _music(self, text: str, continued: bool) -> None:
        at, begun = 0, set()
        while at < len(text):
            match = SIGN.match(text, at)
            prose = match and match["shorthand"] and match[0].islower()
            if not match or (prose and match[0] not in self._shorthands):
                raise SvsError(
                    f"'{text[at : at + 20]}' is not music. Correct it, or put % before a remark."
                )
            at = match.end()
            kind = match.lastgroup
            if kind == "field":
                self._field(match[0][1], match[0][3:-1].strip())
            elif kind not in ("space", "line_break"):
                if self._in_header:
                    raise SvsError("the music begins before the key. Put a line such as K:C above.")
                voice = self._voice
                if self._voice_name not in begun and not continued:
                    begun.add(self._voice_name)
                    voice.start_line(with_barline=kind == "bar")
                self._sign(voice, kind or "", match)
                if kind != "note" and voice.waiting_marks() > _MOST_MARKS:
                    raise SvsError(f"a note has over {_MOST_MARKS} marks. Remove some.")
        if self._chord or self._grace:
            raise SvsError("a chord or a group of grace notes is not closed. Add its ] or }.")

    def _sign(self, voice: Voice, kind: str, match: re.Match[str]) -> None:
        sign = match[0]
        if self._header_tempo:
            line, self._header_tempo = self._header_tempo, None
            here, self._line = self._line, line.number
            self._tempo(line.text)
            self._line = here
        if kind in ("note", "chord", "chord_end", "rest", "bars"):
            self._sound(voice, kind, match)
        elif kind in ("bar", "ending"):
            if self._chord or self._grace:
                raise SvsError("a chord or a group of grace notes is not closed. Add its ] or }.")
            if kind == "bar":
                voice.barline(match["lines"].replace(".", ""))
            if passes := match["after"] or match["passes"]:
                voice.start_ending(passes)
        elif kind in ("grace", "grace_end"):
            self._grace = sign if kind == "grace" else ""
        elif kind == "tuplet":
            notes, time, count = (int(n or 0) for n in (sign[1:] + "::").split(":")[:3])
            voice.start_tuplet(notes, time, count)
        elif kind == "slur":
            voice.open_slur(dotted=sign[0] == ".")
        elif kind == "slur_end":
            voice.close_slur()
        elif kind == "tie":
            voice.tie(whole_chord=self._chord is None)
        elif kind == "broken" and not self._grace:
            voice.break_rhythm(sign)
        elif kind == "overlay":
            voice.overlay()
        elif kind == "quoted":
            voice.directions.append(symbols.quoted(sign[1:-1]))
        elif kind == "decoration":
            if re.fullmatch(r"\+(?:[\^_=]?[A-G][,']*\d?){2,}\+", sign):
                raise SvsError(f"'{sign}' is a chord in ABC 1.6. Write it as [{sign[1:-1]}].")
            voice.decorations.append(sign[1:-1])
        elif kind == "shorthand":
            voice.decorations.append(self._shorthands.get(sign, ""))

    def _sound(self, voice: Voice, kind: str, match: re.Match[str]) -> None:
        unit = voice.settings.unit_length()
        if kind == "chord_end":
            chord, self._chord = self._chord, None
            if chord and chord.pitches:
                chord.length = _scaled(chord.length, match["chord_length"])
                self._add(voice, chord)
            return
        if self._chord and kind != "note":
            raise SvsError("a chord is not closed, or has a rest in it. Correct it.")
        if not self._chord:
            voice.start_event()
        if kind == "chord":
            self._chord = Event(unit)
        elif kind == "note":
            event = self._chord or Event(unit)
            if match["length"] and not event.pitches:  # a chord is as long as its first note
                event.length = _scaled(unit, match["length"])
            letter, signs = match["letter"], match["octave"]
            octave = 4 + letter.islower() + signs.count("'") - signs.count(",")
            if len(event.pitches) >= _LARGEST_CHORD:
                raise SvsError(f"a chord has over {_LARGEST_CHORD} notes. Close it with ].")
            event.pitches += [voice.pitch(match["accidental"], letter, octave, self._propagation)]
            self._events += 1
            if not self._chord:
                self._add(voice, event)
        elif kind == "rest":
            self._add(voice, Event(_scaled(unit, match["rest_length"]), hidden="x" in match[0]))
        else:
            meter = voice.settings.meter
            for at in range(int(match[0][1:] or 1)):
                if at:
                    voice.barline()
                self._add(voice, Event(meter.length if meter else Fraction(4)))

    def _add(self, voice: Voice, event: Event) -> None:
        self._events += not event.pitches
        self._added += 1
        if not self._added % _CHECKED_EVERY:
            check_counts(notes=self._events)
            check_duration(60 * voice.quarters / (self._fastest or DEFAULT_TEMPO), self._events)
        if event.length.numerator > _LONGEST * event.length.denominator:
            raise SvsError("a note or rest is far too long. Check its number.")
        if self._grace and event.pitches:
            event.grace, event.slashed = True, "/" in self._grace
            event.length /= 4 * voice.settings.unit_length()  # printed as sixteenths
        voice.add(event)


def _first_word(text: str) -> tuple[str, str]:
    word, rest, *_ = *text.split(None, 1), "", ""
    return word, rest


def _scaled(unit: Fraction, text: str) -> Fraction:
    """The unit times a length such as 3, /2, // or 3/4."""
    return _product(unit.numerator, unit.denominator, text) if text else unit


@functools.lru_cache(maxsize=256)  # arithmetic on fractions is most of a note's cost
def _product(numerator: int, denominator: int, text: str) -> Fraction:
    above, _, below = text.partition("/")
    number = below.lstrip("/")
    if len(text) > 8 or not int(above or 1) or not int(number or 1):
        raise SvsError(f"'{text[:20]}' is not a note length. Write one such as 2, /2 or 3/2.")
    halvings = text.count("/") - bool(number)
    return Fraction(numerator * int(above or 1), denominator * int(number or 1) * 2**halvings)
