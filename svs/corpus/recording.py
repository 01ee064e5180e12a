"""What an importer finds in a corpus folder, before any audio is read."""

import itertools
import unicodedata
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from svs.lyrics.phonetics.inventory import PAUSES
from svs.lyrics.phrase import SungNote

TAKE = "_song"  # PJS has pjs001_song.wav beside pjs001.musicxml

Marks = tuple[tuple[float, float], ...]
"""Notes as (the second of the recording at which the vowel takes the pitch, MIDI number)."""


def name_key(name: str) -> str:
    """The form in which names are compared: file systems differ in normalization and in case."""
    # In an ASCII locale, a file's name comes with its UTF-8 bytes escaped.
    name = name.encode(errors="surrogateescape").decode(errors="surrogateescape")
    return unicodedata.normalize("NFC", name.strip().replace("\\", "/")).casefold()


@dataclass(frozen=True, slots=True)
class Labels:
    """Phonemes of the shared inventory, with their times in the recording."""

    phonemes: tuple[str, ...]
    bounds: np.ndarray  # (phonemes + 1,), seconds
    left_out: tuple[tuple[float, float], ...] = ()  # spans, labelled silent, not to train on

    def note_ends(self, starts: np.ndarray) -> np.ndarray:
        """A note lasts until the next one starts, or the singer pauses."""
        pausing = np.array([*(phoneme in PAUSES for phoneme in self.phonemes), True])
        pauses = self.bounds[pausing]
        following = np.minimum(np.searchsorted(pauses, starts, "right"), len(pauses) - 1)
        return np.minimum(np.append(starts[1:], np.inf), pauses[following])


class Place(NamedTuple):
    """Where a note stands in its score."""

    bar: str  # as printed
    order: int  # the bar's place in the file
    verse: int  # 0 if the score has only one


@dataclass(frozen=True, slots=True)
class FullScore:
    """All that may have been sung: every verse and every repeat, in order."""

    notes: tuple[SungNote, ...]
    places: tuple[Place, ...] = ()  # one for each note; none if there are no bars, as in HTS labels
    usual: tuple[Place, ...] = ()  # the places that are sung by default, without `--verses`

    def excerpt(self, notes: range) -> tuple[SungNote, ...]:
        first, *rest = self.notes[notes.start : notes.stop]
        return (replace(first, held=False), *rest)

    def is_usual(self, notes: range) -> bool:
        if not self.places:
            return len(notes) == len(self.notes)
        return self.places[notes.start : notes.stop] == self.usual

    def passes(self) -> list[int]:
        """For each note, the pass through its bar within its verse: 1, or 2 in a repeat."""
        counts, passes = Counter[Place](), []
        for place, notes in itertools.groupby(self.places):
            counts[place] += 1
            passes += [counts[place] for _ in notes]
        return passes

    def turns_at(self, note: int) -> bool:
        """Whether a verse starts with this note, or the music has gone back to it."""
        before, after = self.places[note - 1 : note + 1]
        return after.verse != before.verse or after.order < before.order


@dataclass(frozen=True, slots=True)
class Recording:
    name: str
    audio: Path
    labels: Labels | None = None
    notes: tuple[SungNote, ...] = ()  # the score, in its own time; without it, F0 gives the notes
    style: str = ""
    marks: Marks = ()  # notes that came with the labels, for a recording that has no score
    language: str = ""  # of its label file's symbols, if it differs from the corpus's
    label_file: Path | None = None
    full_score: FullScore | None = None  # without it, ``notes`` are all there is

    @property
    def score(self) -> FullScore:
        return self.full_score or FullScore(self.notes)


@dataclass(frozen=True, slots=True)
class Problem:
    """What is wrong with one recording, and whether it is left out because of that."""

    name: str
    reason: str
    skipped: bool = True
    finding: str = ""  # its kind, if it comes from `findings` and describes what was sung

    def __str__(self) -> str:
        return f"{self.name}: {'left out: ' if self.skipped else ''}{self.reason}"


@dataclass(frozen=True, slots=True)
class Corpus:
    folder: Path
    language: str
    recordings: tuple[Recording, ...]
    test_names: frozenset[str] = frozenset()  # never trained or tuned on
    problems: tuple[Problem, ...] = ()

    @property
    def styles(self) -> tuple[str, ...]:
        return tuple(sorted({recording.style for recording in self.recordings}))
