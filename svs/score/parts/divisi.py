"""Separating a staff's voices and chords into lines that one singer can sing."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from statistics import median

from svs.score.limits import MAX_SINGERS, too_many_singers
from svs.score.notation.model import WrittenNote
from svs.score.staves.staff import Staff

_Bars = dict[int, list[WrittenNote]]
_REGULAR = 0.3  # the share of a staff's onsets that a line needs notes of its own on
_FULLEST, _MOST_VERSIONS = 200, 16  # notes in a bar, and passes, that are looked at for time-only


@dataclass(slots=True)
class Line:
    main_voice: str
    bars: _Bars = field(default_factory=dict)
    variants: _Bars = field(default_factory=dict)  # other verses' rhythms
    own: set[tuple[int, int]] = field(default_factory=set)  # (bar, start): not a unison with above
    occasional: bool = False  # it has notes of its own only now and then
    by_time: dict[int, Line] = field(default_factory=dict)  # where passes differ; 0 is any other

    @property
    def doubles(self) -> bool:
        """Whether it is another line over again, an octave away."""
        return all(note.doubled for notes in self.bars.values() for note in notes)

    def centre(self) -> float:
        """The median pitch."""
        return median(note.midi or 0 for notes in self.bars.values() for note in notes)


def divide(staff: Staff) -> list[Line]:
    """The lines from the top down. Where the staff does not divide, they are in unison."""
    times = _times_with_other_notes(staff)
    if not times:
        return _divide(staff)
    versions = {time: _divide(_on_pass(staff, time)) for time in (0, *times)}  # 0: any other
    fullest = max(versions.values(), key=len)
    lines = []
    for at, model in enumerate(fullest):
        own = {
            time: found[min(at, len(found) - 1)] if found else Line("")
            for time, found in versions.items()
        }
        lines.append(replace(model, by_time=own))
    return lines


def _times_with_other_notes(staff: Staff) -> list[int]:
    """The passes that are named by notes which sound together with notes for other passes."""
    times: set[int] = set()
    for notes in staff.bars.values():
        for note in notes[:_FULLEST]:
            if note.passes and any(_replaces(other, note) for other in notes[:_FULLEST]):
                times |= note.passes.numbers
    return sorted(times)[:_MOST_VERSIONS]


def _replaces(note: WrittenNote, other: WrittenNote) -> bool:
    together = note.start < other.end and other.start < note.end
    return together and note.passes != other.passes and None not in (note.midi, other.midi)


def _on_pass(staff: Staff, time: int) -> Staff:
    """A note that stands in for another takes its voice, and its words if it has none."""

    def sounds(note: WrittenNote) -> bool:
        passes = note.passes
        return (
            not passes
            or passes.last
            or passes.verses
            or (time in passes.numbers) != passes.excluded
        )

    bars: _Bars = {}
    for index, notes in staff.bars.items():
        absent = [note for note in notes[:_FULLEST] if not sounds(note)]
        bars[index] = []
        for note in filter(sounds, notes):
            if old := next((o for o in absent if note.passes and _replaces(note, o)), None):
                lyrics = note.lyrics or (old.lyrics if old.start == note.start else {})
                voice = min(note.voice, old.voice, key=lambda name: (len(name), name))
                note = replace(note, voice=voice, lyrics=lyrics)
            bars[index].append(note)
    return replace(staff, bars=bars)


def _divide(staff: Staff) -> list[Line]:
    voices = _voices(staff)
    if not voices:
        return []
    sizes = {name: sum(map(len, map(_pitched, bars.values()))) for name, bars in voices.items()}
    most = max(sizes.values())
    names = sorted(voices, key=lambda name: (len(name), name))
    worded = [name for name in names if any(map(_lines, voices[name].values()))]
    main = next(name for name in names if 2 * sizes[name] >= most or name in worded[:1])
    variants: _Bars = defaultdict(list)
    layers = [voices[main]]
    for name in names:
        if name != main:
            layers.append(_without_variants(voices[name], voices[main], variants))
    lines = _deal(layers, main, staff.tune_only)
    for line in lines:
        line.variants = dict(variants)
    return lines


def _pitched(notes: Iterable[WrittenNote]) -> list[WrittenNote]:
    return [note for note in notes if note.midi is not None]


def _lines(notes: Iterable[WrittenNote]) -> set[int]:
    return {line for note in notes for line in note.lyrics}


def _voices(staff: Staff) -> dict[str, _Bars]:
    """Each voice's bars, less its cues. In a song with verses, a cue with words is a verse's."""
    strophic = len(_lines(note for _, note in staff.notes())) > 1
    voices: dict[str, _Bars] = defaultdict(dict)
    for index, notes in staff.bars.items():
        grouped = defaultdict(list)
        for note in notes:
            grouped[note.voice].append(note)
        full = [name for name, own in grouped.items() if any(not n.small for n in _pitched(own))]
        for name, own in grouped.items():
            worded = bool(_lines(own))
            optional = not worded and bool(full) and name not in full
            keeps_cues = strophic and any(note.cue and note.lyrics for note in own)
            voices[name][index] = [
                note
                for note in own
                if (note.midi is not None and (keeps_cues or not note.cue) and not optional)
                or (note.midi is None and not note.hidden)
            ]
    if len(voices) > MAX_SINGERS:
        raise too_many_singers()
    return {name: bars for name, bars in voices.items() if any(map(_pitched, bars.values()))}


def _without_variants(voice: _Bars, main: _Bars, variants: _Bars) -> _Bars:
    """The bars in which a second voice is a second singer. The rest go into ``variants``."""
    verses = {line for notes in main.values() for line in _lines(notes)}
    divides = {
        index: _divides(_pitched(notes), _pitched(main.get(index, ())), verses)
        for index, notes in voice.items()
        if _pitched(notes)
    }
    votes = Counter(divides.values())
    words = {line for notes in voice.values() for line in _lines(notes)}
    if votes[True] > votes[False] or (votes[True] and words and not words & verses):
        return voice
    for index, flag in divides.items():
        if not flag:
            variants[index] += _pitched(voice[index])
    return {index: voice[index] for index, flag in divides.items() if flag}


def _divides(
    notes: Sequence[WrittenNote], main: Sequence[WrittenNote], verses: set[int]
) -> bool | None:
    """Whether a bar of a second voice is harmony. None if the first voice is silent under it."""
    if any(note.cue for note in notes):
        return False
    starts = [note.start for note in main]
    overlaps = differs = False
    other_verse = []  # for each note with words: the first voice has other verses' words there
    for note in notes:
        last = bisect_right(starts, note.start)
        under = [other for other in main[max(0, last - 8) : last] if other.end > note.start]
        overlaps |= bool(under)
        differs |= bool(under) and all(other.midi != note.midi for other in under)
        if note.lyrics and under:
            theirs = _lines(under)
            other_verse.append(bool(theirs) and note.lyrics.keys() <= verses - theirs)
    if not overlaps:
        return None
    return differs and not (other_verse and all(other_verse))


def _deal(layers: Sequence[_Bars], main: str, tune_only: bool) -> list[Line]:
    stacks = []  # (bar, tick, what sounds then from the top down, with rests as they are printed)
    for index in sorted({index for layer in layers for index in layer}):
        ranked = [
            (note.start, rank, -(note.midi or 0), note)
            for rank, layer in enumerate(layers)
            for note in layer.get(index, ())
        ]
        sounding: list[tuple[int, int, float, WrittenNote]] = []
        for tick, starting in groupby(sorted(ranked, key=lambda r: r[0]), key=lambda r: r[0]):
            sounding = [entry for entry in sounding if entry[3].end > tick] + list(starting)
            sounding.sort(key=lambda entry: entry[1:3])
            if len(sounding) > 2 * MAX_SINGERS:
                raise too_many_singers()
            stack = [entry[3] for entry in sounding]
            if sounding[0][1]:  # the first voice is silent, though no rest is printed
                stack.insert(0, WrittenNote(tick, tick, None))
            if any(note.start == tick for note in _pitched(stack)):
                stacks.append((index, tick, stack))
    count = 1 if tune_only else max((len(_pitched(stack)) for *_, stack in stacks), default=1)
    if count > MAX_SINGERS:
        raise too_many_singers()
    lines = [Line(main) for _ in range(count)]
    for index, tick, stack in stacks:
        while len(stack) > count and len(stack) > len(_pitched(stack)):
            del stack[max(at for at, note in enumerate(stack) if note.midi is None)]
        for place, line in enumerate(lines):
            note = stack[min(place, len(stack) - 1)]
            if note.start != tick or note.midi is None:
                continue
            notes = line.bars.setdefault(index, [])
            if notes and notes[-1].end > tick:
                notes[-1] = replace(notes[-1], end=tick)
            notes.append(note)
            if place < len(stack):
                line.own.add((index, tick))
    for line in lines[1:]:
        line.occasional = len(line.own) < _REGULAR * len(stacks)
    return lines
