"""SampleRNN (Mehri et al. 2017), conditioned on the acoustics."""

from typing import Self

import numpy as np
import pydantic

from cantilena_plugins.vocoders.excitation.features import OCTAVES
from cantilena_plugins.vocoders.excitation.rates import LOW_HOP
from cantilena_plugins.vocoders.samplernn.sampler import SampleRnnSampler
from cantilena_plugins.vocoders.samplernn.sizes import SampleRnnSizes
from cantilena_plugins.vocoders.shaping.vocoder import ShapedOptions, ShapedVocoder
from svs.plugin import Acoustics, Weights


class SampleRnnOptions(SampleRnnSizes, ShapedOptions):
    """The ``[vocoder]`` keys of ``samplernn``."""

    advised = ShapedOptions.advised | {"units": 32, "history": 2}
    temperature: float = pydantic.Field(0.8, ge=0, le=2)

    @pydantic.model_validator(mode="after")
    def _fits_the_hop(self) -> Self:
        self.ratios(LOW_HOP)
        return self


class SampleRnnVocoder(ShapedVocoder):
    """SampleRNN: tiers of GRUs at slower clocks steer an MLP that draws the breath."""

    Options = SampleRnnOptions
    trainer = "cantilena_plugins.vocoders.samplernn.training:train"

    def __init__(self, options: SampleRnnOptions, weights: Weights) -> None:
        sampler = SampleRnnSampler(options, weights, LOW_HOP, options.precision)
        super().__init__(options, weights, sampler)
        mean, spread = (weights[f"conditioning.{name}"][OCTAVES] for name in ("mean", "spread"))
        self._usual_octaves = mean - spread, mean + spread

    def features(self, acoustics: Acoustics) -> np.ndarray:
        """Told of a pitch that the singer seldom sang, the tiers can ring and drown the guide."""
        features = super().features(acoustics)
        features[:, OCTAVES] = features[:, OCTAVES].clip(*self._usual_octaves)
        return features
