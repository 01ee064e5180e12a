"""Pitch by Praat's autocorrelation tracker, which has no part in the synthesizer."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import parselmouth
import soxr

from svs import RATE

LOW_RATE = 16_000  # what Praat and STOI are given
STEP_S = 0.005
# Of a note's length. Before lies the attack, and after it the next syllable's consonants.
HEARD_FROM, HEARD_TO = 0.15, 0.65
SHORTEST_S = 0.2


def downsampled(samples: np.ndarray) -> np.ndarray:
    """Mono, at ``LOW_RATE``."""
    mono = samples.reshape(len(samples), -1).mean(axis=1, dtype=float)
    return soxr.resample(mono, RATE, LOW_RATE)


def track_midi(samples: np.ndarray) -> np.ndarray:
    """The pitch at each multiple of ``STEP_S``; NaN where there is none."""
    sound = parselmouth.Sound(downsampled(samples), LOW_RATE)
    pitch = sound.to_pitch_ac(STEP_S, pitch_floor=60, pitch_ceiling=1400, silence_threshold=0.02)
    hz = pitch.selected_array["frequency"]
    before = round(pitch.t1 / STEP_S)  # Praat's first window ends where the sound has filled it
    after = max(int(sound.duration / STEP_S) - before - len(hz), 0)
    hz = np.pad(np.where(hz > 0, hz, np.nan), (before, after), "edge")
    return 69 + 12 * np.log2(hz / 440)


def between(curve: np.ndarray, start: float, end: float) -> np.ndarray:
    return curve[round(start / STEP_S) : round(end / STEP_S)]


def cents_off(samples: np.ndarray, notes: Iterable[Mapping[str, Any]]) -> list[float]:
    """For the notes of ``svs.notes``, less the short ones. One with no pitch is infinitely off."""
    curve, errors = track_midi(samples), []
    for note in notes:
        start, length = note["start"], note["end"] - note["start"]
        if length >= SHORTEST_S:
            heard = between(curve, start + HEARD_FROM * length, start + HEARD_TO * length)
            pitched = len(heard) and np.isfinite(heard).mean() >= 0.25
            errors.append(100 * abs(np.nanmedian(heard) - note["midi"]) if pitched else np.inf)
    return errors


def tuning(errors: list[float]) -> dict[str, str]:
    if not errors:
        return {"Notes": "0", "Within 50 cents": "", "Median cents off": ""}
    return {
        "Notes": str(len(errors)),
        "Within 50 cents": f"{100 * np.mean(np.less(errors, 50)):.1f} %",
        "Median cents off": f"{np.median(errors):.1f}",
    }
