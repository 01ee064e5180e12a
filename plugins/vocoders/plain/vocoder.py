"""Synthesis in the plain form: sample the excitation, level it, and apply the envelope.

Levelling limits bursts and flattens the excitation's broad spectrum, so that the envelope alone
sets the timbre. It is needed because sampling at a low temperature loses noise power, mostly at
high frequencies, and because the network's level drifts far from its training range.
"""

import functools

import numpy as np
import pydantic

from cantilena_plugins.vocoders.autoregressive.envelope import BINS, SIZE, EnvelopeFilter
from cantilena_plugins.vocoders.autoregressive.options import AutoregressiveOptions
from cantilena_plugins.vocoders.autoregressive.sampler import Sampler
from cantilena_plugins.vocoders.framing import LOW_HOP, normalized_f0, segments
from cantilena_plugins.vocoders.plain.guide import de_emphasize, pre_emphasize, pulse_train
from svs.plugin import Acoustics
from svs.plugin.signal import Dense

_LAGS = 96  # of the autocorrelation; spectral detail finer than 250 Hz is kept
_PERIODS = 3  # in the Hann window, which makes the power independent of the pulses' positions
_LONGEST = 1152  # samples; three periods of the lowest notes
_UNVOICED_PERIOD = 96
_POWER_RANGE = (0.05, 1000.0)  # so a spectral dip is raised by at most 13 dB
_MAX_RMS = 3.0  # of a hop; a pulse train at 20 Hz stays under it


class PlainOptions(AutoregressiveOptions):
    temperature: float = pydantic.Field(0.75, ge=0, le=2)  # in voiced frames; lower is less breathy
    levelling: bool = True


class PlainSynthesizer:
    def __init__(self, options: PlainOptions, sampler: Sampler) -> None:
        self._options, self._sampler = options, sampler
        self._envelope, self._flattener = EnvelopeFilter(), SpectralFlattener()

    def synthesize(
        self,
        features: np.ndarray,
        acoustics: Acoustics,
        rng: np.random.Generator,
        *,
        guided: bool = True,
    ) -> np.ndarray:
        """48 kHz sound. ``features`` conditions the network, with one row per frame."""
        excitation, gains = self.excitation(features, acoustics, rng, guided=guided), None
        if self._options.levelling:
            excitation = limit_bursts(excitation)
            gains = functools.partial(self._flattener.gains, excitation, acoustics)
        return self._envelope.apply(excitation, acoustics.mel_cepstrum, rng, gains)

    def excitation(
        self,
        features: np.ndarray,
        acoustics: Acoustics,
        rng: np.random.Generator,
        *,
        guided: bool = True,
    ) -> np.ndarray:
        guide = de_emphasize(pulse_train(acoustics.f0_hz, acoustics.voiced)) if guided else None
        temperature = np.where(acoustics.voiced, self._options.temperature, 1.0)
        return pre_emphasize(
            self._sampler.generate(features, rng, guide=guide, temperature=temperature)
        )


def _hann(position: np.ndarray) -> np.ndarray:
    """One at 0, and zero from -1 and 1 outwards."""
    return 0.5 + 0.5 * np.cos(np.float32(np.pi) * np.clip(position, -1, 1))


def limit_bursts(excitation: np.ndarray) -> np.ndarray:
    """Attenuate hops in which the network diverged, as it can in a plosive.

    Such bursts are too short for ``SpectralFlattener``.
    """
    hops = excitation.reshape(-1, LOW_HOP)
    rms = np.sqrt(np.einsum("fi,fi->f", hops, hops) / LOW_HOP)
    gains = np.pad(_MAX_RMS / np.maximum(rms, _MAX_RMS), 1, mode="edge")
    knots = np.minimum(gains[:-1], gains[1:])[:, None]
    limited = np.diff(knots, axis=0) * (np.arange(LOW_HOP, dtype=np.float32) / LOW_HOP)
    limited += knots[:-1]
    limited *= hops
    return limited.reshape(-1)


class SpectralFlattener:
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
        period = np.where(
            voiced, 1 / normalized_f0(acoustics.f0_hz[frames, None]), _UNVOICED_PERIOD
        )
        period = np.minimum(period, _LONGEST / _PERIODS).astype(np.float32)
        lags = _autocorrelations(excitation, first - 1, period)
        lags = (lags[:-2] + 2 * lags[1:-1] + lags[2:]) / 4
        # Lags of a period or more would resolve the harmonics, and fill the gaps between them.
        width = np.minimum(period[1:-1], _LAGS)
        lags *= _hann(np.arange(_LAGS, dtype=np.float32) / width)
        power = self._spectrum(lags)
        # There is no harmonic at 0 Hz, and that dip must not be filled either.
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
