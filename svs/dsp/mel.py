"""Triangular mel filter banks."""

from typing import Literal

import numpy as np

MelScale = Literal["slaney", "htk"]
_SLANEY_HZ_PER_MEL, _SLANEY_BREAK_HZ = 200 / 3, 1000  # linear below the break
_SLANEY_LOG_STEP = np.log(6.4) / 27  # and logarithmic above it


def mel_filter_bank(
    hz: np.ndarray, bands: int, low_hz: float, high_hz: float, scale: MelScale = "slaney"
) -> np.ndarray:
    """(bands, len(hz)): triangles of equal area, evenly spaced on the mel scale."""
    mels = np.linspace(_to_mel(low_hz, scale), _to_mel(high_hz, scale), bands + 2)
    corners = np.lib.stride_tricks.sliding_window_view(_to_hz(mels, scale), 3)
    return np.array([np.interp(hz, at, [0, 2 / (at[2] - at[0]), 0]) for at in corners])


def _to_mel(hz: float, scale: MelScale) -> float:
    if scale == "htk":
        return 2595 * np.log10(1 + hz / 700)
    linear = min(hz, _SLANEY_BREAK_HZ) / _SLANEY_HZ_PER_MEL
    return linear + np.log(max(hz / _SLANEY_BREAK_HZ, 1)) / _SLANEY_LOG_STEP


def _to_hz(mels: np.ndarray, scale: MelScale) -> np.ndarray:
    if scale == "htk":
        return 700 * (10 ** (mels / 2595) - 1)
    above = mels - _SLANEY_BREAK_HZ / _SLANEY_HZ_PER_MEL
    logarithmic = _SLANEY_BREAK_HZ * np.exp(above * _SLANEY_LOG_STEP)
    return np.where(above < 0, mels * _SLANEY_HZ_PER_MEL, logarithmic)
