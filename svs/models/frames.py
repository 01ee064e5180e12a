"""Frames as the networks take them: stacked into steps, and the spectrum as one vector."""

import numpy as np

from svs.dsp.acoustics import BAND_HZ, COEFFICIENTS, Acoustics
from svs.voice.stages import Spectrum

WIDTH = COEFFICIENTS + len(BAND_HZ)
PAUSE_WEIGHT = 0.15  # in the loss, relative to a vowel
APERIODICITY_WEIGHT = 0.025  # of a decibel, relative to a unit of the mel-cepstrum
COLUMN_WEIGHTS = np.where(np.arange(WIDTH) < COEFFICIENTS, 1, APERIODICITY_WEIGHT).astype("f4")


def to_frames(acoustics: Acoustics) -> np.ndarray:
    return np.column_stack([acoustics.mel_cepstrum, acoustics.aperiodicity_db])


def from_frames(frames: np.ndarray) -> Spectrum:
    return Spectrum(frames[:, :COEFFICIENTS], np.minimum(frames[:, COEFFICIENTS:], 0))


def whole_steps(frames: np.ndarray, size: int) -> np.ndarray:
    """(frames, width) -> (steps, size * width). The last frame is repeated as padding."""
    padded = np.concatenate([frames, frames[-1:].repeat(-len(frames) % size, axis=0)])
    return padded.reshape(len(padded) // size, -1)


def step_centres(frames: int, size: int) -> np.ndarray:
    """The frame in the middle of each step."""
    return np.minimum(np.arange(0, frames, size) + size // 2, frames - 1)
