"""WaveRNN on the native kernel."""

import ctypes

import numpy as np

from cantilena_plugins.vocoders.excitation.matrix import Matrix
from cantilena_plugins.vocoders.excitation.sampler import Block, Sampler
from cantilena_plugins.vocoders.excitation.sizes import Precision
from cantilena_plugins.vocoders.wavernn.sizes import WaveRnnSizes
from svs.plugin import Weights
from svs.plugin.signal import Dense, native


class _Network(ctypes.Structure):
    """``WaveRnn`` in kernels/wavernn.c."""

    _fields_ = (
        ("taps", Dense),
        ("recurrent", Matrix),
        ("projections", Matrix * 2),
        ("logits", Matrix * 2),
        ("coarse", ctypes.c_void_p),
        ("gaussian", ctypes.c_void_p),
    )

    def __init__(self, weights: Weights, dual: bool, precision: Precision) -> None:
        def matrices(*names: str) -> tuple[Matrix, ...]:
            return tuple(
                Matrix(weights[f"{n}.weight"], weights[f"{n}.bias"], precision) for n in names
            )

        # The structure holds only addresses; these attributes keep what they point to.
        self._layers = Dense.named(weights, "taps"), *matrices("recurrent")
        if dual:
            self._heads = (
                matrices("heads.0.projection", "heads.1.projection"),
                matrices("heads.0.output", "heads.1.output"),
            )
            names = ["coarse"]
        else:
            self._heads = matrices("heads.0.projection"), ()
            names = ["heads.0.output.weight", "heads.0.output.bias"]
        self._floats = np.concatenate([weights[name].ravel() for name in names], dtype=np.float32)
        address = self._floats.ctypes.data
        super().__init__(
            *self._layers, *self._heads, *((address, None) if dual else (None, address))
        )


class WaveRnnSampler(Sampler):
    def __init__(
        self, shape: WaveRnnSizes, weights: Weights, hop: int, precision: Precision = "int8"
    ) -> None:
        super().__init__(shape, weights, hop, Dense.named(weights, "drive"))
        self._dual = shape.head == "dual-softmax"
        self._network = _Network(weights, self._dual, precision)

    def chance(self, steps: int, rng: np.random.Generator) -> np.ndarray:
        if self._dual:
            return rng.random((steps, 2), np.float32)
        return rng.standard_normal(steps, np.float32)

    def run(self, block: Block) -> None:
        native.call("wavernn", self._network, block)
