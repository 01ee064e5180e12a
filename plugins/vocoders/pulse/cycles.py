"""One glottal cycle as a waveform of ``SAMPLES`` samples, whatever its pitch.

Its harmonics have the pulse's phases, and fixed amplitudes that fall by 3 dB an octave.
"""

from typing import Any

import numpy as np

from cantilena_plugins.vocoders.pulse.controls import HARMONICS, NUMBERS

SAMPLES = 64
# The closure is in the middle of the cycle, and the waveform has unit power.
_SPECTRUM = (-1) ** NUMBERS / np.sqrt(2 * NUMBERS * (1 / NUMBERS).sum())


def waveform_of(phasors: np.ndarray) -> np.ndarray:
    """(cycles, HARMONICS) -> (cycles, SAMPLES)."""
    spectra = np.pad(phasors * _SPECTRUM, ((0, 0), (1, 0)))
    return np.fft.irfft(spectra, SAMPLES, norm="forward").astype(np.float32)


def phasors_of(waveform: np.ndarray) -> np.ndarray:
    """The inverse of ``waveform_of``, for consecutive cycles."""
    spectra = np.fft.rfft(waveform.reshape(-1, SAMPLES), norm="forward")
    return spectra[:, 1 : 1 + HARMONICS] / _SPECTRUM


def smoothed(phasors: np.ndarray) -> np.ndarray:
    """Each cycle averaged with its neighbours, since each is sampled with errors of its own."""
    wide = np.pad(phasors, ((1, 1), (0, 0)), "edge")
    return (wide[:-2] + 2 * phasors + wide[2:]) / 4


def conditioning(hidden: Any) -> Any:
    """The pulse network's last layer at unit RMS, as an array or a tensor like ``hidden``."""
    return hidden / ((hidden**2).mean(-1)[..., None] + 1e-6) ** 0.5


def impulses(cycles: int) -> np.ndarray:
    """The autoregressive networks' guide: WORLD's pulse, all of whose phases are zero."""
    return np.tile(waveform_of(np.ones((1, HARMONICS)))[0], cycles)
