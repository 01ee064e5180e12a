"""The vocal tract: the envelope, less its aperiodic share, as a filter that changes each frame."""

import numpy as np

from svs._acoustics import TOP_HZ, aperiodicity_basis
from svs.native.layers import Dense
from svs.plugin import HOP, RATE, Acoustics, envelope_basis

_FFT = 2048
_AHEAD = 64  # samples; the aperiodicity is applied with zero phase, so it looks ahead
_CHUNK = 100  # frames


class Tract:
    def __init__(self) -> None:
        hz = np.fft.rfftfreq(_FFT, 1 / RATE)
        basis, (bands, offset) = envelope_basis(hz), aperiodicity_basis(hz)
        # A cliff at the top would ring round the whole FFT.
        roll_off = -np.square(np.clip((hz - TOP_HZ) / 500 + 2, 0, 6))
        self._log_gain, self._angle = Dense(basis.real.T, roll_off), Dense(basis.imag.T)
        self._log_noise = Dense(bands.T * np.log(10) / 10, offset * np.log(10) / 10)
        self._fade = np.arange(HOP, dtype=np.float32) / HOP

    def __call__(self, source: np.ndarray, acoustics: Acoustics) -> np.ndarray:
        """Each voiced frame filters the source, and the results are cross-faded."""
        frames = len(acoustics)
        wide = np.pad(source, (_FFT - HOP - _AHEAD, HOP + _AHEAD))
        windows = np.lib.stride_tricks.sliding_window_view(wide, _FFT)[::HOP]
        hops = np.zeros((frames + 2, HOP), np.float32)
        voiced = np.flatnonzero(np.append(acoustics.voiced, acoustics.voiced[-1]))
        for first in range(0, len(voiced), _CHUNK):
            at = voiced[first : first + _CHUNK]
            spectra = np.fft.rfft(windows[at]) * self._response(acoustics[at.clip(0, frames - 1)])
            filtered = np.fft.irfft(spectra)[:, -2 * HOP - _AHEAD : -_AHEAD]
            hops[at] += filtered[:, :HOP] * self._fade
            hops[at + 1] += filtered[:, HOP:] * (1 - self._fade)
        return hops[1:-1].reshape(-1)

    def _response(self, acoustics: Acoustics) -> np.ndarray:
        periodic = np.maximum(1 - np.exp(self._log_noise(acoustics.aperiodicity_db)), 0)
        gain = np.exp(self._log_gain(acoustics.mel_cepstrum)) * np.sqrt(periodic)
        angle = self._angle(acoustics.mel_cepstrum)
        response = np.empty(gain.shape, np.complex64)
        response.real, response.imag = gain * np.cos(angle), gain * np.sin(angle)
        return response
