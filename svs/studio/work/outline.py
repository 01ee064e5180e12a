"""The notes of one version of a score, and their alignment with those of another version.

Positions count the performed bars: 2.5 is the middle of the third bar that is sung.
"""

import bisect
import itertools
import math
import statistics
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from functools import cached_property
from typing import NamedTuple

import numpy as np

from svs.score.song import Song
from svs.studio.requests import BarName, Stroke

_SLACK = 1e-3  # bars
_REACH = 1.0  # bars of rest beside a note in which a stroke still belongs to it
_SHORTEST = 0.01  # bars of a stroke that are worth keeping


class _Note(NamedTuple):
    start: float
    end: float
    midi: float
    text: str


@dataclass(frozen=True)
class Outline:
    title: str  # empty if the score has none
    passes: tuple[BarName, ...]
    parts: dict[str, tuple[_Note, ...]]

    @classmethod
    def of(cls, song: Song, title: str) -> Outline:
        """``song`` should have all verses."""
        turns: Counter[tuple[int, int]] = Counter()
        passes = []
        for bar in song.bars:
            passes.append(
                BarName(index=bar.index, verse=bar.verse, turn=turns[bar.index, bar.verse])
            )
            turns[bar.index, bar.verse] += 1
        barlines = [*(bar.start for bar in song.bars), song.bars[-1].end]
        parts = {}
        for part in song.parts:
            times = [(note.start, note.end) for note in part.notes]
            spans = np.interp(times, barlines, range(len(barlines))).round(4).tolist()
            parts[part.name] = tuple(
                _Note(start, end, note.midi, "".join(each.text for each in note.syllables))
                for (start, end), note in zip(spans, part.notes, strict=True)
            )
        return cls(title, tuple(passes), parts)

    def bars_of(self, part: str, transpose: float = 0) -> list[tuple[Hashable, ...]]:
        """For each pass through a bar, the notes that begin in it."""
        bars: list[list[Hashable]] = [[] for _ in self.passes]
        for note in self.parts[part]:
            at = self.pass_at(note.start)
            bars[at].append((round(note.start - at, 2), note.midi + transpose, note.text))
        return [tuple(bar) for bar in bars]

    @cached_property
    def contents(self) -> frozenset[Hashable]:
        """Every different bar of every part, other than a rest."""
        return frozenset(bar for part in self.parts for bar in self.bars_of(part) if bar)

    def pass_at(self, position: float) -> int:
        return min(max(math.floor(position + _SLACK), 0), len(self.passes) - 1)

    def pass_named(self, name: BarName) -> int | None:
        """That pass, or else the first through its bar."""
        if name in self.passes:
            return self.passes.index(name)
        return next((at for at, bar in enumerate(self.passes) if bar.index == name.index), None)


