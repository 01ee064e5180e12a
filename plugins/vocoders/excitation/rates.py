"""The excitation's sample rate, and its frames."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from svs.plugin import HOP, RATE

LOW_RATE = RATE // 2
LOW_HOP = HOP // 2
CHUNK = 128  # frames worked on at a time, so that their spectra stay in the CPU's cache


def stretch(signal: np.ndarray, start: int, stop: int) -> np.ndarray:
    """``signal[start:stop]``, with silence where that lies outside it."""
    found = np.zeros(stop - start, np.float32)
    inside = signal[max(start, 0) : max(stop, 0)]
    found[max(-start, 0) :][: len(inside)] = inside
    return found


def segments(signal: np.ndarray, start: int, count: int, size: int, hop: int) -> np.ndarray:
    """(count, size): overlapping stretches, the first of which begins at ``start``."""
    return sliding_window_view(stretch(signal, start, start + (count - 1) * hop + size), size)[
        ::hop
    ]


def hann(size: int) -> np.ndarray:
    return np.square(np.sin(np.pi * np.arange(size) / size)).astype(np.float32)
