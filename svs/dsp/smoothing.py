"""Moving averages, and runs of frames."""

import numpy as np


def moving_average(values: np.ndarray, w: int) -> np.ndarray:
    """The mean of 2w + 1 frames, with the first and last copied w times."""
    sums = np.cumsum(np.concatenate([[0], values[:1].repeat(w), values, values[-1:].repeat(w)]))
    return (sums[2 * w + 1 :] - sums[: -2 * w - 1]) / (2 * w + 1)


def runs(flags: np.ndarray) -> list[slice]:
    """The stretches in which ``flags`` is true."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return [slice(start, stop) for start, stop in edges.reshape(-1, 2)]
