"""The scores that are open. Each tab has its own, under a name that no other can guess."""

import re
import secrets
import shutil
import threading
from collections.abc import Callable
from pathlib import Path

from svs.studio.session.open_score import Gone, OpenScore

_MOST_OPEN = 32  # a tab that crashes never says that it has closed
_NOT_IN_NAMES = re.compile(r'[\x00-\x1f<>:"/\\|?*\ud800-\udfff]')
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d) *(\..*)?", re.IGNORECASE)  # on Windows


class ScoreRegistry:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._open_scores: dict[str, OpenScore] = {}  # the least recently used first
        self._lock = threading.Lock()

    def open(
        self, name: str, write: Callable[[Path], object], tune: int | None = None
    ) -> tuple[str, OpenScore]:
        """``write`` puts the score at the path that it is given. ``name`` is its file's."""
        key = secrets.token_hex(16)
        folder = self._folder / key
        file = folder / "score" / _file_name(name)
        try:
            file.parent.mkdir(parents=True)
            write(file)
            opened = OpenScore(file, folder, name, tune)
        except BaseException:
            shutil.rmtree(folder, ignore_errors=True)
            raise
        with self._lock:
            self._open_scores[key] = opened
            forgotten = list(self._open_scores)[:-_MOST_OPEN]
        for old in forgotten:
            self.close(old)
        return key, opened

    def opened(self, key: str) -> OpenScore:
        with self._lock:
            if key not in self._open_scores:
                raise Gone
            self._open_scores[key] = self._open_scores.pop(key)
            return self._open_scores[key]

    def close(self, key: str) -> None:
        with self._lock:
            opened = self._open_scores.pop(key, None)
        if opened:
            opened.close()
            shutil.rmtree(self._folder / key, ignore_errors=True)

    def close_all(self) -> None:
        for key in list(self._open_scores):
            self.close(key)


def _file_name(name: str) -> str:
    """Near enough to stand in for a missing title, and unable to steer a path."""
    stem, dot, suffix = _NOT_IN_NAMES.sub(" ", re.split(r"[/\\]", name)[-1]).rpartition(".")
    stem = (stem if dot else suffix)[:60].strip(". ") or "Score"
    return f"{'_' if _DEVICE.fullmatch(stem) else ''}{stem}.score"
