"""WORLD's synthesis (Morise et al. 2016): pulses and noise through the envelope."""

import functools
from collections.abc import Callable

import numpy as np

from svs.plugin import HOP, RATE, Acoustics, Vocoder, envelope_basis
from svs.plugin.signal import (
    ALPHA,
    COEFFICIENTS,
    DB,
    FRAME_S,
    TOP_HZ,
    Dense,
    aperiodicity_basis,
    in_parallel,
    native,
    overlap_add,
    polar,
)

_NOISE_FFT = 512
# The squares of this window sum to one, which keeps the power of independent noise.
_WINDOW = np.sin(np.pi * np.arange(2 * HOP) / (2 * HOP)).astype(np.float32)
_CHUNK = 200  # frames of noise generated at a time


def add_harmonics(acoustics: Acoustics, audio: np.ndarray, low: np.ndarray | None = None) -> None:
    """Add the periodic part to ``audio``.

    ``low`` is (frames, 2 * n): for the first n harmonics, offsets to the log gains in nepers, and
    then to the phases in radians.
    """
    native.call(
        "harmonics",
        np.clip(acoustics.f0_hz / RATE, 1e-4, 0.45).astype(np.float32),
        np.ascontiguousarray(acoustics.voiced, np.uint8),
        np.ascontiguousarray(acoustics.mel_cepstrum, np.float32),
        COEFFICIENTS,
        ALPHA,
        np.ascontiguousarray(acoustics.aperiodicity_db, np.float32),
        low,
        0 if low is None else low.shape[1] // 2,
        len(acoustics),
        TOP_HZ / RATE,
        audio,
    )


@functools.cache
def _noise_log_gain() -> Dense:
    hz = np.fft.rfftfreq(_NOISE_FFT, 1 / RATE)
    hz = hz[hz <= TOP_HZ]
    return Dense(np.vstack([envelope_basis(hz).real, DB * np.vstack(aperiodicity_basis(hz))]).T)


def noise(acoustics: Acoustics, rng: np.random.Generator) -> np.ndarray:
    """The aperiodic part: the noise envelope with random phases, by overlap-add."""
    audio, log_gain = np.zeros((len(acoustics) + 1) * HOP, np.float32), _noise_log_gain()
    for first in range(0, len(acoustics), _CHUNK):
        chunk = acoustics[first : first + _CHUNK]
        voiced = chunk.voiced[:, None]
        rows = np.hstack(
            [chunk.mel_cepstrum, np.minimum(chunk.aperiodicity_db, 0) * voiced, voiced]
        )
        phases = rng.random((len(chunk), _NOISE_FFT // 2 + 1), np.float32)
        spectra = polar(log_gain.padded_rows(rows), phases, log_gain.outputs, _NOISE_FFT)
        overlap_add(np.fft.irfft(spectra, norm="ortho"), _WINDOW, HOP, audio[first * HOP :])
    return audio[HOP:]


def with_noise(
    acoustics: Acoustics, rng: np.random.Generator, add_periodic: Callable[[np.ndarray], None]
) -> np.ndarray:
    """The sum of the aperiodic part and the periodic part, which are made side by side."""
    audio, aperiodic = np.zeros(len(acoustics) * HOP, np.float32), []
    in_parallel(lambda: aperiodic.append(noise(acoustics, rng)), lambda: add_periodic(audio))
    return np.add(audio, aperiodic[0], out=audio)


class World(Vocoder):
    """WORLD's synthesis, as a native sum of harmonics plus filtered noise."""

    def synthesize(self, acoustics: Acoustics, rng: np.random.Generator) -> np.ndarray:
        return with_noise(acoustics, rng, lambda audio: add_harmonics(acoustics, audio))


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
