"""WaveRNN on the native kernel."""

import ctypes

import numpy as np

from cantilena_plugins.vocoders.excitation.matrix import Matrix
from cantilena_plugins.vocoders.excitation.sampler import Block, Sampler
from cantilena_plugins.vocoders.excitation.shape import Precision
from cantilena_plugins.vocoders.wavernn.shape import WaveRnnShape
from svs import native
from svs.native.layers import Dense
from svs.plugin import Weights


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


class WaveRnnSampler(Sampler):
    def __init__(
        self, shape: WaveRnnShape, weights: Weights, hop: int, precision: Precision = "int8"
    ) -> None:
        super().__init__(shape, weights, hop, Dense.named(weights, "drive"))
        self._dual = shape.head == "dual-softmax"
        # The structure holds only addresses, so this keeps what they point to.
        self._kept: list[object] = []

        def matrix(name: str) -> Matrix:
            made = Matrix(weights[f"{name}.weight"], weights[f"{name}.bias"], precision)
            self._kept.append(made)
            return made

        def floats(*names: str) -> int:
            made = np.concatenate([weights[name].ravel() for name in names], dtype=np.float32)
            self._kept.append(made)
            return made.ctypes.data

        self._taps = Dense.named(weights, "taps")
        self._network = network = _Network(self._taps, matrix("recurrent"))
        network.projections[0] = matrix("heads.0.projection")
        if self._dual:
            network.projections[1] = matrix("heads.1.projection")
            network.logits[:] = matrix("heads.0.output"), matrix("heads.1.output")
            network.coarse = floats("coarse")
        else:
            network.gaussian = floats("heads.0.output.weight", "heads.0.output.bias")

    def chance(self, steps: int, rng: np.random.Generator) -> np.ndarray:
        if self._dual:
            return rng.random((steps, 2), np.float32)
        return rng.standard_normal(steps, np.float32)

    def run(self, block: Block) -> None:
        native.call("wavernn", self._network, block)
