"""Measures glottal cycles in recordings, and clusters them into a few patterns.

A cycle is stored as complex harmonic amplitudes, with the spectral envelope divided out.
"""

import warnings
from dataclasses import dataclass

import numpy as np
import soxr
from scipy.cluster import vq

from cantilena_plugins.vocoders.conceptor.vocoder import Mixer, mixer_features, pulse_features
from cantilena_plugins.vocoders.ddsp.closures import typical_phases
from cantilena_plugins.vocoders.pulse import analysis
from cantilena_plugins.vocoders.pulse.controls import SPEAKERS
from svs.plugin import HOP, RATE, Acoustics, Clip, envelope_basis

HARMONICS = 48  # higher harmonics have no stable phase
_TOP_HZ = 12_000
_PERIODS = 4  # in the analysis window
_POINTS = 1024  # per period, after time-warping to a constant F0
_MARGIN = 8  # frames on each side, which hold half the window down to 50 Hz
_MAX_FRAMES = 3000  # read from one recording
_OVERSAMPLING = 4  # makes linear interpolation accurate enough


@dataclass(frozen=True, slots=True)
class Cycles:
    harmonics: np.ndarray  # (cycles, HARMONICS), complex; an impulse is all ones; 0 is unmeasured
    features: np.ndarray  # (cycles, features): `mixer_features` of their frames

    def __len__(self) -> int:
        return len(self.harmonics)

    def __add__(self, other: Cycles) -> Cycles:
        if not len(self):
            return other
        return Cycles(
            np.vstack([self.harmonics, other.harmonics]),
            np.vstack([self.features, other.features]),
        )


def _harmonics(fine: np.ndarray, phase: np.ndarray, frame: int, acoustics: Acoustics) -> np.ndarray:
    """``fine`` is the oversampled audio. ``phase`` is unwrapped, in cycles, at each frame."""
    offsets = np.arange(_PERIODS * _POINTS) / _POINTS - _PERIODS / 2
    at = np.interp(phase[frame] + offsets, phase, np.arange(len(phase)) * HOP * _OVERSAMPLING)
    before = at.astype(int)
    warped = fine[before] + (at - before) * (fine[before + 1] - fine[before])
    spectrum = np.fft.rfft(warped * np.cos(np.pi * offsets / _PERIODS) ** 2) * 4 / len(offsets)
    bins = _PERIODS * np.arange(1, HARMONICS + 1)
    # Sum the power around each harmonic, as the envelope does. 1.5 is the window's ENBW.
    power = np.convolve(np.abs(spectrum) ** 2, [0.5, 1, 1, 1, 0.5], "same")[bins] / 1.5
    f0_hz = float(acoustics.f0_hz[frame])
    hz = f0_hz * np.arange(1, HARMONICS + 1)
    log_filter = acoustics.mel_cepstrum[frame] @ envelope_basis(hz)
    found = np.sqrt(power * RATE / f0_hz) / 2 * np.exp(1j * np.angle(spectrum[bins]) - log_filter)
    return np.where(hz < _TOP_HZ, found, 0)


def _span(clip: Clip, rng: np.random.Generator) -> tuple[int, int]:
    first = int(rng.integers(max(clip.frames - _MAX_FRAMES, 0) + 1))
    return first, min(first + _MAX_FRAMES, clip.frames)


def measure_pulses(clip: Clip, most: int, rng: np.random.Generator) -> Cycles:
    """For ``keep_shape``: up to ``most`` cycles, of which only the phases are kept."""
    span = _span(clip, rng)
    steps = analysis.measure(clip.audio(*span), clip.acoustics(*span), clip.timeline.style)
    chosen = rng.permutation(np.flatnonzero(steps.weight == 1))[:most]
    phasors = np.exp(1j * steps.phases[chosen]) * (steps.shares[chosen] > 0)
    return Cycles(
        np.pad(phasors, ((0, 0), (0, HARMONICS - phasors.shape[1]))).astype(np.complex64),
        pulse_features(steps.features[chosen], np.eye(SPEAKERS)[steps.speaker[0]]),
    )


def measure(clip: Clip, most: int, rng: np.random.Generator) -> Cycles:
    """Up to ``most`` cycles from the steadily voiced frames of a clip."""
    first, last = _span(clip, rng)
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
        mixer_features(acoustics[frames]).astype(np.float32),
    )


_SHIFTS = 512  # candidate shifts per cycle
_AXES = 6
_NUMBERS = np.arange(1, HARMONICS + 1)
_WEIGHTS = 1 / _NUMBERS  # low harmonics have most of the energy, and the most stable phase
_PRIOR_COHERENCE = 0.2  # a harmonic of lower phase coherence is pulled towards zero phase


