"""The files under a folder, found by name whatever their capitals, normal form or subfolder."""

import os
from collections import defaultdict
from collections.abc import Collection
from pathlib import Path

from svs.corpus.recording import name_key

# Hidden files, and what archivers, editors and file managers leave behind.
_CLUTTER = (".", "__MACOSX", "~$", "Thumbs.db", "desktop.ini")
# Label files of speech are kept in a folder of this name. Anywhere else they would mark a song.
SPEECH_LABELS = "speech-labels"


class FileIndex:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._by_stem: dict[str, list[Path]] = defaultdict(list)
        self.speech_labels: list[Path] = []  # such folders; their files are not indexed
        seen: set[str] = set()
        for root, folders, names in os.walk(folder, followlinks=True):
            # A voice that was trained into the corpus's folder has samples, which are not songs.
            if (real := os.path.realpath(root)) in seen or (seen and _is_voice(folders, names)):
                folders.clear()
                continue
            seen.add(real)
            folders[:] = sorted(name for name in folders if not name.startswith(_CLUTTER))
            if SPEECH_LABELS in folders:
                folders.remove(SPEECH_LABELS)
                self.speech_labels.append(Path(root, SPEECH_LABELS))
            for path in (Path(root, name) for name in names if not name.startswith(_CLUTTER)):
                self._by_stem[name_key(path.stem)].append(path)

    def all(self) -> list[Path]:
        return sorted(path for paths in self._by_stem.values() for path in paths)

    def ending_in(self, suffixes: Collection[str]) -> list[Path]:
        return [path for path in self.all() if path.suffix.lower() in suffixes]

    def named(self, name: str) -> list[Path]:
        return self.find(Path(name).stem, [Path(name).suffix])

    def find(self, stem: str, suffixes: Collection[str]) -> list[Path]:
        """In the order of ``suffixes``."""
        paths = sorted(self._by_stem.get(name_key(stem), ()))
        return [path for suffix in suffixes for path in paths if path.suffix.lower() == suffix]


def _is_voice(folders: list[str], names: list[str]) -> bool:
    return "voice.json" in names or ".training" in folders
