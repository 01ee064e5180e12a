"""The ``wavernn`` plugin: its options, and its sampler on the native kernel."""

import ctypes
from typing import Annotated, Literal

import numpy as np
import pydantic

from cantilena_plugins.vocoders.autoregressive.options import Precision, Sizes
from cantilena_plugins.vocoders.autoregressive.sampler import Block, Matrix, Sampler
from cantilena_plugins.vocoders.generations import SampleLevelOptions, SampleLevelVocoder
from svs.plugin import FIXED, Weights
from svs.plugin.signal import Dense, native


class WaveRnnSizes(Sizes):
    units: Annotated[int, FIXED] = pydantic.Field(64, ge=32, le=4096, multiple_of=32)
    projection: Annotated[int, FIXED] = pydantic.Field(32, ge=16, le=4096, multiple_of=16)
    head: Annotated[Literal["gaussian", "dual-softmax"], FIXED] = "gaussian"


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

        # The structure holds only addresses, so these attributes keep the arrays alive.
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
        self, sizes: WaveRnnSizes, weights: Weights, hop: int, precision: Precision = "int8"
    ) -> None:
        super().__init__(sizes, weights, hop, Dense.named(weights, "drive"))
        self._dual = sizes.head == "dual-softmax"
        self._network = _Network(weights, self._dual, precision)

    def random_numbers(self, steps: int, rng: np.random.Generator) -> np.ndarray:
        if self._dual:
            return rng.random((steps, 2), np.float32)
        return rng.standard_normal(steps, np.float32)

    def run(self, block: Block) -> None:
        native.call("wavernn", self._network, block)


class WaveRnnOptions(WaveRnnSizes, SampleLevelOptions):
    """The ``[vocoder]`` keys of ``wavernn``."""


class WaveRnnVocoder(SampleLevelVocoder):
    """WaveRNN: a GRU generates the glottal pulse, sample by sample."""

    Options = WaveRnnOptions
    trainer = "cantilena_plugins.vocoders.wavernn.network:train"

    def __init__(self, options: WaveRnnOptions, weights: Weights) -> None:
        sampler = WaveRnnSampler(options, weights, options.hop, options.precision)
        super().__init__(options, weights, sampler)
