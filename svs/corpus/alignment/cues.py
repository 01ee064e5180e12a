"""What the aligner hears of a recording, every 10 ms."""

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
class Cues:
    """Step ``i`` covers the time from ``i * STEP_S`` to the next step."""

    midi: np.ndarray
    voiced: np.ndarray
    level: np.ndarray  # dB against the vowels nearby
    hiss: np.ndarray  # dB above 3.5 kHz, against the vowels nearby
    formants: np.ndarray  # dB from 0.7 to 3.5 kHz, against the vowels nearby
    timbre: np.ndarray  # (steps, features), for the sounds that are learned
    change: np.ndarray  # (steps + 1,): how fast the spectrum moves as a step starts
    singing: np.ndarray  # voiced, and too loud to be the hum of the room

    def __len__(self) -> int:
        return len(self.midi)

    def without(self, spans_s: Iterable[tuple[float, float]]) -> "Cues":
        """As if nothing were sung in those stretches."""
        singing = self.singing.copy()
        for start, end in spans_s:
            singing[round(start / STEP_S) : round(end / STEP_S)] = False
        return replace(self, singing=singing)

    def between(self, start: int, end: int) -> "Cues":
        steps = {field.name: getattr(self, field.name)[start:end] for field in fields(self)}
        return Cues(**steps | {"change": self.change[start : end + 1]})


def _steps(frames: np.ndarray) -> np.ndarray:
    return ndimage.convolve1d(frames, [0.25, 0.5, 0.25], axis=0, mode="nearest")[1::2]


def _bands_db(mel_cepstrum: np.ndarray) -> np.ndarray:
    """(steps, 3): the whole, the formants and the hiss."""
    basis = 2 * envelope_basis(_HZ).real
    bands = np.stack([_HZ > 0, (_HZ >= 700) & (_HZ < 3500), _HZ >= 3500], axis=1)
    chunks = np.array_split(mel_cepstrum, len(mel_cepstrum) // _CHUNK + 1)
    return _DB * np.log(np.concatenate([np.exp(chunk @ basis) @ bands for chunk in chunks]))


def _nearby(db: np.ndarray, voiced: np.ndarray) -> np.ndarray:
    """The level of the vowels around each step."""
    at = np.flatnonzero(voiced)
    typical = ndimage.percentile_filter(db[at], 65, 61, mode="mirror")
    return np.interp(np.arange(len(db)), at, ndimage.uniform_filter1d(typical, 21))


def _slope(x: np.ndarray, reach: int) -> np.ndarray:
    """The mean of ``reach`` steps from each one on, less that of as many before it."""
    kernel = np.repeat([-1, 1], reach) / reach
    return ndimage.correlate1d(x, kernel, axis=0, mode="nearest")


def hear(acoustics: Acoustics) -> Cues:
    """The recording must have voiced frames."""
    cepstrum, voiced = _steps(acoustics.mel_cepstrum), acoustics.voiced[1::2]
    bands = _bands_db(cepstrum)
    level, formants, hiss = (db - _nearby(db, voiced) for db in bands.T)
    shape = (cepstrum @ resampling_matrix(1.0, 8000, _COEFFICIENTS, 0.42))[:, 1:]
    shape -= shape[voiced].mean(axis=0)  # takes out the microphone
    levels = np.maximum(np.column_stack([level, formants, hiss]), -40) / 10
    still = np.column_stack([shape, levels])
    moving = np.gradient(ndimage.uniform_filter1d(still, 3, axis=0), axis=0)
    change = np.linalg.norm(_slope(still, 2), axis=1)
    return Cues(
        hz_to_midi(acoustics.f0_hz[1::2]),
        voiced,
        level,
        hiss,
        formants,
        np.column_stack([still, moving]).astype(np.float32),
        np.append(change, 0),
        voiced & (bands[:, 0] > np.percentile(bands[voiced, 0], 90) - _FAINTEST_DB),
    )
