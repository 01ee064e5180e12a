"""From many measured glottal cycles to a few patterns, and the mixer that chooses among them."""

import warnings

import numpy as np
from scipy.cluster import vq

from cantilena_plugins.vocoders.conceptor.cycles import HARMONICS, Cycles
from cantilena_plugins.vocoders.conceptor.mixer import Mixer

_SHIFTS = 512  # tried in a cycle
_AXES = 6
_NUMBERS = np.arange(1, HARMONICS + 1)
_WEIGHTS = 1 / _NUMBERS  # of each harmonic's power: low ones carry a voice, and hold their phase
_DOUBT = 0.2  # the phase coherence below which a harmonic leans towards a plain pulse's


def align(harmonics: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """Each cycle shifted in time, and turned over if that fits better, to match its target."""
    cross = np.pad(harmonics * targets.conj() * _WEIGHTS, ((0, 0), (1, 0))).astype(np.complex64)
    match = np.fft.irfft(cross, _SHIFTS)
    best = np.abs(match).argmax(axis=1)
    sign = np.sign(match[np.arange(len(best)), best])
    return harmonics * sign[:, None] * np.exp(2j * np.pi * np.outer(best, _NUMBERS) / _SHIFTS)


def likeness(harmonics: np.ndarray, made: np.ndarray) -> float:
    """The mean correlation of measured cycles with made ones, at the best shift; 1 is the same."""
    made = made * (harmonics != 0)
    shared = (align(harmonics, made) * made.conj()).real @ _WEIGHTS
    powers = (np.abs(harmonics) ** 2 @ _WEIGHTS) * (np.abs(made) ** 2 @ _WEIGHTS)
    return float(np.mean(shared / np.sqrt(powers + 1e-20)))


def _average(harmonics: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """(patterns, HARMONICS). Level and phase are averaged apart, or jitter would dull the top."""
    measured = harmonics != 0
    # One imaginary pulse joins each average, and stands in where nothing was measured.
    counts = shares.T @ measured + 1
    level = np.exp(shares.T @ np.log(np.where(measured, np.abs(harmonics), 1)) / counts)
    direction = shares.T @ (harmonics / (np.abs(harmonics) + 1e-20)) / counts
    return level * np.exp(1j * np.angle(direction + _DOUBT * (1 - np.abs(direction))))


def _mixer(cycles: Cycles, aligned: np.ndarray, size: int, rng: np.random.Generator) -> Mixer:
    """Clusters the frames along the axes in which their features best predict the cycle."""
    x = cycles.described.astype(float)
    shapes = np.hstack([aligned.real, aligned.imag]) * np.tile(_WEIGHTS, 2)
    slopes = np.linalg.solve(x.T @ x + np.eye(x.shape[1]), x.T @ (shapes - shapes.mean(axis=0)))
    axes = np.linalg.eigh(slopes.T @ (x.T @ x) @ slopes)[1][:, -_AXES:]
    places = x @ slopes @ axes
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # an empty cluster keeps its place, which does no harm
        centres = vq.kmeans2(places, rng.choice(places, size), iter=25, minit="matrix")[0]
    return Mixer((slopes @ axes).astype(np.float32), centres.astype(np.float32))


def find_patterns(cycles: Cycles, size: int, rng: np.random.Generator) -> tuple[Mixer, np.ndarray]:
    """The mixer, and its patterns as (size, HARMONICS)."""
    template = np.ones((1, HARMONICS), complex)
    for _ in range(3):
        aligned = align(cycles.harmonics, template)
        template = _average(aligned, np.ones((len(cycles), 1)))
    mixer = _mixer(cycles, aligned, size, rng)
    return mixer, _average(aligned, mixer(cycles.described))


def waveforms(patterns: np.ndarray, samples: int, *, tilt: float = 0) -> np.ndarray:
    """(patterns, samples): one cycle each. Harmonics that were not measured are a plain pulse's.

    They reach 80 % of the way to the Nyquist frequency, and fall as their number to ``-tilt``.
    """
    numbers = np.arange(1, int(0.4 * samples) + 1)
    spectra = np.ones((len(patterns), len(numbers)), complex)
    spectra[:, :HARMONICS] = patterns[:, : len(numbers)]
    spectra *= numbers ** -float(tilt)
    return np.fft.irfft(np.pad(spectra, ((0, 0), (1, 0))), samples, norm="forward") / 2
