"""The 24 kHz rate at which the neural vocoders work, and framing helpers."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from svs.plugin import HOP, RATE

LOW_RATE = RATE // 2
LOW_HOP = HOP // 2
CHUNK = 128  # frames processed at a time, so that their spectra stay in the CPU's cache


def _padded_slice(signal: np.ndarray, start: int, stop: int) -> np.ndarray:
    """``signal[start:stop]``, with zeros where the range lies outside the signal."""
    found = np.zeros(stop - start, np.float32)
    inside = signal[max(start, 0) : max(stop, 0)]
    found[max(-start, 0) :][: len(inside)] = inside
    return found


def segments(signal: np.ndarray, start: int, count: int, size: int, hop: int) -> np.ndarray:
    """(count, size): overlapping windows, the first of which begins at sample ``start``."""
    return sliding_window_view(
        _padded_slice(signal, start, start + (count - 1) * hop + size), size
    )[::hop]


def hann(size: int) -> np.ndarray:
    return np.square(np.sin(np.pi * np.arange(size) / size)).astype(np.float32)


def normalized_f0(f0_hz: np.ndarray) -> np.ndarray:
    """F0 in cycles per sample at ``LOW_RATE``, clipped to between 20 Hz and 6 kHz."""
    return np.clip(f0_hz, 20, LOW_RATE / 4).astype(np.float64) / LOW_RATE
