"""The acoustic features that the aligners use, in steps of 10 ms."""

from collections.abc import Iterable
from dataclasses import dataclass, fields, replace

import numpy as np
from scipy import ndimage

from svs.dsp.acoustics import FRAME_S, Acoustics, envelope_basis, hz_to_midi, resampling_matrix

STEP_S = 2 * FRAME_S
_HZ = np.arange(100, 8000, 100.0)  # a recording at 16 kHz has all of these
_DB = 10 / np.log(10)
_COEFFICIENTS = 14
_CHUNK = 4000
_FAINTEST_DB = 35  # below the loud notes


@dataclass(frozen=True, slots=True)
class AlignmentFeatures:
    """Step ``i`` covers the time from ``i * STEP_S`` to the next step."""

    midi: np.ndarray
    voiced: np.ndarray
    level_db: np.ndarray  # relative to the vowels nearby, as are the next two
    high_db: np.ndarray  # above 3.5 kHz
    mid_db: np.ndarray  # from 0.7 to 3.5 kHz
    observations: np.ndarray  # (steps, 32): 13 cepstral coefficients, the levels, and deltas
    spectral_flux: np.ndarray  # (steps + 1,), at the start of each step
    singing: np.ndarray  # voiced, and too loud to be background hum

    def __len__(self) -> int:
        return len(self.midi)

    def without(self, spans_s: Iterable[tuple[float, float]]) -> AlignmentFeatures:
        """A copy in which nothing counts as singing in those spans."""
        singing = self.singing.copy()
        for start, end in spans_s:
            singing[round(start / STEP_S) : round(end / STEP_S)] = False
        return replace(self, singing=singing)

    def between(self, start: int, end: int) -> AlignmentFeatures:
        steps = {field.name: getattr(self, field.name)[start:end] for field in fields(self)}
        return AlignmentFeatures(**steps | {"spectral_flux": self.spectral_flux[start : end + 1]})


def _steps(frames: np.ndarray) -> np.ndarray:
    return ndimage.convolve1d(frames, [0.25, 0.5, 0.25], axis=0, mode="nearest")[1::2]


def _bands_db(mel_cepstrum: np.ndarray) -> np.ndarray:
    """(steps, 3): the level of the full band, the middle band and the high band."""
    basis = 2 * envelope_basis(_HZ).real
    bands = np.stack([_HZ > 0, (_HZ >= 700) & (_HZ < 3500), _HZ >= 3500], axis=1)
    chunks = np.array_split(mel_cepstrum, len(mel_cepstrum) // _CHUNK + 1)
    return _DB * np.log(np.concatenate([np.exp(chunk @ basis) @ bands for chunk in chunks]))


def _local_vowel_level(db: np.ndarray, voiced: np.ndarray) -> np.ndarray:
    """The level of the vowels around each step."""
    at = np.flatnonzero(voiced)
    typical = ndimage.percentile_filter(db[at], 65, 61, mode="mirror")
    return np.interp(np.arange(len(db)), at, ndimage.uniform_filter1d(typical, 21))


def _slope(x: np.ndarray, reach: int) -> np.ndarray:
    """The mean of the next ``reach`` steps minus the mean of the previous ``reach`` steps."""
    kernel = np.repeat([-1, 1], reach) / reach
    return ndimage.correlate1d(x, kernel, axis=0, mode="nearest")


def extract_features(acoustics: Acoustics) -> AlignmentFeatures:
    """The recording must have voiced frames."""
    cepstrum, voiced = _steps(acoustics.mel_cepstrum), acoustics.voiced[1::2]
    bands = _bands_db(cepstrum)
    level_db, mid_db, high_db = (db - _local_vowel_level(db, voiced) for db in bands.T)
    shape = (cepstrum @ resampling_matrix(1.0, 8000, _COEFFICIENTS, 0.42))[:, 1:]
    shape -= shape[voiced].mean(axis=0)  # cepstral mean normalization
    levels = np.maximum(np.column_stack([level_db, mid_db, high_db]), -40) / 10
    static = np.column_stack([shape, levels])
    delta = np.gradient(ndimage.uniform_filter1d(static, 3, axis=0), axis=0)
    spectral_flux = np.linalg.norm(_slope(static, 2), axis=1)
    return AlignmentFeatures(
        hz_to_midi(acoustics.f0_hz[1::2]),
        voiced,
        level_db,
        high_db,
        mid_db,
        np.column_stack([static, delta]).astype(np.float32),
        np.append(spectral_flux, 0),
        voiced & (bands[:, 0] > np.percentile(bands[voiced, 0], 90) - _FAINTEST_DB),
    )
