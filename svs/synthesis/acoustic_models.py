"""From a context to acoustics: F0, its post-process, the spectrum, and expression.

Rendering and evaluation both go through ``AcousticModels.predict``.
"""

import functools
from dataclasses import dataclass, replace

import numpy as np

from svs.context.features import Context
from svs.dsp.acoustics import BAND_HZ, COEFFICIENTS, Acoustics, midi_to_hz
from svs.dsp.loudness import DB
from svs.synthesis.expression import Contour, Interpretation, express, shape_contour
from svs.voice.checks import attributed_to, check_array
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
    """The models' output for one phrase. The samplers draw more from the same encoded context."""

    context: Context
    interpretation: Interpretation
    pitch: Pitch  # after the post-process
    contour: Contour  # after expression
    spectrum: Spectrum
    sample_f0: F0Sampler
    sample_spectrum: SpectrumSampler

    @functools.cached_property
    def bare(self) -> Acoustics:
        """The acoustic features without expression. The paper's metrics are computed on these."""
        pitch, spectrum = self.pitch, self.spectrum
        cepstrum = spectrum.mel_cepstrum.copy()
        if pitch.loudness_db is not None:
            cepstrum[:, 0] += DB * pitch.loudness_db
        voiced = pitch.voiced if spectrum.voiced is None else spectrum.voiced
        return Acoustics(midi_to_hz(pitch.midi), voiced, cepstrum, spectrum.aperiodicity_db)

    @functools.cached_property
    def rendered(self) -> Acoustics:
        """The acoustic features with expression, which are the vocoder's input."""
        return express(self.interpretation, self.context, self.contour, self.spectrum)


@dataclass(frozen=True, slots=True)
class AcousticModels:
    f0: F0Model
    postprocess: Postprocess
    spectrum: SpectrumModel

    def predict(
        self, context: Context, interpretation: Interpretation, rng: np.random.Generator
    ) -> Prediction:
        controls, frames = interpretation.controls(), len(context)
        with attributed_to(self.f0, "f0"):
            unprocessed = self.f0.prepare(context)

        def sample_f0(controls: Controls, rng: np.random.Generator) -> Pitch:
            with attributed_to(self.f0, "f0"):
                pitch = _checked_pitch(unprocessed(controls, rng), frames)
            with attributed_to(self.postprocess, "postprocess"):
                pulled = _checked_pitch(self.postprocess.apply(pitch, context), frames)
            return replace(pitch, midi=pulled.midi, voiced=pulled.voiced)

        pitch = sample_f0(controls, rng)
        with attributed_to(self.spectrum, "spectrum"):
            sample_spectrum = self.spectrum.prepare(context, rng)
        contour = shape_contour(interpretation, context, pitch, rng)
        with attributed_to(self.spectrum, "spectrum"):
            spectrum = _checked_spectrum(sample_spectrum(contour.sung, controls), frames)
        return Prediction(
            context, interpretation, pitch, contour, spectrum, sample_f0, sample_spectrum
        )


def _checked_pitch(pitch: Pitch, frames: int) -> Pitch:
    check_array("midi", pitch.midi, (frames,))
    check_array("voiced", pitch.voiced, (frames,), boolean=True)
    return pitch


def _checked_spectrum(spectrum: Spectrum, frames: int) -> Spectrum:
    check_array("mel_cepstrum", spectrum.mel_cepstrum, (frames, COEFFICIENTS))
    check_array("aperiodicity_db", spectrum.aperiodicity_db, (frames, len(BAND_HZ)))
    if spectrum.voiced is not None:
        check_array("voiced", spectrum.voiced, (frames,), boolean=True)
    return spectrum
