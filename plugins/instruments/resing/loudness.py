"""The paper's two measures of amplitude (section 3.3.1), in decibels against full scale."""

import functools
from dataclasses import replace
from typing import Literal

import numpy as np

from cantilena_plugins.vocoders.framing import CHUNK, hann, segments
from svs.plugin import HOP, RATE, Acoustics, envelope_basis
from svs.plugin.signal import ALPHA, DB, level_db, warp

Amplitude = Literal["loudness", "energy"]  # A-weighted, or not weighted
FLOOR_DB = -120.0
_WINDOW = 2048  # the paper's size; at our rate it is 43 ms, which keeps onsets sharp
_LOWEST_FITTED_HZ = 45  # a mel-cepstrum cannot follow the weighting down to zero


def a_weighting(hz: np.ndarray) -> np.ndarray:
    """The power gain of the A curve: 1 at 1 kHz."""
    f = np.square(hz, dtype=float)
    poles = (f + 20.6**2) ** 2 * (f + 107.7**2) * (f + 737.9**2) * (f + 12_194**2) ** 2
    return 10**0.2 * 12_194.0**4 * f**4 / poles


def of_audio(audio: np.ndarray, amplitude: Amplitude = "loudness") -> np.ndarray:
    """The power around each frame of 48 kHz sound."""
    window, hz = hann(_WINDOW), np.fft.rfftfreq(_WINDOW, 1 / RATE)
    weights = a_weighting(hz) if amplitude == "loudness" else hz > 0
    weights = weights * 2 / (_WINDOW * np.square(window).sum())
    power = np.empty(-(-len(audio) // HOP))
    for first in range(0, len(power), CHUNK):
        count = min(CHUNK, len(power) - first)
        cut = segments(audio, first * HOP - _WINDOW // 2, count, _WINDOW, HOP)
        squares = np.square(np.abs(np.fft.rfft(cut * window)), dtype=float)
        power[first : first + count] = np.einsum("fb,b->f", squares, weights)
    return _decibels(power)


def of_envelopes(acoustics: Acoustics, amplitude: Amplitude) -> np.ndarray:
    """The power of each frame's spectral envelope, without smoothing over time."""
    levels = []
    for first in range(0, len(acoustics), 8 * CHUNK):
        chunk = acoustics[first : first + 8 * CHUNK]
        if amplitude == "loudness":
            chunk = replace(chunk, mel_cepstrum=chunk.mel_cepstrum + _weighting_cepstrum())
        levels.append(level_db(chunk))
    return np.concatenate(levels)


def of_acoustics(acoustics: Acoustics, amplitude: Amplitude) -> np.ndarray:
    """An estimate of ``of_audio`` for the sound of ``acoustics``, without synthesizing it."""
    reach = _WINDOW // 2 // HOP
    shares = np.square(hann(_WINDOW)[_WINDOW // 2 + HOP * np.arange(-reach, reach + 1)])
    power = np.pad(10 ** (of_envelopes(acoustics, amplitude) / 10), reach, mode="edge")
    return _decibels(np.convolve(power, shares / shares.sum(), "valid"))


def _decibels(power: np.ndarray) -> np.ndarray:
    return 10 * np.log10(np.maximum(power, 10 ** (FLOOR_DB / 10)))


@functools.cache
def _weighting_cepstrum() -> np.ndarray:
    """Added to a mel-cepstrum, it filters the envelope by the A curve."""
    points = 512
    hz = warp(np.pi * (np.arange(points) + 0.5) / points, -ALPHA) / np.pi * RATE / 2
    log_gain = DB * 10 * np.log10(a_weighting(np.maximum(hz, _LOWEST_FITTED_HZ)))
    cepstrum = np.einsum("mp,p->m", envelope_basis(hz).real, log_gain) * 2 / points
    cepstrum[0] /= 2
    return cepstrum.astype(np.float32)
