"""From a context to acoustics: F0, its post-process, the spectrum, and expression.

Rendering and evaluation both go through ``AcousticModels.predict``.
"""

import functools
from dataclasses import dataclass, replace

import numpy as np

from svs.context.features import Context
from svs.dsp.acoustics import Acoustics, midi_to_hz
from svs.dsp.loudness import DB
from svs.synthesis.expression import Contour, Interpretation, express, shape_contour
from svs.voice.stages import (
    Controls,
    F0Model,
    F0Sampler,
    Pitch,
    Postprocess,
    Spectrum,
    SpectrumModel,
    SpectrumSampler,
)


@dataclass(frozen=True)
class Prediction:
    """One singer's phrase. The samplers give other singers' without encoding the context again."""

    context: Context
    interpretation: Interpretation
    pitch: Pitch  # after the post-process
    contour: Contour  # after expression
    spectrum: Spectrum
    sample_f0: F0Sampler
    sample_spectrum: SpectrumSampler

    @functools.cached_property
    def bare(self) -> Acoustics:
        """The models' output without expression, which the paper's measures are taken on."""
        pitch, spectrum = self.pitch, self.spectrum
        cepstrum = spectrum.mel_cepstrum.copy()
        if pitch.loudness_db is not None:
            cepstrum[:, 0] += DB * pitch.loudness_db
        voiced = pitch.voiced if spectrum.voiced is None else spectrum.voiced
        return Acoustics(midi_to_hz(pitch.midi), voiced, cepstrum, spectrum.aperiodicity_db)

    @functools.cached_property
    def rendered(self) -> Acoustics:
        """What the vocoder is given."""
        return express(self.interpretation, self.context, self.contour, self.spectrum)


@dataclass(frozen=True, slots=True)
class AcousticModels:
    f0: F0Model
    postprocess: Postprocess
    spectrum: SpectrumModel

    def predict(
        self, context: Context, interpretation: Interpretation, rng: np.random.Generator
    ) -> Prediction:
        controls, unprocessed = interpretation.controls(), self.f0.prepare(context)

        def sample_f0(controls: Controls, rng: np.random.Generator) -> Pitch:
            pitch = unprocessed(controls, rng)
            pulled = self.postprocess.apply(pitch, context)
            return replace(pitch, midi=pulled.midi, voiced=pulled.voiced)

        pitch = sample_f0(controls, rng)
        sample_spectrum = self.spectrum.prepare(context, rng)
        contour = shape_contour(interpretation, context, pitch, rng)
        spectrum = sample_spectrum(contour.sung, controls)
        return Prediction(
            context, interpretation, pitch, contour, spectrum, sample_f0, sample_spectrum
        )
