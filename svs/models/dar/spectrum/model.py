"""The DAR spectral model (Yi et al. 2019, section 2.3), run on the native kernels."""

import ctypes
from typing import Annotated, Literal, Self

import numpy as np
import pydantic
from pydantic import Field

from svs import native
from svs.context.features import Context
from svs.dsp.acoustics import BAND_HZ, COEFFICIENTS, Acoustics
from svs.models.dar.trunk.model import DarOptions, NativeTrunk
from svs.native.layers import Dense
from svs.voice.stages import FIXED, Spectrum, SpectrumModel, Weights

WIDTH = COEFFICIENTS + len(BAND_HZ)


def to_frames(acoustics: Acoustics) -> np.ndarray:
    return np.column_stack([acoustics.mel_cepstrum, acoustics.aperiodicity_db])


def from_frames(frames: np.ndarray) -> Spectrum:
    return Spectrum(frames[:, :COEFFICIENTS], np.minimum(frames[:, COEFFICIENTS:], 0))


def position_code(positions: int, units: int) -> np.ndarray:
    """Equations 3 and 4."""
    angles = np.arange(positions)[:, None] / 10000 ** (np.arange(0, units, 2) / units)
    return np.stack([np.sin(angles), np.cos(angles)], -1, dtype=np.float32).reshape(positions, -1)


def _normalized_convolution(weights: Weights) -> Dense:
    """The prenet's convolution with its batch normalization folded in."""

    def part(name: str) -> np.ndarray:
        return weights[f"prenet.{name}"].astype(np.float32)

    scale = part("norm.weight") / np.sqrt(part("norm.running_var") + 1e-5)
    bias = (part("convolution.bias") - part("norm.running_mean")) * scale + part("norm.bias")
    return Dense(part("convolution.weight") * scale[:, None], bias)


class DarSpectrum(SpectrumModel):
    """Deep autoregressive model of the spectrum, with a self-attention prenet."""

    class Options(DarOptions):
        heads: Annotated[int, FIXED] = Field(2, ge=1, le=64)
        layers: Annotated[int, FIXED] = Field(1, ge=0, le=16)
        prenet_units: Annotated[int, FIXED] = Field(64, ge=16, le=1024, multiple_of=16)
        prenet_dropout: float = Field(0.1, ge=0, lt=1)
        feedback_dropout: float = Field(0.25, ge=0, le=1)
        # The share of crops that hear the model's own output in training, and not the recording.
        own_feedback: float = Field(1.0, ge=0, le=1)
        loss: Literal["distance", "mse"] = "distance"
        consonant_weight: float = Field(2.0, gt=0)

        @pydantic.model_validator(mode="after")
        def _heads_divide(self) -> Self:
            if self.prenet_units % self.heads:
                raise ValueError("heads must divide prenet_units")
            return self

    trainer = "svs.models.dar.spectrum.training:train"

    def __init__(self, options: Options, weights: Weights) -> None:
        super().__init__(options, weights)
        units = options.prenet_units
        self._trunk = NativeTrunk(options, weights, units, WIDTH)
        self._mean, self._deviation = weights["mean"], weights["deviation"]
        self._positions = position_code(options.history, units)
        inputs = {"first": WIDTH, "second": units, "last": units}
        self._prenet = [_normalized_convolution(weights).shaped(2 * units, units)]
        self._prenet += [
            Dense.named(weights, f"prenet.{n}").shaped(inputs[n], units) for n in inputs
        ]
        for at in range(options.layers):
            for name, outputs in (("project", 3 * units), ("merge", units)):
                layer = Dense.named(weights, f"prenet.attention.{at}.{name}")
                self._prenet.append(layer.shaped(units, outputs))

    def generate(self, context: Context, rng: np.random.Generator) -> Spectrum:
        options = self.options
        frames = np.empty((len(context) + options.frames_per_step, WIDTH), np.float32)
        native.call(
            "dar_spectrum",
            *self._trunk.loop_arguments(context, rng),
            (ctypes.c_void_p * len(self._prenet))(*map(ctypes.addressof, self._prenet)),
            options.layers,
            options.heads,
            options.history,
            self._positions,
            frames,
        )
        return from_frames(frames[: len(context)] * self._deviation + self._mean)
