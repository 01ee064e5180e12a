"""Cutting a sound into grains. Bounds run from 0 to the length of the sound."""

import numpy as np

LONGEST = 1024  # samples in a grain


def constant(sound: np.ndarray, length: int) -> np.ndarray:
    return np.append(np.arange(0, len(sound), length), len(sound))


def at_zero_crossings(sound: np.ndarray, shortest: int) -> np.ndarray:
    """Cuts where the sound falls through zero (equation 13).

    Noise crosses every few samples, so crossings that come within ``shortest`` are passed over.
    A stretch that does not cross within ``LONGEST`` is cut there.
    """
    crossings = np.append(np.flatnonzero((sound[:-1] >= 0) & (sound[1:] < 0)) + 1, len(sound))
    bounds = [0]
    while bounds[-1] < len(sound):
        at = min(int(np.searchsorted(crossings, bounds[-1] + shortest)), len(crossings) - 1)
        bounds.append(min(crossings[at], bounds[-1] + LONGEST))
    return np.array(bounds)
