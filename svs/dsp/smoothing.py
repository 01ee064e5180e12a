"""Moving averages, runs of frames, and interpolation."""

import numpy as np

# The share of each of four rows: a cubic in the place between the middle two.
_SPLINE = np.array([[-1, 3, -3, 1], [2, -5, 4, -1], [-1, 0, 1, 0], [0, 2, 0, 0]], np.float32) / 2


def moving_average(values: np.ndarray, w: int) -> np.ndarray:
    """The mean of 2w + 1 frames, with the first and last copied w times."""
    sums = np.cumsum(np.concatenate([[0], values[:1].repeat(w), values, values[-1:].repeat(w)]))
    return (sums[2 * w + 1 :] - sums[: -2 * w - 1]) / (2 * w + 1)


def runs(flags: np.ndarray) -> list[slice]:
    """The stretches in which ``flags`` is true."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return [slice(start, stop) for start, stop in edges.reshape(-1, 2)]


def frames_from(flags: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """How long since ``flags`` was true, and until it is. With none, 99 frames or more."""
    at, far = np.arange(len(flags)), len(flags) + 99
    since = at - np.maximum.accumulate(np.where(flags, at, -far))
    until = np.minimum.accumulate(np.where(flags, at, len(flags) + far)[::-1])[::-1] - at
    return since, until


def upsampled(rows: np.ndarray, size: int, frames: int) -> np.ndarray:
    """``frames`` rows from one for each ``size`` of them, along a Catmull-Rom spline."""
    at = np.clip((np.arange(frames) - (size - 1) / 2) / size, 0, len(rows) - 1)
    t = (at % 1).astype(rows.dtype)[:, None]
    shares = ((_SPLINE[0] * t + _SPLINE[1]) * t + _SPLINE[2]) * t + _SPLINE[3]
    around = rows.take(at.astype(int)[:, None] + np.arange(-1, 3), axis=0, mode="clip")
    return np.einsum("fk,fk...->f...", shares, around)
