"""The scores that are open. Each tab has its own, under a name that no other can guess."""

import secrets
import shutil
import threading
from collections.abc import Callable
from pathlib import Path

from svs.studio.desk import Desk, Gone

_MOST_OPEN = 32  # a tab that crashes never says that it has closed


class Shelf:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._desks: dict[str, Desk] = {}  # the least recently used first
        self._lock = threading.Lock()

    def open(self, name: str, write: Callable[[Path], object]) -> tuple[str, Desk]:
        """``write`` puts the score at the path that it is given. ``name`` is only shown."""
        key = secrets.token_hex(16)
        folder = self._folder / key
        folder.mkdir()
        try:
            write(folder / "score")
            desk = Desk(folder / "score", name)
        except BaseException:
            shutil.rmtree(folder, ignore_errors=True)
            raise
        with self._lock:
            self._desks[key] = desk
            forgotten = list(self._desks)[:-_MOST_OPEN]
        for old in forgotten:
            self.close(old)
        return key, desk

    def desk(self, key: str) -> Desk:
        with self._lock:
            if key not in self._desks:
                raise Gone
            self._desks[key] = self._desks.pop(key)
            return self._desks[key]

    def close(self, key: str) -> None:
        with self._lock:
            desk = self._desks.pop(key, None)
        if desk:
            desk.close()
            shutil.rmtree(self._folder / key, ignore_errors=True)

    def close_all(self) -> None:
        for key in list(self._desks):
            self.close(key)
