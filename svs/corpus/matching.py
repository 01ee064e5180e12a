"""Lays a score's notes over a recording's phonemes, by their order rather than their times."""

from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from svs._errors import SvsError
from svs.context.phonemes import NUCLEI, PAUSES, VOWELS
from svs.context.phrase import SungNote
from svs.context.timeline import Timeline
from svs.corpus.recording import Labels

_LEAST_MATCH = 0.7
_SHORTEST_NOTE_S = 0.02


def _pairs(
    written: Sequence[str], optional: Sequence[bool], heard: Sequence[str]
) -> dict[int, int]:
    """Written index to heard index along the cheapest edit; optional phonemes drop out freely."""
    symbols = np.array(heard)
    is_vowel = np.array([phoneme in VOWELS for phoneme in heard])
    steps = np.arange(len(heard) + 1, dtype=np.float32)
    drops = np.where(optional, 0.125, 1)  # exact in binary, as are the other costs
    cost = np.empty((len(written) + 1, len(heard) + 1), np.float32)
    cost[0] = steps
    for at, phoneme in enumerate(written):
        swap = np.where(symbols == phoneme, 0, np.where(is_vowel == (phoneme in VOWELS), 1.25, 3))
        row = cost[at] + drops[at]
        row[1:] = np.minimum(row[1:], cost[at, :-1] + swap)
        cost[at + 1] = np.minimum.accumulate(row - steps) + steps
    found = {}
    i, j = len(written), len(heard)
    while i and j:
        if cost[i, j] == cost[i - 1, j] + drops[i - 1]:
            i -= 1
        elif cost[i, j] == cost[i, j - 1] + 1:
            j -= 1
        else:
            i, j = i - 1, j - 1
            found[i] = j
    return found


def _carriers(notes: Sequence[SungNote], labels: Labels) -> dict[int, int]:
    """For each note that was found, the index of the label that carries it."""
    written: list[str] = []
    optional: list[bool] = []
    vowel_at = []
    for note in notes:
        vowel_at.append(len(written) + len(note.onset))
        written += (*note.onset, note.vowel, *note.coda)
        optional += [False] * len(note.onset) + [note.held] + [False] * len(note.coda)
    sounds = [at for at, phoneme in enumerate(labels.phonemes) if phoneme not in PAUSES]
    heard = [labels.phonemes[at] for at in sounds]
    pairs = _pairs(written, optional, heard) if heard else {}
    agree = sum(written[i] == heard[j] for i, j in pairs.items())
    share = agree / max(len(heard), optional.count(False))
    carriers = {
        note: sounds[pairs[at]]
        for note, at in enumerate(vowel_at)
        if at in pairs and heard[pairs[at]] in NUCLEI
    }
    if share < _LEAST_MATCH or not carriers:
        raise SvsError(f"only {share:.0%} of its labels match the words of its score")
    return carriers


def match(notes: Sequence[SungNote], labels: Labels) -> tuple[Timeline, np.ndarray]:
    """The timeline, and how far each vowel starts behind its beat (NaN where none starts)."""
    carriers = _carriers(notes, labels)
    beats = np.array([note.start for note in notes])
    found = np.array(list(carriers))
    offsets = labels.bounds[list(carriers.values())] - beats[found]
    starts = beats + np.interp(beats, beats[found], offsets)
    lags = np.full(len(notes), np.nan)
    lags[found] = offsets - ndimage.median_filter(offsets, 15, mode="mirror")

    ends = labels.note_ends(starts)
    under = np.clip(
        np.searchsorted(labels.bounds, starts, "right") - 1, 0, len(labels.phonemes) - 1
    )
    sung = (ends - starts >= _SHORTEST_NOTE_S) & [labels.phonemes[at] not in PAUSES for at in under]

    # A vowel that is held on is one phoneme, as it is in rendering.
    held = {at for note, at in carriers.items() if notes[note].held}
    kept = [
        at
        for at, phoneme in enumerate(labels.phonemes)
        if not (at in held and at and labels.phonemes[at - 1] == phoneme)
    ]
    timeline = Timeline(
        tuple(labels.phonemes[at] for at in kept),
        labels.bounds[[*kept, -1]],
        starts[sung],
        ends[sung],
        np.array([note.midi for note in notes], float)[sung],
    )
    return timeline, lags[sung]
