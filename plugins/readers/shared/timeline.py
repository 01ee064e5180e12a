"""A score whose notes and barlines are given by their times, and its staves with bars.

Times are in quarter notes from the start. All staves share their barlines.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise
from xml.etree.ElementTree import Element

from cantilena_plugins.readers.shared.choir import name_four_parts
from cantilena_plugins.readers.shared.limits import (
    DEFAULT_TEMPO,
    check_bars,
    check_counts,
    check_duration,
)
from cantilena_plugins.readers.shared.musicxml import tempo_mark, write_score
from cantilena_plugins.readers.shared.notation import (
    Bar,
    Clef,
    Event,
    Lyric,
    Meter,
    Staff,
    number_bars,
    split_event,
)
from cantilena_plugins.readers.shared.sections import Play, unroll
from svs.plugin import SvsError

_LONGEST = 4096  # quarter notes
_FINEST = 10**9  # parts of a quarter note
_MOST_LAYERS, _LARGEST_CHORD = 16, 32
_CHECKED_EVERY = 256  # events


@dataclass(slots=True, eq=False)
class TimedStaff:
    name: str = ""
    program: int | None = None  # General MIDI, from 0
    left_out: bool = False  # percussion, or a hidden staff
    events: list[tuple[Fraction, int, Event]] = field(default_factory=list)  # with their layers
    directions: list[tuple[Fraction, Element]] = field(default_factory=list)
    # Those that belong to the bar before them if they stand on a barline, such as "Fine".
    closing_directions: list[tuple[Fraction, Element]] = field(default_factory=list)
    keys: dict[Fraction, int] = field(default_factory=dict)
    clefs: dict[Fraction, Clef] = field(default_factory=dict)


@dataclass(slots=True)
class Barline:
    style: str = ""
    opens_repeat: bool = False
    passes: int = 0  # of the repeat that it closes
    number: int | None = None  # of the bar after it, where the file gives one


class Timeline:
    def __init__(self) -> None:
        self.title = ""
        self.composers: list[str] = []
        self.printed_verses: list[str] = []
        self.staves: list[TimedStaff] = []  # from the top
        self.barlines: dict[Fraction, Barline] = defaultdict(Barline)
        self.meters: dict[Fraction, Meter | None] = {}
        self.endings: dict[Fraction, tuple[Fraction, str]] = {}  # by start: the end and the passes
        self.order: list[tuple[Fraction, Fraction]] = []  # sections, in a playing order
        self.end = Fraction(0)
        self._tempos: dict[Fraction, float] = {}
        self._fastest = 0.0
        self._count = 0

    def new_staff(self, name: str = "") -> TimedStaff:
        check_counts(tracks=len(self.staves) + 1)
        self.staves.append(TimedStaff(name))
        return self.staves[-1]

    def add(self, staff: TimedStaff, start: Fraction, event: Event, layer: int = 0) -> Fraction:
        """Returns the time after the event."""
        end = start if event.grace else start + event.length
        if not 0 < event.length <= _LONGEST or end.denominator > _FINEST:
            raise SvsError("a note or rest has an impossible length. Correct it.")
        if len(event.pitches) > _LARGEST_CHORD:
            raise SvsError(f"a chord has over {_LARGEST_CHORD} notes. Correct it.")
        if not all(0 <= pitch.midi < 128 for pitch in event.pitches):
            raise SvsError("a note is too high or too low. Check its octave.")
        staff.events.append((start, layer, event))
        self.end = max(self.end, end)
        self._count += 1 + len(event.pitches[1:])
        if not len(staff.events) % _CHECKED_EVERY:
            check_counts(notes=self._count, bars=len(self.barlines))
            check_duration(60 * float(self.end) / (self._fastest or DEFAULT_TEMPO), self._count)
        return end

    def set_tempo(self, time: Fraction, quarters_a_minute: float) -> None:
        if not 1 <= quarters_a_minute <= 2000:
            raise SvsError(f"{quarters_a_minute:g} a minute is not a tempo. Correct it.")
        self._tempos[time] = quarters_a_minute
        self._fastest = max(self._fastest, quarters_a_minute)

    def write(self) -> Element:
        """The score as MusicXML."""
        lines = [staff for staff in self.staves if not staff.left_out and staff.events]
        if not self.end or not any(event.pitches for line in lines for *_, event in line.events):
            raise SvsError("the score has no notes. Save it with its notes.")
        edges = {time for span in self.order for time in span} | set(self.barlines)
        cuts = sorted({Fraction(0), self.end} | {time for time in edges if 0 < time < self.end})
        check_counts(bars=len(cuts), notes=max(len(cuts) * len(lines), len(self._tempos)))
        current = None
        for time, tempo in sorted(self._tempos.items()):
            if tempo != current:
                lines[0].directions.append((time, tempo_mark(current := tempo)))
        for line in lines:
            _join_words(line)
        staves = [Staff(line.name, self._bars(line, cuts), line.program) for line in lines]
        check_bars(staves)
        self._follow_order(staves, cuts)
        name_four_parts(staves)
        return write_score(staves, self.title, self.composers, self.printed_verses)

    def _bars(self, line: TimedStaff, cuts: list[Fraction]) -> list[Bar]:
        settings = zip(
            _in_force(self.meters, cuts, None),
            _in_force(line.keys, cuts, 0),
            _in_force(line.clefs, cuts, None),
            strict=True,
        )
        bars = [Bar(meter, fifths, clef) for meter, fifths, clef in settings]
        _fill(bars, line, cuts)
        number_bars(bars)
        for bar, (start, end) in zip(bars, pairwise(cuts), strict=True):
            left, right = self.barlines.get(start, Barline()), self.barlines.get(end, Barline())
            bar.number = bar.number if left.number is None else left.number
            bar.opens_repeat, bar.passes, bar.style = left.opens_repeat, right.passes, right.style
        for start, (end, passes) in self.endings.items():
            if start < min(end, self.end):
                bars[bisect_right(cuts, start) - 1].ending = passes
                bars[min(bisect_left(cuts, end), len(bars)) - 1].closes_ending = passes
        for marks, find in (
            (line.directions, bisect_right),
            (line.closing_directions, bisect_left),
        ):
            for time, element in marks:
                at = min(max(find(cuts, time) - 1, 0), len(bars) - 1)
                place = min(max(time, cuts[at]), cuts[at + 1]) - cuts[at]
                bars[at].directions.append((place, element))
        return bars

    def _follow_order(self, staves: list[Staff], cuts: list[Fraction]) -> None:
        """The order is written out unless the repeat signs make as many returns as it does."""
        returns = sum(after[0] < before[1] for before, after in pairwise(self.order))
        endings = [passes for _, passes in self.endings.values()]
        signed = sum(max(line.passes - 1, 0) for line in self.barlines.values())
        if returns > signed + sum(passes.count(",") for passes in endings):
            spans = [(Fraction(0), min(self.order)[0]), *self.order]
            sections = [range(*(bisect_left(cuts[:-1], time) for time in span)) for span in spans]
            check_counts(bars=sum(map(len, sections)))
            unroll(staves, [Play(section, section, straight=True) for section in sections])


def _join_words(line: TimedStaff) -> None:
    """A file may mark only one side of the hyphen between two syllables."""
    last: dict[tuple[int, int], Lyric] = {}  # by layer and verse
    for _, layer, event in line.events:
        for verse, lyric in event.lyrics.items():
            if before := last.get((layer, verse)):
                before.ends_word = lyric.starts_word = before.ends_word and lyric.starts_word
            last[layer, verse] = lyric


def _in_force[Value](
    changes: dict[Fraction, Value], cuts: list[Fraction], first: Value
) -> list[Value]:
    """The value at the start of each bar."""
    times = sorted(changes)
    values = [first, *(changes[time] for time in times)]
    return [values[bisect_right(times, start)] for start in cuts[:-1]]


def _fill(bars: list[Bar], line: TimedStaff, cuts: list[Fraction]) -> None:
    """Each event goes into the first free layer from its own, and is tied over any barline."""
    reached: dict[int, Fraction] = defaultdict(Fraction)  # by layer
    tied: set[tuple[Fraction, float]] = set()  # the end and the pitch of each note that is tied on
    for start, layer, event in sorted(line.events, key=lambda entry: entry[0]):
        if start >= cuts[-1] or (event.hidden and not event.pitches):
            continue
        for pitch in () if event.grace else event.pitches:
            pitch.tie_stop = (start, pitch.midi) in tied
            if pitch.tie_start:
                tied.add((start + event.length, pitch.midi))
        while reached[layer] > start:
            layer += 1
        if layer >= _MOST_LAYERS:
            raise SvsError(f"a staff has over {_MOST_LAYERS} voices at once. Use more staves.")
        at, rest = bisect_right(cuts, start) - 1, event
        while True:
            layers = bars[at].layers
            layers += [[] for _ in range(layer + 1 - len(layers))]
            if gap := start - max(reached[layer], cuts[at]):
                layers[layer].append(Event(gap, hidden=True))
            reached[layer] = start if rest.grace else start + rest.length
            if reached[layer] <= cuts[at + 1]:
                layers[layer].append(rest)
                break
            head, rest = split_event(rest, cuts[at + 1] - start)
            layers[layer].append(head)
            at += 1
            start = reached[layer] = cuts[at]
    for bar, (start, end) in zip(bars, pairwise(cuts), strict=True):
        if missing := end - start - Bar(layers=bar.layers[:1]).length:
            bar.layers[0].append(Event(missing, hidden=bool(bar.events())))
