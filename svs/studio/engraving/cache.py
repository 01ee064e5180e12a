"""A score's engravings, one for each width of window."""

import json
import shutil
import subprocess
import sys
import threading
from collections.abc import Sequence
from pathlib import Path
from xml.etree.ElementTree import Element, tostring

from svs.core.errors import SvsError
from svs.score.song import Part
from svs.studio.engraving.markup import mark_up
from svs.studio.engraving.staff_names import name_staves

_PATIENCE_S = 300
_KEPT = 3  # widths


class Engraving:
    """Verovio runs in a process of its own: an odd score can crash it, or keep it for long."""

    def __init__(self, root: Element, folder: Path, singers: Sequence[Part] = ()) -> None:
        self._source = folder / "marked.json"
        name_staves(root, singers)
        beats, self.written = mark_up(root)
        self._source.write_text(json.dumps({"xml": tostring(root, "unicode"), "beats": beats}))
        self._widths: list[int] = []
        self._lock = threading.Lock()
        self._process: subprocess.Popen[bytes] | None = None
        self._closed = False

    def layout(self, width: int) -> bytes:
        """As JSON: the size of each system, and where its staves, bars and beats are."""
        with self._lock:
            if width in self._widths:
                self._widths.remove(width)
            else:
                self._engrave(width)
            self._widths.append(width)
            if len(self._widths) > _KEPT:
                shutil.rmtree(self._folder(self._widths.pop(0)), ignore_errors=True)
            return (self._folder(width) / "layout.json").read_bytes()

    def system(self, width: int, number: int) -> bytes | None:
        file = self._folder(width) / f"{number}.svg"
        return file.read_bytes() if file.is_file() else None

    def close(self) -> None:
        self._closed = True
        while not self._lock.acquire(timeout=0.05):
            if self._process:
                self._process.kill()
        self._lock.release()

    def _folder(self, width: int) -> Path:
        return self._source.with_name(f"engraving-{width}")

    def _engrave(self, width: int) -> None:
        if not self._closed and self._run(width) == 0:
            return
        shutil.rmtree(self._folder(width), ignore_errors=True)
        raise SvsError(
            "This score cannot be drawn. It can still be sung, and the Pitch view works."
        )

    def _run(self, width: int) -> int:
        self._folder(width).mkdir()
        arguments = map(str, (self._source, self._folder(width), width))
        command = [sys.executable, "-P", "-m", "svs.studio.engraving.worker", *arguments]
        quiet = subprocess.DEVNULL
        with subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet) as self._process:
            try:
                return self._process.wait(_PATIENCE_S)
            except subprocess.TimeoutExpired:
                self._process.kill()
                return 1
