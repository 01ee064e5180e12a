"""Where a recording's glottis closes: a phase track whose whole turns fall on the closures.

Whole cycles are aligned, and not each harmonic, so that the pulse keeps its shape.
"""

import numpy as np
from scipy import ndimage, signal

from cantilena_plugins.vocoders.excitation.rates import LOW_HOP, LOW_RATE
from cantilena_plugins.vocoders.shaping.frames import turns_of
from svs.plugin import RATE, Acoustics
from svs.plugin.signal import warp

_HARMONICS, _TOP_HZ = 24, 4500
_PERIODS, _POINTS = 3, 160  # under the window, and in each
_SHIFTS, _MOST_STEP, _STEP_COST = 128, 8, 0.008  # tried in a cycle; from frame to frame
_NUMBERS = np.arange(1, _HARMONICS + 1)
# The glottis opens before it closes, so its lowest harmonics lag a minimum-phase pulse's.
_USUAL_PULSE = np.exp(-2j * np.exp(1.2 * (1 - _NUMBERS)))
_LOW_PASS = signal.butter(4, _TOP_HZ + 500, fs=LOW_RATE, output="sos")


def find_closures(sound: np.ndarray, acoustics: Acoustics) -> tuple[np.ndarray, int]:
    """The turns at each frame of 24 kHz ``sound`` and one past them, and the sound's polarity."""
    turns = turns_of(acoustics.f0_hz)
    hz = acoustics.f0_hz[:, None] * _NUMBERS
    found = _harmonics(sound, turns) * np.exp(-1j * _minimum_phase(acoustics, hz)) / _USUAL_PULSE
    weights = (hz < _TOP_HZ) / np.sqrt(_NUMBERS + 2)
    weights *= np.where(acoustics.voiced, 1, 0.3)[:, None] / (weights.sum(1, keepdims=True) + 1e-9)
    phasors = np.pad(weights * found.conj() / (np.abs(found) + 1e-12), ((0, 0), (1, 0)))
    match = np.fft.irfft(phasors, _SHIFTS, norm="forward") / 2
    polarity = 1 if match.max(axis=1).sum() > -match.min(axis=1).sum() else -1
    ahead = ndimage.gaussian_filter1d(_best_path(polarity * match) / _SHIFTS, 1.2)
    return turns + np.append(ahead, ahead[-1]), polarity


def _harmonics(sound: np.ndarray, turns: np.ndarray) -> np.ndarray:
    """Each frame's complex amplitudes, read with the pitch straightened."""
    around = np.arange(_PERIODS * _POINTS) / _POINTS - _PERIODS / 2
    at = np.interp(turns[:-1, None] + around, turns, np.arange(len(turns)) * LOW_HOP)
    straight = np.interp(at, np.arange(len(sound)), signal.sosfiltfilt(_LOW_PASS, sound))
    spectra = np.fft.rfft(straight * np.cos(np.pi * around / _PERIODS) ** 2)
    start = turns[:-1, None] - _PERIODS / 2
    return spectra[:, _PERIODS * _NUMBERS] * np.exp(-2j * np.pi * _NUMBERS * start)


def _minimum_phase(acoustics: Acoustics, hz: np.ndarray) -> np.ndarray:
    delay = np.exp(-1j * warp(2 * np.pi * hz / RATE)).astype(np.complex64)
    log_gain = np.zeros_like(delay)
    for coefficient in acoustics.mel_cepstrum.T[::-1]:
        log_gain = log_gain * delay + coefficient[:, None]
    return log_gain.imag


def _best_path(match: np.ndarray) -> np.ndarray:
    """Viterbi round the cycle: the shift of each frame, unwrapped."""
    steps = np.arange(-_MOST_STEP, _MOST_STEP + 1)
    sources, costs = (np.arange(_SHIFTS)[:, None] - steps) % _SHIFTS, _STEP_COST * steps**2
    total, taken = np.zeros(_SHIFTS), np.empty(match.shape, int)
    for frame, own in enumerate(match):
        ways = total[sources] - costs
        taken[frame], total = steps[ways.argmax(axis=1)], ways.max(axis=1) + own
    path, shift = np.empty(len(match)), int(total.argmax())
    for frame in reversed(range(len(match))):
        path[frame], shift = shift, shift - taken[frame, shift % _SHIFTS]
    return path
