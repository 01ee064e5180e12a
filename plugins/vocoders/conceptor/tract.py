"""The vocal tract: the envelope, less its aperiodic share, as a filter that changes each frame."""

import numpy as np

from svs.plugin import HOP, RATE, Acoustics, envelope_basis
from svs.plugin.signal import TOP_HZ, Dense, aperiodicity_basis, polar

_FFT = 2048
_AHEAD = 64  # samples; the aperiodicity is applied with zero phase, so it looks ahead
_CHUNK = 100  # frames


class Tract:
    def __init__(self) -> None:
        hz = np.fft.rfftfreq(_FFT, 1 / RATE)
        basis, (bands, offset) = envelope_basis(hz), aperiodicity_basis(hz)
        # A cliff at the top would ring round the whole FFT.
        roll_off = -np.square(np.clip((hz - TOP_HZ) / 500 + 2, 0, 6))
        self._log_gain = Dense(basis.real.T, roll_off).rounded()
        self._turns = Dense(basis.imag.T / (2 * np.pi)).rounded()
        self._log_noise = Dense(bands.T * np.log(10) / 10, offset * np.log(10) / 10)
        self._fade = np.arange(HOP, dtype=np.float32) / HOP

    def add(self, source: np.ndarray, acoustics: Acoustics, audio: np.ndarray) -> None:
        """Adds to ``audio`` the source as each voiced frame filters it, cross-faded."""
        hops = audio.reshape(-1, HOP)
        for first in range(0, len(hops), _CHUNK):
            last = min(first + _CHUNK, len(hops))
            chunk = acoustics[np.arange(first, last + 1).clip(max=len(hops) - 1)]
            start, stop = (first + 1) * HOP + _AHEAD - _FFT, (last + 1) * HOP + _AHEAD
            wide = np.pad(
                source[max(start, 0) : stop], (max(-start, 0), max(stop - len(source), 0))
            )
            windows = np.lib.stride_tricks.sliding_window_view(wide, _FFT)[::HOP][chunk.voiced]
            spectra = np.fft.rfft(windows, norm="ortho") * self._response(chunk[chunk.voiced])
            around = np.zeros((len(chunk), 2 * HOP), np.float32)  # a hop each side of the frame
            around[chunk.voiced] = np.fft.irfft(spectra, norm="ortho")[
                :, -2 * HOP - _AHEAD : -_AHEAD
            ]
            hops[first:last] += around[:-1, HOP:] * (1 - self._fade) + around[1:, :HOP] * self._fade

    def _response(self, acoustics: Acoustics) -> np.ndarray:
        periodic = np.maximum(1 - np.exp(self._log_noise(acoustics.aperiodicity_db)), 0)
        log_gain, turns = (
            f.padded_rows(acoustics.mel_cepstrum) for f in (self._log_gain, self._turns)
        )
        return polar(log_gain, turns, self._turns.outputs, _FFT) * np.sqrt(periodic)
