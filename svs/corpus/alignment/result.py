"""What a recording holds of its score: its labels, and what is sung or wrong in each stretch."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

import numpy as np

from svs.corpus.recording import Labels, Recording
from svs.lyrics.phrase import SungNote

Fault = Literal["", "words", "tune", "noise"]
"""None; the score's tune with other words; something else; or too little to speak of."""


class Stretch(NamedTuple):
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
    stretches: tuple[Stretch, ...]
    usual: bool  # whether it is the score's usual reading, whole and with nothing added
    doubtful: tuple[tuple[float, float], ...] = ()  # learned from, though the words fit poorly

    def notes(self, recording: Recording) -> tuple[SungNote, ...]:
        """Those under the labels. After a jump, each stretch is moved to where it is sung."""
        if self.usual:
            return recording.notes
        return tuple(
            note
            for stretch in self.stretches
            if not stretch.fault
            for note in _moved(recording.score.excerpt(stretch.notes), stretch)
        )

    def to_json(self) -> list[Any]:
        labels = self.labels.phonemes, self.labels.bounds.tolist(), self.labels.left_out
        return [labels, self.stretches, self.usual, self.doubtful]

    @classmethod
    def from_json(cls, saved: list[Any]) -> "Alignment":
        (phonemes, bounds, left_out), stretches, usual, doubtful = saved
        labels = Labels(tuple(phonemes), np.array(bounds), tuple(map(tuple, left_out)))
        stretches = tuple(Stretch(*each) for each in stretches)
        return cls(labels, stretches, usual, tuple(map(tuple, doubtful)))


def _moved(notes: Sequence[SungNote], stretch: Stretch) -> list[SungNote]:
    origin, written_s = notes[0].start, notes[-1].start - notes[0].start
    scale = (stretch.last_vowel_s - stretch.first_vowel_s) / written_s if written_s else 1

    def moved(seconds: float) -> float:
        return stretch.first_vowel_s + (seconds - origin) * scale

    return [replace(note, start=moved(note.start), end=moved(note.end)) for note in notes]
