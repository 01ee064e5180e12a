"""Flattens the broad spectrum of an excitation, so that the envelope alone sets the timbre.

A network that is sampled cold loses the power of the noise that it leaves out, most of all in
the treble, and one that is far from its training range can be off by more.
"""

import numpy as np

from cantilena_plugins.vocoders.excitation.envelope import BINS, SIZE
from cantilena_plugins.vocoders.excitation.guide import pitch_of
from cantilena_plugins.vocoders.excitation.rates import LOW_HOP, segments
from svs.plugin import Acoustics
from svs.plugin.signal import Dense

_LAGS = 96  # of the autocorrelation: detail finer than 250 Hz is left alone
_PERIODS = 3  # under a Hann window of this length, power does not depend on where the pulses are
_LONGEST = 1152  # samples; three periods of the lowest notes
_UNVOICED_PERIOD = 96
_POWER_RANGE = (0.05, 1000.0)  # a hole in the spectrum is raised by at most 13 dB
_MOST_RMS = 3.0  # of a hop; even pulses at 20 Hz stay under it


def _hann(position: np.ndarray) -> np.ndarray:
    """One at 0, and zero from -1 and 1 outwards."""
    return 0.5 + 0.5 * np.cos(np.float32(np.pi) * np.clip(position, -1, 1))


def limit(excitation: np.ndarray) -> np.ndarray:
    """Turns down hops that ran away, as a plosive can: they are too short for the filter."""
    hops = excitation.reshape(-1, LOW_HOP)
    rms = np.sqrt(np.einsum("fi,fi->f", hops, hops) / LOW_HOP)
    gains = np.pad(_MOST_RMS / np.maximum(rms, _MOST_RMS), 1, mode="edge")
    knots = np.minimum(gains[:-1], gains[1:])[:, None]
    limited = np.diff(knots, axis=0) * (np.arange(LOW_HOP, dtype=np.float32) / LOW_HOP)
    limited += knots[:-1]
    limited *= hops
    return limited.reshape(-1)


class Leveller:
    def __init__(self) -> None:
        cosines = 2 * np.cos(2 * np.pi * np.outer(np.arange(BINS), np.arange(_LAGS)) / SIZE)
        cosines[:, 0] = 1
        self._spectrum = Dense(cosines)

    def gains(
        self, excitation: np.ndarray, acoustics: Acoustics, first: int, count: int
    ) -> np.ndarray:
        """(count, BINS): the filter that flattens each frame from ``first`` on."""
        frames = np.clip(np.arange(first - 1, first + count + 1), 0, len(acoustics) - 1)
        voiced = acoustics.voiced[frames, None]
        period = np.where(voiced, 1 / pitch_of(acoustics.f0_hz[frames, None]), _UNVOICED_PERIOD)
        period = np.minimum(period, _LONGEST / _PERIODS).astype(np.float32)
        lags = _autocorrelations(excitation, first - 1, period)
        lags = (lags[:-2] + 2 * lags[1:-1] + lags[2:]) / 4
        # Lags of a period or more would resolve the harmonics, and fill the gaps between them.
        width = np.minimum(period[1:-1], _LAGS)
        lags *= _hann(np.arange(_LAGS, dtype=np.float32) / width)
        power = self._spectrum(lags)
        # There is no harmonic at 0 Hz. That dip must not be filled either.
        lowest = np.minimum(np.rint(SIZE / width).astype(int) * voiced[1:-1], BINS - 1)
        power = np.where(np.arange(BINS) < lowest, np.take_along_axis(power, lowest, 1), power)
        return 1 / np.sqrt(np.clip(power, *_POWER_RANGE))


def _autocorrelations(excitation: np.ndarray, first: int, period: np.ndarray) -> np.ndarray:
    """(frames, _LAGS), each under a window of ``_PERIODS`` periods."""
    size = 128 * int((_PERIODS * period.max() + _LAGS) / 128 + 1)
    window = _hann(np.arange(-size // 2, size // 2, dtype=np.float32) / (period * _PERIODS / 2))
    cut = segments(excitation, first * LOW_HOP - size // 2, len(period), size, LOW_HOP)
    spectra = np.fft.rfft(cut * window, norm="ortho")
    lags = np.fft.irfft(spectra * spectra.conj())[:, :_LAGS]
    return lags * (size / np.square(window).sum(axis=1, keepdims=True))
