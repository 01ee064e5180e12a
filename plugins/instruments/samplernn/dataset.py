"""A folder's recordings, cut into sequences of up to eight seconds (section 3).

Each sequence is quantized by itself. A test.txt names the recordings that are held out.
"""

import hashlib
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from cantilena_plugins.instruments.samplernn.model import to_levels
from svs.plugin import SvsError
from svs.plugin.signal import AUDIO_SUFFIXES, open_audio, read_audio, read_test_list


@dataclass(frozen=True, slots=True)
class Folder:
    train: tuple[Path, ...]
    test: tuple[Path, ...]
    warnings: tuple[str, ...]


def read_folder(folder: Path) -> Folder:
    if not folder.is_dir():
        raise SvsError(f"{folder}: there is no such folder. Give the folder of the recordings.")
    inside = sorted(
        path
        for path in folder.rglob("*")
        if path.is_file() and not any(p.startswith(".") for p in path.relative_to(folder).parts)
    )
    recordings = [path for path in inside if path.suffix.lower() in AUDIO_SUFFIXES]
    if not recordings:
        raise SvsError(f"{folder}: holds no recordings. Add {', '.join(AUDIO_SUFFIXES)} files.")
    listed = read_test_list(folder, recordings)
    train = tuple(path for path in recordings if path not in listed.tested)
    return Folder(train, tuple(sorted(listed.tested)), listed.warnings)


def fingerprints(recordings: Iterable[Path]) -> list[str]:
    """Hashes of the files' content, so that a renamed recording is still recognized."""
    found = []
    for path in recordings:
        with path.open("rb") as file:
            found.append(hashlib.file_digest(file, "sha256").hexdigest()[:12])
    return found


_SECONDS = 8.0
_SILENT = 1e-3  # a lower peak is room noise, which would be normalized to full scale
_VALIDATION_SHARE, _MAX_VALIDATION = 0.06, 12


class Cut(NamedTuple):
    path: Path
    start_s: float
    seconds: float


def cut_recordings(recordings: Iterable[Path], warn: Callable[[str], None]) -> list[Cut]:
    """A recording that cannot be read is skipped with a warning."""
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


def read_sequences(
    cuts: Iterable[Cut], rate: int, warn: Callable[[str], None]
) -> Iterator[np.ndarray]:
    """The levels of each cut that is not silent."""
    for path, start_s, seconds in cuts:
        try:
            sound = read_audio(path, rate=rate, start_s=start_s, seconds=seconds)
        except SvsError as error:
            warn(f"left out from {start_s:.0f} s: {error}")
            continue
        if np.abs(sound).max(initial=0) > _SILENT:
            yield to_levels(sound)


def random_subset(cuts: Sequence[Cut], minutes: float) -> list[Cut]:
    """At most about ``minutes`` of the cuts. The choice is fixed, so that runs are comparable."""
    shuffled = [cuts[at] for at in np.random.default_rng(0).permutation(len(cuts)).tolist()]
    ends = np.cumsum([each.seconds for each in shuffled])
    return shuffled[: np.searchsorted(ends, 60 * minutes) + 1]


def hold_out(sequences: Sequence[np.ndarray]) -> tuple[list[np.ndarray], list[np.ndarray]]:
    """Training and validation sequences. If there are few, the end of each is held out."""
    count = min(int(_VALIDATION_SHARE * len(sequences)), _MAX_VALIDATION)
    if count:
        return list(sequences[count:]), list(sequences[:count])
    parts = [np.split(s, [int((1 - _VALIDATION_SHARE) * len(s))]) for s in sequences]
    return [start for start, _ in parts], [end for _, end in parts]
