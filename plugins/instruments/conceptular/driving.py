"""Driving a reservoir with the grains of a sound, many of them side by side."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cantilena_plugins.reservoir.loading import WASHOUT, RandomReservoir

_BATCH = 64  # patterns


@dataclass(frozen=True, slots=True)
class Response:
    """What one pattern does to the reservoir."""

    samples: np.ndarray  # (length,)
    states: np.ndarray  # (length + 1, units): before the first sample, then after each


def respond(
    network: RandomReservoir, drive: np.ndarray, sound: np.ndarray, cuts: np.ndarray, *, loop: bool
) -> Iterator[Response]:
    """Each stretch between two cuts, which starts the (period, units) drive afresh.

    With ``loop`` the washout is the stretch itself, over and over, as in the paper. Without, it is
    the sound that comes before, so that the reservoir also learns the way in.
    """
    ticks = np.arange(len(sound)) - np.repeat(cuts[:-1], np.diff(cuts))
    ticks = np.append(np.arange(-WASHOUT, 0), ticks) % len(drive)
    samples = np.append(np.zeros(WASHOUT), sound)
    for first in range(0, len(cuts) - 1, _BATCH):
        starts, lengths = cuts[:-1][first : first + _BATCH], np.diff(cuts)[first : first + _BATCH]
        rows = np.append(0, np.cumsum(lengths + 1))
        states = np.empty((rows[-1], drive.shape[1]))
        x = np.zeros((len(starts), drive.shape[1]))
        for step in range(-WASHOUT, lengths.max()):
            on = np.flatnonzero(step < lengths)
            at = WASHOUT + starts[on] + (step % lengths[on] if loop else step)
            x[on] = network.step(x[on], samples[at, None] * network.input.T + drive[ticks[at]])
            if step >= -1:
                states[rows[on] + step + 1] = x[on]
        for start, length, row in zip(starts, lengths, rows, strict=False):
            yield Response(sound[start : start + length], states[row : row + length + 1])
