"""A loaded reservoir that runs under a mix of conceptors, on the native kernel."""

import ctypes
from collections.abc import Sequence

import numpy as np

from cantilena_plugins.reservoir.algebra import Conceptor
from svs.plugin.signal import Dense, aligned, native, padded

_GROUP = 4  # as in kernels/reservoir.c


class Packed(ctypes.Structure):
    """A conceptor laid out for one reservoir: the kernel's ``Conceptor`` structure."""

    _fields_ = (
        ("rows", ctypes.c_void_p),
        ("gains", ctypes.c_void_p),
        ("rank", ctypes.c_int64),
        ("rest", ctypes.c_float),
    )

    def __init__(self, conceptor: Conceptor, recurrent: Dense) -> None:
        rank, units = conceptor.basis.shape
        size = -(-rank // _GROUP) * _GROUP
        rows = np.zeros((size, 2, padded(units)), np.float32)
        rows[:rank, 0, :units] = conceptor.basis
        rows[:rank, 1] = recurrent.padded_rows(conceptor.basis)
        self._rows, self._gains = aligned(rows), np.zeros(size, np.float32)
        self._gains[:rank] = conceptor.values - conceptor.rest
        super().__init__(self._rows.ctypes.data, self._gains.ctypes.data, size, conceptor.rest)


class Reservoir:
    """``x <- C ((1 - leak) x + leak tanh(W x + drive))``. It holds no state, so threads share it.

    ``drive`` is (period, units): the bias, plus the clock if there is one, at each step of a cycle.
    """

    def __init__(self, recurrent: np.ndarray, drive: np.ndarray, leak: float) -> None:
        self.units, self.leak = len(recurrent), float(leak)
        self._recurrent = Dense(recurrent)
        wide = np.zeros((len(drive), padded(self.units)), np.float32)
        wide[:, : self.units] = drive
        self._drive = aligned(wide)

    def pack(self, conceptor: Conceptor) -> Packed:
        return Packed(conceptor, self._recurrent)

    def start(self, x: np.ndarray) -> np.ndarray:
        """The kernel's working state for the reservoir state ``x``."""
        state = aligned(np.zeros((3, padded(self.units)), np.float32))
        state[0, : self.units] = x
        state[1] = self._recurrent.padded_rows(x[None])
        return state

    def run(
        self,
        state: np.ndarray,
        conceptors: Sequence[Packed],
        mix: np.ndarray,
        *,
        phase: int = 0,
        energy: np.ndarray | None = None,
    ) -> np.ndarray:
        """Advance ``state`` by one step for each row of ``mix``, which weights the conceptors.

        Returns (steps, units). ``phase`` is the first step's row of the drive.
        """
        steps, size = mix.shape
        if size != len(conceptors):
            raise ValueError(f"{size} weights were given for {len(conceptors)} conceptors")
        states = np.empty((steps, padded(self.units)), np.float32)
        native.call(
            "reservoir", self._recurrent, self.leak, self._drive, len(self._drive), phase,
            (Packed * size)(*conceptors), size, np.ascontiguousarray(mix, np.float32), steps,
            state, states, energy,
        )  # fmt: skip
        return states[:, : self.units]

    def attenuation(self, conceptor: Conceptor, x: np.ndarray, steps: int) -> float:
        """The share of the energy that the conceptor removes in an autonomous run (equation 12)."""
        energy = np.empty((steps, 2), np.float32)
        self.run(self.start(x), [self.pack(conceptor)], np.ones((steps, 1)), energy=energy)
        removed, whole = energy.sum(axis=0)
        return float(removed / max(whole, 1e-20))
