"""Sound from acoustics and a pulse's phases, which are given for each step."""

import copy
from collections.abc import Mapping
from typing import Self

import numpy as np

from cantilena_plugins.vocoders.ddsp.controls import decay_gain
from cantilena_plugins.vocoders.pulse.controls import (
    NUMBERS,
    SPEAKERS,
    STEP,
    TOP_HZ,
)
from cantilena_plugins.vocoders.world import add_harmonics, with_noise
from svs.plugin import Acoustics, Vocoder

_PRIOR = 0.15  # pulls an uncertain phase towards zero, where it would otherwise wander
_FADE_HZ = 1000  # under the top of the learned band, in which the pulse becomes an impulse


class SpeakerVocoder(Vocoder):
    """A vocoder that follows who sings."""

    blend = np.zeros(SPEAKERS, np.float32)  # whatever it lacks of one is the average speaker

    def for_speakers(self, weights: Mapping[int, float]) -> Self:
        told = copy.copy(self)
        told.blend = np.zeros(SPEAKERS, np.float32)
        for row, weight in weights.items():
            told.blend[row % SPEAKERS] += weight
        return told


def synthesize_pulses(
    acoustics: Acoustics,
    rng: np.random.Generator,
    phasors: np.ndarray,
    gains: np.ndarray | float = 0.0,
) -> np.ndarray:
    """``phasors`` and ``gains`` are as in ``Prediction``. The noise is WORLD's."""

    def add_periodic(audio: np.ndarray) -> None:
        add_harmonics(_with_decay(acoustics), audio, _offsets(acoustics, phasors, gains))

    return with_noise(acoustics, rng, add_periodic)


def _offsets(acoustics: Acoustics, phasors: np.ndarray, gains: np.ndarray | float) -> np.ndarray:
    """(frames, 2 * HARMONICS): the harmonics' log gains, and then their phases."""
    hz = acoustics.f0_hz[::STEP, None].astype(np.float32) * NUMBERS
    learned = np.clip((TOP_HZ - hz) / _FADE_HZ, 0, 1)
    steps = np.hstack([gains * learned, np.angle(phasors * learned + _PRIOR)], dtype=np.float32)
    return _to_frames(steps, len(acoustics))


def _to_frames(steps: np.ndarray, frames: int) -> np.ndarray:
    """Linear interpolation, by the shorter way round the circle. No gain changes by as much."""
    changes = np.diff(steps, axis=0, append=steps[-1:])
    changes -= 2 * np.pi * np.rint(changes / (2 * np.pi))
    ramp = np.arange(STEP, dtype=np.float32)[:, None] / STEP
    return (steps[:, None] + changes[:, None] * ramp).reshape(-1, steps.shape[1])[:frames]


def _with_decay(acoustics: Acoustics) -> Acoustics:
    """As in ``ddsp``, the harmonics fade beside voiced frames."""
    decay, cepstrum = decay_gain(acoustics.voiced), acoustics.mel_cepstrum.copy()
    sounding = decay > -np.inf
    cepstrum[sounding, 0] += decay[sounding]
    return Acoustics(acoustics.f0_hz, sounding, cepstrum, acoustics.aperiodicity_db)
