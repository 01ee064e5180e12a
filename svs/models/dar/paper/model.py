"""The DAR models of Yi et al. (2019), sections 2.2 and 2.3, on the native kernels."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from svs import native
from svs.context.features import Context
from svs.context.inputs import STYLES
from svs.dsp.acoustics import hz_to_midi
from svs.models.dar.layers.model import NativeEncoder, NativeLoop, NativePrenet
from svs.models.dar.layers.options import F0Options, SpectrumOptions
from svs.models.frames import WIDTH, from_frames
from svs.voice.stages import FIXED, F0Model, Pitch, Spectrum, SpectrumModel, Weights

_MEL_RANGE = (106, 831)
_WIDEST_OFFSET, _MU = 12, 30  # semitones; mu-law puts the finest levels near the note


class PaperF0Options(F0Options):
    scale: Annotated[Literal["note", "mel"], FIXED] = "note"
    levels: Annotated[int, FIXED] = Field(63, ge=3, le=1023)
    embedding_units: Annotated[int, FIXED] = Field(16, ge=1, le=512)
    level_blur: float = Field(0.8, ge=0)  # label smoothing: the targets' width in levels
    feedback_dropout: float = Field(0.75, ge=0, le=1)  # applied in synthesis too


class PaperSpectrumOptions(SpectrumOptions):
    feedback_dropout: float = Field(0.25, ge=0, le=1)  # applied in synthesis too
    # The fraction of training crops whose feedback is the model's prediction. The others are
    # teacher-forced.
    own_feedback: float = Field(1.0, ge=0, le=1)
    loss: Literal["distance", "mse"] = "distance"


class Quantizer:
    """F0 as levels: of the mel scale as in the paper, or of the offset from the note."""

    def __init__(self, scale: str, levels: int) -> None:
        self._absolute = scale == "mel"
        even = np.linspace(-1, 1, levels)
        offsets = _WIDEST_OFFSET * np.sign(even) * np.expm1(np.abs(even) * np.log1p(_MU)) / _MU
        centres = np.linspace(*_MEL_RANGE, levels) if self._absolute else offsets
        self.centres = centres.astype(np.float32)

    def position(self, f0_hz: np.ndarray, context: Context) -> np.ndarray:
        """Where each F0 lies among the levels, from 0, before rounding."""
        offset = hz_to_midi(f0_hz) - context.glide_midi
        value = 1127 * np.log1p(f0_hz / 700) if self._absolute else offset
        return np.interp(value, self.centres, np.arange(len(self.centres)))

    def midi(self, value: np.ndarray, context: Context) -> np.ndarray:
        if self._absolute:
            return hz_to_midi(700 * np.expm1(value / 1127))
        return context.glide_midi + value


class _NativeTrunk:
    """``network.Trunk``."""

    def __init__(
        self,
        options: PaperF0Options | PaperSpectrumOptions,
        weights: Weights,
        feedback_width: int,
        frame_width: int,
    ) -> None:
        self._options, self._encoder = options, NativeEncoder(options, weights, int16=False)
        widths = (2 * options.context_units, feedback_width, options.frames_per_step * frame_width)
        self._loop = NativeLoop(options, weights, "trunk", widths, int16=False)

    def loop_arguments(self, context: Context, rng: np.random.Generator) -> tuple[object, ...]:
        x = self._encoder.encode(context, self._encoder.styles[context.style % STYLES])
        feedback_mask = rng.random(len(x)) >= self._options.feedback_dropout
        return self._loop.arguments(x, feedback_mask & self._options.feedback)


class PaperF0(F0Model):
    """``network.F0Network``: quantized F0, with mean-based generation."""

    Options = PaperF0Options
    trainer = "svs.models.dar.paper.training:train_f0"

    def __init__(self, options: PaperF0Options, weights: Weights) -> None:
        super().__init__(options, weights)
        classes, width = options.levels + 1, options.embedding_units
        self._trunk = _NativeTrunk(options, weights, options.history * width, classes)
        self._embedding = weights["embedding.weight"].astype(np.float32).reshape(classes, width)
        self._quantizer = Quantizer(options.scale, options.levels)

    def generate(self, context: Context, rng: np.random.Generator) -> Pitch:
        options = self.options
        means = np.empty(len(context) + options.frames_per_step, np.float32)
        voiced = np.empty(len(means), np.uint8)
        native.call(
            "dar_f0",
            *self._trunk.loop_arguments(context, rng),
            self._embedding,
            options.embedding_units,
            self._quantizer.centres,
            options.levels,
            means,
            voiced,
        )
        frames = len(context)
        return Pitch(self._quantizer.midi(means[:frames], context), voiced[:frames].astype(bool))


class PaperSpectrum(SpectrumModel):
    """``network.SpectrumNetwork``."""

    Options = PaperSpectrumOptions
    trainer = "svs.models.dar.paper.training:train_spectrum"

    def __init__(self, options: PaperSpectrumOptions, weights: Weights) -> None:
        super().__init__(options, weights)
        self._trunk = _NativeTrunk(options, weights, options.prenet_units, WIDTH)
        self._prenet = NativePrenet(options, weights, WIDTH, int16=False)
        self._mean, self._deviation = weights["mean"], weights["deviation"]

    def generate(self, context: Context, rng: np.random.Generator) -> Spectrum:
        frames = np.empty((len(context) + self.options.frames_per_step, WIDTH), np.float32)
        loop = self._trunk.loop_arguments(context, rng)
        native.call("dar_spectrum", *loop, *self._prenet.arguments, frames)
        return from_frames(frames[: len(context)] * self._deviation + self._mean)
