"""Phonemes and notes with their times: from labels in training, from a model in rendering."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from svs.dsp.acoustics import FRAME_S
from svs.lyrics.phonetics.inventory import NUCLEI, VOWELS

Mode = Literal["default", "breathy", "belt"]  # of phonation


@dataclass(frozen=True, slots=True)
class Timeline:
    """Times are seconds from frame 0. A note starts with its vowel, and rests are gaps."""

    phonemes: tuple[str, ...]
    bounds: np.ndarray  # (phonemes + 1,), rising from 0
    note_starts: np.ndarray  # at least one note
    note_ends: np.ndarray
    note_midi: np.ndarray
    style: int = 0  # the speaker, or the singer's style
    language: str = ""
    spoken: bool = False  # stretched speech, whose pitch and loudness are not those of singing
    # Labels of a training recording as a whole.
    mode: Mode = "default"
    dynamics_db: float = 0.0  # relative to mezzo-forte
    vowels_only: bool = False  # its consonants, if any, are placeholders that are not learned

    @property
    def frames(self) -> int:
        return max(round(self.bounds[-1] / FRAME_S), 1)

    def nuclei(self) -> np.ndarray:
        """Which phonemes carry a note: the vowels, and nasals that are hummed."""
        after = np.searchsorted(self.note_starts, self.bounds[:-1] - 1e-4)
        on_note = np.append(self.note_starts, np.inf)[after] < self.bounds[:-1] + 1e-4
        return np.array([
            phoneme in VOWELS or (phoneme in NUCLEI and starts)
            for phoneme, starts in zip(self.phonemes, on_note, strict=True)
        ])  # fmt: skip

    def stretched(self, factor: float) -> Timeline:
        return replace(
            self,
            bounds=self.bounds * factor,
            note_starts=self.note_starts * factor,
            note_ends=self.note_ends * factor,
        )
