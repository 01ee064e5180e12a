"""Samples from a trained network with the native kernels, without torch."""

import abc
import ctypes

import numpy as np

from cantilena_plugins.vocoders.autoregressive.options import AHEAD, FEATURE_LIMIT, Precision, Sizes
from svs.plugin import Weights
from svs.plugin.signal import PANEL, Dense, aligned, padded

_BLOCK_STEPS = 30_000  # samples generated in one kernel call


class Matrix(ctypes.Structure):
    """``torch.nn.Linear`` for one vector at a time: ``Matrix`` in kernels/matrix.h.

    The number of inputs must be a multiple of 16. In int8, each row has its own scale.
    """

    _fields_ = (
        ("dense", Dense),
        ("bytes", ctypes.c_void_p),
        ("scales", ctypes.c_void_p),
        ("offsets", ctypes.c_void_p),
    )

    def __init__(self, weight: np.ndarray, bias: np.ndarray, precision: Precision) -> None:
        outputs, inputs = weight.shape
        if precision == "float32":
            self._dense = Dense(weight, bias)
            super().__init__(self._dense)
            return
        self._dense = Dense(weight[:, :1], bias)  # only its bias is used
        self._dense.inputs = inputs
        rows = np.zeros((padded(outputs), inputs), np.float32)
        rows[:outputs] = weight
        scales = np.maximum(np.abs(rows).max(axis=1), np.float32(1e-12)) / 127
        levels = np.rint(rows / scales[:, None]).astype(np.int8)
        self._arrays = [
            aligned(levels.reshape(-1, PANEL, inputs // 4, 4).transpose(0, 2, 1, 3)),
            aligned(scales),
            aligned(-128 * levels.sum(axis=1, dtype=np.int32)),
        ]
        super().__init__(self._dense, *(array.ctypes.data for array in self._arrays))


class Block(ctypes.Structure):
    """The arguments of one kernel call: ``Block`` in kernels/sampling.h."""

    _fields_ = (
        *((name, ctypes.c_void_p) for name in ("drive", "path", "temperature", "random_numbers")),
        *((name, ctypes.c_void_p) for name in ("guide", "residual", "state")),
        *((name, ctypes.c_int64) for name in ("frames", "hop", "history")),
    )

    def __init__(self, arrays: tuple[np.ndarray, ...], *sizes: int) -> None:
        self._arrays = arrays
        super().__init__(*(array.ctypes.data for array in arrays), *sizes)


class Sampler(abc.ABC):
    """The run-time counterpart of ``SampleNetwork``. It keeps no state between calls."""

    def __init__(self, sizes: Sizes, weights: Weights, hop: int, drive: Dense) -> None:
        """``drive`` projects the conditioning onto the layer to which the network adds it."""
        self.sizes, self.hop, self._drive = sizes, hop, drive
        self._mean, self._spread = weights["conditioning.mean"], weights["conditioning.spread"]
        self._entry = Dense.named(weights, "conditioning.entry")
        self._layers = [
            Dense.named(weights, f"conditioning.layers.{i}") for i in range(len(sizes.dilations))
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

        ``temperature`` is one value, or one per frame. It multiplies the standard deviation of a
        Gaussian head. A softmax head divides its logits by the square, which has the same effect.
        """
        frames, hop, reach = len(features), self.hop, self.sizes.reach
        wide_guide = np.zeros(reach + frames * hop + AHEAD, np.float32)
        if guide is not None:
            wide_guide[reach:-AHEAD] = guide
        residual = np.zeros(reach + frames * hop, np.float32)
        state = np.array(self._initial_state, np.float32, order="C")
        temperatures = np.full(frames, np.maximum(temperature, 1e-3), np.float32)
        before, after = self.sizes.margins
        size = max(_BLOCK_STEPS // hop, 1)
        for first in range(0, frames, size):
            count, start = min(size, frames - first), reach + first * hop
            wanted = np.arange(first - before, first + count + after).clip(0, frames - 1)
            conditioning = self.condition(features[wanted])
            arrays = (
                self._drive.padded_rows(conditioning),
                self._path.padded_rows(conditioning),
                temperatures[first:],
                self.random_numbers(count * hop, rng),
                wide_guide[start:],
                residual[start:],
                state,
            )
            self.run(Block(arrays, count, hop, self.sizes.history))
        residual += wide_guide[:-AHEAD]
        return residual[reach:]

    def condition(self, features: np.ndarray) -> np.ndarray:
        """``ConditioningStack.forward``."""
        x = np.ones((len(features), len(self._mean) + 1), np.float32)
        x[:, :-1] = np.clip((features - self._mean) / self._spread, -FEATURE_LIMIT, FEATURE_LIMIT)
        x = self._entry(x)
        for layer, gap in zip(self._layers, self.sizes.dilations, strict=True):
            views = x[: -2 * gap], x[gap:-gap], x[2 * gap :]
            x = views[2 if self.sizes.causal else 1] + layer(np.hstack(views), "tanh")
        return np.tanh(x)

    @abc.abstractmethod
    def random_numbers(self, steps: int, rng: np.random.Generator) -> np.ndarray:
        """The float32 random numbers that the kernel consumes in ``steps`` steps."""

    @abc.abstractmethod
    def run(self, block: Block) -> None:
        """Call the kernel."""
