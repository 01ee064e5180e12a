"""Dense, convolution and GRU layers on the native kernels, with torch's conventions."""

import ctypes
from collections.abc import Mapping
from typing import Literal, Self

import numpy as np

from svs import native
from svs.native.cores import in_parallel

PANEL = 64  # as in kernels/layers.h
Activation = Literal["linear", "relu", "tanh"]
_ACTIVATIONS = ("linear", "relu", "tanh")
_ROWS_WORTH_SHARING = 400
_INPUT_LEVELS = 4095  # as in kernels/layers.h


def padded(size: int) -> int:
    return -(-size // PANEL) * PANEL


def aligned(values: np.ndarray) -> np.ndarray:
    """A copy that starts on a cache line."""
    raw = np.empty(values.nbytes + 64, np.uint8)
    start = -raw.ctypes.data % 64
    copy = raw[start : start + values.nbytes].view(values.dtype).reshape(values.shape)
    copy[...] = values
    return copy


class Dense(ctypes.Structure):
    """``torch.nn.Linear``, packed for the kernels; also their ``Dense`` structure."""

    _fields_ = (
        ("weight", ctypes.c_void_p),
        ("bias", ctypes.c_void_p),
        ("inputs", ctypes.c_int64),
        ("outputs", ctypes.c_int64),
        ("shorts", ctypes.c_void_p),
        ("scales", ctypes.c_void_p),
    )

    def __init__(self, weight: np.ndarray, bias: np.ndarray | None = None) -> None:
        outputs, inputs = weight.shape
        rows = np.zeros((padded(outputs), inputs), np.float32)
        rows[:outputs] = weight
        self._weight = aligned(rows.reshape(-1, PANEL, inputs).transpose(0, 2, 1))
        self._bias = aligned(np.zeros(padded(outputs), np.float32))
        if bias is not None:
            self._bias[:outputs] = bias
        super().__init__(self._weight.ctypes.data, self._bias.ctypes.data, inputs, outputs)

    @classmethod
    def named(cls, weights: Mapping[str, np.ndarray], name: str) -> Self:
        """The ``Linear`` or ``Conv1d`` that a torch state dict holds under ``name``."""
        weight = weights[f"{name}.weight"]
        if weight.ndim == 3:  # (out, in, taps) -> (out, taps * in)
            weight = weight.transpose(0, 2, 1).reshape(len(weight), -1)
        return cls(weight, weights.get(f"{name}.bias"))

    def shaped(self, inputs: int, outputs: int) -> Self:
        """The layer, checked. Kernels trust their sizes, and weights come from a file."""
        if (self.inputs, self.outputs) != (inputs, outputs):
            raise ValueError(f"a layer is {self.inputs} x {self.outputs}, not {inputs} x {outputs}")
        return self

    def rounded(self, wanted: bool = True) -> Self:
        """The layer, in 16 bits on the CPU paths where that is faster. It errs by about 0.1 %."""
        if wanted:
            panels, inputs, _ = self._weight.shape
            sizes = np.abs(self._weight)
            # Rounding may add a half to each weight, and the sum must still fit in 32 bits.
            room = 2**31 // _INPUT_LEVELS - inputs
            scales = np.maximum(sizes.max(1) / 32767, sizes.sum(1) / room) + np.float32(1e-20)
            levels = np.zeros((panels, inputs + inputs % 2, PANEL), np.int16)
            levels[:, :inputs] = np.rint(self._weight / scales[:, None])
            pairs = np.stack([levels[:, ::2], levels[:, 1::2]], -1)
            self._shorts, self._scales = aligned(pairs), aligned(scales)
            self.shorts, self.scales = self._shorts.ctypes.data, self._scales.ctypes.data
        return self

    def padded_rows(
        self, x: np.ndarray, activation: Activation = "linear", *, taps: int = 1
    ) -> np.ndarray:
        """Like a call, but with the padding columns that the kernels expect."""
        x = np.ascontiguousarray(x, np.float32)
        if x.ndim != 2 or x.shape[1] * taps != self.inputs:
            raise ValueError(f"a layer of {self.inputs} inputs was given {x.shape} x {taps}")
        y = np.empty((max(len(x) - taps + 1, 0), padded(self.outputs)), np.float32)
        kind, half = _ACTIVATIONS.index(activation), len(y) // 2

        def rows(first: int, count: int) -> None:
            native.call("dense", self, x[first:], count, x.shape[1], kind, y[first:])

        if half < _ROWS_WORTH_SHARING:
            rows(0, len(y))
        else:
            in_parallel(lambda: rows(0, half), lambda: rows(half, len(y) - half))
        return y

    def __call__(self, x: np.ndarray, activation: Activation = "linear") -> np.ndarray:
        """(rows, inputs) -> (rows, outputs)."""
        return self.padded_rows(x, activation)[:, : self.outputs]

    def convolve(self, x: np.ndarray, activation: Activation = "linear") -> np.ndarray:
        """``Conv1d`` with "same" zero padding, on (time, channels)."""
        taps = self.inputs // x.shape[1]
        wide = np.zeros((len(x) + taps - 1, x.shape[1]), np.float32)
        wide[taps // 2 : taps // 2 + len(x)] = x
        return self.padded_rows(wide, activation, taps=taps)[:, : self.outputs]


class BiGru:
    """One layer of a bidirectional ``torch.nn.GRU``."""

    def __init__(
        self, weights: Mapping[str, np.ndarray], name: str, layer: int = 0, *, rounded: bool = False
    ) -> None:
        self._directions = [
            [
                Dense(weights[f"{name}.weight_{side}_l{layer}{way}"],
                      weights[f"{name}.bias_{side}_l{layer}{way}"]).rounded(rounded)
                for side in ("ih", "hh")
            ]
            for way in ("", "_reverse")
        ]  # fmt: skip
        for incoming, recurrent in self._directions:
            units = recurrent.inputs // 16 * 16
            incoming.shaped(incoming.inputs, recurrent.shaped(units, 3 * units).outputs)

    def __call__(self, x: np.ndarray) -> np.ndarray:
        """(time, inputs) -> (time, 2 * units)."""
        halves = [np.empty((len(x), each.inputs), np.float32) for _, each in self._directions]

        def run(backwards: int) -> None:
            incoming, recurrent = self._directions[backwards]
            gates = incoming.padded_rows(x)
            native.call("gru", recurrent, gates, len(x), backwards, halves[backwards])

        in_parallel(lambda: run(0), lambda: run(1))
        return np.concatenate(halves, axis=1)
