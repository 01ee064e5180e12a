"""Laying a verse's words on one singer's notes, at the least cost to both."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, product
from statistics import median
from typing import NamedTuple

import numpy as np

from svs.lyrics.sheet.text import SheetWord
from svs.score.song import Note, Syllable

_HOLD, _HOLD_SHORT, _HOLD_AFTER_REST = 3.0, 1.5, 8.0  # a note that is left without a syllable
_BREAK_MELISMA, _CROWD = 2.0, 4.0  # a syllable on a note that had none; two on one note
_MID_PHRASE = 1.5  # a line that ends where the music goes straight on
_ACROSS_LINES = 20.0  # two lines on one note
_TOUCHING = 1e-3  # seconds


class Tune:
    """One singer's notes, with where syllables and the ends of lines would suit them."""

    def __init__(self, notes: Sequence[Note], *, worded: bool) -> None:
        self.notes, self.worded = notes, worded
        lengths = np.array([note.end - note.start for note in notes])
        usual = median(lengths)
        ends = np.array([note.end for note in notes])
        after_rest = np.array([note.start for note in notes]) - np.append(-1, ends[:-1]) > _TOUCHING
        slurred = np.array([False, *(note.slurred for note in notes[:-1])]) & ~after_rest
        # The notes that had a syllable, or that no slur leads to.
        self.slots = np.array([bool(note.syllables) for note in notes]) & (worded | ~slurred)
        # Of two short notes the second is the likelier to be slurred, since it ends the beat.
        short = lengths < 0.75 * usual
        paired = np.zeros(len(notes), bool)
        for at in range(1, len(notes)):
            paired[at] = short[at] and short[at - 1] and not paired[at - 1]
        hold = np.where(worded, _HOLD - 0.3 * short, _HOLD - short - 0.5 * paired)
        self.hold = (
            np.where(after_rest, _HOLD_AFTER_REST, np.maximum(hold, _HOLD_SHORT)) * self.slots
        )
        self.held = np.append(0, np.cumsum(self.hold))
        self.use = _BREAK_MELISMA * ~self.slots
        self.crowd = np.append(np.inf, _CROWD + np.clip(usual / lengths, 0, 2) / 2)
        breathes = np.append(after_rest[1:], True) | np.array([note.breath for note in notes])
        self.line_end = np.append(
            np.inf, np.where(breathes, 0, _MID_PHRASE * np.clip(2 - lengths / usual, 0, 1))
        )

    @property
    def size(self) -> int:
        return int(self.slots.sum())

    def starts_over(self, syllables: int, slack: int = 3) -> bool:
        """Whether the tune begins again after about so many syllables, as with a repeat."""
        pitches = [note.midi for note, slot in zip(self.notes, self.slots, strict=True) if slot]
        near = range(max(syllables - slack, 1), syllables + slack + 1)
        return any(pitches[at : at + 8] == pitches[:8] for at in near)


@dataclass(frozen=True, slots=True)
class Placed:
    note: int
    syllable: Syllable | None  # none: a note that the text itself holds on
    line: int
    elided: bool  # it shares its note by right


class _Step(NamedTuple):
    """One piece of a word."""

    text: str
    elided: bool
    opens_line: bool


def fit(words: Sequence[SheetWord], tune: Tune) -> tuple[list[Placed], int]:
    """The syllables with their notes, and how many of the tune's notes they take.

    ``rows[w][n]`` is the least cost of singing ``w`` words on the first ``n`` notes.
    """
    rows = [np.append(0, np.full(len(tune.notes), np.inf))]
    for at, word in enumerate(words):
        row = np.min([costs[-1] for _, costs in _ways(words, at, rows[at], tune)], axis=0)
        ends_line = at + 1 == len(words) or words[at + 1].line != word.line
        rows.append(row + tune.line_end if ends_line else row)
    # A text that is far too short is for a stretch of the tune, and is not drawn out.
    stops_early = sum(word.size for word in words) < (0.8 if tune.worded else 0.6) * tune.size
    melisma = np.append(~tune.slots, False)
    taken = end = int(np.argmin(rows[-1] + 100 * melisma)) if stops_early else len(tune.notes)
    placed: list[Placed] = []
    for at in reversed(range(len(words))):
        steps, costs = min(_ways(words, at, rows[at], tune), key=lambda way: way[1][-1][end])
        last = max(n for n, step in enumerate(steps) if step.text)
        for n, step in reversed(list(enumerate(steps))):
            fresh, shared = _arrivals(costs[n], step, tune)
            note = int(np.argmin((np.minimum(fresh, shared) - tune.held)[: end + 1].round(6)))
            stop = n == last and words[at].punctuated
            syllable = Syllable(step.text, n == 0, n == last, stop) if step.text else None
            placed.append(Placed(note - 1, syllable, words[at].line, step.elided))
            end = note - int(fresh[note] <= shared[note])
    lines = (list(own) for _, own in groupby(reversed(placed), lambda place: place.line))
    return [place for line in lines for place in _spread(line, tune)], taken


def _spread(line: list[Placed], tune: Tune) -> list[Placed]:
    """Surplus syllables are shared out by the notes' lengths, where they pile up on one note."""
    counts = Counter(place.note for place in line if not place.elided)
    if max(counts.values(), default=0) < 3 or not all(place.syllable for place in line):
        return line
    shares = dict.fromkeys(counts, 1)
    lengths = {at: round(tune.notes[at].end - tune.notes[at].start, 3) for at in counts}
    for _ in range(counts.total() - len(counts)):
        shares[max(shares, key=lambda at: lengths[at] / (shares[at] + 1))] += 1
    notes = iter(Counter(shares).elements())
    spread: list[Placed] = []
    for place in line:
        note = (spread[-1] if spread else place).note if place.elided else next(notes)
        spread.append(replace(place, note=note))
    return spread


def _ways(
    words: Sequence[SheetWord], at: int, row: np.ndarray, tune: Tune
) -> Iterator[tuple[list[_Step], list[np.ndarray]]]:
    """Each way to sing a word, with the row of costs before each piece and after the last."""
    word = words[at]
    opens = not at or words[at - 1].line != word.line
    elisions = {False: 0.0} | ({} if word.elision is None or opens else {True: word.elision})
    for (pieces, cost), (elided, more) in product(word.splits, elisions.items()):
        steps = [_Step(text, elided and not n, opens and not n) for n, text in enumerate(pieces)]
        rows = [row + cost + more]
        for step in steps:
            arrived = np.minimum(*_arrivals(rows[-1], step, tune))
            rows.append(np.minimum.accumulate(arrived - tune.held) + tune.held)
        yield steps, rows


def _arrivals(row: np.ndarray, step: _Step, tune: Tune) -> tuple[np.ndarray, np.ndarray]:
    """The costs with the piece on a new note, and with it on the last one."""
    if step.elided:  # only with a note on which a syllable begins
        begins = row < np.append(np.inf, row[:-1] + tune.hold) - 1e-9
        return np.full(len(row), np.inf), np.where(begins, row, np.inf)
    fresh = np.append(np.inf, row[:-1] + (tune.use if step.text else 0))
    return fresh, row + tune.crowd + _ACROSS_LINES * step.opens_line
