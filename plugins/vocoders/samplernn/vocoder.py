"""The ``samplernn`` plugin: its options, and its sampler on the native kernel."""

import ctypes
import itertools
from typing import Annotated, Self

import numpy as np
import pydantic

from cantilena_plugins.vocoders.autoregressive.features import LOG_F0
from cantilena_plugins.vocoders.autoregressive.options import Precision, Sizes
from cantilena_plugins.vocoders.autoregressive.sampler import Block, Matrix, Sampler
from cantilena_plugins.vocoders.generations import SampleLevelOptions, SampleLevelVocoder
from svs.plugin import FIXED, Acoustics, Weights
from svs.plugin.signal import Dense, aligned, native


class SampleRnnSizes(Sizes):
    # The frame size of each frame-level tier, in samples, slowest first. The sample-level MLP is
    # one more tier, whose frame size is `history`.
    frame_sizes: Annotated[list[pydantic.PositiveInt], FIXED] = pydantic.Field(
        [24, 6], max_length=2
    )
    units: Annotated[int, FIXED] = pydantic.Field(64, ge=16, le=4096, multiple_of=16)
    layers: Annotated[int, FIXED] = pydantic.Field(1, ge=1, le=8)  # GRUs in each tier
    embedding: Annotated[int, FIXED] = pydantic.Field(8, ge=0)  # 0: no embedding

    @property
    def reach(self) -> int:
        return max([self.history, *self.frame_sizes])

    def ratios(self, hop: int) -> list[int]:
        """The upsampling ratios from the hop down to each tier, and last to the sample level."""
        pairs = list(itertools.pairwise([hop, *self.frame_sizes, 1]))
        if any(slow % fast for slow, fast in pairs):
            raise ValueError(f"each of frame_sizes must divide the one before, and the first {hop}")
        return [slow // fast for slow, fast in pairs]


def _folded(weights: Weights, name: str) -> tuple[np.ndarray, np.ndarray]:
    """The weight and bias of a ``NormalizedLinear``, with the normalization applied."""
    direction = weights[f"{name}.direction"].astype(np.float32)
    length = np.maximum(np.sqrt(np.square(direction).sum(axis=1)), 1e-12)
    return direction * (weights[f"{name}.gain"] / length)[:, None], weights[f"{name}.bias"]


class _Tier(ctypes.Structure):
    """``Tier`` in kernels/samplernn.c. Its attributes keep the arrays alive."""

    _fields_ = (
        ("entry", Dense),
        ("upsample", Matrix),
        ("grus", ctypes.POINTER(Matrix)),
        ("frame", ctypes.c_int64),
    )

    def __init__(self, weights: Weights, name: str, layers: int, precision: Precision) -> None:
        self._entry = Dense(*_folded(weights, f"{name}.entry"))
        self._upsample = Matrix(*_folded(weights, f"{name}.upsample"), precision)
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

    def __init__(self, sizes: SampleRnnSizes, weights: Weights, precision: Precision) -> None:
        self._tiers = [
            _Tier(weights, f"tiers.{number}", sizes.layers, precision)
            for number in range(len(sizes.frame_sizes))
        ]
        self._mlp = [
            Dense(*_folded(weights, "mlp.taps")),
            Matrix(*_folded(weights, "mlp.hidden"), precision),
            Matrix(*_folded(weights, "mlp.output"), precision),
        ]
        super().__init__(*self._mlp, tuple(self._tiers), len(self._tiers), sizes.layers)
        if sizes.embedding:
            # The embedding and the next layer fold into a table: (position, level, units).
            weight, bias = _folded(weights, "mlp.embedded")
            positions = np.split(weight, sizes.history, axis=1)
            table = np.stack([Dense(position)(weights["mlp.embedding"]) for position in positions])
            table[0] += bias
            self._table = aligned(table)
            self.table = self._table.ctypes.data


class SampleRnnSampler(Sampler):
    def __init__(
        self, sizes: SampleRnnSizes, weights: Weights, hop: int, precision: Precision = "int8"
    ) -> None:
        sizes.ratios(hop)
        super().__init__(sizes, weights, hop, Dense(*_folded(weights, "drive")))
        self._network = _Network(sizes, weights, precision)

    def random_numbers(self, steps: int, rng: np.random.Generator) -> np.ndarray:
        return rng.random(steps, np.float32)

    def run(self, block: Block) -> None:
        native.call("samplernn", self._network, block)


class SampleRnnOptions(SampleRnnSizes, SampleLevelOptions):
    """The ``[vocoder]`` keys of ``samplernn``."""

    temperature: float = pydantic.Field(0.8, ge=0, le=2)

    @pydantic.model_validator(mode="after")
    def _fits_the_hop(self) -> Self:
        self.ratios(self.hop)
        return self


class SampleRnnVocoder(SampleLevelVocoder):
    """SampleRNN: tiers of GRUs and an MLP generate the glottal pulse, sample by sample."""

    Options = SampleRnnOptions
    trainer = "cantilena_plugins.vocoders.samplernn.network:train"

    def __init__(self, options: SampleRnnOptions, weights: Weights) -> None:
        sampler = SampleRnnSampler(options, weights, options.hop, options.precision)
        super().__init__(options, weights, sampler)
        self._statistics = [weights[f"conditioning.{name}"] for name in ("mean", "spread")]

    def features(self, acoustics: Acoustics) -> np.ndarray:
        """Log F0 is clipped to one standard deviation around its training mean.

        At a pitch that was rare in training, the tiers can oscillate and mask the guide.
        """
        features, (mean, spread) = (
            super().features(acoustics),
            (x[LOG_F0] for x in self._statistics),
        )
        features[:, LOG_F0] = features[:, LOG_F0].clip(mean - spread, mean + spread)
        return features
