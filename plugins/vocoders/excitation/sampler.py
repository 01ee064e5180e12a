"""Runs a trained network on the native kernels, without torch."""

import abc
import ctypes

import numpy as np

from cantilena_plugins.vocoders.excitation.sizes import AHEAD, FEATURE_LIMIT, Sizes
from svs.plugin import Weights
from svs.plugin.signal import Dense

_BLOCK_STEPS = 30_000  # made in one call


class Block(ctypes.Structure):
    """Some frames to be made: ``Block`` in kernels/sampling.h."""

    _fields_ = (
        *((name, ctypes.c_void_p) for name in ("drive", "path", "temperature", "chance", "guide")),
        *((name, ctypes.c_void_p) for name in ("departure", "state")),
        *((name, ctypes.c_int64) for name in ("frames", "hop", "history")),
    )

    def __init__(self, arrays: tuple[np.ndarray, ...], *sizes: int) -> None:
        self._arrays = arrays
        super().__init__(*(array.ctypes.data for array in arrays), *sizes)


class Sampler(abc.ABC):
    """The counterpart of ``SampleNetwork``. It keeps nothing between calls."""

    def __init__(self, shape: Sizes, weights: Weights, hop: int, drive: Dense) -> None:
        """``drive`` takes the conditioning to where the network adds it."""
        self.shape, self.hop, self._drive = shape, hop, drive
        self._mean, self._spread = weights["conditioning.mean"], weights["conditioning.spread"]
        self._entry = Dense.named(weights, "conditioning.entry")
        self._layers = [
            Dense.named(weights, f"conditioning.layers.{i}") for i in range(len(shape.dilations))
        ]
        self._path = Dense.named(weights, "linear_path")
        self._initial_state = weights["initial_state"]

    def generate(
        self,
        features: np.ndarray,
        rng: np.random.Generator,
        *,
        guide: np.ndarray | None = None,
        temperature: np.ndarray | float = 1.0,
    ) -> np.ndarray:
        """``hop`` samples for each row of ``features``, which is (frames, channels).

        ``temperature``, one value or one a frame, multiplies the spread of a Gaussian; a softmax
        gets the same effect from dividing its logits by the square.
        """
        frames, hop, reach = len(features), self.hop, self.shape.reach
        wide_guide = np.zeros(reach + frames * hop + AHEAD, np.float32)
        if guide is not None:
            wide_guide[reach:-AHEAD] = guide
        departure = np.zeros(reach + frames * hop, np.float32)
        state = np.array(self._initial_state, np.float32, order="C")
        temperatures = np.full(frames, np.maximum(temperature, 1e-3), np.float32)
        before, after = self.shape.margins
        size = max(_BLOCK_STEPS // hop, 1)
        for first in range(0, frames, size):
            count, start = min(size, frames - first), reach + first * hop
            wanted = np.arange(first - before, first + count + after).clip(0, frames - 1)
            conditioning = self.condition(features[wanted])
            arrays = (
                self._drive.padded_rows(conditioning),
                self._path.padded_rows(conditioning),
                temperatures[first:],
                self.chance(count * hop, rng),
                wide_guide[start:],
                departure[start:],
                state,
            )
            self.run(Block(arrays, count, hop, self.shape.history))
        departure += wide_guide[:-AHEAD]
        return departure[reach:]

    def condition(self, features: np.ndarray) -> np.ndarray:
        """``ConditioningStack.forward``."""
        x = np.ones((len(features), len(self._mean) + 1), np.float32)
        x[:, :-1] = np.clip((features - self._mean) / self._spread, -FEATURE_LIMIT, FEATURE_LIMIT)
        x = self._entry(x)
        for layer, gap in zip(self._layers, self.shape.dilations, strict=True):
            views = x[: -2 * gap], x[gap:-gap], x[2 * gap :]
            x = views[2 if self.shape.causal else 1] + layer(np.hstack(views), "tanh")
        return np.tanh(x)

    @abc.abstractmethod
    def chance(self, steps: int, rng: np.random.Generator) -> np.ndarray:
        """The float32 random numbers that so many steps use up."""

    @abc.abstractmethod
    def run(self, block: Block) -> None:
        """Call the kernel."""
