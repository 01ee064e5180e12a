"""The guide of the plain form: a band-limited pulse train at F0, and the emphasis filters.

The network works on the de-emphasized (low-pass tilted) excitation and guide. The noise in a voice
is about 20 dB weaker among the first harmonics than at high frequencies. A network with a short
memory cannot model that slope, and would make every note hoarse. After de-emphasis the noise is
nearly white.
"""

import numpy as np

from cantilena_plugins.vocoders.framing import CHUNK, LOW_HOP, LOW_RATE, normalized_f0

GUIDE_TOP_HZ = 9000
_POLE = 0.85  # of the de-emphasis filter
_TAPS = 64  # its impulse response has fallen by 90 dB at this length


def pulse_train(f0_hz: np.ndarray, voiced: np.ndarray, top_hz: float = GUIDE_TOP_HZ) -> np.ndarray:
    """Equal harmonics in phase, with the spectral density of unit noise. Zero where unvoiced."""
    guide = np.empty((len(f0_hz), LOW_HOP), np.float32)
    pitch = normalized_f0(f0_hz)
    glide = np.diff(pitch, append=pitch[-1:])
    advance = LOW_HOP * (pitch + glide / 2)
    start = (np.cumsum(advance) - advance) % 1
    level = voiced * 2 * np.sqrt(pitch)
    columns = np.stack([start, pitch, glide, level, np.diff(level, append=level[-1:])])
    ramp = np.arange(LOW_HOP, dtype=np.float32) / LOW_HOP
    for first in range(0, len(guide), CHUNK):
        start, pitch, glide, level, rise = columns[:, first : first + CHUNK, None].astype(
            np.float32
        )
        cycles = start + LOW_HOP * ramp * (pitch + glide * ramp / 2)
        harmonics = np.float32(top_hz / LOW_RATE) / (pitch + glide * ramp)
        guide[first : first + CHUNK] = (level + rise * ramp) * _cosines(cycles, harmonics)
    return guide.reshape(-1)


def _cosines(cycles: np.ndarray, harmonics: np.ndarray) -> np.ndarray:
    """The sum of the harmonics, as a Dirichlet kernel.

    The last harmonic is weighted by the fractional part of ``harmonics``, so a glide does not
    click.
    """
    angle = np.maximum(np.abs(cycles - np.rint(cycles)) * np.float32(2 * np.pi), 1e-6)
    whole = np.floor(harmonics)
    summed = np.sin((whole + 0.5) * angle) / (2 * np.sin(angle / 2)) - 0.5
    return summed - (1 - (harmonics - whole)) * np.cos(whole * angle)


def de_emphasize(signal: np.ndarray) -> np.ndarray:
    return np.convolve(signal, _POLE ** np.arange(_TAPS, dtype=np.float32))[: len(signal)]


def pre_emphasize(signal: np.ndarray) -> np.ndarray:
    return np.convolve(signal, np.array([1, -_POLE], np.float32))[: len(signal)]
