"""Writing a performance to files: the mix, stems and rehearsal tracks, all in one pass."""

import contextlib
import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from svs.audio.write import audio_file, wav_stream
from svs.core.errors import SvsError
from svs.core.progress import Report
from svs.mixing import mixer
from svs.synthesis.performance import Performance
from svs.synthesis.singer import Take

_RESERVED = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)  # devices on Windows


@dataclass(frozen=True, slots=True)
class Track:
    target: Path | BinaryIO
    balance: mixer.Balance


def file_names(names: Sequence[str]) -> list[str]:
    """Letters and digits only, so that no name can steer a path, and no two are alike."""
    taken: dict[str, str] = {}
    for name in names:
        plain = re.sub(r"[\W_]+", "-", unicodedata.normalize("NFC", name))[:48].strip("-") or "Part"
        plain += "-part" if _RESERVED.fullmatch(plain) else ""
        numbered = (plain if n == 1 else f"{plain}-{n}" for n in range(1, len(names) + 2))
        free = next(each for each in numbered if each.casefold() not in taken)
        taken[free.casefold()] = free
    return list(taken.values())


def stem_tracks(performance: Performance, folder: Path, suffix: str = ".wav") -> list[Track]:
    parts = performance.parts
    balances = [mixer.stem_balance(performance, part) for part in range(len(parts))]
    balances += [mixer.piano_balance(performance)] if performance.piano else []
    names = file_names([*(part.name for part in parts), "Accompaniment"])
    return [Track(folder / (n + suffix), b) for n, b in zip(names, balances, strict=False)]


def practice_tracks(performance: Performance, folder: Path, suffix: str = ".wav") -> list[Track]:
    return [
        Track(folder / f"{name}-practice{suffix}", mixer.practice_balance(performance, part))
        for part, name in enumerate(file_names([part.name for part in performance.parts]))
    ]


def write_tracks(
    performance: Performance,
    tracks: Sequence[Track],
    *,
    report: Report = lambda done, note: None,
    on_take: Callable[[int, Take], None] | None = None,
) -> None:
    """No file is replaced unless the whole song was sung."""
    paths = [track.target.resolve() for track in tracks if isinstance(track.target, Path)]
    if twice := [path for path in paths if paths.count(path) > 1]:
        raise SvsError(f"{twice[0]}: two tracks would have this name. Choose another for the mix.")
    samples, done = performance.samples, 0
    with contextlib.ExitStack() as stack:
        writers = [
            stack.enter_context(audio_file(track.target, samples, track.balance.channels))
            if isinstance(track.target, Path)
            else wav_stream(track.target, samples, track.balance.channels)
            for track in tracks
        ]
        mixed = mixer.mix(performance, [track.balance for track in tracks], on_take)
        for stretches in stack.enter_context(contextlib.closing(mixed)):
            for write, stretch in zip(writers, stretches, strict=True):
                write(stretch)
            done += len(stretches[0])
            report(done / samples, "")
