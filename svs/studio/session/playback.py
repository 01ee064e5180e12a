"""A performance that is sung in the background, from wherever the listener is."""

import contextlib
import threading
from pathlib import Path
from typing import Any

import numpy as np

from svs.studio.messages import explain
from svs.studio.session.block_store import BlockStore
from svs.studio.session.sung_pitch import SungPitch
from svs.synthesis.performance import BLOCK, Performance

_NEAR = 8  # blocks; the work gets there sooner than it could start afresh


class Playback:
    def __init__(self, performance: Performance, file: Path) -> None:
        self.performance = performance
        self.pitch = SungPitch(performance)
        self._done = np.zeros(-(-performance.samples // BLOCK), bool)
        self._block_store = BlockStore(file, len(performance.parts) + 2 * bool(performance.piano))
        self._changed = threading.Condition()
        self._wanted: int | None = None  # the block to sing from; None stops the work
        self._worker: threading.Thread | None = None
        self._error: str | None = None
        self._closed = False

    def sing_from(self, block: int) -> None:
        """Sings what is missing from there to the end, and then what is missing before."""
        with self._changed:
            if self._closed:
                return
            self._wanted, self._error = block, None
            if self._worker is None:
                self._worker = threading.Thread(target=self._work, daemon=True)
                self._worker.start()

    def stop(self) -> None:
        with self._changed:
            self._wanted = None
            self._changed.notify_all()

    def close(self) -> None:
        with self._changed:
            self._closed, worker = True, self._worker
            self.stop()
        if worker:
            worker.join()
        self._block_store.erase()

    def status(self) -> dict[str, Any]:
        """``ready`` holds the first block of each finished stretch, and the one after its last."""
        with self._changed:
            edges = np.flatnonzero(np.diff(self._done, prepend=False, append=False))
            return {
                "working": self._next_block() is not None,
                "done": float(self._done.mean()),
                "ready": edges.reshape(-1, 2).tolist(),
                "error": self._error,
            }

    def block(self, index: int, patience_s: float) -> bytes | None:
        """None if it has not been sung in that time."""
        if not 0 <= index < len(self._done):
            return None
        with self._changed:
            ready = self._changed.wait_for(lambda: self._done[index], patience_s)
            return self._block_store.read(index) if ready and not self._closed else None

    def _next_block(self) -> int | None:
        missing = np.flatnonzero(~self._done)
        if self._wanted is None or not len(missing):
            return None
        return int(missing[np.searchsorted(missing, self._wanted) % len(missing)])

    def _work(self) -> None:
        while True:
            with self._changed:
                if (start := self._next_block()) is None:
                    self._worker = None
                    return
            try:
                self._sing_stretch(start)
            except Exception as error:
                with self._changed:
                    self._wanted, self._error = None, explain(error)

    def _sing_stretch(self, start: int) -> None:
        """Goes on until the listener needs another place more."""
        with contextlib.closing(self.performance.blocks(self.pitch.add, start=start)) as blocks:
            for block in blocks:
                index = block.first // BLOCK
                if not self._done[index]:
                    piano = [] if block.piano is None else [block.piano.T]
                    self._block_store.write(index, np.concatenate([block.voices, *piano]))
                with self._changed:
                    self._done[index] = True
                    self._changed.notify_all()
                    following = self._next_block()
                if following is None or not index < following <= index + _NEAR:
                    return
