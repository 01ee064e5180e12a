"""The DAR F0 model (Yi et al. 2019, section 2.2), run on the native kernels."""

from collections.abc import Callable

import numpy as np

from svs import native
from svs.context.features import Context
from svs.dsp.acoustics import hz_to_midi
from svs.models.dar.f0.options import F0Options
from svs.models.dar.f0.sampled_model import SampledF0
from svs.models.dar.trunk.model import NativeTrunk
from svs.voice.stages import F0Model, Pitch, Weights

_MEL_RANGE = (106, 831)
_WIDEST_OFFSET, _MU = 12, 30  # semitones; mu-law puts the finest levels near the note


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


class DarF0(F0Model):
    """Deep autoregressive model of F0."""

    Options = F0Options
    trainer = "svs.models.dar.f0.training:train"

    def __init__(self, options: F0Options, weights: Weights) -> None:
        super().__init__(options, weights)
        sampled = options.generation == "sampled"
        self.draws = sampled and options.feedback
        self._model = (SampledF0 if sampled else _MeanF0)(options, weights)

    def generate(self, context: Context, rng: np.random.Generator) -> Pitch:
        return self._model.generate(context, rng)

    def takes(self, context: Context) -> Callable[[np.random.Generator], Pitch]:
        sampled = self._model if isinstance(self._model, SampledF0) else None
        return sampled.takes(context) if sampled else super().takes(context)


class _MeanF0:
    """``network.F0Network``: quantized F0, with mean-based generation."""

    def __init__(self, options: F0Options, weights: Weights) -> None:
        self.options = options
        classes, width = options.levels + 1, options.embedding_units
        self._trunk = NativeTrunk(options, weights, options.history * width, classes)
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
