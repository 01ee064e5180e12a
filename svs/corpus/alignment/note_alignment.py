"""Finds a score's notes in a recording by their pitch: in any key and octave, at any tempo.

Pauses are cut out of both, and the rest is matched by dynamic time warping: first coarsely in
every key, then finely in a band around that path. So memory is linear in the recording.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from svs.core.errors import SvsError
from svs.corpus.alignment.features import STEP_S, AlignmentFeatures
from svs.lyrics.phrase import SungNote

_PAUSE_STEPS = 8  # pauses are shortened to this, in the recording and in the score
_COARSEST = 1200  # rows in the search over keys, at most
_FINE = 2  # steps in a row of the fine search
_BAND = 8  # coarse rows on each side of the coarse path
_WARP_COST = 0.25  # a wrong pitch costs 1
_EXTRA_SOUND_COST = 0.8  # of sound before or after the song
TEMPO_RANGE = 3.0
_LEAST_IN_TUNE = 0.6


@dataclass(frozen=True, slots=True)
class NoteAlignment:
    kept: np.ndarray  # the steps of the recording that are not deep in a pause
    starts: np.ndarray  # of the notes, as indices into `kept`
    ends: np.ndarray
    key_shift: float  # semitones from the score to the singer, modulo the octave
    tempo_ratio: float  # sung duration over written duration


def semitones_off(midi: np.ndarray, wanted: np.ndarray | float) -> np.ndarray:
    """The distance between pitches, with octaves counted as the same."""
    return np.abs((midi - wanted + 6) % 12 - 6)


def tuning_of(midi: np.ndarray) -> float:
    """How far the singer's semitones lie from those of A = 440 Hz, from -0.5 to 0.5."""
    return np.angle(np.exp(2j * np.pi * midi).sum()) / (2 * np.pi)


def sounding_steps(features: AlignmentFeatures) -> np.ndarray:
    """The voiced steps, and the first few steps of each pause."""
    since = np.arange(len(features)) - np.maximum.accumulate(
        np.where(features.voiced, np.arange(len(features)), -len(features))
    )
    return np.flatnonzero(since <= _PAUSE_STEPS)


def _chroma(midi: np.ndarray, sounding: np.ndarray) -> np.ndarray:
    """(steps, 13) unit vectors: a weight for each pitch class, and a last one for a pause."""
    near = np.exp(-0.5 * (semitones_off(midi[:, None], np.arange(12)) / 0.6) ** 2)
    near /= np.linalg.norm(near, axis=1, keepdims=True)
    return np.column_stack([near * sounding[:, None], ~sounding]).astype(np.float32)


def _pooled(chroma: np.ndarray, size: int) -> np.ndarray:
    sums = np.add.reduceat(chroma, np.arange(0, len(chroma), size))
    return sums / np.linalg.norm(sums, axis=1, keepdims=True)


def _dtw(
    recorded: np.ndarray, written: np.ndarray, lows: np.ndarray, width: int
) -> tuple[int, np.ndarray]:
    """Banded DTW in each key. Returns the best key, and the column of each recorded row.

    ``written`` is (keys, columns, 13). Row i may match ``width`` columns from ``lows[i]``. The
    first and the last column match any sound before and after the song.
    """
    keys, columns, _ = written.shape
    total = np.full((keys, columns + 3), np.inf, np.float32)  # with three columns of padding
    total[:, 3] = 0
    penalties = np.float32(_WARP_COST) * np.array([1, 0, 1, 3], np.float32)[:, None, None]
    moves = np.empty((len(recorded), keys, width), np.int8)
    for row, low in enumerate(lows):
        ways = (
            np.stack([total[:, low + 3 - by : low + 3 - by + width] for by in range(4)]) + penalties
        )
        cost = 1 - written[:, low : low + width] @ recorded[row]
        for column in (0, columns - 1):
            if low <= column < low + width:
                cost[:, column - low] = _EXTRA_SOUND_COST * (1 - recorded[row, -1]) - _WARP_COST
        moves[row] = ways.argmin(axis=0)
        total[:, : low + 3] = np.inf
        total[:, low + 3 : low + 3 + width] = ways.min(axis=0) + cost
    key, column = divmod(int(total[:, -2:].argmin()), 2)
    column += columns - 2
    if not np.isfinite(total[key, column + 3]):
        raise SvsError("it does not follow the tune of its score")
    path = np.empty(len(recorded), int)
    for row in range(len(recorded) - 1, -1, -1):
        path[row] = column
        column -= int(moves[row, key, column - lows[row]])
    return key, path


