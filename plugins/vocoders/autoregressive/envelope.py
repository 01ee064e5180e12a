"""The minimum-phase envelope filter: from excitation to sound, and its inverse."""

from collections.abc import Callable

import numpy as np

from cantilena_plugins.vocoders.framing import CHUNK, LOW_HOP, hann, segments
from svs.plugin import HOP, RATE, envelope_basis
from svs.plugin.signal import TOP_HZ, Dense

SIZE = 768  # excitation samples in each frame's FFT
BINS = SIZE // 2 + 1
_CENTRE = 568  # the frame's position in that window: a causal filter needs mostly past samples
_TAPER = 32


def _taper(scale: int) -> np.ndarray:
    edge = hann(2 * _TAPER * scale)[: _TAPER * scale]
    return np.concatenate([edge, np.ones((SIZE - 2 * _TAPER) * scale, np.float32), edge[::-1]])


def _spectra(signal: np.ndarray, first: int, count: int, scale: int = 1) -> np.ndarray:
    """The spectrum around each frame. ``scale`` is 1 for a 24 kHz signal and 2 for 48 kHz."""
    cut = segments(
        signal, (first * LOW_HOP - _CENTRE) * scale, count, SIZE * scale, LOW_HOP * scale
    )
    return np.fft.rfft(cut * _taper(scale), norm="ortho")


def _cross_fade(spectra: np.ndarray, hops: np.ndarray) -> None:
    """Fill each row of ``hops`` with a cross-fade of the filtered frames at its two ends."""
    hop = hops.shape[1]
    centre, fade = _CENTRE * hop // LOW_HOP, hann(2 * hop)
    filtered = np.fft.irfft(spectra, SIZE * hop // LOW_HOP, norm="ortho")
    hops[:] = filtered[:-1, centre : centre + hop] * fade[hop:]
    hops += filtered[1:, centre - hop : centre] * fade[:hop]


class EnvelopeFilter:
    """Overlap-save filtering, with a new filter every frame."""

    def __init__(self) -> None:
        hz = np.fft.rfftfreq(2 * SIZE, 1 / RATE)
        basis = envelope_basis(hz[hz <= TOP_HZ])
        self._log_gain, self._phase = Dense(basis.real.T), Dense(basis.imag.T)

    def _response(self, mel_cepstrum: np.ndarray, first: int, count: int) -> np.ndarray:
        frames = mel_cepstrum.take(np.arange(first, first + count), axis=0, mode="clip")
        gain, phase = np.exp(np.clip(self._log_gain(frames), -30, 10)), self._phase(frames)
        response = np.empty(gain.shape, np.complex64)
        response.real, response.imag = gain * np.cos(phase), gain * np.sin(phase)
        return response

    def apply(
        self,
        excitation: np.ndarray,
        mel_cepstrum: np.ndarray,
        rng: np.random.Generator,
        gains: Callable[[int, int], np.ndarray] | None = None,
    ) -> np.ndarray:
        """Filter a 24 kHz excitation into 48 kHz sound. White noise excites the band over 12 kHz.

        ``gains(first, count)`` returns an extra filter for those frames, shaped (count, BINS).
        """
        audio = np.empty((len(mel_cepstrum), HOP), np.float32)
        noise = rng.standard_normal(len(excitation), np.float32)
        for first in range(0, len(audio), CHUNK):
            hops = audio[first : first + CHUNK]
            count = len(hops) + 1
            spectra = self._response(mel_cepstrum, first, count)
            spectra[:, :BINS] *= _spectra(excitation, first, count)
            if gains is not None:
                spectra[:, :BINS] *= gains(first, count)
            spectra[:, BINS:] *= _spectra(noise, first, count)[:, 1 : spectra.shape[1] - BINS + 1]
            _cross_fade(spectra, hops)
        return audio.reshape(-1)

    def remove(self, audio: np.ndarray, mel_cepstrum: np.ndarray) -> np.ndarray:
        """Inverse filtering: the 24 kHz excitation of 48 kHz sound."""
        excitation = np.empty((len(mel_cepstrum), LOW_HOP), np.float32)
        for first in range(0, len(excitation), CHUNK):
            hops = excitation[first : first + CHUNK]
            count = len(hops) + 1
            response = self._response(mel_cepstrum, first, count)
            _cross_fade(_spectra(audio, first, count, 2)[:, :BINS] / response[:, :BINS], hops)
        return excitation.reshape(-1)
