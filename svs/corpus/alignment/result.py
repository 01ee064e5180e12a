"""The result of aligning a song: its labels, and the notes or the fault of each region."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

import numpy as np

from svs.corpus.recording import Labels, Recording
from svs.lyrics.phrase import SungNote

Fault = Literal["", "words", "tune", "noise"]
"""No fault; the right tune with other words; not the score's tune; or a brief noise."""


class Region(NamedTuple):
    start_s: float
    end_s: float
    fault: Fault
    first: int = 0  # its notes in the full score, if they are known
    stop: int = 0
    first_vowel_s: float = 0
    last_vowel_s: float = 0

    @property
    def notes(self) -> range:
        return range(self.first, self.stop)


@dataclass(frozen=True, slots=True)
class Alignment:
    labels: Labels
    regions: tuple[Region, ...]
    usual: bool  # whether the default verses and repeats are sung, whole and with nothing added
    low_confidence: tuple[tuple[float, float], ...] = ()  # used, though the words fit poorly

    def notes(self, recording: Recording) -> tuple[SungNote, ...]:
        """The notes that were sung. Unless ``usual``, their times are those of the recording."""
        if self.usual:
            return recording.notes
        return tuple(
            note
            for region in self.regions
            if not region.fault
            for note in _moved(recording.score.excerpt(region.notes), region)
        )

    def to_json(self) -> list[Any]:
        labels = self.labels.phonemes, self.labels.bounds.tolist(), self.labels.left_out
        return [labels, self.regions, self.usual, self.low_confidence]

    @classmethod
    def from_json(cls, saved: list[Any]) -> Alignment:
        (phonemes, bounds, left_out), regions, usual, low_confidence = saved
        labels = Labels(tuple(phonemes), np.array(bounds), tuple(map(tuple, left_out)))
        regions = tuple(Region(*each) for each in regions)
        return cls(labels, regions, usual, tuple(map(tuple, low_confidence)))


def _moved(notes: Sequence[SungNote], region: Region) -> list[SungNote]:
    origin, written_s = notes[0].start, notes[-1].start - notes[0].start
    scale = (region.last_vowel_s - region.first_vowel_s) / written_s if written_s else 1

    def moved(seconds: float) -> float:
        return region.first_vowel_s + (seconds - origin) * scale

    return [replace(note, start=moved(note.start), end=moved(note.end)) for note in notes]