def _score_chroma(notes: Sequence[SungNote], tempo_ratio: float) -> tuple[np.ndarray, ...]:
    """The score's chroma vectors, and the steps at which its notes start and end."""
    starts, ends = np.array([(note.start, note.end) for note in notes]).T * tempo_ratio / STEP_S
    rests = np.clip(np.append(starts[1:] - ends[:-1], 0), 0, _PAUSE_STEPS)
    edges = np.round(np.cumsum(np.column_stack([ends - starts, rests]))).astype(int)
    span = np.searchsorted(edges, np.arange(edges[-1]), "right")
    chroma = _chroma(np.array([note.midi for note in notes])[span // 2], span % 2 == 0)
    return chroma, np.append(0, edges[1:-1:2]), edges[::2]


def _in_keys(chroma: np.ndarray, keys: Sequence[int]) -> np.ndarray:
    transposed = [np.column_stack([np.roll(chroma[:, :12], k, 1), chroma[:, 12]]) for k in keys]
    return np.pad(np.stack(transposed), [(0, 0), (1, 1), (0, 0)])


def align_notes(notes: Sequence[SungNote], features: AlignmentFeatures) -> NoteAlignment:
    kept = sounding_steps(features)
    voiced, midi = features.voiced[kept], ndimage.median_filter(features.midi, 5)[kept]
    written_s = sum(note.end - note.start for note in notes)
    tempo_ratio = len(kept) * STEP_S / written_s
    if not 1 / TEMPO_RANGE < tempo_ratio < TEMPO_RANGE:
        raise SvsError(
            f"it has {len(kept) * STEP_S:.0f} s of singing, and its score has {written_s:.0f} s"
        )
    tuning = tuning_of(midi[voiced])
    recorded = _chroma(midi - tuning, voiced)
    written, starts, ends = _score_chroma(notes, tempo_ratio)

    ratio = max(-(-len(recorded) // (_COARSEST * _FINE)), 2)
    rows, columns = _pooled(recorded, ratio * _FINE), _pooled(written, ratio * _FINE)
    key, path = _dtw(rows, _in_keys(columns, range(12)), np.zeros(len(rows), int), len(columns) + 2)
    rows, fine = _pooled(recorded, _FINE), _in_keys(_pooled(written, _FINE), [key])
    width = min(2 * _BAND * ratio, fine.shape[1])
    lows = np.clip(
        np.repeat(path, ratio)[: len(rows)] * ratio - width // 2, 0, fine.shape[1] - width
    )
    path = _dtw(rows, fine, lows, width)[1]

    place = np.repeat(path - 1, _FINE)[: len(kept)] * _FINE
    starts, ends = (np.searchsorted(place, steps - _FINE / 2) for steps in (starts, ends))
    note = np.maximum(np.searchsorted(starts, np.arange(len(kept)), "right") - 1, 0)
    off = semitones_off(midi, np.array([each.midi for each in notes])[note] + key + tuning)
    in_song = voiced & (place >= 0) & (place < len(written))
    in_tune = np.mean(off[in_song] < 1) if in_song.any() else 0
    if in_tune < _LEAST_IN_TUNE:
        raise SvsError(f"only {in_tune:.0%} of its singing follows the tune of its score")
    return NoteAlignment(kept, starts, ends, key + tuning, tempo_ratio)
