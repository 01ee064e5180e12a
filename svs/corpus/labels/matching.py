"""Matches a score's notes to a recording's labels by edit distance, without using their times."""

from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from svs.context.timeline import Timeline
from svs.core.errors import SvsError
from svs.corpus.recording import Labels, Marks
from svs.lyrics.phonetics.inventory import NUCLEI, PAUSES, VOWELS
from svs.lyrics.phrase import SungNote

_LEAST_MATCH = 0.7
_SHORTEST_NOTE_S = 0.02
_BAND = 1000  # phonemes
_PAIR, _DROP, _SKIP = range(3)


def pair_up(
    written: Sequence[str], optional: Sequence[bool], labelled: Sequence[str]
) -> dict[int, int]:
    """Maps written to labelled indices by minimum edit distance. Optional ones delete cheaply."""
    symbols = np.array(labelled)
    is_vowel = np.array([phoneme in VOWELS for phoneme in labelled])
    steps = np.arange(len(labelled) + 1, dtype=np.float32)
    drops = np.where(optional, 0.125, 1)  # exact in binary, as are the other costs
    # Only a band about the diagonal is kept, so that memory is linear in the song.
    width = min(_BAND, len(steps))
    middles = np.linspace(0, len(labelled), len(written) + 1).astype(int)
    lows = np.clip(middles - width // 2, 0, len(steps) - width)
    moves = np.full((len(written) + 1, width), _PAIR, np.int8)
    cost = steps
    for at, phoneme in enumerate(written):
        swap = np.where(symbols == phoneme, 0, np.where(is_vowel == (phoneme in VOWELS), 1.25, 3))
        band = slice(lows[at + 1], lows[at + 1] + width)
        dropped = (cost + drops[at])[band]
        row = np.minimum(dropped, np.append(np.inf, cost[:-1] + swap)[band])
        row = np.minimum.accumulate(row - steps[band]) + steps[band]
        moves[at + 1, 1:][row[1:] == row[:-1] + 1] = _SKIP
        moves[at + 1, row == dropped] = _DROP
        cost = np.full(len(steps), np.inf)
        cost[band] = row
    found = {}
    i, j = len(written), len(labelled)
    while i and j and 0 <= j - lows[i] < width:
        if moves[i, j - lows[i]] == _DROP:
            i -= 1
        elif moves[i, j - lows[i]] == _SKIP:
            j -= 1
        else:
            i, j = i - 1, j - 1
            found[i] = j
    return found


def _nuclei(notes: Sequence[SungNote], labels: Labels) -> dict[int, int]:
    """For each note that was found, the index of the label of its nucleus."""
    written: list[str] = []
    optional: list[bool] = []
    vowel_at = []
    for note in notes:
        vowel_at.append(len(written) + len(note.onset))
        written += (*note.onset, note.vowel, *note.coda)
        optional += [False] * len(note.onset) + [note.held] + [False] * len(note.coda)
    sounds = [at for at, phoneme in enumerate(labels.phonemes) if phoneme not in PAUSES]
    labelled = [labels.phonemes[at] for at in sounds]
    pairs = pair_up(written, optional, labelled) if labelled else {}
    agree = sum(written[i] == labelled[j] for i, j in pairs.items())
    share = agree / max(len(labelled), optional.count(False))
    nuclei = {
        note: sounds[pairs[at]]
        for note, at in enumerate(vowel_at)
        if at in pairs and labelled[pairs[at]] in NUCLEI
    }
    if share < _LEAST_MATCH or not nuclei:
        raise SvsError(f"only {share:.0%} of its labels match the words of its score")
    return nuclei


def match(notes: Sequence[SungNote], labels: Labels) -> tuple[Timeline, np.ndarray]:
    """The timeline, and how far each vowel starts behind its beat (NaN where none starts)."""
    nuclei = _nuclei(notes, labels)
    beats = np.array([note.start for note in notes])
    found = np.array(list(nuclei))
    offsets = labels.bounds[list(nuclei.values())] - beats[found]
    starts = beats + np.interp(beats, beats[found], offsets)
    lags = np.full(len(notes), np.nan)
    lags[found] = offsets - ndimage.median_filter(offsets, 15, mode="mirror")

    ends = labels.note_ends(starts)
    under = np.clip(
        np.searchsorted(labels.bounds, starts, "right") - 1, 0, len(labels.phonemes) - 1
    )
    sung = (ends - starts >= _SHORTEST_NOTE_S) & [labels.phonemes[at] not in PAUSES for at in under]

    # A vowel that is held on is one phoneme, as it is in rendering.
    held = {at for note, at in nuclei.items() if notes[note].held}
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


def overlay(marks: Marks, labels: Labels) -> Timeline:
    """The timeline of notes that are already in the recording's own time."""
    times, pitches = np.array(marks).T
    starts: list[float] = []
    kept: list[int] = []
    midi: list[float] = []
    for at, phoneme in enumerate(labels.phonemes):
        first, last = labels.bounds[at : at + 2]
        under = max(int(np.searchsorted(times, first + 1e-4)) - 1, 0)
        repeated = at > 0 and labels.phonemes[at - 1] == phoneme
        kept += [] if repeated and phoneme in VOWELS else [at]
        if phoneme not in NUCLEI:
            continue
        inside = np.flatnonzero((times > first + 1e-4) & (times < last - _SHORTEST_NOTE_S))
        if phoneme in VOWELS or abs(times[under] - first) < 1e-4:
            starts.append(first)
            midi.append(pitches[under])
        starts += list(times[inside])
        midi += list(pitches[inside])
    return Timeline(
        tuple(labels.phonemes[at] for at in kept),
        labels.bounds[[*kept, -1]],
        np.array(starts),
        labels.note_ends(np.array(starts)) if starts else np.array([]),
        np.array(midi),
    )
