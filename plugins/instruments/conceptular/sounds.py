"""Reading the short sounds that a model is fitted to."""

import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from svs.plugin import SvsError
from svs.plugin.signal import open_audio, read_audio

_FEWEST = 64  # samples


def read_sound(path: Path, rate: int, *, start_s: float = 0, seconds: float) -> np.ndarray:
    with open_audio(path) as file:
        whole_s = file.frames / file.samplerate
    if 0 < whole_s <= start_s:
        raise SvsError(f"{path}: lasts only {whole_s:.2f} s. Give an earlier --start.")
    sound = read_audio(path, rate=rate, start_s=start_s, seconds=seconds).astype(float)
    if len(sound) < _FEWEST:
        raise SvsError(f"{path}: gives only {len(sound)} samples. Use {_FEWEST} or more.")
    if np.ptp(sound) < 1e-5:
        raise SvsError(
            f"{path}: is silent from {start_s:g} s to {start_s + len(sound) / rate:.2f} s. "
            "Give a --start at which it sounds."
        )
    if whole_s > start_s + seconds + 1e-3:
        print(f"{path}: using {seconds:.3g} s of its {whole_s:.3g} s.", file=sys.stderr)
    return sound


def same_length(sounds: Sequence[np.ndarray]) -> list[np.ndarray]:
    length = max(map(len, sounds))
    return [np.pad(sound, (0, length - len(sound))) for sound in sounds]
