"""A score's engravings, one for each width of window."""

import copy
import json
import shutil
import subprocess
import sys
import threading
from collections.abc import Collection
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, tostring

from svs.core.errors import SvsError
from svs.score.song import Song
from svs.studio.engraving.markup import mark_up
from svs.studio.engraving.staff_names import list_parts, name_staves
from svs.studio.engraving.underlay import add_underlay

_PATIENCE_S = 300
_KEPT = 3  # widths
# If Verovio fails, the next is tried: with our staff names, with the file's, and the file as it is.
_SOURCES = ("marked", "own-names", "original")


class Engraving:
    """Verovio runs in a process of its own: an odd score can crash it, or keep it for long."""

    def __init__(
        self,
        root: Element,
        folder: Path,
        song: Song | None = None,
        *,
        transpose: float = 0,
    ) -> None:
        """Changes the tree. It gains the words of ``song`` that it lacks: see ``add_underlay``."""
        self._folder = folder
        source: dict[str, Any] = {"original": tostring(root, "unicode")}
        list_parts(root)
        source["names"] = "".join(tostring(each, "unicode") for each in root.iterfind("part-list"))
        name_staves(root, song.parts if song else ())
        source["beats"], self.written = mark_up(root)
        if song:
            add_underlay(root, self.written, song, transpose)
        self.source = folder / "marked.json"
        self.source.write_text(json.dumps({**source, "xml": tostring(root, "unicode")}))
        self._only: dict[str, Any] = {}
        self._attempts: tuple[str, ...] = _SOURCES
        self._widths: list[int] = []
        self._lock = threading.Lock()
        self._process: subprocess.Popen[bytes] | None = None
        self._closed = False

    def reduced(
        self, folder: Path, words: Collection[tuple[int, int]], parts: Collection[int] | None
    ) -> Engraving:
        """With only those syllables, each a note's number and a line, and those ``<part>``s."""
        other = copy.copy(self)
        other._folder, other._widths = folder, []
        other._only = {"words": sorted(words), "parts": parts and sorted(parts)}
        return other

    def layout(self, width: int) -> bytes:
        """As JSON: the size of each system, and where its staves, words, bars and beats are."""
        return self._read(width, "layout.json") or b""

    def system(self, width: int, number: int) -> bytes | None:
        return self._read(width, f"{number}.svg")

    def close(self) -> None:
        self._closed = True
        while not self._lock.acquire(timeout=0.05):
            if self._process:
                self._process.kill()
        self._lock.release()

    def _read(self, width: int, name: str) -> bytes | None:
        file = self._folder_of(width) / name
        with self._lock:
            if width in self._widths:
                self._widths.remove(width)
            else:
                self._engrave(width)
            self._widths.append(width)
            if len(self._widths) > _KEPT:
                shutil.rmtree(self._folder_of(self._widths.pop(0)), ignore_errors=True)
            return file.read_bytes() if file.is_file() else None

    def _folder_of(self, width: int) -> Path:
        return self._folder / f"engraving-{width}"

    def _engrave(self, width: int) -> None:
        for at, source in enumerate(self._attempts):
            status = None if self._closed else self._run(width, source)
            if status == 0:
                self._attempts = self._attempts[at:]
                return
            shutil.rmtree(self._folder_of(width), ignore_errors=True)
            if status is None:
                break
        raise SvsError(
            "This score cannot be drawn. It can still be sung, and the Pitch view works."
        )

    def _run(self, width: int, source: str) -> int | None:
        """The exit status, or None if it took too long."""
        folder = self._folder_of(width)
        folder.mkdir(parents=True)
        task = {"file": str(self.source), "source": source, "width_px": width, **self._only}
        (folder / "task.json").write_text(json.dumps(task))
        command = [sys.executable, "-P", "-m", "svs.studio.engraving.worker", str(folder)]
        quiet = subprocess.DEVNULL
        with subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet) as self._process:
            try:
                return self._process.wait(_PATIENCE_S)
            except subprocess.TimeoutExpired:
                self._process.kill()
                return None
