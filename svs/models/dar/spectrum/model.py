"""The DAR spectral model (Yi et al. 2019, section 2.3), run on the native kernels."""

import numpy as np

from svs import native
from svs.context.features import Context
from svs.models.dar.spectrum.frames import WIDTH, from_frames
from svs.models.dar.spectrum.options import SpectrumOptions
from svs.models.dar.spectrum.prenet_model import NativePrenet
from svs.models.dar.spectrum.sampled_model import SampledSpectrum
from svs.models.dar.trunk.model import NativeTrunk
from svs.voice.stages import Spectrum, SpectrumModel, Weights


class DarSpectrum(SpectrumModel):
    """Deep autoregressive model of the spectrum, with a self-attention prenet."""

    Options = SpectrumOptions
    trainer = "svs.models.dar.spectrum.training:train"

    def __init__(self, options: SpectrumOptions, weights: Weights) -> None:
        super().__init__(options, weights)
        self.follows_pitch = options.generation == "sampled"
        self._model = (SampledSpectrum if self.follows_pitch else _MeanSpectrum)(options, weights)

    def generate(self, context: Context, rng: np.random.Generator) -> Spectrum:
        return self._model.generate(context, rng)


class _MeanSpectrum:
    """``network.SpectrumNetwork``."""

    def __init__(self, options: SpectrumOptions, weights: Weights) -> None:
        self._options = options
        self._trunk = NativeTrunk(options, weights, options.prenet_units, WIDTH)
        self._prenet = NativePrenet(options, weights, WIDTH)
        self._mean, self._deviation = weights["mean"], weights["deviation"]

    def generate(self, context: Context, rng: np.random.Generator) -> Spectrum:
        frames = np.empty((len(context) + self._options.frames_per_step, WIDTH), np.float32)
        loop = self._trunk.loop_arguments(context, rng)
        native.call("dar_spectrum", *loop, *self._prenet.arguments, frames)
        return from_frames(frames[: len(context)] * self._deviation + self._mean)
