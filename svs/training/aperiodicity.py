"""Band aperiodicity by pitch-synchronous linear prediction, as a training target for singing.

D4C takes the frequency modulation of a vibrato for noise, so a model that learns its values
hisses. Here each sample is predicted as the mean of the samples one glottal cycle before and
after it. That cancels steady changes of period and of amplitude, and the error is the noise.
"""

import numpy as np
import soxr
from scipy import ndimage, signal

from svs.dsp.acoustics import BAND_HZ, HOP, RATE, Acoustics

_OVERSAMPLING = 4  # so that linear interpolation between samples is accurate
_ERROR_GAIN = 1.5  # the prediction error's power, for white noise of unit power
_BAND_WIDTH_HZ = 2000
_WINDOW, _STEP = 4 * HOP, 2  # samples, and frames
_SMOOTHING = 5  # steps
_FLOOR_DB = -40.0


def band_aperiodicity_db(audio: np.ndarray, acoustics: Acoustics) -> np.ndarray:
    """(frames, len(BAND_HZ)). Unvoiced frames keep the values that they have."""
    frames, samples = np.arange(len(acoustics)), np.arange(len(audio))
    f0_hz = ndimage.gaussian_filter1d(acoustics.f0_hz.astype(float), 1)
    cycles = np.cumsum(np.interp(samples / HOP, frames, f0_hz)) / RATE
    fine = soxr.resample(audio, RATE, _OVERSAMPLING * RATE)
    error = audio.copy()
    for shift in (-1, 1):
        times = _OVERSAMPLING * np.interp(cycles + shift, cycles, samples)
        error -= np.interp(times, np.arange(len(fine)), fine) / 2
    noise, whole = _band_powers(error) / _ERROR_GAIN, _band_powers(audio)
    ratio_db = ndimage.median_filter(10 * np.log10(noise / whole), (_SMOOTHING, 1), mode="nearest")
    steps = _STEP * np.arange(len(ratio_db))
    bands = np.column_stack([np.interp(frames, steps, band) for band in ratio_db.T])
    measured = np.clip(bands, _FLOOR_DB, 0).astype(np.float32)
    return np.where(acoustics.voiced[:, None], measured, acoustics.aperiodicity_db)


def _band_powers(audio: np.ndarray) -> np.ndarray:
    hz, _, spectra = signal.stft(audio, RATE, "hann", _WINDOW, _WINDOW - _STEP * HOP)
    inside = np.abs(hz[:, None] - BAND_HZ) < _BAND_WIDTH_HZ / 2
    return np.square(np.abs(spectra)).T @ inside.astype(np.float32) + 1e-20