def align(harmonics: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """Shift each cycle in time to match its target, and invert it if that fits better."""
    cross = np.pad(harmonics * targets.conj() * _WEIGHTS, ((0, 0), (1, 0))).astype(np.complex64)
    match = np.fft.irfft(cross, _SHIFTS)
    best = np.abs(match).argmax(axis=1)
    sign = np.sign(match[np.arange(len(best)), best])
    return harmonics * sign[:, None] * np.exp(2j * np.pi * np.outer(best, _NUMBERS) / _SHIFTS)


def cycle_correlation(harmonics: np.ndarray, made: np.ndarray) -> float:
    """The mean correlation of measured cycles with synthetic ones, at the best shift."""
    made = made * (harmonics != 0)
    shared = (align(harmonics, made) * made.conj()).real @ _WEIGHTS
    powers = (np.abs(harmonics) ** 2 @ _WEIGHTS) * (np.abs(made) ** 2 @ _WEIGHTS)
    return float(np.mean(shared / np.sqrt(powers + 1e-20)))


def _average(harmonics: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """(patterns, HARMONICS). Magnitude and phase are averaged separately.

    A complex mean would attenuate the high harmonics, whose phases jitter.
    """
    measured = harmonics != 0
    # One impulse is added to each average as a prior, which also covers unmeasured harmonics.
    counts = shares.T @ measured + 1
    level = np.exp(shares.T @ np.log(np.where(measured, np.abs(harmonics), 1)) / counts)
    direction = shares.T @ (harmonics / (np.abs(harmonics) + 1e-20)) / counts
    return level * np.exp(1j * np.angle(direction + _PRIOR_COHERENCE * (1 - np.abs(direction))))


def _mixer(cycles: Cycles, aligned: np.ndarray, size: int, rng: np.random.Generator) -> Mixer:
    """Clusters the frames along the axes in which their features best predict the cycle."""
    x = cycles.features.astype(float)
    shapes = np.hstack([aligned.real, aligned.imag]) * np.tile(_WEIGHTS, 2)
    slopes = np.linalg.solve(x.T @ x + np.eye(x.shape[1]), x.T @ (shapes - shapes.mean(axis=0)))
    axes = np.linalg.eigh(slopes.T @ (x.T @ x) @ slopes)[1][:, -_AXES:]
    points = x @ slopes @ axes
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # an empty cluster keeps its centre, which is harmless
        centres = vq.kmeans2(points, rng.choice(points, size), iter=25, minit="matrix")[0]
    return Mixer((slopes @ axes).astype(np.float32), centres.astype(np.float32))


def find_patterns(cycles: Cycles, size: int, rng: np.random.Generator) -> tuple[Mixer, np.ndarray]:
    """The mixer, and its patterns as (size, HARMONICS)."""
    template = np.ones((1, HARMONICS), complex)
    for _ in range(3):
        aligned = align(cycles.harmonics, template)
        template = _average(aligned, np.ones((len(cycles), 1)))
    mixer = _mixer(cycles, aligned, size, rng)
    return mixer, _average(aligned, mixer(cycles.features))


_SHAPE_WEIGHTS = _NUMBERS**-0.5  # the high harmonics mark the closure, so they count more here
_SHAPE_ROUNDS = 3


def find_shapes(cycles: Cycles, size: int, rng: np.random.Generator) -> tuple[Mixer, np.ndarray]:
    """``find_patterns`` for ``keep_shape``. No cycle is inverted, and no phase is pulled to zero.

    A pattern is the complex mean of its cycles, which are aligned to it again in each round.
    """
    targets = np.exp(1j * typical_phases(HARMONICS))
    for _ in range(_SHAPE_ROUNDS):
        cross = np.pad(cycles.harmonics * targets.conj() * _SHAPE_WEIGHTS, ((0, 0), (1, 0)))
        best = np.fft.irfft(cross.astype(np.complex64), _SHIFTS).argmax(axis=1)
        aligned = cycles.harmonics * np.exp(2j * np.pi * np.outer(best, _NUMBERS) / _SHIFTS)
        mixer = _mixer(cycles, aligned, size, rng)
        shares = mixer(cycles.features)
        patterns = (shares.T @ aligned + 1) / (shares.T @ (aligned != 0) + 1)
        targets = shares @ patterns
    return mixer, patterns


def waveforms(patterns: np.ndarray, samples: int, *, tilt: float = 0) -> np.ndarray:
    """(patterns, samples): one cycle each. Unmeasured harmonics are those of an impulse.

    The harmonics reach 80 % of the Nyquist frequency. Harmonic k is scaled by ``k ** -tilt``.
    """
    numbers = np.arange(1, int(0.4 * samples) + 1)
    spectra = np.ones((len(patterns), len(numbers)), complex)
    spectra[:, :HARMONICS] = patterns[:, : len(numbers)]
    spectra *= numbers ** -float(tilt)
    return np.fft.irfft(np.pad(spectra, ((0, 0), (1, 0))), samples, norm="forward") / 2
