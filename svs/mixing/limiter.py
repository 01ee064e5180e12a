"""A look-ahead peak limiter, which works on a stream without knowing its maximum."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

CEILING = 0.85  # leaves room for the overshoot of MP3 and Vorbis
_CELL = 240  # samples
_HOLD, _EASE = 8, 4  # cells on each side; the hold is longer than a pitch period and the smoothing
_MARGIN = _HOLD + _EASE + 1


class Limiter:
    """Takes blocks of (samples, channels), and returns them with a delay of one block."""

    def __init__(self) -> None:
        self._held: np.ndarray | None = None
        self._gains = np.ones(_MARGIN, np.float32)  # each cell's highest safe gain

    def push(self, block: np.ndarray) -> np.ndarray | None:
        peaks = np.abs(block).reshape(len(block) // _CELL, -1).max(axis=1)
        bearable = CEILING / np.maximum(peaks, CEILING)
        held, around = self._held, np.append(self._gains, bearable[:_MARGIN])
        self._held, self._gains = block, np.append(self._gains[-_MARGIN:], bearable)
        if held is None or around.min() == 1:
            return held
        lowest = sliding_window_view(around, 2 * _HOLD + 1).min(axis=1)
        eased = sliding_window_view(lowest, 2 * _EASE + 1).mean(axis=1)
        at = (np.arange(len(held)) + 0.5) / _CELL + 0.5
        return held * np.interp(at, np.arange(len(eased)), eased).astype(np.float32)[:, None]

    def flush(self) -> np.ndarray | None:
        return None if self._held is None else self.push(np.zeros_like(self._held))
