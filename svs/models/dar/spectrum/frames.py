"""The spectrum as the networks see it: a row of mel-cepstrum and aperiodicity for each frame."""

import numpy as np

from svs.dsp.acoustics import BAND_HZ, COEFFICIENTS, Acoustics
from svs.voice.stages import Spectrum

WIDTH = COEFFICIENTS + len(BAND_HZ)
PAUSE_WEIGHT = 0.15  # in the loss, against a vowel
APERIODICITY_WEIGHT = 0.025  # of a decibel, against a unit of the cepstrum


def to_frames(acoustics: Acoustics) -> np.ndarray:
    return np.column_stack([acoustics.mel_cepstrum, acoustics.aperiodicity_db])


def from_frames(frames: np.ndarray) -> Spectrum:
    return Spectrum(frames[:, :COEFFICIENTS], np.minimum(frames[:, COEFFICIENTS:], 0))
