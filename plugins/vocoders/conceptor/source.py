"""The glottal source: the reservoir generates one cycle after another, at a rate set by F0."""

from collections.abc import Iterator

import numpy as np

from cantilena_plugins.reservoir.algebra import Conceptor
from cantilena_plugins.reservoir.reservoir import Reservoir
from svs.plugin import HOP, RATE, Weights
from svs.plugin.signal import Dense, native

_CHUNK = 100  # frames generated at a time
_CYCLES_PER_MIX = 2  # the first lets the state settle
_LOBES = 16  # of the sinc, on each side
_CUTOFF_HZ = 23_000  # gives -74 dB at 28 kHz, the lowest frequency that aliases to under 20 kHz
_SPARE = 18  # samples that the kernel may read beyond the sinc


class GlottalSource:
    def __init__(self, weights: Weights, leak: float) -> None:
        self.reservoir = Reservoir(weights["recurrent"], weights["drive"], leak)
        self.conceptors = [
            self.reservoir.pack(Conceptor(basis[values > 0], values[values > 0]))
            for basis, values in zip(weights["bases"], weights["values"], strict=True)
        ]
        self.steps = len(weights["drive"])  # in a cycle
        self.readout = Dense(weights["readout"])
        self.cue = weights["cue"]

    def cycles(self, mix: np.ndarray) -> np.ndarray:
        """(rows, samples): the cycle that the reservoir generates under each row of ``mix``."""
        state, held = self.reservoir.start(self.cue), _CYCLES_PER_MIX * self.steps
        found = []
        for first in range(0, len(mix), _CHUNK):
            rows = mix[first : first + _CHUNK]
            states = self.reservoir.run(state, self.conceptors, np.repeat(rows, held, axis=0))
            last = states.reshape(len(rows), held, -1)[:, -self.steps :]
            found.append(self.readout(last.reshape(-1, states.shape[1])).reshape(len(rows), -1))
        return np.concatenate(found)

    def __call__(self, f0_hz: np.ndarray, mix: np.ndarray) -> np.ndarray:
        """``HOP`` samples a frame, of about unit power. ``mix`` is (frames, conceptors)."""
        pitch = np.append(f0_hz, f0_hz[-1]).astype(float) / RATE  # cycles a sample
        per_step = self.readout.outputs
        size = self.steps * per_step
        # Whole cycles are run before the first sample, to fill the left half of the sinc.
        widest = _LOBES * max(pitch.max() * size * RATE / (2 * _CUTOFF_HZ), 1) + _SPARE
        cycles = np.ceil(widest / size) + np.append(0, np.cumsum(pitch[1:] + pitch[:-1]) * HOP / 2)
        state, done = self.reservoir.start(self.cue), 0
        stream = np.zeros(0, np.float32)  # ends with step `done`
        out = np.empty(len(f0_hz) * HOP, np.float32)
        for at, speed, phase in _chunks(pitch, cycles):
            needed = int((phase[-1] * size + widest) / per_step) + 1
            frames = np.interp(np.arange(done, needed) / self.steps, cycles[:-1], range(len(mix)))
            states = self.reservoir.run(
                state, self.conceptors, _interpolate_rows(mix, frames), phase=done
            )
            kept = stream[-int(2 * widest) - 2 * per_step :]
            stream, done = np.append(kept, self.readout(states)), needed
            position = phase * size - (done * per_step - len(stream))
            cutoff = np.minimum(_CUTOFF_HZ / RATE / (speed * size), 0.5).astype(np.float32)
            native.call("varispeed", stream, position, cutoff, len(position), _LOBES, out[at])
            out[at] *= 2 * np.sqrt(speed)
        return out


def _chunks(
    pitch: np.ndarray, cycles: np.ndarray
) -> Iterator[tuple[slice, np.ndarray, np.ndarray]]:
    """For each chunk: its slice of the output, and F0 and its phase interpolated to each sample."""
    n = np.arange(HOP)
    for first in range(0, len(pitch) - 1, _CHUNK):
        last = min(first + _CHUNK, len(pitch) - 1)
        start, glide = pitch[first:last, None], np.diff(pitch[first : last + 1])[:, None] * n / HOP
        phase = cycles[first:last, None] + n * (start + glide / 2)
        yield slice(first * HOP, last * HOP), (start + glide).ravel(), phase.ravel()


def _interpolate_rows(rows: np.ndarray, at: np.ndarray) -> np.ndarray:
    before = at.astype(int)
    after = np.minimum(before + 1, len(rows) - 1)
    return rows[before] + (at - before)[:, None] * (rows[after] - rows[before])
