"""How loud a frame will sound, worked out from its acoustics."""

import functools

import numpy as np

from svs import native
from svs.dsp.acoustics import ALPHA, RATE, Acoustics, envelope_basis, warp
from svs.native.layers import Dense

VOWEL_DB = -20.0  # the level of a mezzo-forte vowel, against full scale
DB = np.log(10) / 20  # one decibel, in the units of the first coefficient
_POINTS = 256
_HARMONICS = 24  # summed one by one; above them the envelope is smooth enough to integrate


@functools.cache
def _grid() -> tuple[np.ndarray, np.ndarray, Dense]:
    hz = warp(np.linspace(0, np.pi, _POINTS), -ALPHA) / np.pi * RATE / 2
    return (
        hz.astype(np.float32),
        np.gradient(hz).astype(np.float32),
        Dense(envelope_basis(hz).real.T),
    )


def level_db(acoustics: Acoustics) -> np.ndarray:
    """Each frame's power. A high F0 samples the envelope at only a few harmonics."""
    hz, widths, envelope = _grid()
    log_gain, power = (
        envelope.padded_rows(acoustics.mel_cepstrum),
        np.empty(len(acoustics), np.float32),
    )
    native.call(
        "frame_power", log_gain, log_gain.shape[1], hz, widths, _POINTS,
        np.ascontiguousarray(acoustics.f0_hz, np.float32),
        np.ascontiguousarray(acoustics.voiced, np.uint8), len(power), _HARMONICS, power,
    )  # fmt: skip
    return 10 * np.log10(power.astype(float) * 2 / RATE + 1e-14)
