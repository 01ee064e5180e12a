"""Keeping a divided part as loud as one, where its halves sing the same note."""

import bisect
import itertools
from collections.abc import Sequence

import numpy as np

from svs.dsp.acoustics import RATE
from svs.score.song import Note, Part
from svs.synthesis.performance import Performance

_FADE_S = 0.08  # it ends on the beat, and so lies under the consonant
_EARLIEST_S = 0.7  # after a rest: before any consonant starts


class UnisonGains:
    """Each part's gain through the song.

    The singers' signals are uncorrelated, so their powers add: two in unison are each 3 dB down.
    In the rehearsal track of the part ``apart``, that part keeps its level, and those who
    double it are silent meanwhile, since they would sing the same line.
    """

    def __init__(self, performance: Performance, apart: int | None = None) -> None:
        parts, lead_in = performance.song.parts, performance.sung_score.lead_in
        self._parts = len(parts)
        self.spans: list[tuple[int, float, float, float]] = []
        """(part, start, end, gain) in seconds of the output, wherever the gain is not 1."""
        self._ramps: dict[int, tuple[np.ndarray, np.ndarray]] = {}
        for at, part in enumerate(parts):
            mates = [n for n, p in enumerate(parts) if n != at and p.section == part.section]
            if part.section is None or not mates or at == apart:
                continue
            gains = [_gain(note, parts, mates, apart) for note in part.notes]
            changes = _changes(part.notes, gains)
            times = np.array([time for time, _ in changes]) + lead_in
            levels = np.array([level for _, level in changes])
            self._ramps[at] = times, levels
            edges = [0.0, *map(float, times[2::2]), performance.samples / RATE]
            self.spans += [
                (at, start, end, float(level))
                for (start, end), level in zip(itertools.pairwise(edges), levels[::2], strict=True)
                if level != 1
            ]

    def block(self, first: int, count: int) -> np.ndarray | None:
        """(parts, count), or None if no part is divided."""
        if not self._ramps:
            return None
        gains = np.ones((self._parts, count), np.float32)
        seconds = np.arange(first, first + count) / RATE
        for at, ramp in self._ramps.items():
            gains[at] = np.interp(seconds, *ramp)
        return gains


def _gain(note: Note, parts: Sequence[Part], mates: Sequence[int], apart: int | None) -> float:
    middle = (note.start + note.end) / 2
    doubling = [at for at in mates if _pitch_at(parts[at].notes, middle) == note.midi]
    return 0.0 if apart in doubling else (1 + len(doubling)) ** -0.5


def _pitch_at(notes: Sequence[Note], seconds: float) -> float | None:
    at = bisect.bisect_right(notes, seconds, key=lambda note: note.start) - 1
    return notes[at].midi if at >= 0 and seconds < notes[at].end else None


def _changes(notes: Sequence[Note], gains: Sequence[float]) -> list[tuple[float, float]]:
    """The corners of the gain's line: its start, and then both ends of each fade."""
    corners = [(notes[0].start, gains[0])]
    for (last, old), (note, new) in itertools.pairwise(zip(notes, gains, strict=True)):
        if new != old:
            end = note.start - min((note.start - last.end) / 2, _EARLIEST_S)
            corners += [(max(end - _FADE_S, (last.start + last.end) / 2), old), (end, new)]
    return corners
