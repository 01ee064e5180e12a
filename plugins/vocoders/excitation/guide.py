"""The guide: a train of pulses at F0, which tells a network when the glottis closes."""

import numpy as np

from cantilena_plugins.vocoders.excitation.rates import CHUNK, LOW_HOP, LOW_RATE

GUIDE_TOP_HZ = 9000


def pitch_of(f0_hz: np.ndarray) -> np.ndarray:
    """F0 in turns a sample, held to what the excitation can carry."""
    return np.clip(f0_hz, 20, LOW_RATE / 4).astype(np.float64) / LOW_RATE


def pulses(f0_hz: np.ndarray, voiced: np.ndarray, top_hz: float = GUIDE_TOP_HZ) -> np.ndarray:
    """Equal harmonics in phase, with the spectral density of unit noise; silent where unvoiced."""
    guide = np.empty((len(f0_hz), LOW_HOP), np.float32)
    pitch = pitch_of(f0_hz)
    bend = np.diff(pitch, append=pitch[-1:])
    advance = LOW_HOP * (pitch + bend / 2)
    start = (np.cumsum(advance) - advance) % 1
    level = voiced * 2 * np.sqrt(pitch)
    columns = np.stack([start, pitch, bend, level, np.diff(level, append=level[-1:])])
    ramp = np.arange(LOW_HOP, dtype=np.float32) / LOW_HOP
    for first in range(0, len(guide), CHUNK):
        start, pitch, bend, level, rise = columns[:, first : first + CHUNK, None].astype(np.float32)
        turns = start + LOW_HOP * ramp * (pitch + bend * ramp / 2)
        harmonics = np.float32(top_hz / LOW_RATE) / (pitch + bend * ramp)
        guide[first : first + CHUNK] = (level + rise * ramp) * _cosines(turns, harmonics)
    return guide.reshape(-1)


def _cosines(turns: np.ndarray, harmonics: np.ndarray) -> np.ndarray:
    """Dirichlet's closed sum. The last harmonic fades by the fraction, so a glide cannot click."""
    angle = np.maximum(np.abs(turns - np.rint(turns)) * np.float32(2 * np.pi), 1e-6)
    whole = np.floor(harmonics)
    summed = np.sin((whole + 0.5) * angle) / (2 * np.sin(angle / 2)) - 0.5
    return summed - (1 - (harmonics - whole)) * np.cos(whole * angle)
