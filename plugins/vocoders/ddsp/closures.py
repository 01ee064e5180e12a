"""Glottal closure detection: a phase track that is an integer at each closure.

Whole cycles are aligned, and not each harmonic, so that the pulse keeps its shape.
"""

import numpy as np
from scipy import ndimage, signal

from cantilena_plugins.vocoders.ddsp.controls import glottal_phase
from cantilena_plugins.vocoders.framing import LOW_HOP, LOW_RATE
from svs.plugin import RATE, Acoustics
from svs.plugin.signal import warp

_HARMONICS, _TOP_HZ = 24, 4500
_PERIODS, _POINTS = 3, 160  # periods in the window; samples per period
# Candidate shifts per cycle; the largest change between frames; the weight of its square.
_SHIFTS, _MAX_STEP, _STEP_COST = 128, 8, 0.008
_NUMBERS = np.arange(1, _HARMONICS + 1)
_LOW_PASS = signal.butter(4, _TOP_HZ + 500, fs=LOW_RATE, output="sos")


def typical_phases(harmonics: int) -> np.ndarray:
    """The glottis opens before it closes, so its lowest harmonics lag a minimum-phase pulse's."""
    return -2 * np.exp(-1.2 * np.arange(harmonics))


def find_closures(sound: np.ndarray, acoustics: Acoustics) -> tuple[np.ndarray, int]:
    """The phase of 24 kHz ``sound`` at each frame boundary, in cycles, and its polarity."""
    cycles = glottal_phase(acoustics.f0_hz)
    hz = acoustics.f0_hz[:, None] * _NUMBERS
    expected = log_envelope(acoustics, hz).imag + typical_phases(_HARMONICS)
    found = _harmonics(sound, cycles) * np.exp(-1j * expected)
    weights = (hz < _TOP_HZ) / np.sqrt(_NUMBERS + 2)
    weights *= np.where(acoustics.voiced, 1, 0.3)[:, None] / (weights.sum(1, keepdims=True) + 1e-9)
    phasors = np.pad(weights * found.conj() / (np.abs(found) + 1e-12), ((0, 0), (1, 0)))
    match = np.fft.irfft(phasors, _SHIFTS, norm="forward") / 2
    polarity = 1 if match.max(axis=1).sum() > -match.min(axis=1).sum() else -1
    ahead = ndimage.gaussian_filter1d(_best_path(polarity * match) / _SHIFTS, 1.2)
    return cycles + np.append(ahead, ahead[-1]), polarity


def _harmonics(sound: np.ndarray, cycles: np.ndarray) -> np.ndarray:
    """Each frame's complex amplitudes, measured after time-warping to a constant F0."""
    around = np.arange(_PERIODS * _POINTS) / _POINTS - _PERIODS / 2
    at = np.interp(cycles[:-1, None] + around, cycles, np.arange(len(cycles)) * LOW_HOP)
    warped = np.interp(at, np.arange(len(sound)), signal.sosfiltfilt(_LOW_PASS, sound))
    spectra = np.fft.rfft(warped * np.cos(np.pi * around / _PERIODS) ** 2)
    start = cycles[:-1, None] - _PERIODS / 2
    return spectra[:, _PERIODS * _NUMBERS] * np.exp(-2j * np.pi * _NUMBERS * start)


def log_envelope(acoustics: Acoustics, hz: np.ndarray) -> np.ndarray:
    """The complex log of the minimum-phase envelope, at each frame's own frequencies."""
    delay = np.exp(-1j * warp(2 * np.pi * hz / RATE)).astype(np.complex64)
    log_gain = np.zeros_like(delay)
    for coefficient in acoustics.mel_cepstrum.T[::-1]:
        log_gain = log_gain * delay + coefficient[:, None]
    return log_gain


def _best_path(match: np.ndarray) -> np.ndarray:
    """The unwrapped shift of each frame, by Viterbi search over a circle of shifts."""
    steps = np.arange(-_MAX_STEP, _MAX_STEP + 1)
    sources, costs = (np.arange(_SHIFTS)[:, None] - steps) % _SHIFTS, _STEP_COST * steps**2
    total, taken = np.zeros(_SHIFTS), np.empty(match.shape, int)
    for frame, row in enumerate(match):
        candidates = total[sources] - costs
        taken[frame], total = steps[candidates.argmax(axis=1)], candidates.max(axis=1) + row
    path, shift = np.empty(len(match)), int(total.argmax())
    for frame in reversed(range(len(match))):
        path[frame], shift = shift, shift - taken[frame, shift % _SHIFTS]
    return path
