"""Validation errors of free-running models. Teacher forcing would favour one that copies."""

from collections.abc import Sequence

import numpy as np

from svs.dsp.acoustics import hz_to_midi
from svs.metrics.mcd import distortion_db
from svs.training.engine.crops import whole
from svs.voice.job import Clip
from svs.voice.stages import F0Model, SpectrumModel

_VOICING_COST = 5.0  # in semitones, of a frame that is wrongly voiced or unvoiced


def f0_error(model: F0Model, clips: Sequence[Clip]) -> float:
    """The mean error in semitones, with a penalty for wrong voicing."""
    errors = []
    for crop in map(whole, clips):
        made, truth = model.generate(crop.context, np.random.default_rng(0)), crop.acoustics
        off = np.minimum(np.abs(made.midi - hz_to_midi(truth.f0_hz)), _VOICING_COST)
        errors.append(off * truth.voiced + _VOICING_COST * (made.voiced != truth.voiced))
    return float(np.concatenate(errors).mean())


def spectral_error(model: SpectrumModel, clips: Sequence[Clip]) -> float:
    """MCD over the sung frames."""
    distortions = []
    for crop in map(whole, clips):
        made = model.generate(crop.context, np.random.default_rng(0))
        distortion = distortion_db(made.mel_cepstrum, crop.acoustics.mel_cepstrum)
        distortions.append(distortion[crop.context.sung])
    return float(np.concatenate(distortions).mean())
