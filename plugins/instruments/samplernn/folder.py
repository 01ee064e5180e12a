"""The recordings in a folder, and which of them a test.txt keeps out of training."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from svs.plugin import SvsError
from svs.plugin.signal import AUDIO_SUFFIXES, read_test_list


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
    """Of their content, so that a recording is known again under another name."""
    found = []
    for path in recordings:
        with path.open("rb") as file:
            found.append(hashlib.file_digest(file, "sha256").hexdigest()[:12])
    return found
