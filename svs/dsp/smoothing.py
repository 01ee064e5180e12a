"""Moving averages, runs of frames, and interpolation."""

import numpy as np


def moving_average(values: np.ndarray, w: int) -> np.ndarray:
    """The mean of 2w + 1 frames, with the first and last copied w times."""
    sums = np.cumsum(np.concatenate([[0], values[:1].repeat(w), values, values[-1:].repeat(w)]))
    return (sums[2 * w + 1 :] - sums[: -2 * w - 1]) / (2 * w + 1)


def runs(flags: np.ndarray) -> list[slice]:
    """The stretches in which ``flags`` is true."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return [slice(start, stop) for start, stop in edges.reshape(-1, 2)]


def upsampled(rows: np.ndarray, size: int, frames: int) -> np.ndarray:
    """``frames`` rows from one for each ``size`` of them, along a Catmull-Rom spline."""
    at = np.clip((np.arange(frames) - (size - 1) / 2) / size, 0, len(rows) - 1)
    a, b, c, d = (rows[np.clip(at.astype(int) + n, 0, len(rows) - 1)] for n in (-1, 0, 1, 2))
    t = (at % 1).astype(rows.dtype).reshape(-1, *(1,) * (rows.ndim - 1))
    return b + t / 2 * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a)))
