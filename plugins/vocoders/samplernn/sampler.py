"""SampleRNN on the native kernel."""

import ctypes

import numpy as np

from cantilena_plugins.vocoders.excitation.matrix import Matrix
from cantilena_plugins.vocoders.excitation.sampler import Block, Sampler
from cantilena_plugins.vocoders.excitation.sizes import Precision
from cantilena_plugins.vocoders.samplernn.sizes import SampleRnnSizes
from svs.plugin import Weights
from svs.plugin.signal import Dense, aligned, native


def _plain(weights: Weights, name: str) -> tuple[np.ndarray, np.ndarray]:
    """The weight and the bias of a ``NormalizedLinear``."""
    direction = weights[f"{name}.direction"].astype(np.float32)
    length = np.maximum(np.sqrt(np.square(direction).sum(axis=1)), 1e-12)
    return direction * (weights[f"{name}.gain"] / length)[:, None], weights[f"{name}.bias"]


class _Tier(ctypes.Structure):
    """``Tier`` in kernels/samplernn.c. Its attributes keep what its addresses point to."""

    _fields_ = (
        ("entry", Dense),
        ("upsample", Matrix),
        ("grus", ctypes.POINTER(Matrix)),
        ("frame", ctypes.c_int64),
    )

    def __init__(self, weights: Weights, name: str, layers: int, precision: Precision) -> None:
        self._entry = Dense(*_plain(weights, f"{name}.entry"))
        self._upsample = Matrix(*_plain(weights, f"{name}.upsample"), precision)
        self._grus = [
            Matrix(
                weights[f"{name}.gru.weight_{end}"], weights[f"{name}.gru.bias_{end}"], precision
            )
            for layer in range(layers)
            for end in (f"ih_l{layer}", f"hh_l{layer}")
        ]
        self._row = (Matrix * len(self._grus))(*self._grus)
        super().__init__(self._entry, self._upsample, self._row, self._entry.inputs // 2)


class _Network(ctypes.Structure):
    """``SampleRnn`` in kernels/samplernn.c."""

    _fields_ = (
        ("taps", Dense),
        ("hidden", Matrix),
        ("output", Matrix),
        ("tiers", _Tier * 2),
        ("tier_count", ctypes.c_int64),
        ("layers", ctypes.c_int64),
        ("table", ctypes.c_void_p),
    )

    def __init__(self, shape: SampleRnnSizes, weights: Weights, precision: Precision) -> None:
        self._tiers = [
            _Tier(weights, f"tiers.{number}", shape.layers, precision)
            for number in range(len(shape.frame_sizes))
        ]
        self._mlp = [
            Dense(*_plain(weights, "mlp.taps")),
            Matrix(*_plain(weights, "mlp.hidden"), precision),
            Matrix(*_plain(weights, "mlp.output"), precision),
        ]
        super().__init__(*self._mlp, tuple(self._tiers), len(self._tiers), shape.layers)
        if shape.embedding:
            # The embedding and the layer after it fold into one row for each place and level.
            weight, bias = _plain(weights, "mlp.embedded")
            places = np.split(weight, shape.history, axis=1)
            table = np.stack([Dense(place)(weights["mlp.embedding"]) for place in places])
            table[0] += bias
            self._table = aligned(table)
            self.table = self._table.ctypes.data


class SampleRnnSampler(Sampler):
    def __init__(
        self, shape: SampleRnnSizes, weights: Weights, hop: int, precision: Precision = "int8"
    ) -> None:
        shape.ratios(hop)
        super().__init__(shape, weights, hop, Dense(*_plain(weights, "drive")))
        self._network = _Network(shape, weights, precision)

    def chance(self, steps: int, rng: np.random.Generator) -> np.ndarray:
        return rng.random(steps, np.float32)

    def run(self, block: Block) -> None:
        native.call("samplernn", self._network, block)