class Alignment:
    """Finds the bars and notes of an ``old`` version in a ``new`` one."""

    def __init__(self, old: Outline, new: Outline) -> None:
        self._old, self._new = old, new
        self._names = {name: name for name in old.parts if name in new.parts}
        gone, added = (
            [n for n in a.parts if n not in b.parts] for a, b in ((old, new), (new, old))
        )
        for before, after in itertools.product(gone, added):  # a part may have been renamed
            bars, others = set(old.bars_of(before)) - {()}, set(new.bars_of(after))
            is_free = before not in self._names and after not in self._names.values()
            if is_free and 2 * len(bars & others) >= len(bars):
                self._names[before] = after
        self._transpose = self._find_transposition()
        self._blocks = _opcodes(
            list(zip(*(old.bars_of(name, self._transpose) for name in self._names), strict=True)),
            list(zip(*map(new.bars_of, self._names.values()), strict=True)),
        )
        self._runs: dict[str, list[list[tuple[int, int]]]] = {}

    def bar(self, name: BarName) -> BarName:
        """The same bar, or the one that stands in its place."""
        at = self._old.pass_named(name)
        for _, old, new in self._blocks:
            if at is not None and at in old:
                moved = new.start + min(old.index(at), max(len(new) - 1, 0))
                return self._renamed(name, min(moved, len(self._new.passes) - 1))
        return name

    def stroke(self, stroke: Stroke) -> list[Stroke]:
        """The pieces of a stroke whose notes are still there, moved and stretched onto them."""
        at = self._old.pass_named(stroke.bar)
        if at is None or stroke.part not in self._names:
            return []
        part = self._names[stroke.part]
        along, midi = np.array(stroke.points).T
        pieces = []
        for before, after in self._warps(stroke.part):
            low, high = max(before[0], at + along.min()), min(before[-1], at + along.max())
            if high - low < min(_SHORTEST, np.ptp(along) - 1e-9):
                continue
            inner = [x for x in at + along if low < x < high]
            places = np.array([low, *inner, high])
            moved = np.interp(places, before, after)
            first = self._new.pass_at(moved[0] - min(along[0], 0))
            pitches = (np.interp(places, at + along, midi) + self._transpose).clip(0, 127)
            points = zip((moved - first).round(4).tolist(), pitches.round(2).tolist(), strict=True)
            changed = {"part": part, "bar": self._renamed(stroke.bar, first), "points": [*points]}
            pieces.append(stroke.model_copy(update=changed))
        return pieces

    def _renamed(self, name: BarName, new_pass: int) -> BarName:
        """A verse that the outline lacks, such as one of the user's own, keeps its number."""
        found = self._new.passes[new_pass]
        return found if name in self._old.passes else name.model_copy(update={"index": found.index})

    def _find_transposition(self) -> float:
        """Semitones by which the whole score has been moved."""
        if not self._names:
            return 0
        before, after = next(iter(self._names.items()))
        old, new = self._old.parts[before], self._new.parts[after]
        medians = [statistics.median_low(note.midi for note in notes) for notes in (old, new)]
        guesses = (0, new[0].midi - old[0].midi, new[-1].midi - old[-1].midi)

        def bars_alike(by: float) -> int:
            return sum(
                len(set(self._old.bars_of(name, by)) & set(self._new.bars_of(other)) - {()})
                for name, other in self._names.items()
            )

        return max(dict.fromkeys((*guesses, medians[1] - medians[0])), key=bars_alike)

    def _warps(self, part: str) -> Iterator[tuple[list[float], list[float]]]:
        """For each unbroken run of notes that both versions have, its positions in each."""
        old, new = self._old.parts[part], self._new.parts[self._names[part]]
        if part not in self._runs:
            self._runs[part] = _unbroken(self._paired_notes(old, new), old, new)
        for run in self._runs[part]:
            before = [edge for at, _ in run for edge in old[at][:2]]
            after = [edge for _, at in run for edge in new[at][:2]]
            early = min(_rest_before(old, run[0][0]), _rest_before(new, run[0][1]))
            late = min(_rest_before(old, run[-1][0] + 1), _rest_before(new, run[-1][1] + 1))
            yield (
                [before[0] - early, *before, before[-1] + late],
                [after[0] - early, *after, after[-1] + late],
            )

    def _paired_notes(self, old: Sequence[_Note], new: Sequence[_Note]) -> list[tuple[int, int]]:
        """Within bars that were edited, notes are paired by their pitch."""

        def within(notes: Sequence[_Note], bars: range) -> range:
            edges = (bars.start - _SLACK, bars.stop - _SLACK)
            return range(*(bisect.bisect_left(notes, x, key=lambda n: n.start) for x in edges))

        pairs: list[tuple[int, int]] = []
        for _, old_bars, new_bars in self._blocks:
            ours, theirs = within(old, old_bars), within(new, new_bars)
            pitches = (
                [old[at].midi + self._transpose for at in ours],
                [new[at].midi for at in theirs],
            )
            for equal, left, right in _opcodes(*pitches):
                if equal:
                    pairs += [(ours[i], theirs[j]) for i, j in zip(left, right, strict=True)]
        return pairs


def _rest_before(notes: Sequence[_Note], at: int) -> float:
    if not 0 < at < len(notes):
        return _REACH
    return min(max(notes[at].start - notes[at - 1].end, 0), _REACH)


def _unbroken(
    pairs: Sequence[tuple[int, int]], old: Sequence[_Note], new: Sequence[_Note]
) -> list[list[tuple[int, int]]]:
    """A run ends where a note or a rest was added or removed."""
    runs: list[list[tuple[int, int]]] = []
    for i, j in pairs:
        follows = runs and runs[-1][-1] == (i - 1, j - 1)
        if follows and abs(old[i].start - old[i - 1].end - new[j].start + new[j - 1].end) < 0.05:
            runs[-1].append((i, j))
        else:
            runs.append([(i, j)])
    return runs


def _opcodes(old: Sequence[Hashable], new: Sequence[Hashable]) -> list[tuple[bool, range, range]]:
    """Both sequences in stretches, with whether each pair of stretches is equal.

    The common start and end are taken first. That is quick, and it keeps a repeated passage from
    being matched with its repetition.
    """

    def common(left: Sequence[Hashable], right: Sequence[Hashable]) -> int:
        pairs = zip(left, right, strict=False)
        return sum(1 for _ in itertools.takewhile(lambda pair: pair[0] == pair[1], pairs))

    head = common(old, new)
    tail = common(old[head:][::-1], new[head:][::-1])
    stops = len(old) - tail, len(new) - tail
    middle = SequenceMatcher(None, old[head : stops[0]], new[head : stops[1]], autojunk=False)
    return [
        (True, range(head), range(head)),
        *(
            (tag == "equal", range(head + a, head + b), range(head + c, head + d))
            for tag, a, b, c, d in middle.get_opcodes()
        ),
        (True, range(stops[0], len(old)), range(stops[1], len(new))),
    ]
