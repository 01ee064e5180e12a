"""The ``dar`` plugins. This is the only module that chooses by ``generation``.

A recipe may hold the keys of any generation. Those of another one parse, and have no effect.
"""

import pkgutil
from typing import Any

import numpy as np

from svs.context.features import Context
from svs.models.dar.expressive.f0.model import ExpressiveF0, ExpressiveF0Options
from svs.models.dar.expressive.spectrum.model import ExpressiveSpectrum, ExpressiveSpectrumOptions
from svs.models.dar.paper.model import PaperF0, PaperF0Options, PaperSpectrum, PaperSpectrumOptions
from svs.models.dar.sampled.model import (
    SampledF0,
    SampledF0Options,
    SampledSpectrum,
    SampledSpectrumOptions,
)
from svs.voice.stages import (
    ControlledF0Model,
    ControlledSpectrumModel,
    F0Model,
    F0Sampler,
    Options,
    SpectrumModel,
    SpectrumSampler,
    Stage,
    Weights,
)

_F0_MODELS: dict[str, type[F0Model]] = {
    "mean": PaperF0,
    "sampled": SampledF0,
    "expressive": ExpressiveF0,
}
_SPECTRUM_MODELS: dict[str, type[SpectrumModel]] = {
    "mean": PaperSpectrum,
    "sampled": SampledSpectrum,
    "expressive": ExpressiveSpectrum,
}


def _unread_keys(options: Options, model: type[Stage]) -> frozenset[str]:
    return frozenset(type(options).model_fields.keys() - model.Options.model_fields.keys())


class DarF0Options(PaperF0Options, SampledF0Options, ExpressiveF0Options):
    def ineffective_keys(self) -> frozenset[str]:
        return _unread_keys(self, _F0_MODELS[self.generation])


class DarSpectrumOptions(PaperSpectrumOptions, SampledSpectrumOptions, ExpressiveSpectrumOptions):
    def ineffective_keys(self) -> frozenset[str]:
        return _unread_keys(self, _SPECTRUM_MODELS[self.generation])


class DarF0(ControlledF0Model):
    """Deep autoregressive model of F0."""

    Options = DarF0Options
    trainer = "svs.models.dar.plugin:train_f0"

    def __init__(self, options: DarF0Options, weights: Weights) -> None:
        super().__init__(options, weights)
        self._model = _F0_MODELS[options.generation](options, weights)

    def prepare(self, context: Context) -> F0Sampler:
        return self._model.prepare(context)


class DarSpectrum(ControlledSpectrumModel):
    """Deep autoregressive model of the spectrum, with a self-attention prenet."""

    Options = DarSpectrumOptions
    trainer = "svs.models.dar.plugin:train_spectrum"

    def __init__(self, options: DarSpectrumOptions, weights: Weights) -> None:
        super().__init__(options, weights)
        self._model = _SPECTRUM_MODELS[options.generation](options, weights)
        self.speakers, self.modes = self._model.speakers, self._model.modes

    def prepare(self, context: Context, rng: np.random.Generator) -> SpectrumSampler:
        return self._model.prepare(context, rng)


# A `Job` is typed as Any here, because its module names torch and this one must not.
def train_f0(job: Any) -> Weights:
    return pkgutil.resolve_name(str(_F0_MODELS[job.options.generation].trainer))(job)


def train_spectrum(job: Any) -> Weights:
    return pkgutil.resolve_name(str(_SPECTRUM_MODELS[job.options.generation].trainer))(job)
