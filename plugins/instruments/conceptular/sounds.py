"""Reads short sounds, and slices them into grains.

Grain bounds run from 0 to the length of the sound.
"""

import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from svs.plugin import SvsError
from svs.plugin.command import Advice, Message
from svs.plugin.signal import open_audio, read_audio

_MIN_SAMPLES = 64  # samples


def read_sound(path: Path, rate: int, *, start_s: float = 0, seconds: float) -> np.ndarray:
    with open_audio(path) as file:
        whole_s = file.frames / file.samplerate
    if 0 < whole_s <= start_s:
        raise SvsError(
            f"{path}: lasts only {whole_s:.2f} s. "
            + Message(Advice("start", "Give an earlier {}."))
        )
    sound = read_audio(path, rate=rate, start_s=start_s, seconds=seconds).astype(float)
    if len(sound) < _MIN_SAMPLES:
        raise SvsError(f"{path}: gives only {len(sound)} samples. Use {_MIN_SAMPLES} or more.")
    if np.ptp(sound) < 1e-5:
        raise SvsError(
            f"{path}: is silent from {start_s:g} s to {start_s + len(sound) / rate:.2f} s. "
            + Message(Advice("start", "Give a {} at which it sounds."))
        )
    if whole_s > start_s + seconds + 1e-3:
        print(f"{path}: using {seconds:.3g} s of its {whole_s:.3g} s.", file=sys.stderr)
    return sound


def same_length(sounds: Sequence[np.ndarray]) -> list[np.ndarray]:
    length = max(map(len, sounds))
    return [np.pad(sound, (0, length - len(sound))) for sound in sounds]


LONGEST = 1024  # samples in a grain


def at_intervals(sound: np.ndarray, length: int) -> np.ndarray:
    return np.append(np.arange(0, len(sound), length), len(sound))


def at_zero_crossings(sound: np.ndarray, shortest: int) -> np.ndarray:
    """Cuts where the sound falls through zero (equation 13).

    Noise crosses every few samples, so crossings that come within ``shortest`` are skipped.
    A stretch that does not cross within ``LONGEST`` is cut there.
    """
    crossings = np.append(np.flatnonzero((sound[:-1] >= 0) & (sound[1:] < 0)) + 1, len(sound))
    bounds = [0]
    while bounds[-1] < len(sound):
        at = min(int(np.searchsorted(crossings, bounds[-1] + shortest)), len(crossings) - 1)
        bounds.append(min(crossings[at], bounds[-1] + LONGEST))
    return np.array(bounds)
