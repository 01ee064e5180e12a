"""One voice's bars, built from its notes and barlines in the order of the file."""

from fractions import Fraction
from xml.etree.ElementTree import Element

from cantilena_plugins.readers.abc import symbols
from cantilena_plugins.readers.abc.fields import Settings, alteration
from cantilena_plugins.readers.abc.words import Slot, Underlay
from cantilena_plugins.readers.shared.limits import check_counts
from cantilena_plugins.readers.shared.musicxml import make
from cantilena_plugins.readers.shared.notation import Bar, Event, Pitch, transposed
from svs.plugin import SvsError

_STYLES = {"||": "light-light", "|]": "light-heavy", "[|": "heavy-light"}
_MOST_LAYERS = 8
_MOST_SLURS = 16  # open at once, as in MusicXML


class Voice:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.bars = [Bar()]  # the last is still open
        self.quarters = 0.0  # its written length so far
        self._underlay = Underlay()
        self.decorations: list[str] = []  # these three wait for the next note
        self.directions: list[Element] = []
        self.opening: list[Element] = []
        self._at, self._layer = 0, 0  # an overlay goes back to an earlier bar
        self._last: Event | None = None
        self._accidentals: dict[tuple[str, int | None], float] = {}
        self._tied: dict[tuple[int, str, int], Pitch] = {}  # by layer, letter and typed octave
        self._typed: list[tuple[tuple[int, str, int], Pitch]] = []  # the latest note or chord
        self._broken: Fraction | None = None  # what the next note's length is multiplied by
        self._tuplet, self._tuplet_left = (1, 1), 0
        self._slurs = 0
        self._ending = ""
        self._section = 0  # the bar that a repeat with no start goes back to
        self._part = 0  # the bar in which the current part (P:) begins

    def pitch(self, sign: str, letter: str, octave: int, propagation: str) -> Pitch:
        settings, step = self.settings, letter.upper()
        scope = step, octave if propagation == "octave" else None
        alter = self._accidentals.get(scope, settings.alters[step])
        if sign:
            alter = alteration(sign)
            if propagation != "not":
                self._accidentals[scope] = alter
        pitch = Pitch(step, alter, octave + settings.octave_shift())
        if settings.semitones:
            pitch = transposed(pitch, settings.semitones, settings.fifths)
        key = self._layer, step, octave
        if (held := self._tied.get(key)) and not sign:  # an accidental is tied over the barline
            pitch = Pitch(held.step, held.alter, held.octave)
        if not 0 <= pitch.midi < 128:
            raise SvsError(f"the note {letter} is too high or too low. Check its , and ' signs.")
        self._typed.append((key, pitch))
        return pitch

    def tie(self, *, whole_chord: bool = True) -> None:
        for _, pitch in self._typed[0 if whole_chord else -1 :]:
            pitch.tie_start = True

    def waiting_marks(self) -> int:
        return len(self.decorations) + len(self.directions) + len(self.opening)

    def start_line(self, *, with_barline: bool) -> None:
        bar = self._at + (with_barline and bool(self.bars[self._at].layers[0]))
        self._underlay.start_line(bar, with_barline=with_barline)

    def add_words(self, text: str, *, strict: bool) -> str:
        """A w: line. Gives the syllables that find no notes."""
        return self._underlay.add(text, self._at, strict=strict)

    def start_event(self) -> None:
        """Before a note, chord or rest is read: remember what is tied to it."""
        for key, pitch in self._typed:
            if pitch.tie_start:
                self._tied[key] = pitch
        self._typed = []

    def add(self, event: Event) -> None:
        bar, settings = self.bars[self._at], self.settings
        if not self._layer and not bar.layers[0]:
            bar.meter, bar.fifths, bar.clef = settings.meter, settings.fifths, settings.clef
        while len(bar.layers) <= self._layer:
            bar.layers.append([])
        bar.layers[self._layer].append(event)
        if event.grace:
            self._typed = []
            return
        self._time(event)
        if not self._layer:
            self.quarters += event.length.numerator / event.length.denominator
        if self._tied:
            held = {pitch.midi for pitch in self._tied.values()}
            for pitch in event.pitches:
                pitch.tie_stop = pitch.midi in held
            self._tied = {}
        if self.waiting_marks():
            event.notations += self.opening + symbols.notations(self.decorations)
            event.directions += self._take_directions()
            self.opening = []
        self._last = event
        if event.pitches:
            self._underlay.slots.append(Slot(event, self._at))

    def _time(self, event: Event) -> None:
        if self._broken:
            event.length *= self._broken
            self._broken = None
        if self._tuplet_left:
            self._tuplet_left -= 1
            event.tuplet = self._tuplet
            event.length /= Fraction(*self._tuplet)
            if not self._tuplet_left:
                event.notations.append(make("tuplet", type="stop"))

    def _take_directions(self) -> list[Element]:
        found = self.directions + symbols.directions(self.decorations)
        self.directions, self.decorations = [], []
        return found

    def break_rhythm(self, signs: str) -> None:
        if self._last is None:
            raise SvsError(f"'{signs}' has no note before it. Remove it.")
        short = Fraction(1, 2 ** len(signs))
        first, self._broken = (2 - short, short) if signs[0] == ">" else (short, 2 - short)
        self.quarters += (float(first) - 1) * float(self._last.length) * (not self._layer)
        self._last.length *= first

    def start_tuplet(self, notes: int, time: int | None, count: int | None) -> None:
        meter = self.settings.meter
        compound = meter is not None and meter.beats in (6, 9, 12)
        usual = {2: 3, 3: 2, 4: 3, 6: 2, 8: 3}.get(notes, 3 if compound else 2)
        self._tuplet, self._tuplet_left = (notes, time or usual), count or notes
        self.opening.append(make("tuplet", type="start"))

    def open_slur(self, *, dotted: bool) -> None:
        self._slurs = self._slurs % _MOST_SLURS + 1
        style = {"line_type": "dashed"} if dotted else {}
        self.opening.append(make("slur", type="start", number=str(self._slurs), **style))

    def close_slur(self) -> None:
        if not (self._slurs and self._last):
            return
        number = str(self._slurs)
        self._slurs -= 1
        own = [e for e in self._last.notations if e.get("number") == number]
        if own and own[-1].get("type") == "start":  # a slur around one note joins nothing
            self._last.notations.remove(own[-1])
        else:
            self._last.notations.append(make("slur", type="stop", number=number))

    def overlay(self) -> None:
        """Go back by a bar, for one more line of notes on the staff."""
        layers = self.bars[self._at].layers
        if self._at and not any(layers[self._layer :]):
            self._at -= 1
        self._layer = len(self.bars[self._at].layers)
        if self._layer >= _MOST_LAYERS:
            raise SvsError(f"a bar has over {_MOST_LAYERS} overlays (&). Use voices.")

    def barline(self, sign: str = "|") -> None:
        self._accidentals = {}
        if self._at < len(self.bars) - 1:
            self._at += 1
            if self._at < len(self.bars) - 1:
                return
        elif self.bars[-1].events():
            self.bars.append(Bar())
            check_counts(bars=len(self.bars))
        self._at, self._layer = len(self.bars) - 1, 0
        closes = len(sign) - len(sign.lstrip(":"))
        opens = len(sign) - len(sign.rstrip(":"))
        if not sign.strip(":"):
            closes = opens = 1
        style = _STYLES.get(sign.strip(":"), "")
        if len(self.bars) > 1:
            self._close(self.bars[-2], closes, style, ends_section=bool(closes or opens or style))
        if opens:
            self.bars[-1].opens_repeat = True

    def _close(self, bar: Bar, repeats: int, style: str, *, ends_section: bool) -> None:
        bar.fermata |= any("fermata" in name for name in self.decorations)
        # A segno, a coda sign or a chord symbol before a barline is meant for what follows it.
        signs = [name for name in self.decorations if name in ("segno", "coda")]
        chords = [element for element in self.directions if element.tag == "harmony"]
        self.decorations = [name for name in self.decorations if name not in signs]
        self.directions = [element for element in self.directions if element.tag != "harmony"]
        if closing := self._take_directions():
            length = bar.length
            bar.directions += [(length, element) for element in closing]
        self.decorations, self.directions = signs, chords
        bar.style = style or bar.style
        if repeats:
            bar.passes = repeats + 1
            if self._section < len(self.bars) - 1 and not self._ending_goes_on():
                self.bars[self._section].opens_repeat |= self._section != self._part
        if ends_section:
            bar.closes_ending, self._ending = self._ending or bar.closes_ending, ""
            # A double bar inside a repeat that has its own start does not move that start.
            if repeats or style == "" or not self.bars[self._section].opens_repeat:
                self._section = len(self.bars) - 1

    def _ending_goes_on(self) -> bool:
        """The section is a later ending of a repeat that has its start already."""
        return bool(self.bars[self._section].ending)

    def start_ending(self, passes: str) -> None:
        if self.bars[-1].events():
            self.barline()
        if self._ending and len(self.bars) > 1:
            self.bars[-2].closes_ending = self._ending
        self.bars[-1].ending = self._ending = passes

    def start_part(self) -> int:
        """Gives the bar in which a part (P:) begins."""
        self.barline()
        if self._ending and len(self.bars) > 1:
            self.bars[-2].closes_ending, self._ending = self._ending, ""
        self._section = self._part = len(self.bars) - 1
        return self._section

    def finish(self) -> list[Bar]:
        self._at = len(self.bars) - 1
        self.barline()
        return self.bars[:-1]
