"""Notes from F0 and the vowels, for recordings that have no usable score."""

import itertools

import numpy as np
from scipy import ndimage

from svs.context.timeline import Timeline
from svs.core.errors import SvsError
from svs.corpus.recording import Labels
from svs.dsp.acoustics import FRAME_S, Acoustics, hz_to_midi
from svs.lyrics.phonetics.inventory import VOWELS

_SHORTEST = 24  # frames in a note of a melisma
_NOTE_COST = 22.0  # what one more note must save, in frames times squared semitones


def _splits(midi: np.ndarray) -> list[int]:
    """Where a vowel's notes start: the best piecewise-constant fit, with a cost for each note."""
    sums, squares = (np.concatenate([[0], np.cumsum(midi**power)]) for power in (1, 2))
    best = np.full(len(midi) + 1, np.inf)
    best[0] = 0
    start_of = np.zeros(len(midi) + 1, int)
    for end in range(_SHORTEST, len(midi) + 1):
        starts = np.arange(end - _SHORTEST + 1)
        spread = squares[end] - squares[starts] - (sums[end] - sums[starts]) ** 2 / (end - starts)
        costs = best[starts] + spread + _NOTE_COST
        start_of[end], best[end] = costs.argmin(), costs.min()
    splits = [int(start_of[-1])]
    while splits[0]:
        splits.insert(0, int(start_of[splits[0]]))
    return splits


def transcribe(labels: Labels, acoustics: Acoustics) -> Timeline:
    """Pitches are not rounded, so that a singer's faults of tuning are not learned."""
    midi = hz_to_midi(acoustics.f0_hz.astype(float))
    steady = ndimage.median_filter(midi, 21, mode="nearest")
    frames = np.minimum(np.round(labels.bounds / FRAME_S).astype(int), len(midi) - 1)
    starts, pitches = [], []
    for at, phoneme in enumerate(labels.phonemes):
        if phoneme not in VOWELS:
            continue
        first, last = frames[at], max(frames[at + 1], frames[at] + 1)
        for start, end in itertools.pairwise([*_splits(steady[first:last]), last - first]):
            starts.append(labels.bounds[at] + start * FRAME_S)
            pitches.append(np.median(midi[first + start + (end - start) // 5 : first + end]))
    if not starts:
        raise SvsError("its labels hold no vowel")
    ends = labels.note_ends(np.array(starts))
    return Timeline(labels.phonemes, labels.bounds, np.array(starts), ends, np.array(pitches))
