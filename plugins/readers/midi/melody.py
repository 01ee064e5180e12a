"""Which parts may sing a row of syllables.

How the syllables fall on a part's notes counts most, since a karaoke file gives its melody any
instrument's sound and name. What the part itself shows (name, sound, range and chords) is weighed
by ``voice_evidence``, as for every other format.
"""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import accumulate, groupby
from typing import NamedTuple

from cantilena_plugins.readers.midi.lines import Line
from cantilena_plugins.readers.midi.lyrics import Row
from svs.plugin import reader

_FITS = 0.6  # the share of a row's syllables that must meet a note of its part
_FITS_A_PASSAGE = 0.85  # the same for a passage that the main melody rests in
_SHORTEST_PASSAGE = 6  # syllables
_GOOD_POINTS = 8.0
_JUDGED = 200  # syllables
_ANY_INSTRUMENT = -2.0  # the evidence of an instrument's sound, which a melody usually has


class Candidate:
    """A part, prepared for comparing its notes with rows of syllables."""

    def __init__(self, line: Line, near: int) -> None:
        self.line, self._near = line, near
        self._starts = [note.start for note in line.track.notes]
        self._ends = list(accumulate((note.end for note in line.track.notes), max))

    def begins_a_note(self, tick: int) -> bool:
        at = bisect_left(self._starts, tick - self._near)
        return at < len(self._starts) and self._starts[at] <= tick + self._near

    def rests(self, tick: int) -> bool:
        at = bisect_right(self._starts, tick + self._near)
        return not at or (self._ends[at - 1] <= tick and not self.begins_a_note(tick))

    def fit(self, ticks: Sequence[int]) -> Fit:
        hits = sum(map(self.begins_a_note, ticks))
        first = bisect_left(self._starts, ticks[0] - self._near)
        within = bisect_right(self._starts, ticks[-1] + self._near) - first
        return Fit(self, hits / len(ticks), hits / max(within, hits, 1))

    @cached_property
    def weights(self) -> tuple[float, float]:
        """The points for its sound, range and chords, and for its name."""
        track = self.line.track
        sizes = Counter(self._starts).values()
        program = None if track.program is None else track.program + 1
        facts = program, [n.midi for n in track.notes], sum(n > 2 for n in sizes) / len(sizes)
        unnamed = reader.voice_evidence("", *facts)
        name = reader.voice_evidence(track.name, *facts) - unnamed if track.name else 0
        own = unnamed - _ANY_INSTRUMENT
        points = 0.6 * own if own < 0 else 0.15 * own
        if self.line.is_melody:
            return points, 3.0
        # "Bass" is a voice's name, but not on a bass guitar.
        return points, 1.0 if name > 0 and own > -2 else -0.3 * (name < 0)


class Fit(NamedTuple):
    candidate: Candidate
    recall: float  # the share of the syllables that meet a note
    precision: float  # the share of the notes, while the row lasts, that meet a syllable

    @property
    def points(self) -> float:
        """The F-score out of 10, plus the part's own evidence."""
        both = self.recall + self.precision
        return (20 * self.recall * self.precision / both if both else 0) + sum(
            self.candidate.weights
        )


def delayed(row: Row, candidates: Sequence[Candidate], quarter: int) -> Row:
    """The row moved onto its melody, if a karaoke file shows all its words ahead of their notes."""

    def points(delay: int) -> float:
        ticks = [tick + delay for tick, _ in row.syllables[:_JUDGED]]
        fits = (candidate.fit(ticks) for candidate in candidates)
        return max((fit.points for fit in fits if fit.recall), default=0)

    in_place = points(0)
    if in_place >= _GOOD_POINTS or len(row.syllables) < 2 * _SHORTEST_PASSAGE:
        return row
    delay = max((quarter // 4, quarter // 2, quarter), key=points)
    if points(delay) < max(_GOOD_POINTS, in_place + 1.5):
        return row
    return replace(row, syllables=[(tick + delay, lyric) for tick, lyric in row.syllables])


def rank(row: Row, candidates: Sequence[Candidate], *, band: bool) -> list[Candidate]:
    """The parts that may sing the row, the likeliest first. Its own track's parts have priority."""
    ticks = [tick for tick, _ in row.syllables]
    fits = [candidate.fit(ticks) for candidate in candidates]
    own = [
        fit
        for fit in fits
        if fit.candidate.line.source == row.track
        and row.channel in (None, fit.candidate.line.channel)
        and fit.recall >= _FITS
    ]
    fits = own or [fit for fit in fits if fit.recall] or fits
    if max(fit.recall for fit in fits) < _FITS and not row.sure:
        return []
    if len(fits) == 1:
        return [fits[0].candidate]
    best = max(fits, key=lambda fit: fit.points)
    spoken = all(best.candidate.begins_a_note(t) or best.candidate.rests(t) for t in ticks)
    peers = [fit for fit in fits if _is_peer(fit, best, band=band, spoken=spoken)]
    # Among a choir's parts, the words belong to the one that has a note for each syllable, however
    # melismatic it is. Of parts that move alike, the first has the tune.
    most = max(fit.recall for fit in peers)
    peers = [fit for fit in peers if fit.recall >= most - 0.04]
    top = max(fit.points for fit in peers)
    peers.sort(key=lambda fit: (fit.points < top - 1.1, fit.recall < most - 0.005))
    return [fit.candidate for fit in peers]


def _is_peer(fit: Fit, best: Fit, *, band: bool, spoken: bool) -> bool:
    """Whether the part may be another voice of the same choir as the best, and no accompaniment.

    ``spoken``: the best part misses only syllables that stand in its rests.
    """
    behind = best.points - fit.points
    ours, theirs = fit.candidate, best.candidate
    if behind < 0.01:
        return True
    if ours.weights[0] < theirs.weights[0] - 0.5 or (spoken and behind > 3 and best.recall < 1):
        return False
    same_kind = ours.line.track.program == theirs.line.track.program
    return not band or (same_kind and ours.weights[1] >= theirs.weights[1] and behind < 3)


def split_row(
    row: Row, main: Candidate, candidates: Sequence[Candidate]
) -> Iterator[tuple[Row, Candidate]]:
    """The row's passages with their parts. Arrangers give a duet or a chorus another track."""
    kept = []
    for rests, run in groupby(row.syllables, key=lambda syllable: main.rests(syllable[0])):
        passage = list(run)
        fits = []
        if rests and len(passage) >= _SHORTEST_PASSAGE:
            fits = [candidate.fit([tick for tick, _ in passage]) for candidate in candidates]
            fits = [fit for fit in fits if min(fit.recall, fit.precision) >= _FITS_A_PASSAGE]
        if fits := [fit for fit in fits if fit.candidate.weights[0] > -0.5]:
            yield replace(row, syllables=passage), max(fits, key=lambda fit: fit.points).candidate
        else:
            kept += passage
    if kept:
        yield replace(row, syllables=kept), main
