"""Recordings cut into sequences of up to eight seconds, each quantized by itself (section 3)."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from cantilena_plugins.instruments.samplernn.levels import to_levels
from svs.plugin import SvsError
from svs.plugin.signal import open_audio, read_audio

_SECONDS = 8.0
_SILENT = 1e-3  # a peak below this is the room, which would be blown up to full scale
_VALIDATION_SHARE, _MOST_VALIDATION = 0.06, 12


class Cut(NamedTuple):
    path: Path
    start_s: float
    seconds: float


def cut(recordings: Iterable[Path], warn: Callable[[str], None]) -> list[Cut]:
    """A recording that cannot be read is named, and does not end the run."""
    cuts = []
    for path in recordings:
        try:
            with open_audio(path) as file:
                seconds = file.frames / file.samplerate
        except SvsError as error:
            warn(f"left out: {error}")
            continue
        count = math.ceil(seconds / _SECONDS)
        cuts += [Cut(path, at * seconds / count, seconds / count) for at in range(count)]
    return cuts


def read(cuts: Iterable[Cut], rate: int, warn: Callable[[str], None]) -> Iterator[np.ndarray]:
    """The levels of each cut that is not silent."""
    for path, start_s, seconds in cuts:
        try:
            sound = read_audio(path, rate=rate, start_s=start_s, seconds=seconds)
        except SvsError as error:
            warn(f"left out from {start_s:.0f} s: {error}")
            continue
        if np.abs(sound).max(initial=0) > _SILENT:
            yield to_levels(sound)


def draw(cuts: Sequence[Cut], minutes: float) -> list[Cut]:
    """At most about so much, from all over. The seed has no say, so that runs can be compared."""
    drawn = [cuts[at] for at in np.random.default_rng(0).permutation(len(cuts))]
    ends = np.cumsum([each.seconds for each in drawn])
    return drawn[: np.searchsorted(ends, 60 * minutes) + 1]


def hold_out(sequences: Sequence[np.ndarray]) -> tuple[list[np.ndarray], list[np.ndarray]]:
    """Training and validation sequences. From only a few, each gives up its end."""
    count = min(int(_VALIDATION_SHARE * len(sequences)), _MOST_VALIDATION)
    if count:
        return list(sequences[count:]), list(sequences[:count])
    parts = [np.split(s, [int((1 - _VALIDATION_SHARE) * len(s))]) for s in sequences]
    return [start for start, _ in parts], [end for _, end in parts]
