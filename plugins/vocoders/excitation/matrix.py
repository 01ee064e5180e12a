"""The large matrices of a sample loop, in 8 bits or 32."""

import ctypes

import numpy as np

from cantilena_plugins.vocoders.excitation.sizes import Precision
from svs.plugin.signal import PANEL, Dense, aligned, padded


class Matrix(ctypes.Structure):
    """``torch.nn.Linear`` for one vector at a time: ``Matrix`` in kernels/matrix.h.

    Its inputs are a multiple of 16. In 8 bits, each row has a scale of its own.
    """

    _fields_ = (
        ("dense", Dense),
        ("bytes", ctypes.c_void_p),
        ("scales", ctypes.c_void_p),
        ("offsets", ctypes.c_void_p),
    )

    def __init__(self, weight: np.ndarray, bias: np.ndarray, precision: Precision) -> None:
        outputs, inputs = weight.shape
        if precision == "float32":
            self._dense = Dense(weight, bias)
            super().__init__(self._dense)
            return
        self._dense = Dense(weight[:, :1], bias)  # for its bias; the float weights go unused
        self._dense.inputs = inputs
        rows = np.zeros((padded(outputs), inputs), np.float32)
        rows[:outputs] = weight
        scales = np.maximum(np.abs(rows).max(axis=1), np.float32(1e-12)) / 127
        levels = np.rint(rows / scales[:, None]).astype(np.int8)
        self._arrays = [
            aligned(levels.reshape(-1, PANEL, inputs // 4, 4).transpose(0, 2, 1, 3)),
            aligned(scales),
            aligned(-128 * levels.sum(axis=1, dtype=np.int32)),
        ]
        super().__init__(self._dense, *(array.ctypes.data for array in self._arrays))
