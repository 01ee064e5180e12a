"""The recordings in a folder, and which of them a test.txt keeps out of training."""

import hashlib
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path, PurePath

from svs.plugin import SvsError
from svs.plugin.command import name_key, read_text
from svs.plugin.signal import AUDIO_SUFFIXES

_LISTING = "test.txt"
_FOLDERS_ABOVE = 2  # a user may well give CORPUS/singer/wavs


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
    root = folder.resolve()
    places = {path: root / path.relative_to(folder) for path in recordings}
    own = [root / path.relative_to(folder) for path in inside if path.name.lower() == _LISTING]
    above = [parent / _LISTING for parent in root.parents[:_FOLDERS_ABOVE]]
    tested, warnings = set[Path](), []
    for listing in (*own, *filter(Path.is_file, above)):
        # A file of that name further up may be about anything, and must not stop the run.
        text = read_text(listing, fallback=None if listing in own else "latin-1")
        known: dict[str, list[Path]] = {}
        for path, place in places.items():
            if place.is_relative_to(listing.parent):
                for name in _names(place.relative_to(listing.parent)):
                    known.setdefault(name, []).append(path)
        for number, line in enumerate(text.split("\n"), 1):
            name = name_key(line) if name_key(line) in known else _bare(line)
            tested.update(known.get(name, ()))
            if name and name not in known and listing in own:
                warnings.append(f"{listing}, line {number}: no recording is named '{name}'.")
    train = tuple(path for path in recordings if path not in tested)
    return Folder(train, tuple(sorted(tested)), tuple(warnings))


def fingerprints(recordings: Iterable[Path]) -> list[str]:
    """Of their content, so that a recording is known again under another name."""
    found = []
    for path in recordings:
        with path.open("rb") as file:
            found.append(hashlib.file_digest(file, "sha256").hexdigest()[:12])
    return found


def _names(path: PurePath) -> set[str]:
    """All that a listing may call a recording. A corpus calls pjs001_song.flac pjs001."""
    names = {path.name, path.stem, path.stem.removesuffix("_song"), *path.parent.parts}
    paths = (path, path.with_suffix(""), *path.parents[:-1])
    return set(map(name_key, names | {each.as_posix() for each in paths}))


def _bare(line: str) -> str:
    """The name in a line that also holds a comment, quotes, or the rest of an Opencpop row."""
    name = re.split(r"\||(?:^|\s)#", name_key(line))[0]
    return name.strip(" \t,;\"'").removeprefix("./").rstrip("/")
