"""Unmixed sound on disk, so that neither the server nor the browser holds a whole song."""

from pathlib import Path

import numpy as np

from svs.synthesis.performance import BLOCK


class BlockStore:
    """A block is a float32 scale and then rows of int16, so a row that passes ±1 is not cut."""

    def __init__(self, file: Path, rows: int) -> None:
        self._file, self._size = file, 4 + 2 * rows * BLOCK
        file.touch()

    def write(self, index: int, rows: np.ndarray) -> None:
        scale = np.array(max(float(np.abs(rows).max()), 1e-3) / 32767, "<f4")
        with self._file.open("r+b") as file:
            file.seek(index * self._size)
            file.write(scale.tobytes() + np.rint(rows / scale).astype("<i2").tobytes())

    def read(self, index: int) -> bytes:
        with self._file.open("rb") as file:
            file.seek(index * self._size)
            return file.read(self._size)

    def erase(self) -> None:
        self._file.unlink(missing_ok=True)
