"""How loud a frame will sound, worked out from its acoustics."""

import functools

import numpy as np

from svs.dsp.acoustics import ALPHA, RATE, Acoustics, envelope_basis, warp
from svs.native.layers import Dense

VOWEL_DB = -20.0  # the level of a mezzo-forte vowel, against full scale
DB = np.log(10) / 20  # one decibel, in the units of the first coefficient
_POINTS = 256
_HARMONICS = 24  # summed one by one; above them the envelope is smooth enough to integrate


@functools.cache
def _grid() -> tuple[np.ndarray, Dense]:
    hz = warp(np.linspace(0, np.pi, _POINTS), -ALPHA) / np.pi * RATE / 2
    return hz, Dense(envelope_basis(hz).real.T)


def level_db(acoustics: Acoustics) -> np.ndarray:
    """Each frame's power. A high voice meets the envelope at a few harmonics only."""
    hz, envelope = _grid()
    log_power = 2 * envelope(acoustics.mel_cepstrum)
    harmonics = acoustics.f0_hz[:, None] * np.arange(1, _HARMONICS + 1)
    at = np.interp(harmonics, hz, np.arange(_POINTS))
    below = np.minimum(at.astype(int), _POINTS - 2)
    low, high = (np.take_along_axis(log_power, below + step, 1) for step in (0, 1))
    lines = np.exp(low + (at - below) * (high - low)) * (harmonics < RATE / 2)
    summed_hz = acoustics.voiced * acoustics.f0_hz * (_HARMONICS + 0.5)
    rest = np.exp(log_power) * (hz >= summed_hz[:, None]) * np.gradient(hz).astype(np.float32)
    power = acoustics.voiced * acoustics.f0_hz * lines.sum(axis=1) + rest.sum(axis=1)
    return 10 * np.log10(power * 2 / RATE + 1e-14)
