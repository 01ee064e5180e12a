"""F0 tracking: peaks of the normalized cross-correlation, joined by a Viterbi search.

The method is Talkin's RAPT (1995), refined by WORLD's StoneMask. It is many times faster than
Harvest, and does not mark breaths and fricatives as voiced.
"""

import numpy as np
import soxr
from scipy import ndimage, signal

from svs.audio.world import pyworld
from svs.dsp.acoustics import FRAME_S, HOP, RATE

FLOOR_HZ, CEILING_HZ = 58.0, 1400.0
_RATE = 16_000
_HOP = round(_RATE * FRAME_S)
_CANDIDATES = 6
_CHUNK = 4000  # frames
_VOICING = 0.5  # the correlation at which voiced and unvoiced are equally good
_OCTAVE_BIAS = 0.04  # a period's multiples correlate as well as the period does
_JUMP_COST = 1.2  # for each octave between two frames
_SWITCH_COST = 0.35
_QUIET_DB = 48  # this far below the loud frames, nothing is voiced


def _correlations(x: np.ndarray, span: range, lags: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """(frames, lags) correlations over 25 ms centred on each frame, and each frame's energy."""
    margin, frames = lags[-1], len(span)
    length, first = frames * _HOP, span.start * _HOP - margin - _HOP // 2
    x = x[max(first, 0) : first + length + 2 * margin]
    x = np.pad(x, (max(-first, 0), margin + length))

    def windowed(a: np.ndarray, b: np.ndarray) -> np.ndarray:
        blocks = np.einsum("fi,fi->f", a.reshape(frames, _HOP), b.reshape(frames, _HOP))
        return ndimage.convolve1d(blocks, [0.5, 1, 1, 1, 0.5], mode="constant")

    def shifted(by: int) -> np.ndarray:
        return x[margin + by : margin + by + length]

    energy = {by: windowed(shifted(by), shifted(by)) for by in range(-margin // 2, margin // 2 + 2)}
    columns = []
    for lag in lags:
        early, late = -(lag // 2), lag - lag // 2
        scale = np.sqrt(energy[early]) * np.sqrt(energy[late]) + 1e-12
        columns.append(windowed(shifted(early), shifted(late)) / scale)
    return np.stack(columns, axis=1), energy[0]


def _candidates(correlation: np.ndarray, lags: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The best peaks of each frame: their F0 and their merit."""
    left, middle, right = correlation[:, :-2], correlation[:, 1:-1], correlation[:, 2:]
    shift = np.clip(0.5 * (left - right) / np.minimum(left - 2 * middle + right, -1e-9), -1, 1)
    hz = _RATE / (lags[1:-1] + shift)
    height = middle - 0.25 * (left - right) * shift
    merit = height + _OCTAVE_BIAS * np.log2(hz / 250)
    merit[(middle <= left) | (middle < right)] = -9
    best = np.argpartition(-merit, _CANDIDATES, axis=1)[:, :_CANDIDATES]
    return np.take_along_axis(hz, best, 1), np.take_along_axis(merit, best, 1)


def _peaks(x: np.ndarray, frames: int, lags: np.ndarray) -> list[np.ndarray]:
    """The candidates, their merit and the energy, without holding every lag of a long song."""
    found = []
    for first in range(0, frames, _CHUNK):
        span = range(max(first - 2, 0), min(first + _CHUNK + 2, frames))  # windows overlap
        correlation, energy = _correlations(x, span, lags)
        own = slice(first - span.start, first - span.start + _CHUNK)
        found.append((*_candidates(correlation[own], lags), energy[own]))
    return [np.concatenate(column) for column in zip(*found, strict=True)]


def _best_path(hz: np.ndarray, merit: np.ndarray, unvoiced_merit: np.ndarray) -> np.ndarray:
    frames = len(hz)
    octaves = np.log2(hz).astype(np.float32)
    cost = np.full((frames, _CANDIDATES + 1, _CANDIDATES + 1), _SWITCH_COST, np.float32)
    cost[1:, :-1, :-1] = _JUMP_COST * np.abs(octaves[1:, :, None] - octaves[:-1, None, :])
    cost[:, -1, -1] = 0
    cost -= np.column_stack([merit, unvoiced_merit])[:, :, None]
    total = np.zeros(_CANDIDATES + 1)
    came_from = np.empty((frames, _CANDIDATES + 1), int)
    for frame in range(frames):
        ways = cost[frame] + total
        came_from[frame], total = ways.argmin(axis=1), ways.min(axis=1)
    path, state = np.empty(frames, int), total.argmin()
    for frame in range(frames - 1, -1, -1):
        path[frame], state = state, came_from[frame, state]
    return np.column_stack([hz, np.zeros(frames)])[np.arange(frames), path]


def _drop_blips(f0_hz: np.ndarray) -> np.ndarray:
    """Unvoice runs that are too short to be sung, or short and far from the pitch around them."""
    runs = ndimage.find_objects(ndimage.label(f0_hz > 0)[0])
    kept = f0_hz.copy()
    for (run,) in runs:
        around = f0_hz[max(run.start - 200, 0) : run.stop + 200]
        octaves = abs(np.log2(np.median(f0_hz[run]) / np.median(around[around > 0])))
        if run.stop - run.start < (16 if octaves > 1.2 else 4):
            kept[run] = 0
    return kept


def track_f0(audio: np.ndarray) -> np.ndarray:
    """F0 in Hz for each frame of 48 kHz audio; 0 where it is unvoiced."""
    frames = -(-len(audio) // HOP)
    x = soxr.resample(np.pad(audio, (0, 8 * HOP)).astype(np.float64), RATE, _RATE)
    band = signal.sosfiltfilt(signal.butter(2, (55, 2500), "bandpass", fs=_RATE, output="sos"), x)
    lags = np.arange(int(_RATE / CEILING_HZ) - 1, int(_RATE / FLOOR_HZ) + 2)
    hz, merit, energy = _peaks(band.astype(np.float32), frames, lags)
    level_db = 10 * np.log10(energy + 1e-12)
    below_db = max(np.percentile(level_db, 98), -35) - level_db
    unvoiced_merit = _VOICING + np.clip((below_db - _QUIET_DB + 18) / 36, 0, 1)
    rough = _drop_blips(_best_path(hz, merit, unvoiced_merit))
    fine = pyworld.stonemask(x, rough, np.arange(frames) * FRAME_S, _RATE)
    return np.where(np.abs(fine - rough) < 0.03 * rough, fine, rough)
