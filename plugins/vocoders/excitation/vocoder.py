"""A vocoder around a sampler: guide, network, levelling, envelope."""

import functools
from typing import Literal

import numpy as np
import pydantic

from cantilena_plugins.vocoders.excitation.envelope import EnvelopeFilter
from cantilena_plugins.vocoders.excitation.features import describe
from cantilena_plugins.vocoders.excitation.guide import pulses
from cantilena_plugins.vocoders.excitation.levelling import Leveller, limit
from cantilena_plugins.vocoders.excitation.sampler import Sampler
from cantilena_plugins.vocoders.excitation.sizes import Precision
from cantilena_plugins.vocoders.excitation.tilt import tilt, untilt
from svs.plugin import Acoustics, TrainingOptions, Vocoder, Weights


class ExcitationOptions(TrainingOptions):
    temperature: float = pydantic.Field(0.75, ge=0, le=2)  # of voiced frames; lower is less breathy
    levelling: bool = True
    precision: Precision = "int8"

    crop_frames: int = pydantic.Field(1, ge=1, le=100)  # how far gradients go back
    batch_size: int = pydantic.Field(32, ge=1)
    optimizer: Literal["adam", "muon"] = "muon"
    learning_rate: float = pydantic.Field(4e-3, gt=0)


class ExcitationVocoder(Vocoder):
    def __init__(self, options: ExcitationOptions, weights: Weights, sampler: Sampler) -> None:
        super().__init__(options, weights)
        self.sampler = sampler
        self._envelope, self._leveller = EnvelopeFilter(), Leveller()

    def synthesize(self, acoustics: Acoustics, rng: np.random.Generator) -> np.ndarray:
        if not len(acoustics):
            return np.zeros(0, np.float32)
        return self.colour(self.excite(acoustics, rng), acoustics, rng)

    def features(self, acoustics: Acoustics) -> np.ndarray:
        return describe(acoustics)

    def excite(self, acoustics: Acoustics, rng: np.random.Generator) -> np.ndarray:
        """The network's part: every sample of the excitation."""
        tilted = self.sampler.generate(
            self.features(acoustics),
            rng,
            guide=tilt(pulses(acoustics.f0_hz, acoustics.voiced)),
            temperature=np.where(acoustics.voiced, self.options.temperature, 1.0),
        )
        return untilt(tilted)

    def colour(
        self, excitation: np.ndarray, acoustics: Acoustics, rng: np.random.Generator
    ) -> np.ndarray:
        """The fixed part: from an excitation to sound."""
        gains = None
        if self.options.levelling:
            excitation = limit(excitation)
            gains = functools.partial(self._leveller.gains, excitation, acoustics)
        return self._envelope.apply(excitation, acoustics.mel_cepstrum, rng, gains)
