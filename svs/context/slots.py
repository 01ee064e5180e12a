"""Phonemes before their times are known: vowels are pinned to beats, and the rest fit between."""

import itertools
from dataclasses import dataclass

import numpy as np

from svs.context.timeline import Timeline
from svs.lyrics.phonetics.inventory import PAUSES, SILENCE, VOWELS
from svs.lyrics.phrase import Phrase

EDGE_S = 0.12  # of silence on each side of a phrase
_CONSONANT_SHARE = 0.5  # the most that consonants take from a note
_HURRIED_ONSET_S = 0.07  # what each opening consonant may take when there is no time before it


@dataclass(frozen=True, slots=True)
class Slots:
    phonemes: tuple[str, ...]
    pins: np.ndarray  # when each vowel or pause starts, in seconds; NaN for the free phonemes

    @classmethod
    def of_phrase(cls, phrase: Phrase) -> Slots:
        pinned = [(SILENCE, phrase.start - 1)]
        for note in phrase.notes:
            pinned += [(phoneme, np.nan) for phoneme in note.onset]
            pinned += [] if note.held else [(note.vowel, note.start)]
            pinned += [(phoneme, np.nan) for phoneme in note.coda]
        phonemes, pins = zip(*pinned, (SILENCE, phrase.end), strict=True)
        return cls(phonemes, np.array(pins))

    @classmethod
    def of_timeline(cls, timeline: Timeline) -> Slots:
        pinned = timeline.nuclei() | [phoneme in PAUSES for phoneme in timeline.phonemes]
        pinned[0] = True
        return cls(timeline.phonemes, np.where(pinned, timeline.bounds[:-1], np.nan))

    @property
    def free(self) -> np.ndarray:
        return np.isnan(self.pins)

    @property
    def glides(self) -> np.ndarray:
        """The second halves of diphthongs, in a voice that sings them as two vowels."""
        return self.free & [phoneme in VOWELS for phoneme in self.phonemes]


def lay_out(
    phrase: Phrase, slots: Slots, seconds: np.ndarray, lags: np.ndarray, max_onset_s: float
) -> tuple[Timeline, float]:
    """The phrase's timeline, and the song time of its frame 0.

    ``max_onset_s`` is the time before the first beat that its consonants may take. Where that is
    too little they are shortened, and then delay the vowel.
    """
    pinned = np.flatnonzero(~slots.free)
    beats = np.array([note.start for note in phrase.notes] + [phrase.end], float)
    lengths = np.diff(beats)
    most_lags = np.minimum(lengths, np.append(np.inf, lengths[:-1])) / 4
    times = beats.copy()
    starting = np.flatnonzero([not note.held for note in phrase.notes])
    times[starting] += np.clip(lags[pinned[1:-1]], -most_lags[starting], most_lags[starting])

    onset = seconds[1 : pinned[1]]
    hurried = min(_HURRIED_ONSET_S * len(onset), max_onset_s + lengths[0] / 2)
    lead = min(onset.sum(), max(max_onset_s, hurried))
    times[0] = max(times[0], phrase.start - max_onset_s + lead)

    starts = np.empty(len(slots.phonemes))
    starts[pinned[1:]] = times[[*starting, -1]]
    starts[0] = times[0] - lead - EDGE_S
    note_before = times[[0, *(starting[1:] - 1), -2]]  # in a melisma, its last note
    for at, (left, right) in enumerate(itertools.pairwise(pinned)):
        wanted = seconds[left + 1 : right]
        most = _CONSONANT_SHARE * (starts[right] - note_before[at]) if at else lead
        given = wanted * min(1, most / max(wanted.sum(), 1e-9))
        starts[left + 1 : right] = starts[right] - np.cumsum(given[::-1])[::-1]
    origin = starts[0]
    timeline = Timeline(
        slots.phonemes,
        np.append(starts, phrase.end + EDGE_S) - origin,
        times[:-1] - origin,
        times[1:] - origin,
        np.array([note.midi for note in phrase.notes], float),
    )
    return timeline, float(origin)
