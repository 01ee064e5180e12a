"""WORLD's synthesis (Morise et al. 2016): pulses and noise through the envelope."""

import numpy as np

from svs.plugin import HOP, RATE, Acoustics, Options, Vocoder, Weights, envelope_basis
from svs.plugin.signal import (
    ALPHA,
    COEFFICIENTS,
    FRAME_S,
    TOP_HZ,
    Dense,
    aperiodicity_basis,
    both,
    native,
)

_NOISE_FFT = 512
_CHUNK = 400  # frames of noise made at a time


class World(Vocoder):
    """WORLD's sound, from a native sum of harmonics and shaped noise."""

    def __init__(self, options: Options, weights: Weights) -> None:
        super().__init__(options, weights)
        hz = np.fft.rfftfreq(_NOISE_FFT, 1 / RATE)
        self._envelope = Dense(envelope_basis(hz).real.T, np.where(hz > TOP_HZ, -30, 0))
        bands, offset = aperiodicity_basis(hz)
        self._noise_share = Dense(bands.T * np.log(10) / 20, offset * np.log(10) / 20)
        # Squares of this window add up to one, as the powers of independent noises do.
        self._window = np.sin(np.pi * np.arange(2 * HOP) / (2 * HOP)).astype(np.float32)

    def synthesize(self, acoustics: Acoustics, rng: np.random.Generator) -> np.ndarray:
        audio, noise = np.zeros(len(acoustics) * HOP, np.float32), []
        both(
            lambda: noise.append(self.noise(acoustics, rng)),
            lambda: self._harmonics(acoustics, audio),
        )
        return np.add(audio, noise[0], out=audio)

    def _harmonics(self, acoustics: Acoustics, audio: np.ndarray) -> None:
        native.call(
            "harmonics",
            np.clip(acoustics.f0_hz / RATE, 1e-4, 0.45).astype(np.float32),
            np.ascontiguousarray(acoustics.voiced, np.uint8),
            np.ascontiguousarray(acoustics.mel_cepstrum, np.float32),
            COEFFICIENTS,
            ALPHA,
            np.ascontiguousarray(acoustics.aperiodicity_db, np.float32),
            len(acoustics),
            TOP_HZ / RATE,
            audio,
        )

    def noise(self, acoustics: Acoustics, rng: np.random.Generator) -> np.ndarray:
        """The aperiodic half: a random spectrum for each frame, overlapped and added."""
        hops = np.zeros((len(acoustics) + 1, HOP), np.float32)
        for first in range(0, len(acoustics), _CHUNK):
            chunk = acoustics[first : first + _CHUNK]
            share = self._noise_share(chunk.aperiodicity_db) * chunk.voiced[:, None]
            gain = np.exp(self._envelope(chunk.mel_cepstrum) + np.minimum(share, 0))
            turn = rng.random(gain.shape, np.float32) * np.float32(2 * np.pi)
            spectrum = np.empty(gain.shape, np.complex64)
            spectrum.real, spectrum.imag = gain * np.cos(turn), gain * np.sin(turn)
            grains = np.fft.irfft(spectrum, norm="ortho")[:, : 2 * HOP] * self._window
            hops[first : first + len(chunk)] += grains[:, :HOP]
            hops[first + 1 : first + 1 + len(chunk)] += grains[:, HOP:]
        return hops[1:].reshape(-1)


class PyWorld(Vocoder):
    """WORLD's own synthesis code, through pyworld: the reference for ``world``."""

    def synthesize(self, acoustics: Acoustics, rng: np.random.Generator) -> np.ndarray:
        from svs.plugin.signal import pyworld

        audio = np.zeros(len(acoustics) * HOP, np.float32)
        if len(acoustics) < 2:
            return audio
        hz = np.fft.rfftfreq(2048, 1 / RATE)
        power = np.exp(2 * Dense(envelope_basis(hz).real.T)(acoustics.mel_cepstrum), dtype=float)
        bands, offset = aperiodicity_basis(hz)
        noise_db = Dense(bands.T, offset)(acoustics.aperiodicity_db) * acoustics.voiced[:, None]
        f0_hz = np.where(acoustics.voiced, acoustics.f0_hz, 0).astype(float)
        made = pyworld.synthesize(
            f0_hz, power, 10 ** (noise_db.astype(float) / 20), RATE, 1000 * FRAME_S
        )
        audio[: len(made)] = made[: len(audio)]
        return audio
