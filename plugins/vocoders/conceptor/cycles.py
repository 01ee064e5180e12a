"""Measuring glottal cycles: a recording's harmonics with its envelope divided out."""

from dataclasses import dataclass

import numpy as np
import soxr

from cantilena_plugins.vocoders.conceptor.mixer import features
from svs.plugin import HOP, RATE, Acoustics, Clip, envelope_basis

HARMONICS = 48  # that are measured; higher ones keep no steady phase
_TOP_HZ = 12_000
_PERIODS = 4  # under the window
_POINTS = 1024  # a period, once the pitch has been straightened
_MARGIN = 8  # frames on each side, which hold half the window down to 50 Hz
_STRETCH = 3000  # frames of one recording that are read
_OVERSAMPLING = 4  # so that linear interpolation will do


@dataclass(frozen=True, slots=True)
class Cycles:
    harmonics: np.ndarray  # (cycles, HARMONICS), complex; a pulse is all ones, 0 is not measured
    described: np.ndarray  # (cycles, features), as the mixer sees their frames

    def __len__(self) -> int:
        return len(self.harmonics)

    def __add__(self, other: "Cycles") -> "Cycles":
        if not len(self):
            return other
        return Cycles(
            np.vstack([self.harmonics, other.harmonics]),
            np.vstack([self.described, other.described]),
        )


def _harmonics(fine: np.ndarray, phase: np.ndarray, frame: int, acoustics: Acoustics) -> np.ndarray:
    """``fine`` is the oversampled audio, and ``phase`` the cycles gone by at each frame."""
    turns = np.arange(_PERIODS * _POINTS) / _POINTS - _PERIODS / 2
    at = np.interp(phase[frame] + turns, phase, np.arange(len(phase)) * HOP * _OVERSAMPLING)
    before = at.astype(int)
    straight = fine[before] + (at - before) * (fine[before + 1] - fine[before])
    spectrum = np.fft.rfft(straight * np.cos(np.pi * turns / _PERIODS) ** 2) * 4 / len(turns)
    bins = _PERIODS * np.arange(1, HARMONICS + 1)
    # All the power around a harmonic counts, as it does in the envelope; 1.5 is the window's width.
    power = np.convolve(np.abs(spectrum) ** 2, [0.5, 1, 1, 1, 0.5], "same")[bins] / 1.5
    f0_hz = float(acoustics.f0_hz[frame])
    hz = f0_hz * np.arange(1, HARMONICS + 1)
    log_filter = acoustics.mel_cepstrum[frame] @ envelope_basis(hz)
    found = np.sqrt(power * RATE / f0_hz) / 2 * np.exp(1j * np.angle(spectrum[bins]) - log_filter)
    return np.where(hz < _TOP_HZ, found, 0)


def measure(clip: Clip, most: int, rng: np.random.Generator) -> Cycles:
    """Up to ``most`` cycles from the steadily voiced frames of a clip."""
    first = int(rng.integers(max(clip.frames - _STRETCH, 0) + 1))
    last = min(first + _STRETCH, clip.frames)
    acoustics = clip.acoustics(first, last)
    steady = np.convolve(acoustics.voiced, np.ones(5))[2:-2] == 5
    steady[:_MARGIN] = steady[-_MARGIN - 1 :] = False
    frames = rng.permutation(np.flatnonzero(steady))[:most]
    fine = soxr.resample(clip.audio(first, last), RATE, RATE * _OVERSAMPLING, "MQ")
    pitch = acoustics.f0_hz.astype(float) / RATE
    phase = np.append(0, np.cumsum(pitch[1:] + pitch[:-1]) * HOP / 2)
    harmonics = np.array([_harmonics(fine, phase, frame, acoustics) for frame in frames])
    return Cycles(
        harmonics.reshape(-1, HARMONICS).astype(np.complex64),
        features(acoustics[frames]).astype(np.float32),
    )
