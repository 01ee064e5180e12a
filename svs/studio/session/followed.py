"""The file of ``svs studio SCORE``, as it was last saved."""

import contextlib
import os
import secrets
import threading
from collections.abc import Iterator
from pathlib import Path

from svs.rendering.watch import follow
from svs.studio.work.versions import digest


class FollowedFile:
    def __init__(self, path: Path) -> None:
        self.name = path.name
        self.path_digest = digest(os.fsencode(path.resolve()))  # the same for every version
        self.revision: str | None = None  # another for each save, also after a restart
        self.data = b""
        self._path = path

    @contextlib.contextmanager
    def watching(self) -> Iterator[None]:
        stop = threading.Event()

        def watch() -> None:
            for _, data in follow([self._path], stop):
                self.data, self.revision = data, secrets.token_hex(4)

        thread = threading.Thread(target=watch, daemon=True)
        thread.start()
        try:
            yield
        finally:
            stop.set()
            thread.join()
